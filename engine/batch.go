package engine

import "slices"

// batch describes points that may be evaluated side by side. It does not hold
// them: a stencil would cost n² memory.
type batch struct {
	size int
	// Either point writes the k-th point into z, ...
	point func(k int, z []float64)
	// ... or that point is base with one variable changed, which spares a copy of all n.
	base   []float64
	change func(k int) (variable int, value float64)
}

// repeated is the batch that holds one point several times.
func repeated(point []float64, times int) batch {
	return batch{size: times, point: func(_ int, z []float64) { copy(z, point) }}
}

// subset is the batch of the points at those positions.
func (b batch) subset(positions []int) batch {
	part := batch{size: len(positions), base: b.base}
	if b.point != nil {
		part.point = func(k int, z []float64) { b.point(positions[k], z) }
	} else {
		part.change = func(k int) (int, float64) { return b.change(positions[k]) }
	}
	return part
}

func (b batch) write(k int, z []float64) {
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
	// changed is the variable in which x differs from the batch's base, or -1 if x does not hold the base yet.
	changed int
}

func newLane(sp *space) *lane {
	return &lane{x: slices.Clone(sp.x0), z: make([]float64, len(sp.start)), changed: -1}
}

// load returns the batch's k-th point in the caller's units.
func (l *lane) load(sp *space, b batch, k int) []float64 {
	if b.point != nil {
		b.point(k, l.z)
		sp.place(l.x, l.z)
		return l.x
	}
	if l.changed < 0 {
		sp.place(l.x, b.base)
	} else {
		l.x[sp.variables[l.changed].parameter] = sp.parameter(l.changed, b.base[l.changed])
	}
	variable, value := b.change(k)
	l.x[sp.variables[variable].parameter], l.changed = sp.parameter(variable, value), variable
	return l.x
}
