package squares

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// clearly is how many times its error a curvature must be.
const clearly = 3

// secondOrder is the sum of each residual times its own second derivative, which JᵀJ leaves out.
type secondOrder struct {
	// term is in the variables' own units, and nil while nothing is known.
	term *mat.SymDense
	// isUsed is true while it has predicted better than its absence.
	isUsed bool
}

// learn compares two measured models.
func (s *secondOrder) learn(before, after jacobian.Model, of roles.Squares, noise Noise) {
	n := len(after.X)
	factors := numeric.Products(of.Residuals(after.Outputs), of.Weights)
	gradient := after.Gradient(factors)
	step := mat.NewVecDense(n, numeric.Difference(after.X, before.X))
	own := mat.NewVecDense(n, numeric.Difference(gradient, before.Gradient(factors)))
	whole := mat.NewVecDense(n, numeric.Difference(gradient, before.Gradient(numeric.Products(of.Residuals(before.Outputs), of.Weights))))
	sensitivity := numeric.WeightedNorm(step.RawVector().Data, numeric.Sum(before.Sensitivities, after.Sensitivities))
	curvature := mat.Dot(step, whole)
	if !(curvature > clearly*sensitivity*noise.F/2) {
		return
	}
	if s.term == nil {
		s.term = mat.NewSymDense(n, nil)
	}
	believed := math.Abs(mat.Inner(step, s.term, step))
	if believed > 0 {
		s.term.ScaleSym(min(1, math.Abs(mat.Dot(step, own))/believed), s.term)
	}
	var missing mat.VecDense
	missing.MulVec(s.term, step)
	missing.SubVec(own, &missing)
	s.term.RankTwo(s.term, 1/curvature, &missing, whole)
	s.term.SymRankOne(s.term, -mat.Dot(&missing, step)/curvature/curvature, whole)
	if !numeric.IsFinite(mat.Norm(s.term, 2)) {
		*s = secondOrder{}
	}
}

// correctDiagonal takes the entries that a central stencil shows clearly, and that matter beside JᵀJ.
func (s *secondOrder) correctDiagonal(m jacobian.Model, gauge *jacobian.Gauge, of roles.Squares, noise Noise) {
	const matters = 0.2
	factors := of.Factors(m.Outputs)
	for j, column := range m.Columns {
		curvature, sensitivity := gauge.Curvature(j, factors)
		believed := 0.0
		if s.term != nil {
			believed = s.term.At(j, j)
		}
		missing := math.Abs(curvature/2 - believed)
		if missing > max(clearly*sensitivity*noise.F/2, matters*numeric.Square(numeric.WeightedNorm(column, of.Weights))) {
			if s.term == nil {
				s.term = mat.NewSymDense(len(m.X), nil)
			}
			s.term.SetSym(j, j, curvature/2)
			s.isUsed = true
		}
	}
}

// in is the term for moves in those sizes, or nil.
func (s *secondOrder) in(sizes []float64) *mat.SymDense {
	if s.term == nil {
		return nil
	}
	return numeric.Congruent(s.term, sizes)
}

// judge takes in by how much a move has gained less than JᵀJ alone predicted.
func (s *secondOrder) judge(move []float64, shortfall, noise float64) {
	const better = 0.7
	if s.term == nil {
		return
	}
	u := mat.NewVecDense(len(move), move)
	with, without := math.Abs(shortfall-mat.Inner(u, s.term, u)), math.Abs(shortfall)
	if math.Abs(with-without) > noise {
		s.isUsed = with < better*without
	}
}
