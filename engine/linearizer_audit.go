package engine

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/audit"
	"fdlm/internal/parts/gate"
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

// followAudit takes up what one found from that point. The run is to go on if the ending then has no status.
func (l *linearizer) followAudit(before gate.Point, found audit.Report, end ending) error {
	l.ending = end
	if err := l.restoreOutputs(before); err != nil {
		return err
	}
	if end.status == "" && found.Verdict == audit.Lower {
		l.gauge.Admit(found.Widths)
	}
	return nil
}

// restoreOutputs is for an iterate that an audit has left without them.
func (l *linearizer) restoreOutputs(before gate.Point) error {
	if slices.Equal(l.now.X, before.X) {
		l.now.Rest = before.Rest
		return nil
	}
	again, err := gate.At(l.calls.sourceFor(ForAudit), slices.Clone(l.now.X))
	if err != nil || math.IsNaN(again.F) {
		again = before
	}
	l.now.Set(again)
	l.noteStep(before.X)
	return err
}
