package search

import (
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

// Test selects what a step of [Wolfe] must meet.
type Test int

// The tests. The last two are those of the paper's analysis.
const (
	ArmijoWolfe   Test = iota // the first trial faces the plain Armijo test, and all the Wolfe test
	RelaxedArmijo             // every trial faces the relaxed Armijo test alone
	AnyValue                  // the first trial that has a value is taken
)

// clearFall is the fall, in units of the noise, that makes an endless line more than a guess.
const clearFall = 100

// Wolfe is the paper's LineSearch. The step is bisected, or expanded while no trial has been too long.
type Wolfe struct {
	Rules
	Test Test
	// First is the first step. Shrink (τ) and Expand change it.
	First, Shrink, Expand float64
	// Curvature (c₂) is the share of the slope that may remain at an accepted step.
	Curvature float64

	runaways int
}

// Runaways counts the searches in a row whose every trial was too short, with no bound ahead.
func (w *Wolfe) Runaways() int { return w.runaways }

// Search returns a step that means nothing if the outcome is [Failed].
func (w *Wolfe) Search(l Line, noise float64) (Step, Outcome, error) {
	if !l.Descends() || !numeric.IsFinite(l.Slope) {
		return Step{}, Failed, nil
	}
	runaways := w.runaways
	w.runaways = 0
	var best *Trial // the lowest trial that met the Armijo test
	length, short, long := w.First, 0.0, math.Inf(1)
	for number := 1; number <= w.MaxTrials; number++ {
		t, err := w.Try(l, length, w.slack(number, noise))
		if err != nil {
			return Step{}, Failed, err
		}
		verdict, err := w.judge(l, t)
		if err != nil {
			return Step{}, Failed, err
		}
		w.OnTrial(l, number, t, verdict)
		switch verdict {
		case Accepted, WithinNoise:
			return t.Step, Satisfied, nil
		case TooShort:
			short = length
			if best == nil || t.F < best.F {
				best = &t
			}
		default:
			long = length
		}
		length = w.nextLength(length, short, long)
	}
	if best == nil {
		return Step{}, Failed, nil
	}
	_, ahead := w.Space.Room(l.From.X, l.Direction)
	isEndless := math.IsInf(long, 1) && math.IsInf(ahead, 1)
	if isEndless && best.Change < -clearFall*noise {
		w.runaways = runaways + 1
	}
	return best.Step, ArmijoOnly, nil
}

func (w *Wolfe) nextLength(length, short, long float64) float64 {
	switch {
	case math.IsInf(long, 1):
		return length * w.Expand
	case short == 0:
		return length * w.Shrink
	}
	return (short + long) / 2
}

func (w *Wolfe) slack(number int, noise float64) float64 {
	if number == 1 && w.Test == ArmijoWolfe {
		return 0
	}
	return w.Relaxation * noise
}

func (w *Wolfe) judge(l Line, t Trial) (Verdict, error) {
	if w.Test == AnyValue && !t.failed() {
		return Accepted, nil
	}
	if w.Test != ArmijoWolfe || !t.Passes() {
		return t.Verdict(), nil
	}
	slope, err := w.slopeAt(l, t)
	if err != nil {
		return NoValue, err
	}
	if slope < w.Curvature*l.Slope {
		return TooShort, nil
	}
	return t.Verdict(), nil
}

// slopeAt takes one forward difference along the line, where a whole gradient
// would cost n. It is NaN, which passes the Wolfe test, if a bound or a failure is in the way.
func (w *Wolfe) slopeAt(l Line, t Trial) (float64, error) {
	_, ahead := w.Space.Room(t.X, l.Direction)
	if ahead < l.IntervalStep {
		return math.NaN(), nil
	}
	x := make([]float64, len(t.X))
	w.Space.Advance(x, t.X, l.IntervalStep, l.Direction)
	further, err := gate.At(w.Source, x)
	if err != nil {
		return 0, err
	}
	return (further.F - t.F) / l.IntervalStep, nil
}
