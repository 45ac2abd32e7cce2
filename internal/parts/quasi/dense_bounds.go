package quasi

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/numeric"
)

// AvoidBounds gives each variable near a bound a direction of its own, which moves
// no other such variable. No direction is then blocked on both sides, and the
// remaining ones are conjugate within the face of the box.
func (m *Dense) AvoidBounds(x, intervals []float64) {
	if !m.Space.Bounded {
		return
	}
	clear(m.pinned)
	isolated := make([]bool, len(x))
	for again := true; again; {
		again = false
		for i := range x {
			if !isolated[i] && m.nearBound(x, i, intervals) {
				m.isolate(i)
				isolated[i] = true
				again = true
			}
		}
	}
}

func (m *Dense) nearBound(x []float64, i int, intervals []float64) bool {
	distance := min(x[i]-m.Space.Lower[i], m.Space.Upper[i]-x[i])
	for j, column := range m.Vectors {
		if distance <= math.Abs(column[i]*intervals[j]) {
			return true
		}
	}
	return false
}

// isolate leaves variable i in one direction only: the free one that moves it most.
func (m *Dense) isolate(i int) {
	own := -1
	for j, column := range m.Vectors {
		if m.pinned[j] || column[i] == 0 {
			continue
		}
		if own < 0 || math.Abs(column[i]) > math.Abs(m.Vectors[own][i]) {
			own = j
		}
	}
	if own < 0 {
		return
	}
	for j, column := range m.Vectors {
		if j == own || column[i] == 0 {
			continue
		}
		if m.pinned[j] {
			m.shear(j, own, column[i]/m.Vectors[own][i])
		} else {
			m.turn(own, j, math.Atan2(column[i], m.Vectors[own][i]))
		}
		column[i] = 0
	}
	m.pinned[own] = true
}

// shear takes a share of direction b out of direction a. The model forgets how the two were coupled.
func (m *Dense) shear(a, b int, share float64) {
	floats.AddScaled(m.Vectors[a], -share, m.Vectors[b])
	m.at.Slope[a] -= share * m.at.Slope[b]
	m.at.Previous[a] -= share * m.at.Previous[b]
	m.at.Step[b] += share * m.at.Step[a]
	m.stretchOne(a, 1/math.Hypot(1, share))
}

// Plan heads for the model's minimum. At each bound on the way, it holds that variable
// and heads for the minimum of the face.
func (m *Dense) Plan(x, direction []float64) {
	step := m.at.Step
	if !m.Space.Bounded {
		floats.ScaleTo(step, -1, m.at.Slope)
		m.Combine(direction, step)
		return
	}
	n := len(x)
	m.AvoidBounds(x, make([]float64, n))
	clear(step)
	clear(direction)
	var normals [][]float64 // an orthonormal basis of the held variables' rows
	held := make([]bool, n)
	heading, move := make([]float64, n), make([]float64, n)
	for range n + 1 {
		floats.AddTo(heading, m.at.Slope, step)
		floats.Scale(-1, heading)
		removeComponents(heading, normals)
		m.Combine(move, heading)
		for i := range move {
			if held[i] {
				move[i] = 0
			}
		}
		share, hit := m.firstBound(x, direction, move)
		floats.AddScaled(step, share, heading)
		floats.AddScaled(direction, share, move)
		if hit < 0 {
			return
		}
		held[hit] = true
		normal := m.row(hit)
		removeComponents(normal, normals)
		length := numeric.Norm(normal)
		if length > 0 {
			normals = append(normals, numeric.Scaled(1/length, normal))
		}
	}
}

// firstBound is the share of the move from x + travelled that fits into the box, and the variable that limits it, or -1.
func (m *Dense) firstBound(x, travelled, move []float64) (share float64, hit int) {
	share, hit = 1, -1
	for i := range move {
		end := x[i] + travelled[i] + share*move[i]
		inside := m.Space.Clamp(i, end)
		if move[i] != 0 && inside != end {
			share = numeric.Clamp((inside-x[i]-travelled[i])/move[i], 0, share)
			hit = i
		}
	}
	return share, hit
}

// removeComponents goes over the basis twice, since the first pass leaves the rounding of what it removed.
func removeComponents(v []float64, basis [][]float64) {
	for range 2 {
		for _, unit := range basis {
			floats.AddScaled(v, -numeric.Dot(v, unit), unit)
		}
	}
}
