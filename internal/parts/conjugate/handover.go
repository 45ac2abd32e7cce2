package conjugate

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
)

// Hints are an audit's first guesses: the model's directions, or else its recent steps,
// for a rise of about that much.
func (d *Differencer) Hints(rise float64) [][]float64 {
	hints := slices.Clone(d.model.Hints())
	for j, hint := range hints {
		hints[j] = numeric.Scaled(math.Sqrt(2*rise), hint)
	}
	return hints
}

// Widths has the distance along each axis at which the model rises by that much, or 0 for an inert variable.
func (d *Differencer) Widths(rise float64) []float64 {
	widths := d.model.AxisLengths()
	for i := range widths {
		widths[i] = min(numeric.Finite(widths[i]*math.Sqrt(2*rise)), d.Reach()[i])
		if d.Inert[i] {
			widths[i] = 0
		}
	}
	return widths
}
