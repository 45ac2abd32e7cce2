package squares

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
)

// fewestFree is the least degrees of freedom at which residuals can show anything but the fit's own imprint.
const fewestFree = 6

// Pattern is the correlation of neighbouring residuals, in their order along the axis, which may be nil. It is 0 unless that is clear.
func (f Fit) Pattern(outputs, axis []float64, rank int) float64 {
	residuals := f.beyondNoise(outputs, rank)
	order := make([]int, len(residuals))
	for row := range order {
		order[row] = row
	}
	if axis != nil {
		slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(axis[a], axis[b]) })
	}
	correlation, size := 0.0, numeric.Norm(residuals)
	for k := 1; k < len(order); k++ {
		correlation += residuals[order[k-1]] / size * residuals[order[k]] / size
	}
	// Each fitted parameter takes about 1/rows from the correlation of a sound fit.
	rows := float64(len(residuals))
	if math.Abs(correlation+float64(rank)/rows) > numeric.Clear/math.Sqrt(rows) {
		return correlation
	}
	return 0
}

// beyondNoise has the residual of each row. It is empty if they are too few, or are mostly the program's noise.
func (f Fit) beyondNoise(outputs []float64, rank int) (residuals []float64) {
	all := f.Residuals(outputs)
	if len(f.Rows)-rank < fewestFree || numeric.Norm(all) < numeric.Certain*numeric.WeightedNorm(f.Noises, f.Weights) {
		return nil
	}
	for _, i := range f.Rows {
		residuals = append(residuals, all[i])
	}
	return residuals
}

// FarRow is one that lies so many times the others' scatter from the model.
type FarRow struct {
	Row      int
	Distance float64
}

// FarRows lists them, the furthest first. The scatter counts as no less than that least one.
func (f Fit) FarRows(outputs []float64, c Covariance, least float64) (far []FarRow) {
	residuals := f.beyondNoise(outputs, c.Rank)
	// Several far rows hide each other in a sum of squares, and one pulls a small fit towards itself. So both measures are taken.
	robust, sum := outlier.MedianDistance(residuals, 0), numeric.Dot(residuals, residuals)
	free := float64(len(residuals) - c.Rank)
	for row, residual := range residuals {
		if math.Abs(residual) < min(robust, math.Sqrt(sum/free)) {
			continue
		}
		i := f.Rows[row]
		slopes := mat.NewVecDense(len(f.X), numeric.Scaled(f.Weights[i], f.Row(i)))
		leverage := mat.Inner(slopes, c.Inverse, slopes)
		if leverage > 1 { // only rounding makes it so, as on a calendar axis
			leverage = 0
		}
		own := math.Abs(residual) / math.Sqrt(max(1-leverage, 1/free))
		others := math.Sqrt(max(0, sum-own*own) / (free - 1))
		scatter := max(min(robust*math.Sqrt(float64(len(residuals))/free), others), least, f.Weights[i]*f.Noises[i])
		// A scatter from few rows is itself uncertain, as in Student's distribution.
		if own > numeric.Certain*(1+fewestFree/free)*scatter {
			far = append(far, FarRow{row, numeric.Finite(own / scatter)})
		}
	}
	slices.SortStableFunc(far, func(a, b FarRow) int { return cmp.Compare(b.Distance, a.Distance) })
	return far
}
