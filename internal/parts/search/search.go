// Package search looks for a step along a line. Its trials face the Armijo test, relaxed to forgive
// the noise as in section 3.3 of Berahas, Byrd and Nocedal (2019), "the paper". [Wolfe] is that paper's
// search; [Parabolic] goes by values alone.
package search

import (
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/space"
)

// Line is a search direction from a point.
type Line struct {
	From      gate.Point
	Direction []float64
	// Slope is the derivative along the direction.
	Slope float64
	// Gradient is given by variable if the bounds may bend the line, and is nil otherwise.
	Gradient []float64
	// IntervalStep is the step that moves by one difference interval.
	IntervalStep float64
}

// Descends is false also for a slope that is no number.
func (l Line) Descends() bool { return l.Slope < 0 }

// Step is a point at a multiple of a line's direction.
type Step struct {
	gate.Point
	Length float64
}

// Outcome is how a search ended.
type Outcome int

// The paper's three outcomes.
const (
	Failed     Outcome = iota // no step was found
	ArmijoOnly                // a step met only the relaxed Armijo test
	Satisfied                 // a step met all the search's conditions
)

// Verdict is the judgement on one trial.
type Verdict int

// The verdicts.
const (
	Accepted    Verdict = iota // it met the Armijo test outright
	WithinNoise                // it met the relaxed test only
	TooLong                    // it missed the bound
	TooShort                   // it met the bound, but the slope is still steep
	NoBetter                   // it met the bound, but an earlier trial is lower
	NoValue                    // the evaluation failed
)

// Trial is one point of a search, with the bound that it faces.
type Trial struct {
	Step
	// Change is that of f, and Allowed the most that it may be. Slack is the part of that which forgives noise.
	Change, Allowed, Slack float64
}

func (t Trial) failed() bool { return math.IsNaN(t.F) }

// Passes is false for a failed evaluation.
func (t Trial) Passes() bool { return t.Change <= t.Allowed }

// Verdict judges the trial by its bound alone.
func (t Trial) Verdict() Verdict {
	switch {
	case t.failed():
		return NoValue
	case !t.Passes():
		return TooLong
	case t.Change > t.Allowed-t.Slack:
		return WithinNoise
	}
	return Accepted
}

// Rules is what all searches share.
type Rules struct {
	Source gate.Source
	Space  *space.Space
	// Armijo (c₁) is the share of the predicted decrease that a trial must achieve.
	Armijo float64
	// Relaxation is how many times the noise a relaxed test forgives.
	Relaxation float64
	MaxTrials  int
	// NextStencil is needed only with a source that plans for several points at a time.
	NextStencil NextStencil
	// OnTrial hears of each trial. Its number counts from 1 in each search.
	OnTrial func(l Line, number int, t Trial, verdict Verdict)
	// Refusals counts the searches in a row whose first trial failed.
	Refusals int
	// risen is how far the accepted steps have led uphill, from a point with the noise noiseBelow.
	risen, noiseBelow float64
}

// These are in units of the noise.
const (
	// Telling is the fall, by the slope alone, from which the values can say where along a line f is least.
	Telling = 14.0
	// Hopeless is the one at which backtracking gives up.
	Hopeless = 0.1
)

// Slack is what is forgiven a step that should gain that much.
func (r *Rules) Slack(noise, predicted float64, atFloor bool) float64 {
	const floorSlack = 1.8 // at the floor the iterate's own value may be a lucky one, and no step should fail for that
	switch {
	case atFloor:
		return r.forgiven(floorSlack * noise)
	case predicted < numeric.Certain*noise:
		return r.forgiven(noise)
	}
	return 0
}

// forgiven is the relaxation for that noise. It is granted once and not at every step, or a run could walk uphill.
func (r *Rules) forgiven(noise float64) float64 {
	if r.risen == 0 {
		return r.Relaxation * noise
	}
	return numeric.Clamp(numeric.Clear*r.Relaxation*r.noiseBelow-r.risen, 0, r.Relaxation*noise)
}

// Accept takes in the trial that ends a search, from a point with that noise.
func (r *Rules) Accept(t Trial, noise float64) {
	if r.risen == 0 {
		r.noiseBelow = noise
	}
	r.risen = max(0, r.risen+t.Change)
}

// ForgetRise is for a noise that has proved larger where the run stands: what was forgiven under the old one is nothing beside it.
func (r *Rules) ForgetRise() { r.risen = 0 }

// NoteFirst counts the refusals, given the trial with that number.
func (r *Rules) NoteFirst(number int, t Trial) {
	if number == 1 && t.failed() {
		r.Refusals++
	} else if number == 1 {
		r.Refusals = 0
	}
}

// Try evaluates the point at that multiple of the direction. Its bound is the Armijo line plus the slack.
func (r *Rules) Try(l Line, length, slack float64) (Trial, error) {
	point, err := gate.At(r.Source, r.pointOn(l, length))
	if err != nil {
		return Trial{}, err
	}
	return r.judge(l, Step{point, length}, slack), nil
}

func (r *Rules) pointOn(l Line, length float64) []float64 {
	x := make([]float64, len(l.From.X))
	r.Space.Advance(x, l.From.X, length, l.Direction)
	return x
}

func (r *Rules) judge(l Line, step Step, slack float64) Trial {
	predicted := step.Length * l.Slope
	if l.Gradient != nil && r.Space.Bounded { // a step that the box has bent promises less
		predicted = 0
		for i, slope := range l.Gradient {
			predicted += slope * (step.X[i] - l.From.X[i])
		}
	}
	return Trial{Step: step, Change: step.F - l.From.F, Allowed: r.Armijo*min(predicted, 0) + slack, Slack: slack}
}
