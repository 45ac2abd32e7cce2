package engine

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// dense keeps the inverse Hessian as S·Sᵀ. Its directions are thus conjugate, and
// the accuracy that noise allows does not depend on the problem's conditioning.
type dense struct {
	*coordinates
	space   *space
	columns [][]float64
	// pinned marks the directions that alone move some variable near a bound.
	pinned []bool
}

func newDense(s *solver, c *coordinates, lengths []float64) *dense {
	m := &dense{coordinates: c, space: s.space, pinned: make([]bool, len(lengths))}
	for j, length := range lengths {
		m.columns = append(m.columns, make([]float64, len(lengths)))
		m.columns[j][j] = length
	}
	return m
}

func (m *dense) room(x []float64, j int) (back, ahead float64) { return m.space.room(x, m.columns[j]) }

func (m *dense) exact(_ []float64, _ int, offset float64) float64 { return offset }

func (m *dense) batch(x []float64, probes []probe) batch {
	return batch{size: len(probes), point: func(k int, z []float64) {
		m.space.advance(z, x, probes[k].offset, m.columns[probes[k].direction])
	}}
}

func (m *dense) combine(move, weights []float64) {
	clear(move)
	for j, column := range m.columns {
		floats.AddScaled(move, weights[j], column)
	}
}

func (m *dense) extent(j int, reach []float64) (extent float64) {
	for i, move := range m.columns[j] {
		extent = max(extent, math.Abs(move)/reach[i])
	}
	return extent
}

func (m *dense) stretch(factors []float64) {
	for j, factor := range factors {
		m.stretchOne(j, factor)
	}
}

func (m *dense) stretchOne(j int, factor float64) {
	floats.Scale(factor, m.columns[j])
	m.coordinates.stretch(j, factor)
}

// learn is the BFGS update in product form: S += (Sσ)vᵀ.
func (m *dense) learn() {
	curvature := m.curvature()
	move := make([]float64, len(m.step))
	m.combine(move, m.step)
	along, scale := dot(m.step, m.slope), 1/(norm(m.step)*math.Sqrt(curvature))
	for j, column := range m.columns {
		v := m.step[j]*scale - (m.slope[j]-m.previous[j])/curvature
		floats.AddScaled(column, v, move)
		m.slope[j] += v * along
	}
}

func (m *dense) reset() {}

func (m *dense) conjugate() bool { return true }

func (m *dense) align(v []float64, inert []bool) {
	own := -1
	for j := range v {
		if !inert[j] && !m.pinned[j] && (own < 0 || math.Abs(v[j]) > math.Abs(v[own])) {
			own = j
		}
	}
	for j := range v {
		if !inert[j] && !m.pinned[j] && j != own {
			m.turn(own, j, math.Atan2(v[j], v[own]))
		}
	}
}

func (m *dense) slopes(errors, intervals []float64) slopes {
	n := len(m.columns)
	found := slopes{make([]float64, n), make([]float64, n), make([]float64, n)}
	// With each variable in units of its spread, the matrix is as well scaled as it can be.
	transposed, spreads := mat.NewDense(n, n, nil), make([]float64, n)
	for i := range spreads {
		spreads[i] = m.spread(i)
		for j, column := range m.columns {
			transposed.Set(j, i, column[i]/spreads[i])
			found.intervals[i] = max(found.intervals[i], math.Abs(column[i]*intervals[j]))
		}
	}
	var inverse mat.Dense
	_ = inverse.Inverse(transposed) // a poor condition is to be expected, and only blurs the display
	for i := range spreads {
		for j, weight := range inverse.RawRowView(i) {
			found.gradient[i] += weight * m.slope[j] / spreads[i]
			if weight != 0 {
				found.errors[i] = math.Hypot(found.errors[i], weight*errors[j]/spreads[i])
			}
		}
	}
	return found
}

func (m *dense) row(i int) []float64 {
	row := make([]float64, len(m.columns))
	for j, column := range m.columns {
		row[j] = column[i]
	}
	return row
}

func (m *dense) spread(i int) float64 { return norm(m.row(i)) }
