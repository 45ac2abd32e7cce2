package squares

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/search"
)

// trial is a point that was tried, with the gain that was expected there.
type trial struct {
	search.Trial
	move    []float64
	promise float64
	// plan is the step that it stands for.
	plan Step
}

// ratio forgives the noise of f.
func (t trial) ratio(noise float64) float64 {
	if math.IsNaN(t.F) {
		return math.Inf(-1)
	}
	return (noise - t.Change) / (noise + t.promise)
}

// trials is one search.
type trials struct {
	*Stepper
	line        search.Line
	firstLength float64
	atFloor     bool
	// count is that of the rounds, and reported that of the trials.
	count, reported int
}

func (s *trials) try(plan Step, move []float64, promise float64) (trial, error) {
	points, err := s.Climb([][]float64{s.destination(move)}, s.PlanRound(1, 1).Foreseen)
	if err != nil {
		return trial{}, err
	}
	s.count++
	t := s.judge(points[0], plan, move, promise)
	s.Refusals.Note(s.count, t.Trial)
	return t, nil
}

func (s *trials) judge(point gate.Point, plan Step, move []float64, promise float64) trial {
	t := trial{plan: plan, move: numeric.Quotients(numeric.Difference(point.X, s.model.X), s.sizes), promise: promise}
	t.Step = search.Step{Point: point, Length: numeric.Norm(move) / s.firstLength}
	t.Change = point.F - s.line.From.F
	t.Slack = s.Slack(s.noise.F, promise, s.atFloor)
	t.Allowed = t.Slack - s.Armijo*promise
	return t
}

// judgeSecondOrder goes by a trial of slopes that were just measured.
func (s *trials) judgeSecondOrder(t trial) {
	if math.IsNaN(t.F) || s.secants > 0 {
		return
	}
	plain := s.quadratic
	plain.second = nil
	shortfall := plain.gain(t.move) + t.F - s.Squares.Sum(s.model.Outputs)
	s.second.judge(numeric.Products(t.move, s.sizes), shortfall, 2*s.noise.F)
}

// next takes one round, or two with a bend.
func (s *trials) next(step Step) (trial, error) {
	const clear = 10 // the least gain by which a ladder's steps can be told apart, in the noise
	if s.HasLadders() && !s.atFloor && step.Gain > clear*s.noise.F {
		return s.climb(step)
	}
	return s.tryAndBend(step)
}

// ladder has up to that many steps, of more and of less damping. Beyond the undamped one it stretches that, as suits a singular fit.
func (s *trials) ladder(step Step, count int) []Step {
	const longest = 2.5 // more tends to end on a plateau
	plans := []Step{step}
	for _, multiple := range search.Rungs(search.MostRungs)[1:] {
		if multiple > longest || len(plans) == count {
			continue
		}
		radius := multiple * numeric.Norm(step.Move)
		plan := s.stepWithin(radius)
		if !plan.IsDamped && multiple > 1 {
			plan.Move = numeric.Scaled(numeric.Finite(radius/numeric.Norm(plan.Move)), plan.Move)
		}
		plans = append(plans, plan)
	}
	return plans
}

// climb tries a ladder in one round. It returns the chosen trial, or else the shortest.
func (s *trials) climb(step Step) (trial, error) {
	const fewest = 4
	round := s.PlanRound(fewest, search.MostRungs)
	plans := s.ladder(step, round.Rungs)
	var rungs [][]float64
	for _, plan := range plans {
		rungs = append(rungs, s.destination(plan.Move))
	}
	points, err := s.Climb(rungs, round.Foreseen)
	if err != nil {
		return trial{}, err
	}
	tried, judged := make([]trial, len(points)), make([]search.Trial, len(points))
	for k, point := range points {
		tried[k] = s.judge(point, plans[k], plans[k].Move, plans[k].Gain)
		judged[k] = tried[k].Trial
	}
	s.Refusals.Note(s.count+1, judged[0])
	chosen := search.Choose(judged, round.Foreseen, s.noise.F)
	s.Report(s.line, s.reported, judged, chosen)
	s.count, s.reported = s.count+1, s.reported+len(judged)
	best := slices.MinFunc(tried, func(a, b trial) int { return cmp.Compare(a.Length, b.Length) })
	if chosen >= 0 {
		best = tried[chosen]
		s.judgeSecondOrder(best)
	}
	best, err = s.tryBent(tried[0], best)
	if best.Passes() && best.Length != tried[0].Length {
		s.radius = numeric.Norm(best.move)
	}
	return best, err
}

func (s *trials) report(t trial, verdict search.Verdict) {
	s.reported++
	s.OnTrial(s.line, s.reported, t.Trial, verdict)
}

// tryAndBend returns the better of the step and, where that is poor, its bent form.
func (s *trials) tryAndBend(step Step) (trial, error) {
	t, err := s.try(step, step.Move, step.Gain)
	if err != nil {
		return t, err
	}
	s.judgeSecondOrder(t)
	s.report(t, t.Verdict())
	return s.tryBent(t, t)
}

// tryBent returns the best trial so far, unless the bent form of the whole step promises clearly more, and keeps that promise.
func (s *trials) tryBent(whole, best trial) (trial, error) {
	// A bend is tried below that ratio, if it promises that share of what is left, and so many times the noise.
	const fair, share, clear = 0.4, 0.6, 3
	if math.IsNaN(whole.F) || s.count >= s.MaxTrials || whole.ratio(s.noise.F) >= fair {
		return best, nil
	}
	move, promise := s.bend(whole.plan, whole)
	gained := max(0, -numeric.Finite(best.Change))
	if !(promise-gained > max(share*min(s.line.From.F-gained, whole.plan.Gain), clear*s.noise.F)) {
		return best, nil
	}
	bent, err := s.try(whole.plan, move, promise)
	if err != nil {
		return best, err
	}
	verdict := bent.Verdict()
	if bent.Passes() && bent.F >= best.F {
		verdict = search.NoBetter
	}
	s.report(bent, verdict)
	if bent.F < best.F {
		return bent, nil
	}
	return best, nil
}

// change is that of the residuals over the move, by the model.
func (s *Stepper) change(move []float64) []float64 {
	return numeric.Products(s.model.Change(numeric.Products(move, s.sizes)), s.Squares.Weights)
}

// undo is a move, short beside the step, that takes back what it can of the residuals' surprise.
func (s *Stepper) undo(step Step, surprise []float64) []float64 {
	const longest = 0.5 // of the step
	pull := numeric.Products(s.model.Gradient(numeric.Products(surprise, s.Squares.Weights)), s.sizes)
	damping := max(step.damping, step.spectrum.dampingFor(pull, longest*numeric.Norm(step.Move)))
	return numeric.FiniteCopy(step.spectrum.solve(pull, damping))
}

// bend follows the curve u·τ + a·τ², on which the acceleration a undoes what it can of the trial's surprise. It returns the best move on that, and its gain.
func (s *trials) bend(step Step, t trial) (move []float64, gain float64) {
	const shortest, stride = 0.4, 0.9
	residuals, linear := s.Squares.Residuals(s.model.Outputs), s.change(t.move)
	quadratic := numeric.Difference(s.Squares.Residuals(t.Rest), numeric.Sum(residuals, linear))
	acceleration := s.undo(step, quadratic)
	floats.Add(quadratic, s.change(acceleration))

	a1, a2 := 2*numeric.Dot(residuals, linear), numeric.Dot(linear, linear)+2*numeric.Dot(residuals, quadratic)
	a3, a4 := 2*numeric.Dot(linear, quadratic), numeric.Dot(quadratic, quadratic)
	best := 0.0
	for tau := 1.0; tau > shortest; tau *= stride {
		fall := -tau * (a1 + tau*(a2+tau*(a3+tau*a4)))
		if fall > gain {
			best, gain = tau, fall
		}
	}
	return floats.AddScaledTo(make([]float64, len(t.move)), numeric.Scaled(best, t.move), best*best, acceleration), gain
}
