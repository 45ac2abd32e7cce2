package engine

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// limited is the model for many variables: its directions are the scaled axes,
// and L-BFGS holds the rest. Memory and work are linear in n.
type limited struct {
	axes
	*coordinates
	pairs  lbfgs // in the units of the scaled axes
	held   []bool
	change []float64
}

func newLimited(s *solver, c *coordinates, lengths []float64) *limited {
	return &limited{
		axes: axes{s.space, lengths}, coordinates: c,
		pairs: lbfgs{memory: *s.tuning.Memory, guard: s.tuning.CurvatureGuard, caution: scaleCaution},
		held:  make([]bool, len(lengths)), change: make([]float64, len(lengths)),
	}
}

func (m *limited) combine(move, weights []float64) { floats.MulTo(move, m.lengths, weights) }

func (m *limited) extent(j int, reach []float64) float64 { return m.lengths[j] / reach[j] }

func (m *limited) stretch(factors []float64) {
	floats.Mul(m.lengths, factors)
	for j, factor := range factors {
		m.coordinates.stretch(j, factor)
	}
	for _, pair := range m.pairs.pairs {
		floats.Div(pair.s, factors)
		floats.Mul(pair.y, factors)
	}
}

// avoidBounds has nothing to do: an axis meets one bound at a time.
func (m *limited) avoidBounds(_, _ []float64) {}

func (m *limited) plan(x, direction []float64) {
	m.pairs.descendWithin(m.space, x, m.step, m.slope, m.held)
	if m.space.bounded {
		if m.clip(x); dot(m.step, m.slope) >= 0 { // clipping can spoil a quasi-Newton step, but not this one
			floats.ScaleTo(m.step, -1, m.slope)
			m.clip(x)
		}
	}
	m.combine(direction, m.step)
}

func (m *limited) clip(x []float64) {
	for j, move := range m.step {
		back, ahead := m.room(x, j)
		m.step[j] = clamp(move, -back, ahead)
	}
}

func (m *limited) learn() { m.pairs.add(m.step, floats.SubTo(m.change, m.slope, m.previous)) }

func (m *limited) conjugate() bool { return false }

// align cannot turn the axes.
func (m *limited) align([]float64, []bool) {}

func (m *limited) reset() { m.pairs.pairs = m.pairs.pairs[:0] }

func (m *limited) slopes(errors, intervals []float64) slopes {
	vector := func() []float64 { return make([]float64, len(errors)) }
	return slopes{
		gradient:  floats.DivTo(vector(), m.slope, m.lengths),
		errors:    floats.DivTo(vector(), errors, m.lengths),
		intervals: floats.MulTo(vector(), intervals, m.lengths),
	}
}

func (m *limited) spread(i int) float64 { return math.Abs(m.lengths[i]) }
