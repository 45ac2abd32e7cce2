package jacobian

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
)

// Secant corrects a model by single calls. It is Broyden's update as a Kalman filter: it remembers in which
// directions the slopes have grown uncertain, and a step's surprise is put down to those, to curvature, or to noise.
type Secant struct {
	sizes []float64
	// doubt is the covariance of an output's slopes, for variables in their sizes and a curvature of 1.
	doubt *mat.SymDense
	// errors holds the stencil's own, until the first surprise has shown the curvature.
	errors    [][]float64
	curvature float64
}

// NewSecant is for a model that has just been measured, under that noise.
func NewSecant(m Model, sizes []float64, noise float64) *Secant {
	s := &Secant{sizes: slices.Clone(sizes), doubt: mat.NewSymDense(len(sizes), nil)}
	for _, d := range m.Differences {
		s.errors = append(s.errors, numeric.Scaled(d.Error(noise, 1), numeric.Products(d.Dual, sizes)))
	}
	return s
}

// Learn takes in the outputs at x, and makes that the model's point if it is to move.
func (s *Secant) Learn(m *Model, x, outputs, weights []float64, noise float64, moves bool) {
	// A surprise is larger by beyondQuadratic than a quadratic explains, and a move puts all slopes in doubt by sideways.
	// Both were tuned on the Moré-Wild fits.
	const beyondQuadratic, sideways = 0.3, 0.5
	n := len(x)
	surprise := numeric.Difference(outputs, m.Predict(x))
	step := mat.NewVecDense(n, numeric.Quotients(numeric.Difference(x, m.X), s.sizes))
	squared := mat.Dot(step, step)
	if s.curvature == 0 && squared > 0 {
		s.curvature = 2 * max(numeric.WeightedNorm(surprise, weights), noise) / squared
		for _, along := range s.errors {
			s.doubt.SymRankOne(s.doubt, 1, mat.NewVecDense(n, numeric.Scaled(1/s.curvature, along)))
		}
	}
	gain := mat.NewVecDense(n, nil)
	gain.MulVec(s.doubt, step)
	variance := mat.Dot(gain, step) + (1+beyondQuadratic)*squared*squared/4 + 2*numeric.Square(noise/s.curvature)
	if moves {
		gain.AddScaledVec(gain, squared/2, step)
		s.doubt.SymRankOne(s.doubt, 0.5, step)
		for j := range n {
			s.doubt.SetSym(j, j, s.doubt.At(j, j)+sideways*squared)
		}
		copy(m.X, x)
		copy(m.Outputs, outputs)
		m.Draws = 1
	}
	if !(variance > 0) || !numeric.AllFinite(numeric.Scaled(1/variance, gain.RawVector().Data)) {
		return
	}
	s.doubt.SymRankOne(s.doubt, -1/variance, gain)
	for j, column := range m.Columns {
		floats.AddScaled(column, gain.AtVec(j)/variance/s.sizes[j], surprise)
	}
}
