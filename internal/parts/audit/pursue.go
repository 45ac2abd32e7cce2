package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

// path gives the point at a multiple of some move from the centre.
type path func(multiple float64) []float64

func (e *examination) straightTo(x []float64) path {
	move := floats.SubTo(make([]float64, len(x)), x, e.centre.X)
	return func(multiple float64) []float64 {
		z := make([]float64, len(x))
		e.Space.Advance(z, e.centre.X, multiple, move)
		return z
	}
}

func (e *examination) pursueProbe(along stencil.Frame, found fall) error {
	return e.pursue(func(multiple float64) []float64 {
		z := make([]float64, len(e.centre.X))
		probe := stencil.Probe{Direction: found.Direction, Offset: multiple * found.Offset}
		along.Batch(e.centre.X, []stencil.Probe{probe}).Write(0, z)
		return z
	})
}

// pursueLowest does nothing unless one of the batch's values is clearly lower.
func (e *examination) pursueLowest(b gate.Batch, values gate.Values) error {
	k, isLower := values.Lowest(e.centre.F - scan.Clear*e.Unit)
	if !isLower {
		return nil
	}
	x := make([]float64, len(e.centre.X))
	b.Write(k, x)
	return e.pursue(e.straightTo(x))
}

// pursue confirms a value that is lower at a multiple of 1, and then goes on for as long as f falls.
func (e *examination) pursue(along path) error {
	best, err := e.confirm(along(1))
	if err != nil || !(best.F < e.centre.F-scan.Clear/2*e.Unit) {
		return err
	}
	for multiple, factor := 1.0, 2.0; ; factor *= 1.5 { // ever longer leaps cross many decades in a few calls
		multiple *= factor
		further, err := gate.At(e.source, along(multiple))
		if err != nil {
			return err
		}
		if further.F < best.F && e.Guard.HasMet() {
			further, err = e.Guard.Settle(e.source, further, best.F, e.Unit)
		}
		if err != nil {
			return err
		}
		if !(further.F < best.F-e.Unit) {
			return e.settleOn(best, further)
		}
		best = further
	}
}

// settleOn takes the lower point. If it gains next to nothing, and a failure or a jump lies just beyond, going on would be in vain.
func (e *examination) settleOn(best, beyond gate.Point) error {
	const slightShare = 1e-3 // of the run's gain; a judgement: more gives up real gains, and less creeps along the edge
	e.Best, e.Draws = best, 1
	e.Gain = e.centre.F - best.F
	e.IsAlongAxis = numeric.Count(numeric.Difference(best.X, e.centre.X), func(move float64) bool { return move != 0 }) == 1
	e.Verdict = Lower
	for i := range e.Report.Widths {
		e.Report.Widths[i] = max(e.Report.Widths[i], math.Abs(best.X[i]-e.centre.X[i]))
	}
	isBlocked := func(f float64) bool { return math.IsNaN(f) || f-best.F > gate.JumpRatio*e.Gain }
	if e.Gain > slightShare*e.Gained || !isBlocked(beyond.F) {
		return nil
	}
	again, err := gate.At(e.Source, beyond.X)
	if err != nil || !isBlocked(again.F) {
		return err
	}
	way := floats.SubTo(make([]float64, len(best.X)), best.X, e.centre.X)
	edge := Direction{Variable: -1, Tangent: way, Finding: scan.Jumps}
	edge.Sides = [2]scan.Side{{Ending: scan.Rise, Offset: -1, Change: e.Gain}, {Ending: scan.Edge}}
	e.Edge = &edge
	e.Verdict = Open
	return nil
}

// confirm evaluates a point again whose value was chosen for being low. It compares with the centre as that is now, lest a drift pass for a gain.
func (e *examination) confirm(x []float64) (gate.Point, error) {
	if !e.Report.IsRandom {
		return gate.At(e.source, x)
	}
	const ofCentre = 2 // between the point's draws
	e.source.Prefetch(gate.Repeated(e.centre.X, ofCentre))
	draws, err := gate.Draw(e.source, x, majority)
	if err != nil || draws == nil {
		return gate.Point{F: math.NaN()}, err
	}
	again, err := gate.Draw(e.source, e.centre.X, ofCentre)
	if again != nil && slices.Max(gate.ValuesOf(again)) < e.centre.F-scan.Clear/2*e.Unit {
		e.centre.F = slices.Max(gate.ValuesOf(again))
	}
	return gate.Mean(e.Guard.Sift(draws, e.Unit)), err
}

func (e *examination) tryRival() error {
	if !(e.Rival.F < e.centre.F-numeric.Certain*max(e.Unit, e.Report.Noise)) {
		return nil
	}
	return e.pursue(e.straightTo(e.Rival.X))
}
