// Package multistart holds what a run with several starts must decide: where to draw the next one, when a start lags, and
// whether two have led to the same minimum. Each start is the best of a small sample, as in the multistart methods of
// Rinnooy Kan and Timmer (1987). Below, e is the noise.
package multistart

import (
	"math"
	"math/rand/v2"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/space"
)

const (
	// drawnPerVariable points cost half as much as a start that lags. Tuned: 3 find the best minimum less often, and 10 no more often.
	drawnPerVariable = 6
	// decades is the ratio from which two bounds span orders of magnitude, and a bound is of another order than the start.
	decades = 100
)

// spreads are taken in turn, since nothing tells how wrong a start may be.
var spreads = []float64{1, 3, 1.0 / 3}

// Region is where points are drawn: between the bounds, or else around the user's start.
type Region struct {
	space *space.Space
	sizes []float64
	// samples counts those drawn so far.
	samples int
}

// NewRegion takes the space of the first start.
func NewRegion(sp *space.Space) *Region {
	r, guess := &Region{space: sp}, basis.New(sp, nil)
	for i := range sp.Start {
		r.sizes = append(r.sizes, guess.Size(i))
	}
	return r
}

// Sample draws the candidates for one start. They fill whole rounds of that width.
func (r *Region) Sample(random *rand.Rand, width int) gate.Batch {
	points := make([][]float64, width*gate.Rounds(drawnPerVariable*r.space.Dim(), width))
	for k := range points {
		for i := range r.sizes {
			points[k] = append(points[k], r.space.Clamp(i, numeric.Finite(r.draw(random, i))))
		}
	}
	r.samples++
	return gate.Points(len(points), func(k int, z []float64) { copy(z, points[k]) })
}

func (r *Region) draw(random *rand.Rand, i int) float64 {
	lower, upper := r.bounds(i)
	start, deviate := r.space.Start[i], spreads[r.samples%len(spreads)]*random.NormFloat64()
	isLog, share := r.space.IsLog(i), random.Float64()
	switch {
	case numeric.IsFinite(lower) && numeric.IsFinite(upper):
		if !isLog && lower*upper > 0 && max(upper/lower, lower/upper) >= decades {
			return math.Copysign(math.Pow(math.Abs(lower), 1-share)*math.Pow(math.Abs(upper), share), lower)
		}
		return (1-share)*lower + share*upper
	case numeric.IsFinite(lower) && !isLog && start > lower:
		return lower + (start-lower)*math.Exp(deviate)
	case numeric.IsFinite(upper) && !isLog && start < upper:
		return upper - (upper-start)*math.Exp(deviate)
	}
	z := start + deviate*r.sizes[i]
	return z + 2*(r.space.Clamp(i, z)-z) // mirrored at a bound
}

// bounds leaves a distant one out of every other sample. It may only stand for "none", as 1e10 does.
func (r *Region) bounds(i int) (lower, upper float64) {
	lower, upper = r.space.Lower[i], r.space.Upper[i]
	start, far := r.space.Start[i], decades*r.sizes[i]
	if r.samples%2 == 1 && start-lower > far {
		lower = math.Inf(-1)
	}
	if r.samples%2 == 1 && upper-start > far {
		upper = math.Inf(1)
	}
	return lower, upper
}

// Distance is that between two points, with each variable in units of its size or of the room between its bounds.
func (r *Region) Distance(a, b []float64) float64 {
	distance := 0.0
	for i, size := range r.sizes {
		distance = math.Hypot(distance, (a[i]-b[i])/min(size, r.space.Width(i)))
	}
	return distance
}
