package audit

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

// tryNewtonPoint goes to the minimum of all that was measured, and bounds what is left.
func (e *examination) tryNewtonPoint() error {
	const margin, negligible = 3.0, 0.03 // in e
	promise := 0.0
	for _, cut := range e.axes {
		promise += vertexGain(cut, e.Unit)
	}
	if len(e.valley.curves) == 0 {
		e.Bound = 2*promise + margin*e.Unit
		return nil
	}
	firm, _ := e.valley.split()
	move, together, imbalance := e.valley.newton(firm, e.Unit)
	e.Bound = 2*max(promise, together) + imbalance + margin*e.Unit
	if together < negligible*e.Unit {
		return nil
	}
	floats.Add(move, e.centre.X)
	along := e.straightTo(move)
	newton, err := gate.At(e.source, along(1))
	if err != nil {
		return err
	}
	if together > scan.Clear*e.Unit && !(newton.F < e.centre.F) {
		along = e.straightTo(along(0.3))
		newton, err = gate.At(e.source, along(1))
	}
	if err != nil {
		return err
	}
	if newton.F < e.centre.F-scan.Clear/2*e.Unit || together > scan.Clear/2*e.Unit && e.Report.IsRandom {
		if err := e.pursue(newton.F, along); err != nil || e.Verdict != pending {
			return err
		}
	}
	isWorthTaking := newton.F < e.centre.F && (e.Report.Noise < e.Least/agreement || together > e.Unit)
	if isWorthTaking && !e.IsInformed {
		e.Best = newton
	}
	return nil
}

// vertexGain is what the parabola through a cut promises, within its width.
func vertexGain(cut scan.Cut, unit float64) float64 {
	if cut.Count < 2 || cut.Finding != scan.Fits {
		return 0
	}
	if cut.Offsets[0]*cut.Offsets[1] > 0 {
		return max(0, -min(cut.Changes[0], cut.Changes[1]))
	}
	slope, _ := cut.Slope(0)
	return numeric.Square(slope*cut.Offsets[0]) / (2 * max(cut.Bend(), 2*scan.Clear*unit))
}

// makeModel scales the curves to a curvature of 1, if they span all variables. One that fell has its minimum at the best point.
func (e *examination) makeModel() {
	if !e.isSpanned() {
		return
	}
	var model [][]float64
	hasFallen := false
	for _, c := range e.valley.curves {
		switch {
		case c.isUsable():
			model = append(model, numeric.Scaled(1/math.Sqrt(2*c.rise()), c.tangent))
		case c.cut.Finding == scan.Falls && e.Verdict == Lower && !hasFallen:
			hasFallen = true
			move := floats.SubTo(make([]float64, len(c.tangent)), e.Best.X, e.centre.X)
			model = append(model, numeric.Scaled(1/math.Sqrt(2*e.Gain), move))
		default:
			return
		}
	}
	e.Model = model
}

// lookFurther tries the flattest curves far beyond their widths. Close up, one ripple of a repeatable noise is a perfect minimum.
func (e *examination) lookFurther() error {
	const mostCurves = 2
	if e.Report.IsRandom {
		return nil
	}
	var flattest []curve
	for _, k := range e.flattestFirst() {
		flattest = append(flattest, e.valley.curves[k])
	}
	var probes []stencil.Probe
	for k, c := range flattest[:min(len(flattest), mostCurves)] {
		for _, distance := range []float64{0.06, 0.3} {
			t := distance * numeric.Jitter(e.Random) / quasi.Extent(c.tangent, e.Reach)
			if t > 2 {
				probes = append(probes, stencil.Probe{Direction: k, Offset: t}, stencil.Probe{Direction: k, Offset: -t})
			}
		}
	}
	if len(probes) == 0 {
		return nil
	}
	for k := range flattest {
		flattest[k] = straight(flattest[k].tangent, -1)
	}
	batch := curves{e.Space, flattest}.Batch(e.centre.X, probes)
	values, err := e.source.Evaluate(batch)
	if err != nil {
		return err
	}
	return e.pursueLowest(batch, values)
}
