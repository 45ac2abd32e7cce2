package stencil

import (
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/space"
)

// Frame is a set of directions along which differences are taken.
type Frame interface {
	// Room is how far x may move along direction j within the bounds, backwards and forwards.
	Room(x []float64, j int) (back, ahead float64)
	// Exact is the offset nearest to the given one that doubles, and any rounding of the variable, can represent at x.
	Exact(x []float64, j int, offset float64) float64
	// Batch describes the probes' points.
	Batch(x []float64, probes []Probe) gate.Batch
}

// Probe is the point at a multiple of one direction from x.
type Probe struct {
	Direction int
	Offset    float64
}

// Axes is the frame of the variables' own directions, each with a length.
type Axes struct {
	Space   *space.Space
	Lengths []float64
}

// Room implements [Frame].
func (a Axes) Room(x []float64, j int) (back, ahead float64) {
	return (x[j] - a.Space.Lower[j]) / a.Lengths[j], (a.Space.Upper[j] - x[j]) / a.Lengths[j]
}

// Exact implements [Frame].
func (a Axes) Exact(x []float64, j int, offset float64) float64 {
	move := offset * a.Lengths[j]
	if quantum := a.Space.Quantum(j, x[j]); quantum > 0 && move != 0 {
		move = math.Copysign(quantum*max(1, math.Round(math.Abs(move)/quantum)), move)
	}
	return ((x[j] + move) - x[j]) / a.Lengths[j]
}

// Batch implements [Frame].
func (a Axes) Batch(x []float64, probes []Probe) gate.Batch {
	return gate.Variations(len(probes), x, func(k int) (int, float64) {
		j := probes[k].Direction
		return j, a.Space.Clamp(j, x[j]+probes[k].Offset*a.Lengths[j])
	})
}

// Directions is the frame of any vectors.
type Directions struct {
	Space   *space.Space
	Vectors [][]float64
}

// Room implements [Frame].
func (d Directions) Room(x []float64, j int) (back, ahead float64) {
	return d.Space.Room(x, d.Vectors[j])
}

// Exact implements [Frame]. No offset suits all of a vector's variables, so it changes none.
func (d Directions) Exact(_ []float64, _ int, offset float64) float64 { return offset }

// Batch implements [Frame].
func (d Directions) Batch(x []float64, probes []Probe) gate.Batch {
	return gate.Points(len(probes), func(k int, z []float64) {
		d.Space.Advance(z, x, probes[k].Offset, d.Vectors[probes[k].Direction])
	})
}
