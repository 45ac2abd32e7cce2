package sqp

import (
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/valley"
)

// Valleys are the weak directions of a sum of squares with that noise: those in which the residuals may bend more than
// they move, before f has risen clearly. The model leads back to their floors at the cost of no call.
func (s *Stepper) Valleys(goal Goal, noise float64) (valleys []valley.Valley) {
	const most, firstStride = 3, 0.03 // each may cost 10n calls; in reach, where any valley is still straight
	all := s.freeSpectrum(goal)
	for k := len(all.Directions) - 1; k >= 1 && len(valleys) < most; k-- {
		width := math.Sqrt(4 * numeric.Certain * noise / all.Curvatures[k])
		if s.isFirm(all, k, numeric.Clear, s.OutputNoise()) && width < math.Sqrt(all.Curvatures[k]/all.Curvatures[0]) {
			break
		}
		valleys = append(valleys, valley.Valley{Stride: numeric.Scaled(min(width, firstStride), all.Directions[k]), Across: s.across(goal, all, k)})
	}
	return valleys
}

// across is the Gauss-Newton step without the weak direction, and without any that is lost in its error.
func (s *Stepper) across(goal Goal, all Spectrum, weak int) func(gate.Point) ([]float64, float64, error) {
	var walls Spectrum
	noise := s.OutputNoise()
	for k, direction := range all.Directions {
		if k != weak && s.isFirm(all, k, numeric.Clear, noise) {
			walls.Directions, walls.Curvatures = append(walls.Directions, direction), append(walls.Curvatures, all.Curvatures[k])
		}
	}
	model := s.model
	return func(from gate.Point) (move []float64, predicted float64, _ error) {
		gradient := numeric.Dots(walls.Directions, model.Gradient(goal.Factors(from.Rest)))
		damping := walls.dampingFor(gradient, numeric.Norm(numeric.Quotients(numeric.Difference(from.X, model.X), s.reach)))
		u := make([]float64, len(gradient))
		for k, slope := range gradient {
			u[k] = numeric.Finite(-slope / (walls.Curvatures[k] + damping))
			predicted -= u[k] * (slope + walls.Curvatures[k]*u[k]/2)
		}
		return numeric.Combination(u, walls.Directions, len(from.X)), predicted, nil
	}
}

// IsDetermined reports whether even the weakest direction's slopes are that many times their error.
func (s *Stepper) IsDetermined(times float64) bool {
	all := s.freeSpectrum(s.Goal)
	return len(all.Directions) == 0 || s.isFirm(all, len(all.Directions)-1, times, s.OutputNoise())
}

// freeSpectrum is that of the residuals' slopes alone, among the variables that can move them.
func (s *Stepper) freeSpectrum(goal Goal) Spectrum {
	learnt := s.curvature
	defer func() { s.curvature = learnt }()
	s.curvature = &secondOrder{}
	return s.Spectrum(goal, func(i int) bool { return s.Space.OnBound(i, s.model.X[i]) || numeric.Largest(s.model.Columns[i]) == 0 })
}
