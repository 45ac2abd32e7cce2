package engine

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
)

// principalMoves are those of a Hessian in the variables' sizes, each for that rise, and no longer than the limit in sizes.
func (l *linearizer) principalMoves(hessian *mat.SymDense, rise, limit float64) [][]float64 {
	var factors mat.EigenSym
	var vectors mat.Dense
	if !numeric.IsFinite(mat.Norm(hessian, 2)) || !factors.Factorize(hessian, true) {
		return nil
	}
	factors.VectorsTo(&vectors)
	var moves [][]float64
	for k, curvature := range factors.Values(nil) {
		length := min(math.Sqrt(2*rise/math.Abs(curvature)), limit)
		moves = append(moves, numeric.Scaled(length, numeric.Products(mat.Col(nil, k, &vectors), l.gauge.Sizes())))
	}
	return moves
}

// guessesFrom offers an audit the directions of that Hessian, for a merit with that noise.
func (l *linearizer) guessesFrom(hessian *mat.SymDense, noise float64) guesses {
	// finest is the share of its size to which a variable is resolved, at best.
	const finest = 1e-13
	sizes, inert, rise := l.gauge.Sizes(), l.inert(), auditRise*noise
	g := guesses{isInformed: true, reach: sizes, widths: make([]float64, len(sizes)), hints: l.principalMoves(hessian, rise, 1)}
	for j, size := range sizes {
		curvature := math.Abs(hessian.At(j, j))
		g.graininess += finest * finest * curvature
		if !inert[j] {
			g.widths[j] = size * min(math.Sqrt(2*rise/curvature), 1)
		}
	}
	if len(sizes) > *l.tuning.DenseLimit {
		const flattest = 3
		g.hints = g.hints[:min(len(g.hints), flattest, len(sizes)-1)]
	}
	g.correct = func(found float64, _ bool) {
		l.excess = max(1, l.excess*found/noise)
	}
	return g
}

// resolutionBy is how far each variable can move, the others following, until that Hessian rises by the noise.
func (l *linearizer) resolutionBy(hessian *mat.SymDense, noise float64) []float64 {
	const furthest = 1e6
	resolution := make([]float64, hessian.SymmetricDim())
	for _, move := range l.principalMoves(hessian, noise, furthest) {
		for j := range move {
			resolution[j] = math.Hypot(resolution[j], move[j])
		}
	}
	return resolution
}
