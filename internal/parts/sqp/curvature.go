package sqp

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
)

// curvature is a damped BFGS model of what the outputs' own second derivatives add to the Lagrangian's.
type curvature struct {
	// matrix is for moves in sizes, and nil before the first plan.
	matrix  *mat.SymDense
	sizes   []float64
	updates int
}

func (c *curvature) begin(sizes []float64, diagonal float64) {
	*c = curvature{matrix: mat.NewSymDense(len(sizes), nil), sizes: sizes}
	for j := range sizes {
		c.matrix.SetSym(j, j, diagonal)
	}
}

// resize keeps what has been learnt in the variables' own units, and a first guess in their sizes.
func (c *curvature) resize(sizes []float64) {
	if c.updates > 0 {
		c.matrix = numeric.Congruent(c.matrix, numeric.Quotients(sizes, c.sizes))
	}
	c.sizes = sizes
}

// learn compares two models, for the Lagrangian with those factors and that noise.
func (c *curvature) learn(before, after jacobian.Model, factors []float64, noise float64) {
	// The model shrinks to no less than leastShare at once, or at first to firstShare. Along the step it keeps least (Powell, 1978).
	const leastShare, firstShare, mostGrowth, least = 0.1, 0.01, 1e6, 0.2
	n := len(c.sizes)
	move := numeric.Quotients(numeric.Difference(after.X, before.X), c.sizes)
	step := mat.NewVecDense(n, move)
	change := mat.NewVecDense(n, numeric.Products(numeric.Difference(after.Gradient(factors), before.Gradient(factors)), c.sizes))
	errors := make([]float64, n)
	ofChange := 0.0
	for j, size := range c.sizes {
		errors[j] = size * noise * math.Hypot(before.Sensitivities[j], after.Sensitivities[j])
		ofChange += errors[j] * errors[j] / c.matrix.At(j, j)
	}
	expected, met := mat.Inner(step, c.matrix, step), mat.Dot(step, change)
	doubt := 2 * numeric.WeightedNorm(move, errors)
	if !(max(expected, met) > doubt) || !(expected > 0) || !numeric.IsFinite(met+expected) {
		return
	}
	share := numeric.Clamp((math.Abs(met)+doubt/2)/expected, leastShare, 1)
	if c.updates == 0 {
		share = numeric.Clamp(max(mat.Norm(change, 2)*mat.Norm(step, 2)/2, math.Abs(met)+doubt/2)/expected, firstShare, mostGrowth)
	}
	c.matrix.ScaleSym(share, c.matrix)
	expected *= share
	c.updates++
	var image mat.VecDense
	image.MulVec(c.matrix, step)
	if ofChange/share > max(met, expected) { // only the curvature along the step is clear
		change.ScaleVec(max(met/expected, least), &image)
	} else if met < least*expected {
		own := (1 - least) * expected / (expected - met)
		change.ScaleVec(own, change)
		change.AddScaledVec(change, 1-own, &image)
	}
	c.matrix.SymRankOne(c.matrix, -1/expected, &image)
	c.matrix.SymRankOne(c.matrix, 1/mat.Dot(step, change), change)
}

// correctDiagonal rescales the variables whose curvature a central stencil clearly contradicts.
func (c *curvature) correctDiagonal(gauge *jacobian.Gauge, factors []float64, noise float64) {
	const generosity, leastShare = 3, 0.1
	scales := numeric.Filled(len(c.sizes), 1.0)
	for j, size := range c.sizes {
		measured, sensitivity := gauge.Curvature(j, factors)
		least := (measured - 2*sensitivity*noise) * size * size
		most := generosity * max(gauge.Bend(j), math.Abs(measured)+sensitivity*noise) * size * size
		believed := c.matrix.At(j, j)
		if believed < least {
			c.matrix.SetSym(j, j, least)
		} else if believed > most {
			scales[j] = math.Sqrt(max(most/believed, leastShare))
		}
	}
	c.matrix = numeric.Congruent(c.matrix, scales)
}

// gaussNewton is what a goal's stiffness gives, for moves in sizes.
func gaussNewton(m jacobian.Model, stiffness, sizes []float64) *mat.SymDense {
	hessian := mat.NewSymDense(len(sizes), nil)
	if stiffness == nil {
		return hessian
	}
	for j, column := range m.Columns {
		for i, entry := range m.Gradient(numeric.Products(column, stiffness))[:j+1] {
			hessian.SetSym(i, j, sizes[i]*entry*sizes[j])
		}
	}
	return hessian
}
