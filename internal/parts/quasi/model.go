// Package quasi holds the quasi-Newton models of the curvature: L-BFGS (Nocedal and Wright, Numerical
// Optimization, chapter 7), and a dense factor of the inverse Hessian that BFGS updates in product form.
// Both give steps that stay within the bounds.
package quasi

import "fdlm/internal/parts/stencil"

// Model is a picture of the curvature. Its directions, the columns of a matrix S, are
// scaled to a curvature of about 1, so that one interval suits them all.
type Model interface {
	stencil.Frame
	// Combine sets move = S·weights.
	Combine(move, weights []float64)
	// Extent is how far a unit of direction j moves any variable, relative to its reach.
	Extent(j int, reach []float64) float64
	// Stretch multiplies each direction by its factor.
	Stretch(factors []float64)
	// AvoidBounds arranges that every direction has room on one side of x for its interval.
	AvoidBounds(x, intervals []float64)
	// Plan sets the step to the model's minimum within the box, and direction to S·step.
	Plan(x, direction []float64)
	// Learn takes in the change of the slopes over the step, which must show a positive curvature.
	Learn()
	// Conjugate reports whether the directions themselves hold all that the model knows.
	Conjugate() bool
	// AlignWithSlope turns the directions, the inert ones apart, so that one of them has all the slope.
	AlignWithSlope(inert []bool)
	// Reset forgets what Learn has taken in, as far as the directions do not hold it.
	Reset()
	// ByVariable converts the slopes, their errors and their intervals from directions to variables.
	ByVariable(errors, intervals []float64) Slopes
	// Spread is how far variable i can move, the others following, until the model rises by 1/2.
	Spread(i int) float64
	// AxisLengths is how far each variable can move alone until it does.
	AxisLengths() []float64
	// Hints are the moves along which the model knows most, each for a rise of 1/2. They may share its memory.
	Hints() [][]float64
}

var (
	_ Model = (*Dense)(nil)
	_ Model = (*Limited)(nil)
)

// Slopes describes a gradient, with an entry for each variable.
type Slopes struct{ Gradient, Errors, Intervals []float64 }

// Coordinates holds the vectors that are expressed in a model's directions.
// Whatever changes the directions converts them.
type Coordinates struct {
	Slope    []float64 // d = Sᵀg at the iterate
	Previous []float64 // d at the iterate before
	Step     []float64 // σ, planned or taken: x moves by Sσ
}

// NewCoordinates returns vectors of n zeros.
func NewCoordinates(n int) *Coordinates {
	return &Coordinates{make([]float64, n), make([]float64, n), make([]float64, n)}
}

func (c *Coordinates) stretch(j int, factor float64) {
	c.Slope[j] *= factor
	c.Previous[j] *= factor
	c.Step[j] /= factor
}

// Curvature is σᵀy, where y is the change of the slopes over the step.
func (c *Coordinates) Curvature() float64 {
	sum := 0.0
	for j, move := range c.Step {
		sum += move * (c.Slope[j] - c.Previous[j])
	}
	return sum
}
