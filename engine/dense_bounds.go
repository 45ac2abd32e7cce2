package engine

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// avoidBounds gives each variable near a bound a direction of its own, which moves
// no other such variable. No direction is then blocked on both sides, and the
// remaining ones are conjugate within the face of the box.
func (m *dense) avoidBounds(x, intervals []float64) {
	if !m.space.bounded {
		return
	}
	clear(m.pinned)
	isolated := make([]bool, len(x))
	for again := true; again; {
		again = false
		for i := range x {
			if !isolated[i] && m.nearBound(x, i, intervals) {
				m.isolate(i)
				isolated[i], again = true, true
			}
		}
	}
}

func (m *dense) nearBound(x []float64, i int, intervals []float64) bool {
	distance := min(x[i]-m.space.lower[i], m.space.upper[i]-x[i])
	for j, column := range m.columns {
		if distance <= math.Abs(column[i]*intervals[j]) {
			return true
		}
	}
	return false
}

func (m *dense) isolate(i int) {
	own := -1
	for j, column := range m.columns {
		if !m.pinned[j] && column[i] != 0 && (own < 0 || math.Abs(column[i]) > math.Abs(m.columns[own][i])) {
			own = j
		}
	}
	if own < 0 {
		return
	}
	for j, column := range m.columns {
		switch {
		case j == own || column[i] == 0:
		case m.pinned[j]:
			m.shear(j, own, column[i]/m.columns[own][i])
		default:
			m.turn(own, j, math.Atan2(column[i], m.columns[own][i]))
		}
		if j != own {
			column[i] = 0
		}
	}
	m.pinned[own] = true
}

// turn is a Givens rotation of two directions, which leaves the model as it is.
func (m *dense) turn(a, b int, angle float64) {
	sin, cos := math.Sincos(angle)
	turn := func(p, q *float64) { *p, *q = cos**p+sin**q, cos**q-sin**p }
	for i := range m.columns {
		turn(&m.columns[a][i], &m.columns[b][i])
	}
	for _, v := range [][]float64{m.slope, m.previous, m.step} {
		turn(&v[a], &v[b])
	}
}

// shear takes a share of direction b out of direction a. The model forgets how the two were coupled.
func (m *dense) shear(a, b int, share float64) {
	floats.AddScaled(m.columns[a], -share, m.columns[b])
	m.slope[a] -= share * m.slope[b]
	m.previous[a] -= share * m.previous[b]
	m.step[b] += share * m.step[a]
	m.stretchOne(a, 1/math.Hypot(1, share))
}

func (m *dense) plan(x, direction []float64) {
	if !m.space.bounded {
		m.combine(direction, floats.ScaleTo(m.step, -1, m.slope))
		return
	}
	// Head for the minimum. At each bound on the way, hold that variable and head for the minimum of the face.
	m.avoidBounds(x, make([]float64, len(x)))
	clear(m.step)
	clear(direction)
	var normals [][]float64 // an orthonormal basis of the held variables' rows
	held, heading, move := make([]bool, len(x)), make([]float64, len(x)), make([]float64, len(x))
	for range len(x) + 1 {
		floats.Scale(-1, floats.AddTo(heading, m.slope, m.step))
		removeComponents(heading, normals)
		m.combine(move, heading)
		share, hit := 1.0, -1
		for i := range move {
			if held[i] {
				move[i] = 0
			} else if end := x[i] + direction[i] + share*move[i]; move[i] != 0 && m.space.clamp(i, end) != end {
				share, hit = clamp((m.space.clamp(i, end)-x[i]-direction[i])/move[i], 0, share), i
			}
		}
		floats.AddScaled(m.step, share, heading)
		floats.AddScaled(direction, share, move)
		if hit < 0 {
			return
		}
		held[hit] = true
		normal := m.row(hit)
		if removeComponents(normal, normals); norm(normal) > 0 {
			normals = append(normals, floats.ScaleTo(normal, 1/norm(normal), normal))
		}
	}
}

// removeComponents goes over the basis twice, since the first pass leaves the rounding of what it removed.
func removeComponents(v []float64, basis [][]float64) {
	for range 2 {
		for _, unit := range basis {
			floats.AddScaled(v, -dot(v, unit), unit)
		}
	}
}
