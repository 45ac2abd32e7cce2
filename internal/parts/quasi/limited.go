package quasi

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/stencil"
)

// scaleCaution is the caution of a limited model's [LBFGS].
const scaleCaution = 3.0

// Limited is the [Model] for many variables: its directions are the scaled axes,
// and L-BFGS holds the rest. Memory and work are linear in n.
type Limited struct {
	stencil.Axes
	at     *Coordinates
	lbfgs  LBFGS // in the units of the scaled axes
	held   []bool
	change []float64
}

// NewLimited takes over the axes' lengths. The memory and the guard are those of [LBFGS].
func NewLimited(axes stencil.Axes, at *Coordinates, memory int, guard float64) *Limited {
	n := len(axes.Lengths)
	return &Limited{
		Axes: axes, at: at, lbfgs: LBFGS{Memory: memory, Guard: guard, caution: scaleCaution},
		held: make([]bool, n), change: make([]float64, n),
	}
}

// Combine implements [Model].
func (m *Limited) Combine(move, weights []float64) { floats.MulTo(move, m.Lengths, weights) }

// Extent implements [Model].
func (m *Limited) Extent(j int, reach []float64) float64 { return m.Lengths[j] / reach[j] }

// Stretch implements [Model].
func (m *Limited) Stretch(factors []float64) {
	floats.Mul(m.Lengths, factors)
	for j, factor := range factors {
		m.at.stretch(j, factor)
	}
	for _, pair := range m.lbfgs.pairs {
		floats.Div(pair.s, factors)
		floats.Mul(pair.y, factors)
	}
}

// AvoidBounds has nothing to do: an axis meets one bound at a time.
func (m *Limited) AvoidBounds(_, _ []float64) {}

// Plan implements [Model].
func (m *Limited) Plan(x, direction []float64) {
	step, slope := m.at.Step, m.at.Slope
	m.lbfgs.Descend(m.Space, x, step, slope, m.held)
	if m.Space.Bounded {
		m.clip(x)
		// Clipping can spoil a quasi-Newton step, but not the steepest one.
		if numeric.Dot(step, slope) >= 0 {
			floats.ScaleTo(step, -1, slope)
			m.clip(x)
		}
	}
	m.Combine(direction, step)
}

func (m *Limited) clip(x []float64) {
	for j, move := range m.at.Step {
		back, ahead := m.Room(x, j)
		m.at.Step[j] = numeric.Clamp(move, -back, ahead)
	}
}

// Learn implements [Model].
func (m *Limited) Learn() {
	floats.SubTo(m.change, m.at.Slope, m.at.Previous)
	m.lbfgs.Add(m.at.Step, m.change)
}

// Conjugate implements [Model].
func (m *Limited) Conjugate() bool { return false }

// AlignWithSlope cannot turn the axes.
func (m *Limited) AlignWithSlope([]bool) {}

// Reset implements [Model].
func (m *Limited) Reset() { m.lbfgs.pairs = m.lbfgs.pairs[:0] }

// ByVariable implements [Model].
func (m *Limited) ByVariable(errors, intervals []float64) Slopes {
	n := len(errors)
	return Slopes{
		Gradient:  floats.DivTo(make([]float64, n), m.at.Slope, m.Lengths),
		Errors:    floats.DivTo(make([]float64, n), errors, m.Lengths),
		Intervals: floats.MulTo(make([]float64, n), intervals, m.Lengths),
	}
}

// Spread implements [Model].
func (m *Limited) Spread(i int) float64 { return math.Abs(m.Lengths[i]) }

// AxisLengths implements [Model].
func (m *Limited) AxisLengths() []float64 {
	lengths := make([]float64, len(m.Lengths))
	for i := range lengths {
		lengths[i] = m.Spread(i)
	}
	return lengths
}

// Hints are the recent steps, newest first, and fewer than the variables.
func (m *Limited) Hints() [][]float64 {
	var hints [][]float64
	for _, pair := range slices.Backward(m.lbfgs.pairs) {
		hint := numeric.Scaled(1/math.Sqrt(numeric.Dot(pair.s, pair.y)), pair.s)
		floats.Mul(hint, m.Lengths)
		hints = append(hints, hint)
	}
	return hints[:min(len(hints), len(m.Lengths)-1)]
}
