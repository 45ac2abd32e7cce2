package gate

import (
	"math"
	"math/rand/v2"

	"fdlm/internal/parts/space"
)

// Batch describes points that may be evaluated side by side. It does not hold
// them: a stencil would cost n² memory.
type Batch struct {
	Size int
	// Either point writes the k-th point into z, ...
	point func(k int, z []float64)
	// ... or that point is base with one variable changed, which spares a copy of all n.
	base   []float64
	change func(k int) (variable int, value float64)
	// seed is nil unless some points share their random numbers.
	seed func(k int) int
}

// Points is the batch whose k-th point the function writes into z.
func Points(size int, point func(k int, z []float64)) Batch { return Batch{Size: size, point: point} }

// Variations is the batch whose k-th point is base with one variable changed.
func Variations(size int, base []float64, change func(k int) (variable int, value float64)) Batch {
	return Batch{Size: size, base: base, change: change}
}

// Repeated is the batch that holds one point several times.
func Repeated(point []float64, times int) Batch {
	return Points(times, func(_ int, z []float64) { copy(z, point) })
}

// Seeded is the batch whose k-th point has that seed.
func (b Batch) Seeded(seed func(k int) int) Batch {
	b.seed = seed
	return b
}

// Seed is that of the k-th point, or 0 if any new one will do.
func (b Batch) Seed(k int) int {
	if b.seed == nil {
		return 0
	}
	return b.seed(k)
}

// DrawSeed gives one that every program's signed 32-bit integer holds.
func DrawSeed(random *rand.Rand) int { return 1 + random.IntN(math.MaxInt32) }

// VariesOne reports whether each point differs from a base in one variable. Such a point is no repeat.
func (b Batch) VariesOne() bool { return b.point == nil }

// Subset is the batch of the points at those positions.
func (b Batch) Subset(positions []int) Batch {
	subset := Variations(len(positions), b.base, func(k int) (int, float64) { return b.change(positions[k]) })
	if b.point != nil {
		subset = Points(len(positions), func(k int, z []float64) { b.point(positions[k], z) })
	}
	return subset.Seeded(func(k int) int { return b.Seed(positions[k]) })
}

// Write sets z to the k-th point.
func (b Batch) Write(k int, z []float64) {
	if b.point != nil {
		b.point(k, z)
		return
	}
	copy(z, b.base)
	variable, value := b.change(k)
	z[variable] = value
}

// lane holds the point of one evaluation under way.
type lane struct {
	x, z []float64
	// changed is the variable in which x differs from the batch's base, or noBase.
	changed int
}

// noBase says that a lane does not hold its batch's base yet.
const noBase = -1

func newLane(sp *space.Space) *lane {
	return &lane{x: sp.Parameters(sp.Start), z: make([]float64, sp.Dim()), changed: noBase}
}

// load returns the batch's k-th point in the caller's units.
func (l *lane) load(sp *space.Space, b Batch, k int) []float64 {
	if b.point != nil {
		b.point(k, l.z)
		sp.Place(l.x, l.z)
		return l.x
	}
	if l.changed == noBase {
		sp.Place(l.x, b.base)
	} else {
		l.x[sp.Position(l.changed)] = sp.Parameter(l.changed, b.base[l.changed])
	}
	variable, value := b.change(k)
	l.x[sp.Position(variable)] = sp.Parameter(variable, value)
	l.changed = variable
	return l.x
}
