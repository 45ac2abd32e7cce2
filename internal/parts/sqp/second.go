package sqp

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
)

// secondOrder is the term that JᵀJ leaves out, learnt as in NL2SOL (Dennis, Gay and Welsch, 1981). Large residuals need it.
type secondOrder struct {
	// term is in the variables' own units, and nil while nothing is known.
	term *mat.SymDense
	// isUsed is true while it has predicted better than its absence. isNeeded is true with limits, whose curvature only it holds.
	isUsed, isNeeded bool
}

func (c *secondOrder) in(reach []float64) *mat.SymDense {
	if c.term == nil || !c.isUsed && !c.isNeeded {
		return nil
	}
	return numeric.Congruent(c.term, reach)
}

func (c *secondOrder) learn(p pair) {
	n := len(p.reach)
	step, own := mat.NewVecDense(n, p.step()), mat.NewVecDense(n, p.change())
	whole := mat.NewVecDense(n, numeric.Difference(p.after.Gradient(p.factorsAfter), p.before.Gradient(p.factorsBefore)))
	curvature := mat.Dot(step, whole)
	if !(curvature > numeric.Clear*math.Sqrt2*p.errorAlong(p.step())) {
		return
	}
	if c.term == nil {
		c.term = mat.NewSymDense(n, nil)
	}
	if believed := math.Abs(mat.Inner(step, c.term, step)); believed > 0 {
		c.term.ScaleSym(min(1, math.Abs(mat.Dot(step, own))/believed), c.term)
	}
	var missing mat.VecDense
	missing.MulVec(c.term, step)
	missing.SubVec(own, &missing)
	c.term.RankTwo(c.term, 1/curvature, &missing, whole)
	c.term.SymRankOne(c.term, -mat.Dot(&missing, step)/curvature/curvature, whole)
	if !numeric.IsFinite(mat.Norm(c.term, 2)) {
		c.term = nil
	}
}

// judge takes in by how much a move has gained less than JᵀJ alone predicted.
func (c *secondOrder) judge(move []float64, shortfall, noise float64) {
	const better = 0.7 // a term that explains less is not worth its errors
	if c.term == nil {
		return
	}
	u := mat.NewVecDense(len(move), move)
	with, without := math.Abs(shortfall-mat.Inner(u, c.term, u)/2), math.Abs(shortfall)
	if math.Abs(with-without) > numeric.Likely*noise {
		c.isUsed = with < better*without
	}
}
