package search

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
)

// LongestLeap is the most that one trial extends the last.
const LongestLeap = 7.0

// Below, e is the noise, and a step's promise the fall that the slope alone would give.
const (
	shortestBacktrack = 0.3 // the most that one trial shortens the last,
	longestBacktrack  = 0.5 // and the least
	wildOvershoot     = 1e3 // unless f rose by this many times the promise;
	wildBacktrack     = 0.1 // then it is this

	nearEnough  = 0.2  // a step within this share of the parabola's minimum stands
	cheapTrials = 50   // from this many variables on, it must be
	veryNear    = 0.03 // within this share
	lopsided    = 3    // a bracket with one side this many times the other says little

	clearGain    = 14.0 // the least promise for which a step is refined, in e
	hopelessGain = 0.1  // the promise at which backtracking gives up, in e
)

// Parabolic goes by values alone, since a trial costs one evaluation and a gradient n.
// Parabolas through its trials shorten or extend the step.
type Parabolic struct {
	Rules
	// Guard, if set, repeats a trial that falls further than the slope allows.
	Guard    *outlier.Guard
	Refusals Refusals
	trials   []Trial // those of the search under way, after the line's own point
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
	e, promise := plan.Noise, -l.Slope
	length, slack := plan.First, p.Slack(e, promise/2, plan.AtFloor)
	if p.HasLadders() && promise > clearGain*e && !plan.AtFloor {
		return p.climb(l, plan)
	}
	if p.PlanRound(1, 1).Foreseen > 0 {
		p.Sequel.Foresee(p.pointOn(l, length))
	}
	p.trials = append(p.trials[:0], Trial{})
	for len(p.trials) <= p.MaxTrials {
		t, err := p.try(l, length, slack, e)
		if err != nil {
			return Step{}, Failed, err
		}
		p.Refusals.Note(len(p.trials), t)
		p.keep(l, t, t.Verdict())
		if t.Passes() {
			best, err := p.refine(l, t, e)
			return best.Step, Satisfied, err
		}
		length = backtrack(l, t, e)
		slack = p.Relaxation * e
		if length*promise < hopelessGain*e {
			break
		}
	}
	return Step{}, Failed, nil
}

// climb tries ladders of steps, each shorter than the last.
func (p *Parabolic) climb(l Line, plan Plan) (Step, Outcome, error) {
	first, slack, earlier := plan.First, 0.0, 0
	for ladders := 0; ladders < p.MaxTrials && first*-l.Slope >= hopelessGain*plan.Noise; ladders++ {
		round := p.PlanRound(FewestRungs, MostRungs)
		lengths := numeric.Scaled(first, Rungs(round.Rungs))
		rungs := make([][]float64, len(lengths))
		for k, length := range lengths {
			rungs[k] = p.pointOn(l, length)
		}
		points, err := p.Climb(rungs, round.Foreseen)
		if err != nil {
			return Step{}, Failed, err
		}
		trials := make([]Trial, len(points))
		for k, point := range points {
			trials[k] = p.judge(l, Step{point, lengths[k]}, slack)
		}
		p.Refusals.Note(earlier+1, trials[0])
		chosen := Choose(trials, round.Foreseen, plan.Noise)
		if chosen >= 0 {
			trials[chosen], err = p.vet(l, trials[chosen], plan.Noise)
		}
		if err != nil {
			return Step{}, Failed, err
		}
		p.Report(l, earlier, trials, chosen)
		if chosen >= 0 && trials[chosen].Passes() {
			return trials[chosen].Step, Satisfied, nil
		}
		first, slack, earlier = shortestBacktrack*slices.Min(lengths), p.Relaxation*plan.Noise, earlier+len(trials)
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

func backtrack(l Line, t Trial, noise float64) float64 {
	switch {
	case t.failed():
		return t.Length * shortestBacktrack
	case t.Change > wildOvershoot*max(t.Length*-l.Slope, noise):
		return t.Length * wildBacktrack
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
	for len(p.trials) <= p.MaxTrials && best.Length*-l.Slope > clearGain*noise {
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
