package level

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

// Anchor is a point whose value should stay as it was. Where it does not, f drifts over time.
type Anchor struct {
	gate.Point
	// Noise is that of its value.
	Noise float64
}

// Shift evaluates the anchor again, and returns how far its value has moved, or 0 if chance explains it.
func (a Anchor) Shift(source gate.Source) (float64, error) {
	const suspect, draws = 4, 5 // in e, about three standard errors of a difference; a median that survives two outliers
	again, err := gate.At(source, a.X)
	if err != nil || !(math.Abs(again.F-a.F) > suspect*a.Noise) {
		return 0, err
	}
	values, err := source.Evaluate(gate.Repeated(a.X, draws))
	if err != nil {
		return 0, err
	}
	kept := slices.DeleteFunc(values.F, math.IsNaN)
	shift := numeric.Median(kept) - a.F
	if math.Abs(shift) > numeric.Certain*max(a.Noise, stat.StdDev(kept, nil)) {
		return shift, nil
	}
	return 0, nil
}
