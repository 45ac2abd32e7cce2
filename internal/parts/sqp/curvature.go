package sqp

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
)

// curvature is what the outputs' own second derivatives add to the Lagrangian's.
type curvature interface {
	// in is the matrix for moves in that reach, or nil for none.
	in(reach []float64) *mat.SymDense
	learn(pair)
}

// pair is two measured models, with the Lagrangian's factors at each.
type pair struct {
	before, after               jacobian.Model
	factorsBefore, factorsAfter []float64
	noise                       float64
	reach                       []float64
}

func (p pair) step() []float64 { return numeric.Difference(p.after.X, p.before.X) }

// change is that of the Lagrangian's gradient, as far as the outputs' own curvature has caused it.
func (p pair) change() []float64 {
	return numeric.Difference(p.after.Gradient(p.factorsAfter), p.before.Gradient(p.factorsAfter))
}

// errorAlong is that of the change of the slope along a move.
func (p pair) errorAlong(move []float64) float64 {
	return math.Hypot(p.before.Error(move, p.noise, 0), p.after.Error(move, p.noise, 0))
}

// newCurvature lets the first step of a plain goal be about as long as the variables' reach.
func (s *Stepper) newCurvature() curvature {
	if s.isStiff() {
		return &secondOrder{isNeeded: len(s.Limits) > 0}
	}
	slope := numeric.WeightedNorm(s.model.Gradient(s.Goal.Factors(s.model.Outputs)), s.reach)
	if !(slope > 0) {
		slope = max(math.Abs(s.Goal.Value(s.model.Outputs)), 1)
	}
	c := &bfgs{matrix: mat.NewSymDense(len(s.reach), nil)}
	for i := range s.reach {
		c.matrix.SetSym(i, i, slope)
	}
	return c
}

// bfgs is Powell's damped update (1978), scaled down where a step meets less curvature than expected.
type bfgs struct {
	// matrix is for moves in reach. That is nil until the first update, so that the first guess follows the variables.
	matrix *mat.SymDense
	reach  []float64
}

func (c *bfgs) in(reach []float64) *mat.SymDense {
	if c.reach == nil {
		return c.matrix
	}
	return numeric.Congruent(c.matrix, numeric.Quotients(reach, c.reach))
}

func (c *bfgs) learn(p pair) {
	// The model shrinks to no less than leastShare at once, or at first to firstShare. Along the step it keeps least, as Powell's does.
	// The shares are judgements: one step says little of the other directions, but the first guess says less. mostGrowth guards against a jump.
	const leastShare, firstShare, mostGrowth, least = 0.1, 0.01, 1e6, 0.2
	n, matrix := len(p.reach), c.in(p.reach)
	step := mat.NewVecDense(n, numeric.Quotients(p.step(), p.reach))
	change := mat.NewVecDense(n, numeric.Products(p.change(), p.reach))
	expected, met := mat.Inner(step, matrix, step), mat.Dot(step, change)
	doubt := numeric.Likely * p.errorAlong(p.step())
	if !(max(expected, met) > doubt) || !(expected > 0) || !numeric.IsFinite(met+expected) {
		return
	}
	share := numeric.Clamp((math.Abs(met)+doubt/2)/expected, leastShare, 1)
	if c.reach == nil {
		share = numeric.Clamp(max(mat.Norm(change, 2)*mat.Norm(step, 2)/2, math.Abs(met)+doubt/2)/expected, firstShare, mostGrowth)
	}
	matrix.ScaleSym(share, matrix)
	expected *= share
	ofChange := 0.0
	for i, axis := range numeric.Identity(n) {
		ofChange += numeric.Square(p.reach[i]*p.errorAlong(axis)) / matrix.At(i, i)
	}
	var image mat.VecDense
	image.MulVec(matrix, step)
	if ofChange > max(met, expected) { // only the curvature along the step is clear
		change.ScaleVec(max(met/expected, least), &image)
	} else if met < least*expected {
		own := (1 - least) * expected / (expected - met)
		change.ScaleVec(own, change)
		change.AddScaledVec(change, 1-own, &image)
	}
	matrix.SymRankOne(matrix, -1/expected, &image)
	matrix.SymRankOne(matrix, 1/mat.Dot(step, change), change)
	if numeric.IsFinite(mat.Norm(matrix, 2)) {
		c.matrix, c.reach = matrix, p.reach
	}
}
