package conjugate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/search"
	"fdlm/internal/parts/stencil"
)

func (d *Differencer) width() int { return d.Stencil.Source().Width() }

// Calls counts those of a stencil, with its corners.
func (d *Differencer) Calls(formula stencil.Formula) int {
	if formula == stencil.Forward {
		return d.Space.Dim()
	}
	return 2*d.Space.Dim() + len(pairsOf(d.crossed(formula)))
}

// Prefetch has the stencil at x taken with the next batch. [Differencer.Measure] then keeps to its intervals.
func (d *Differencer) Prefetch(site Site, x []float64, formula stencil.Formula) {
	intervals := slices.Clone(d.intervals)
	d.MoveTo(x)
	d.chooseIntervals(site, formula)
	d.MoveTo(site.X)
	intervals, d.intervals = d.intervals, intervals
	d.Basis.Prefetch(stencil.Request{At: gate.Point{X: x}, Along: d.model, Intervals: intervals, Formula: formula, Noise: site.Noise})
	d.Stencil.Source().Prefetch(d.corners(x, intervals, pairsOf(d.crossed(formula))))
}

// recall takes the intervals of a stencil that was prefetched here, unless the noise has proved to be another.
func (d *Differencer) recall(site Site, formula stencil.Formula) (found bool) {
	const alike = 30 // times that noise, at which the stencil's bends are lost in it
	request, found := d.Prefetched(site.X, formula)
	if found && site.Noise < alike*request.Noise {
		copy(d.intervals, request.Intervals)
		return true
	}
	return false
}

// crossed lists the directions whose cross terms the free places of a central stencil buy. Only all of them pay.
func (d *Differencer) crossed(formula stencil.Formula) []int {
	_, isDense := d.model.(*quasi.Dense)
	if !isDense || formula != stencil.Central || d.width() == 1 {
		return nil
	}
	var directions []int
	for j, inert := range d.Inert {
		if !inert {
			directions = append(directions, j)
		}
	}
	if len(pairsOf(directions)) > gate.Free(2*d.Space.Dim(), d.width())-search.FewestRungs {
		return nil
	}
	return directions
}

func pairsOf(directions []int) (pairs [][2]int) {
	for k, i := range directions {
		for _, j := range directions[:k] {
			pairs = append(pairs, [2]int{i, j})
		}
	}
	return pairs
}

// corners each lie one interval along two directions.
func (d *Differencer) corners(x, intervals []float64, pairs [][2]int) gate.Batch {
	return gate.Points(len(pairs), func(k int, z []float64) {
		d.Space.Advance(z, x, 1, d.toCorner(intervals, pairs[k][0], pairs[k][1]))
	})
}

func (d *Differencer) toCorner(intervals []float64, i, j int) []float64 {
	weights, move := make([]float64, len(intervals)), make([]float64, len(intervals))
	weights[i], weights[j] = intervals[i], intervals[j]
	d.model.Combine(move, weights)
	return move
}

// block is the curvature among some directions, as a stencil and its corners have shown it.
type block struct {
	directions []int
	hessian    *mat.SymDense
	// least is the smallest curvature that the noise lets be seen.
	least float64
}

// measureBlock has no directions if a bound or a failure was in the way.
func (d *Differencer) measureBlock(site Site, directions []int) (block, error) {
	pairs, rays := pairsOf(directions), d.Stencil.Rays()
	if len(pairs) == 0 {
		return block{}, nil
	}
	values, err := d.Stencil.Source().Evaluate(d.corners(site.X, d.intervals, pairs))
	if err != nil {
		return block{}, err
	}
	found := block{directions: directions, hessian: mat.NewSymDense(len(directions), nil)}
	corner := 0
	for k, i := range directions {
		if !rays[i].IsCentral() || rays[i].Offsets[0] != d.intervals[i] {
			return block{}, nil
		}
		h := d.intervals[i]
		found.hessian.SetSym(k, k, rays[i].Bend()/(h*h))
		found.least = max(found.least, numeric.Clear*site.Noise/(h*h))
		for l, j := range directions[:k] {
			if _, ahead := d.Space.Room(site.X, d.toCorner(d.intervals, i, j)); ahead < 1 {
				return block{}, nil
			}
			found.hessian.SetSym(k, l, (values.F[corner]-site.F-rays[i].Changes[0]-rays[j].Changes[0])/(h*d.intervals[j]))
			corner++
		}
	}
	if !numeric.IsFinite(mat.Norm(found.hessian, 2)) {
		return block{}, nil
	}
	return found, nil
}

// turnTo makes the block's directions its principal ones, and scales them to their curvatures.
func (d *Differencer) turnTo(found block, noise float64) {
	curvatures, turn := numeric.Eigen(found.hessian)
	if turn == nil {
		return
	}
	d.model.(*quasi.Dense).Turn(found.directions, turn)
	stretches := numeric.Filled(d.Space.Dim(), 1.0)
	for k, curvature := range curvatures {
		stretches[found.directions[k]] = min(1/math.Sqrt(max(math.Abs(curvature), found.least)), largestGrowth)
	}
	d.stretch(stretches, noise)
}

// prefetchSurvey has the first stencil taken before the noise is known, at a width that suits most.
func (d *Differencer) prefetchSurvey(at gate.Point, formula stencil.Formula) {
	const width = 3.1e-3 // in reach: it suits a noise of about 1e-6 of f, and is not round, which could hide a rounding of x
	d.firstWidth = width
	d.Stencil.Prefetch(stencil.Request{At: at, Along: d.alongAxes(d.Reach()), Intervals: numeric.Filled(len(at.X), d.firstWidth), Formula: formula})
}
