package conjugate

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
)

// What an audit takes from the model as first guesses, and what it gives back.

// Hints are the model's directions, or else its recent steps, for a rise of about that much.
func (b *Basis) Hints(rise float64) [][]float64 {
	hints := slices.Clone(b.model.Hints())
	for j, hint := range hints {
		hints[j] = numeric.Scaled(math.Sqrt(2*rise), hint)
	}
	return hints
}

// Widths has the distance along each axis at which the model rises by that much, or 0 for an inert variable.
func (b *Basis) Widths(rise float64) []float64 {
	widths := b.model.AxisLengths()
	for i := range widths {
		widths[i] = min(numeric.Finite(widths[i]*math.Sqrt(2*rise)), b.reach[i])
		if b.inert[i] {
			widths[i] = 0
		}
	}
	return widths
}

// Adopt replaces a dense model's directions by ones that were measured, and lets the sizes admit those widths of the axes.
func (b *Basis) Adopt(directions [][]float64, widths []float64) {
	for i, width := range widths {
		b.sizes[i] = max(b.sizes[i], min(width/centralReach, b.Space.Width(i)))
	}
	dense, isDense := b.model.(*quasi.Dense)
	if isDense && directions != nil {
		dense.Vectors = directions
	}
}

// NoteEffects wakes the model if a variable that it holds to be inert is not silent.
func (b *Basis) NoteEffects(silent []bool) {
	for i, inert := range b.inert {
		b.awoken = b.awoken || inert && !silent[i]
	}
}
