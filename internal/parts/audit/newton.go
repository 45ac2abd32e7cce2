package audit

import (
	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
)

// tryNewtonPoint goes to the minimum of all that was measured, and bounds what is left.
func (e *examination) tryNewtonPoint() error {
	const margin, negligible = 3.0, 0.03 // in e: a gain that the noise could hide; a hundredth of that, which is not worth a call
	predicted := 0.0
	for _, cut := range e.axes {
		predicted += vertexGain(cut, e.Unit)
	}
	if len(e.crossTerms.lines) == 0 {
		e.Expected, e.Bound = predicted, 2*predicted+margin*e.Unit
		return nil
	}
	firm, _ := e.crossTerms.split()
	move, together, imbalance := e.crossTerms.newton(firm, e.Unit)
	e.Expected = together
	e.Bound = 2*max(predicted, together) + imbalance + margin*e.Unit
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
		along = e.straightTo(along(0.3)) // it overshot: backtrack as a line search would
		newton, err = gate.At(e.source, along(1))
	}
	if err != nil {
		return err
	}
	if newton.F < e.centre.F-scan.Clear/2*e.Unit || together > scan.Clear/2*e.Unit && e.Report.IsRandom {
		return e.pursue(along)
	}
	return nil
}

// vertexGain is what the parabola through a cut predicts, within its width.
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
