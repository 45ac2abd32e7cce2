package quasi

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
)

// Dense is the [Model] that keeps the inverse Hessian as S·Sᵀ. Its directions are thus
// conjugate, and the accuracy that noise allows does not depend on the problem's conditioning.
type Dense struct {
	stencil.Directions
	at *Coordinates
	// pinned marks the directions that alone move some variable near a bound.
	pinned []bool
}

// NewDense starts from the axes, with those lengths.
func NewDense(sp *space.Space, at *Coordinates, lengths []float64) *Dense {
	columns := make([][]float64, len(lengths))
	for j, length := range lengths {
		columns[j] = make([]float64, len(lengths))
		columns[j][j] = length
	}
	return &Dense{Directions: stencil.Directions{Space: sp, Vectors: columns}, at: at, pinned: make([]bool, len(lengths))}
}

// Combine implements [Model].
func (m *Dense) Combine(move, weights []float64) {
	clear(move)
	for j, column := range m.Vectors {
		floats.AddScaled(move, weights[j], column)
	}
}

// Extent implements [Model].
func (m *Dense) Extent(j int, reach []float64) float64 { return basis.Extent(m.Vectors[j], reach) }

// Stretch implements [Model].
func (m *Dense) Stretch(factors []float64) {
	for j, factor := range factors {
		m.stretchOne(j, factor)
	}
}

func (m *Dense) stretchOne(j int, factor float64) {
	floats.Scale(factor, m.Vectors[j])
	m.at.stretch(j, factor)
}

// Learn is the BFGS update in product form: S += (Sσ)vᵀ.
func (m *Dense) Learn() {
	at := m.at
	curvature := at.Curvature()
	move := make([]float64, len(at.Step))
	m.Combine(move, at.Step)
	along := numeric.Dot(at.Step, at.Slope)
	scale := 1 / (numeric.Norm(at.Step) * math.Sqrt(curvature))
	for j, column := range m.Vectors {
		v := at.Step[j]*scale - (at.Slope[j]-at.Previous[j])/curvature
		floats.AddScaled(column, v, move)
		at.Slope[j] += v * along
	}
}

// Reset has nothing to forget.
func (m *Dense) Reset() {}

// Conjugate implements [Model].
func (m *Dense) Conjugate() bool { return true }

// AlignWithSlope implements [Model]. It leaves the directions of variables near a bound as they are.
func (m *Dense) AlignWithSlope(inert []bool) {
	slope := m.at.Slope
	isFree := func(j int) bool { return !inert[j] && !m.pinned[j] }
	steepest := -1
	for j := range slope {
		if isFree(j) && (steepest < 0 || math.Abs(slope[j]) > math.Abs(slope[steepest])) {
			steepest = j
		}
	}
	for j := range slope {
		if isFree(j) && j != steepest {
			m.turn(steepest, j, math.Atan2(slope[j], slope[steepest]))
		}
	}
}

// turn is a Givens rotation of two directions, which leaves the model as it is.
func (m *Dense) turn(a, b int, angle float64) {
	sin, cos := math.Sincos(angle)
	rotate := func(p, q float64) (float64, float64) { return cos*p + sin*q, cos*q - sin*p }
	first, second := m.Vectors[a], m.Vectors[b]
	for i := range first {
		first[i], second[i] = rotate(first[i], second[i])
	}
	for _, v := range [][]float64{m.at.Slope, m.at.Previous, m.at.Step} {
		v[a], v[b] = rotate(v[a], v[b])
	}
}

// Turn replaces some directions by orthonormal combinations of them. That leaves the model as it is.
func (m *Dense) Turn(directions []int, turn [][]float64) {
	old := make([]float64, len(directions))
	combine := func(entry func(j int) *float64) {
		for k, j := range directions {
			old[k] = *entry(j)
		}
		for k, j := range directions {
			*entry(j) = numeric.Dot(old, turn[k])
		}
	}
	for i := range m.Vectors {
		combine(func(j int) *float64 { return &m.Vectors[j][i] })
	}
	for _, v := range [][]float64{m.at.Slope, m.at.Previous, m.at.Step} {
		combine(func(j int) *float64 { return &v[j] })
	}
}

// ByVariable implements [Model].
func (m *Dense) ByVariable(errors, intervals []float64) Slopes {
	n := len(m.Vectors)
	found := Slopes{make([]float64, n), make([]float64, n), make([]float64, n)}
	inverse := m.inverse()
	for i := range n {
		for j, weight := range inverse.RawRowView(i) {
			found.Gradient[i] += weight * m.at.Slope[j]
			found.Intervals[i] = max(found.Intervals[i], math.Abs(m.Vectors[j][i]*intervals[j]))
			if weight != 0 {
				found.Errors[i] = math.Hypot(found.Errors[i], weight*errors[j])
			}
		}
	}
	return found
}

// inverse is S⁻ᵀ, whose row i holds the axis of variable i in the model's directions.
func (m *Dense) inverse() *mat.Dense {
	n := len(m.Vectors)
	// With each variable in units of its spread, the matrix is as well scaled as it can be.
	transposed := mat.NewDense(n, n, nil)
	spreads := make([]float64, n)
	for i := range spreads {
		spreads[i] = m.Spread(i)
		for j, column := range m.Vectors {
			transposed.Set(j, i, column[i]/spreads[i])
		}
	}
	inverse := mat.NewDense(n, n, nil)
	_ = inverse.Inverse(transposed) // a poor condition is to be expected, and only blurs a display or a guess
	for i, spread := range spreads {
		floats.Scale(1/spread, inverse.RawRowView(i))
	}
	return inverse
}

// AxisLengths implements [Model].
func (m *Dense) AxisLengths() []float64 {
	inverse := m.inverse()
	lengths := make([]float64, len(m.Vectors))
	for i := range lengths {
		lengths[i] = 1 / numeric.Norm(inverse.RawRowView(i))
	}
	return lengths
}

// Hints are all its directions.
func (m *Dense) Hints() [][]float64 { return m.Vectors }

func (m *Dense) row(i int) []float64 {
	row := make([]float64, len(m.Vectors))
	for j, column := range m.Vectors {
		row[j] = column[i]
	}
	return row
}

// Spread implements [Model].
func (m *Dense) Spread(i int) float64 { return numeric.Norm(m.row(i)) }
