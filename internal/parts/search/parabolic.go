package search

import (
	"cmp"
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
)

// Below, a step's fall is the one that the slope alone would give.
const (
	// One trial shortens the last to between these shares. Both were tuned on Moré-Wild.
	shortestBacktrack, longestBacktrack = 0.3, 0.5
	// LongestLeap is the most by which one trial extends the last, tuned likewise.
	LongestLeap = 7.0
	// A step within nearEnough of the parabola's minimum has 96% of its gain. From cheapTrials variables
	// on, a trial costs 2% of a gradient, and a step must be veryNear.
	nearEnough, cheapTrials, veryNear = 0.2, 50, 0.03
	// lopsided is the ratio of a bracket's sides from which its parabola says little.
	lopsided = 3
)

// Parabolic goes by values alone, since a trial costs one evaluation and a gradient n.
// Parabolas through its trials shorten or extend the step.
type Parabolic struct {
	Rules
	// Guard, if set, repeats a trial that falls further than the slope allows.
	Guard  *outlier.Guard
	trials []Trial // those of the search under way, after the line's own point
}

// Plan is how to begin one search.
type Plan struct {
	First, Noise float64
	// AtFloor says that the step is too small for the values to judge it.
	AtFloor bool
}

// Search returns a step that means nothing if the outcome is [Failed].
func (p *Parabolic) Search(l Line, plan Plan) (Step, Outcome, error) {
	if !l.Descends() {
		return Step{}, Failed, nil
	}
	e, fall := plan.Noise, -l.Slope
	length, slack := plan.First, p.Slack(e, fall/2, plan.AtFloor)
	if p.HasLadders() && fall > Telling*e && !plan.AtFloor {
		return p.climb(l, plan)
	}
	if p.PrefetchesStencil() {
		p.NextStencil.Prefetch(p.pointOn(l, length))
	}
	p.trials = append(p.trials[:0], Trial{})
	for len(p.trials) <= p.MaxTrials {
		t, err := p.try(l, length, slack, e)
		if err != nil {
			return Step{}, Failed, err
		}
		p.NoteFirst(len(p.trials), t)
		p.keep(l, t, t.Verdict())
		if t.Passes() {
			best, err := p.refine(l, t, e)
			p.Accept(best, e)
			return best.Step, Satisfied, err
		}
		length = backtrack(l, t)
		slack = p.forgiven(e)
		if length*fall < Hopeless*e {
			break
		}
	}
	return Step{}, Failed, nil
}

// climb tries ladders of steps, each shorter than the last.
func (p *Parabolic) climb(l Line, plan Plan) (Step, Outcome, error) {
	first, slack, earlier := plan.First, 0.0, 0
	ladder := Ladder{
		Longest: math.Inf(1), Noise: plan.Noise,
		Place: func(multiple float64) []float64 { return p.pointOn(l, first*multiple) },
		Judge: func(_ int, multiple float64, point gate.Point) Trial {
			return p.judge(l, Step{point, first * multiple}, slack)
		},
	}
	for ladders := 0; ladders < p.MaxTrials && first*-l.Slope >= Hopeless*plan.Noise; ladders++ {
		trials, chosen, err := p.Climb(l, earlier, ladder)
		if chosen >= 0 {
			trials[chosen], err = p.vet(l, trials[chosen], plan.Noise)
		}
		if err != nil {
			return Step{}, Failed, err
		}
		if chosen >= 0 && trials[chosen].Passes() {
			p.Accept(trials[chosen], plan.Noise)
			return trials[chosen].Step, Satisfied, nil
		}
		shortest := slices.MinFunc(trials, func(a, b Trial) int { return cmp.Compare(a.Length, b.Length) })
		first, slack, earlier = shortestBacktrack*shortest.Length, p.forgiven(plan.Noise), earlier+len(trials)
	}
	return Step{}, Failed, nil
}

func (p *Parabolic) try(l Line, length, slack, noise float64) (Trial, error) {
	t, err := p.Try(l, length, slack)
	if err != nil {
		return t, err
	}
	return p.vet(l, t, noise)
}

// vet repeats every clear fall once there have been outliers, since one of them would become the iterate.
func (p *Parabolic) vet(l Line, t Trial, noise float64) (_ Trial, err error) {
	expected := 2 * noise
	if !p.Guard.HasMet() {
		expected += t.Length * -l.Slope / 3
	}
	if t.Change > 0 || !p.Guard.Surprises(t.Change, expected) {
		return t, nil
	}
	t.Point, err = p.Guard.Settle(p.Source, t.Point, l.From.F, noise)
	t.Change = t.F - l.From.F
	return t, err
}

func backtrack(l Line, t Trial) float64 {
	if t.failed() {
		return t.Length * shortestBacktrack
	}
	return numeric.Clamp(vertex(l, t), shortestBacktrack*t.Length, longestBacktrack*t.Length)
}

// vertex is the minimum of the parabola that has the line's slope and passes through the trial.
func vertex(l Line, t Trial) float64 {
	excess := t.Change - t.Length*l.Slope
	if !(excess > 0) {
		return math.Inf(1)
	}
	return -l.Slope * t.Length / (2 * excess) * t.Length
}

func (p *Parabolic) keep(l Line, t Trial, verdict Verdict) {
	p.OnTrial(l, len(p.trials), t, verdict)
	p.trials = append(p.trials, t)
}

// refine moves a trial towards the minimum along the line, while the gain stands clear of
// the noise. With few variables, a trial costs too much for more than lengthening a first
// step or shortening it once; with many, it costs next to nothing beside a gradient.
func (p *Parabolic) refine(l Line, best Trial, noise float64) (Trial, error) {
	_, furthest := p.Space.Room(l.From.X, l.Direction)
	thorough := len(l.Direction) >= cheapTrials
	tolerance := nearEnough
	if thorough {
		tolerance = veryNear
	}
	for len(p.trials) <= p.MaxTrials && best.Length*-l.Slope > Telling*noise {
		below, above := p.neighbours(best)
		bracketed := above.Length > 0
		if bracketed && !thorough {
			break
		}
		length := min(vertex(l, best), LongestLeap*best.Length, furthest)
		if bracketed {
			length = vertexOfThree(below, best, above)
		}
		isWorthTrying := math.Abs(length/best.Length-1) > tolerance
		if !isWorthTrying {
			break
		}
		t, err := p.try(l, length, 0, noise)
		if err != nil {
			return Trial{}, err
		}
		verdict := t.Verdict()
		if t.Passes() && t.F >= best.F {
			verdict = NoBetter
		}
		p.keep(l, t, verdict)
		shortenedInVain := t.Length < best.Length && !bracketed
		if verdict == Accepted {
			best = t
		} else if !thorough || shortenedInVain {
			break
		}
	}
	return best, nil
}

// neighbours are the nearest trials on each side of one. Where there is none, its length is 0.
func (p *Parabolic) neighbours(of Trial) (below, above Trial) {
	for _, t := range p.trials {
		if t.Length < of.Length && t.Length > below.Length {
			below = t
		} else if t.Length > of.Length && (above.Length == 0 || t.Length < above.Length) {
			above = t
		}
	}
	return below, above
}

// vertexOfThree is the minimum of the parabola through three trials, of which the middle one is the lowest.
// A far higher end would keep that close to the middle however much is left to gain; then the wider side is probed.
func vertexOfThree(below, middle, above Trial) float64 {
	left := middle.Length - below.Length
	right := above.Length - middle.Length
	if right > lopsided*left {
		return middle.Length + math.Sqrt(left*right)/2
	}
	fall := (below.Change - middle.Change) / left
	rise := (above.Change - middle.Change) / right
	shift := (fall*right - rise*left) / (2 * (fall + rise))
	return middle.Length + numeric.Clamp(shift, -left/2, right/2)
}
