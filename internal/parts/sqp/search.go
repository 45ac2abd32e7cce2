package sqp

import (
	"cmp"
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/search"
)

const (
	// A step is poor, good or exact by the share of its predicted reduction that it gains, as usual for a trust region.
	poor, good, exact = 0.2, 0.7, 0.95
	// A step that was too long is shortened to between these shares, the usual ones: a parabola through one trial deserves no more trust.
	leastShrinkage, mostShrinkage = 0.25, 0.5
)

// Outcome is what the latest search has shown.
type Outcome struct {
	// Ratio is the share of its predicted reduction that the last trial gained.
	Ratio float64
	// Beyond is nil, or a trial on the other side of a kink. The search has then stayed, and wants a model from there.
	Beyond []float64
	length float64
}

// Latest is the outcome of the last search.
func (s *Stepper) Latest() Outcome { return s.latest }

// trial is a point that was tried, for a plan or its correction.
type trial struct {
	search.Trial
	plan      Plan
	u         []float64
	predicted float64
}

// ratio forgives the noise of the merit.
func (t trial) ratio(noise float64) float64 {
	if math.IsNaN(t.F) {
		return math.Inf(-1)
	}
	return (noise - t.Change) / (noise + t.predicted)
}

// trials is one search.
type trials struct {
	*Stepper
	line    search.Line
	noise   float64
	atFloor bool
	// holds says whether a point is feasible.
	holds       func(gate.Point) bool
	firstLength float64
	// rounds counts the waits, and reported the trials.
	rounds, reported int
}

// Search tries ever shorter steps until the merit falls. Where Recovery could not help, it stays at the line's own
// point rather than fail: at the floor, at a kink, and if the slopes rest on secants, which only need a new stencil.
func (s *Stepper) Search(l search.Line, atFloor bool, holds func(gate.Point) bool) (search.Step, search.Outcome, error) {
	// Secants get mostMisses, and none that is wild times its prediction. They leave keptRadius of the radius to the next stencil.
	// These are judgements: a miss costs one call and a stencil n, and the fault may be the secants' and not the radius's.
	const mostMisses, wild, keptRadius = 2, 100, 0.3
	stay, firstRadius := search.Step{Point: l.From}, s.radius
	t := trials{Stepper: s, line: l, noise: s.MeritNoise(), atFloor: atFloor, holds: holds, firstLength: s.length(s.planned.u)}
	s.latest = Outcome{}
	if numeric.Largest(l.Direction) == 0 {
		return stay, search.ArmijoOnly, nil
	}
	for misses := 1; t.rounds < s.MaxTrials; misses++ {
		best, err := t.next(s.planned)
		if err != nil {
			return search.Step{}, search.Failed, err
		}
		ratio := best.ratio(t.noise)
		s.latest = Outcome{Ratio: ratio, length: s.length(best.plan.u)}
		meetsKink := ratio < good && !math.IsNaN(best.F) && s.secants == 0 && s.meetsKink(best)
		if best.Passes() {
			t.resize(best)
			s.Accept(best.Trial, t.noise)
			return best.Step, search.Satisfied, nil
		}
		if meetsKink {
			s.latest.Beyond = best.X
			return stay, search.ArmijoOnly, nil
		}
		s.shorten(best)
		if s.secants > 0 && (misses >= mostMisses || !(best.Change < wild*best.predicted)) {
			s.radius = max(s.radius, keptRadius*firstRadius)
			break
		}
		if s.planned.Predicted < search.Hopeless*t.noise {
			break
		}
	}
	if s.secants > 0 || atFloor {
		return stay, search.ArmijoOnly, nil
	}
	return search.Step{}, search.Failed, nil
}

// shorten plans anew after a trial that was too long, by the parabola through it.
func (s *Stepper) shorten(t trial) {
	const atEdge = 0.7 // only so much that a wrong plane cannot be tried for ever
	slope, _ := s.predict(t.u)
	share := numeric.Clamp(numeric.Finite(-slope/(2*(t.Change-slope))), leastShrinkage, mostShrinkage)
	switch {
	case math.IsNaN(t.F): // the edge's plane shortens the step where it must
		share = atEdge
		s.program = s.newProgram()
	case s.secants > 0:
		s.secant.Learn(&s.model, t.X, t.Rest, s.Importance(), s.OutputNoise(), false)
		s.program = s.newProgram()
	}
	s.radius = share * s.length(t.plan.u)
	s.planned = s.within(s.radius)
}

func (s *trials) resize(t trial) {
	// An exact step says that the model holds much further. The widest is a start that is wrong by a prefix.
	// The growths were tuned on the Moré-Wild fits. With limits, whose curvature is only learnt, both are the usual doubling.
	growth, fastGrowth, widest := 1.5, 4.0, 1e3
	if len(s.Limits) > 0 {
		growth, fastGrowth = 2, 2
	}
	ratio, length := t.ratio(s.noise), s.length(t.u)
	switch {
	case t.plan.Predicted < numeric.Likely*s.noise || s.atFloor: // the values say nothing of the radius
		s.radius = max(s.radius, 2*length)
	case math.Abs(ratio-1) < 1-exact:
		s.radius = max(s.radius, fastGrowth*length)
	case ratio > good:
		s.radius = max(s.radius, growth*length)
	case ratio < poor && s.secants == 0:
		s.radius = length / 2
	case length < s.length(t.plan.u)/2:
		s.radius = length
	}
	s.radius = min(s.radius, widest)
}

// next takes one round, and more for corrections.
func (s *trials) next(plan Plan) (trial, error) {
	if s.HasLadders() && !s.atFloor && plan.Predicted > search.Telling*s.noise/2 {
		return s.climb(plan)
	}
	t, err := s.try(plan, plan.u, plan.Predicted)
	if err != nil {
		return t, err
	}
	s.judgeSecondOrder(t)
	return s.correct(t, t)
}

func (s *trials) try(plan Plan, u []float64, predicted float64) (trial, error) {
	x := s.destination(u)
	if s.PrefetchesStencil() {
		s.NextStencil.Prefetch(x)
	}
	point, err := gate.At(s.Source, x)
	if err != nil {
		return trial{}, err
	}
	t := s.judge(point, plan, u, predicted)
	s.rounds++
	s.reported++
	s.NoteFirst(s.reported, t.Trial)
	s.OnTrial(s.line, s.reported, t.Trial, t.Verdict())
	return t, nil
}

func (s *trials) judge(point gate.Point, plan Plan, u []float64, predicted float64) trial {
	if hasFailed := math.IsNaN(point.F); !hasFailed || !s.blamesLimits(plan) {
		s.edge.note(point.X, hasFailed)
	}
	t := trial{plan: plan, u: u, predicted: predicted}
	t.Step = search.Step{Point: point, Length: s.length(u) / s.firstLength}
	t.Change = s.Merit(point) - s.Merit(s.line.From)
	t.Slack = s.Slack(s.noise, predicted, s.atFloor)
	t.Allowed = t.Slack - s.Armijo*predicted
	return t
}

// judgeSecondOrder goes by a trial of slopes that were just measured.
func (s *trials) judgeSecondOrder(t trial) {
	if second, isSecond := s.curvature.(*secondOrder); isSecond && !math.IsNaN(t.F) && s.secants == 0 {
		shortfall := s.Goal.Value(t.Rest) - s.Goal.Value(s.model.Predict(t.X))
		second.judge(numeric.Difference(t.X, s.model.X), shortfall, s.noise)
	}
}

// climb tries steps of more and of less damping in one round. It returns the chosen trial, or else the shortest.
func (s *trials) climb(plan Plan) (trial, error) {
	var tried []trial
	var plans []Plan
	ladder := search.Ladder{Noise: s.noise, Longest: 2.5} // more tends to end on a plateau
	if len(s.Limits) > 0 {
		ladder.Longest = 1
	}
	ladder.Place = func(multiple float64) []float64 {
		rung := plan
		if multiple != 1 && len(s.Limits) == 0 {
			rung = s.within(multiple * s.length(plan.u))
		}
		if len(s.Limits) > 0 || rung.damping == 0 { // beyond the undamped step, as suits a singular fit
			rung = s.scaled(rung, numeric.Finite(multiple*s.length(plan.u)/s.length(rung.u)))
			rung.Predicted = max(rung.Predicted, min(multiple, 1)*plan.Predicted)
		}
		plans = append(plans, rung)
		return s.destination(rung.u)
	}
	ladder.Judge = func(k int, _ float64, point gate.Point) search.Trial {
		tried = append(tried, s.judge(point, plans[k], plans[k].u, plans[k].Predicted))
		return tried[k].Trial
	}
	_, chosen, err := s.Climb(s.line, s.reported, ladder)
	if err != nil {
		return trial{}, err
	}
	s.rounds++
	s.reported += len(tried)
	best := slices.MinFunc(tried, func(a, b trial) int { return cmp.Compare(a.Length, b.Length) })
	if chosen >= 0 {
		best = tried[chosen]
		s.judgeSecondOrder(best)
	}
	best, err = s.correct(tried[0], best)
	if best.Passes() && best.Length != tried[0].Length && len(s.Limits) == 0 {
		s.radius = s.length(best.u)
	}
	return best, err
}
