package audit

import (
	"math"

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
	return e.pursue(e.centre.F+found.change, func(multiple float64) []float64 {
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
	return e.pursue(values.F[k], e.straightTo(x))
}

// pursue confirms a value that is lower at a multiple of 1, and then goes on for as long as f falls.
func (e *examination) pursue(f float64, along path) error {
	best, err := e.confirm(gate.Point{X: along(1), F: f})
	if err != nil || !(best.F < e.centre.F-scan.Clear/2*e.Unit) {
		return err
	}
	for multiple, factor := 1.0, 2.0; ; factor *= 1.5 {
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
	const slightShare = 1e-3
	e.Best = best
	e.Gain = e.centre.F - best.F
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

// confirm replaces a value that was chosen for being low. It compares with the centre as that is now, lest a drift pass for a gain.
func (e *examination) confirm(p gate.Point) (gate.Point, error) {
	const ofPoint, ofCentre = 3, 2
	if !e.Report.IsRandom {
		if !e.Guard.HasMet() {
			return p, nil
		}
		return e.Guard.Settle(e.source, p, e.centre.F, e.Unit)
	}
	values, err := e.source.Evaluate(gate.Points(ofPoint+ofCentre, func(k int, z []float64) {
		copy(z, p.X)
		if k%2 == 1 {
			copy(z, e.centre.X)
		}
	}))
	if err != nil {
		return gate.Point{}, err
	}
	p.F = numeric.Mean(e.Guard.Sift([]float64{values.F[0], values.F[2], values.F[4]}, e.Unit))
	if values.Failed(0) && values.Failed(2) && values.Failed(4) {
		p.F = math.NaN()
	}
	shift := max(values.F[1], values.F[3]) - e.centre.F
	if shift < -scan.Clear/2*e.Unit {
		e.centre.F += shift
	}
	return p, nil
}

func (e *examination) tryRival() error {
	const luck = 6 // the lowest of many draws, in units of the noise
	if !(e.Rival.F < e.centre.F-luck*max(e.Unit, e.Report.Noise)) {
		return nil
	}
	return e.pursue(e.Rival.F, e.straightTo(e.Rival.X))
}
