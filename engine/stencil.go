package engine

import (
	"fmt"
	"math"
)

// frame is a set of n directions along which differences are taken.
type frame interface {
	// room is how far x may move along direction j within the bounds, backwards and forwards.
	room(x []float64, j int) (back, ahead float64)
	// exact is the offset nearest to the given one that doubles can represent at x.
	exact(x []float64, j int, offset float64) float64
	batch(x []float64, probes []probe) batch
}

type probe struct {
	direction int
	offset    float64
}

// axes is the frame of the variables' own directions, each with a length.
type axes struct {
	space   *space
	lengths []float64
}

func (a axes) room(x []float64, j int) (back, ahead float64) {
	return (x[j] - a.space.lower[j]) / a.lengths[j], (a.space.upper[j] - x[j]) / a.lengths[j]
}

func (a axes) exact(x []float64, j int, offset float64) float64 {
	return ((x[j] + offset*a.lengths[j]) - x[j]) / a.lengths[j]
}

func (a axes) batch(x []float64, probes []probe) batch {
	return batch{size: len(probes), base: x, change: func(k int) (int, float64) {
		j := probes[k].direction
		return j, a.space.clamp(j, x[j]+probes[k].offset*a.lengths[j])
	}}
}

// ray holds the usable values along one direction: up to two, as changes from f(x).
type ray struct {
	count            int
	offsets, changes [2]float64
}

// fit gives the slope at x and its error for a noise of 1. With one value it
// relies on the assumed curvature; without any, the slope is 0 and its error infinite.
func (r ray) fit(assumedCurvature float64) (slope, sensitivity float64) {
	a, b := r.offsets[0], r.offsets[1]
	switch r.count {
	case 0:
		return 0, math.Inf(1)
	case 1:
		if r.changes[0] == 0 {
			return 0, math.Sqrt2 / math.Abs(a)
		}
		return r.changes[0]/a - assumedCurvature*a/2, math.Sqrt2 / math.Abs(a)
	}
	weightA, weightB := b/(b-a), a/(a-b)*(a/b)
	return (weightA*r.changes[0] + weightB*r.changes[1]) / a,
		math.Sqrt(square(weightA)+square(weightB)+square(weightA+weightB)) / math.Abs(a)
}

// bend is the second difference that a central pair at offsets[0] would show. It needs two values.
func (r ray) bend() float64 {
	a, b := r.offsets[0], r.offsets[1]
	return 2 * (r.changes[0] - r.changes[1]*(a/b)) * (a / (a - b))
}

func (r ray) isCentral() bool { return r.count == 2 && math.Abs(r.offsets[1]/r.offsets[0]+1) < 1e-3 }

// width is the larger offset, and response the larger change.
func (r ray) width() float64    { return max(math.Abs(r.offsets[0]), math.Abs(r.offsets[1])) }
func (r ray) response() float64 { return max(math.Abs(r.changes[0]), math.Abs(r.changes[1])) }

// stencil evaluates the points around x from which a gradient is made.
type stencil struct {
	*solver
	rays []ray

	// Reused from one gradient to the next.
	probes, followUps []probe
	values            []float64
}

func newStencil(s *solver) *stencil {
	return &stencil{solver: s, rays: make([]ray, len(s.x)), values: make([]float64, 2*len(s.x))}
}

// measure takes one value (Forward) or two along each direction whose interval
// is not 0. A negative interval differences backwards. Where a bound or a failure
// is in the way, it takes the other side, and then shorter offsets.
func (st *stencil) measure(along frame, intervals []float64, formula Differences) {
	const rounds = 4
	st.probes = st.probes[:0]
	for j, h := range intervals {
		if h != 0 {
			st.rays[j] = ray{}
			st.plan(along, j, h, formula)
		}
	}
	for round := 1; round <= rounds && len(st.probes) > 0 && !st.ended; round++ {
		points := along.batch(st.x, st.probes)
		st.evaluate(ForGradient, points, st.values)
		st.dropJumps(formula)
		failures := st.record(points)
		if failures > 0 && round == 1 {
			st.note(AboutFailure, fmt.Sprintf("%d of %d stencil points failed: differencing on the other side", failures, points.size))
		}
		st.replaceFailures(along, round)
	}
}

func (st *stencil) plan(along frame, j int, h float64, formula Differences) {
	behind, ahead := along.room(st.x, j)
	if h < 0 {
		behind, ahead = ahead, behind
	}
	width := math.Abs(h)
	if ahead < width && behind > ahead {
		h, behind, ahead = -h, ahead, behind
	}
	far := math.Copysign(min(width, ahead), h)
	st.probes = st.add(st.probes, along, j, far)
	switch {
	case formula == Forward:
	case behind >= math.Abs(far)/2:
		st.probes = st.add(st.probes, along, j, -math.Copysign(min(width, behind), h))
	case ahead >= 2*width:
		st.probes = st.add(st.probes, along, j, 2*far)
	default:
		st.probes = st.add(st.probes, along, j, far/2)
	}
}

func (st *stencil) add(probes []probe, along frame, j int, offset float64) []probe {
	if offset = along.exact(st.x, j, offset); offset != 0 && isFinite(offset) {
		return append(probes, probe{j, offset})
	}
	return probes
}

// dropJumps compares each value with the other one on its ray. A forward interval changes f by little at all.
func (st *stencil) dropJumps(formula Differences) {
	for k, p := range st.probes {
		expected := 0.0
		if partner := st.partnerOf(k); partner >= 0 {
			expected = math.Abs(st.values[partner]-st.f) + st.noise.level
		} else if r := st.rays[p.direction]; r.count > 0 {
			expected = r.response() + st.noise.level
		} else if formula == Forward && st.usualSize() > jumpRatio*st.noise.level {
			expected = 10 * st.noise.level
		}
		if st.isJump(st.values[k], expected) {
			st.drop(&st.values[k])
		}
	}
}

// partnerOf is the position of the other probe along the same direction, or -1.
func (st *stencil) partnerOf(k int) int {
	for _, other := range [...]int{k - 1, k + 1} {
		if other >= 0 && other < len(st.probes) && st.probes[other].direction == st.probes[k].direction {
			return other
		}
	}
	return -1
}

func (st *stencil) record(points batch) (failures int) {
	best := -1
	for k, p := range st.probes {
		r, change := &st.rays[p.direction], st.values[k]-st.f
		if !isFinite(change) {
			st.values[k] = math.NaN()
			failures++
			continue
		}
		if r.count < len(r.offsets) && p.offset != r.offsets[0] {
			r.offsets[r.count], r.changes[r.count] = p.offset, change
			r.count++
		}
		if st.values[k] < st.stencilBest.f {
			best, st.stencilBest.f = k, st.values[k]
		}
	}
	if best >= 0 {
		points.write(best, st.stencilBest.x)
	}
	return failures
}

func (st *stencil) replaceFailures(along frame, round int) {
	st.followUps = st.followUps[:0]
	for k, p := range st.probes {
		if !math.IsNaN(st.values[k]) {
			continue
		}
		r := st.rays[p.direction]
		offset := -p.offset / 10
		if r.count > 0 {
			offset = r.offsets[0] / float64(round+1)
		} else if round%2 == 1 && st.partnerOf(k) < 0 {
			offset = -p.offset
		}
		if back, ahead := along.room(st.x, p.direction); offset > ahead || offset < -back {
			offset = p.offset / 10
		}
		st.followUps = st.add(st.followUps, along, p.direction, offset)
	}
	st.probes, st.followUps = st.followUps, st.probes
}
