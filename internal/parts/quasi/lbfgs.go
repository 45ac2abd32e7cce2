package quasi

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/space"
)

// LBFGS is the limited-memory inverse Hessian H of Nocedal and Wright, Numerical
// Optimization, Algorithm 7.4.
type LBFGS struct {
	// Memory is how many pairs it keeps.
	Memory int
	// Guard (ζ) admits a pair if sᵀy ≥ ζ‖s‖‖y‖.
	Guard float64

	// The first guess of H takes its scale from the newest pair. Unless caution is 0, that is held
	// to this many times any older pair's, or errors would grow in stiff directions that no pair covers.
	caution float64
	pairs   []curvaturePair // oldest first
}

// curvaturePair is a step s and the change y of the gradient over it.
type curvaturePair struct{ s, y []float64 }

// Add stores the pair, and reports whether it passed the guard.
func (m *LBFGS) Add(s, y []float64) bool {
	curvature := numeric.Dot(s, y)
	isPositive := curvature > 0 && numeric.IsFinite(curvature)
	passes := isPositive && curvature >= m.Guard*numeric.Norm(s)*numeric.Norm(y)
	if !passes || m.Memory == 0 {
		return passes
	}
	if len(m.pairs) < m.Memory {
		m.pairs = append(m.pairs, curvaturePair{slices.Clone(s), slices.Clone(y)})
		return true
	}
	oldest := m.pairs[0]
	copy(oldest.s, s)
	copy(oldest.y, y)
	m.pairs = append(slices.Delete(m.pairs, 0, 1), oldest)
	return true
}

// Descend sets direction = -H·gradient for a point x in a box. It holds the variables that their slope
// presses against a bound, marks them, and moves none outwards. It reports whether any pair had a part in that.
func (m *LBFGS) Descend(sp *space.Space, x, direction, gradient []float64, held []bool) (scaled bool) {
	for i := range held {
		held[i] = sp.Bounded && sp.Blocks(i, x[i], -gradient[i])
	}
	scaled = m.twoLoops(direction, gradient, held)
	if !sp.Bounded {
		return scaled
	}
	for i := range direction {
		if held[i] || sp.Blocks(i, x[i], direction[i]) {
			direction[i] = 0
		}
	}
	return scaled
}

// twoLoops leaves the held variables out of every product. Their entries of the direction mean nothing.
func (m *LBFGS) twoLoops(direction, gradient []float64, held []bool) (scaled bool) {
	product := numeric.Dot
	if slices.Contains(held, true) {
		product = func(a, b []float64) float64 { return dotWithout(held, a, b) }
	}
	floats.ScaleTo(direction, -1, gradient)
	curvatures := make([]float64, len(m.pairs))
	weights := make([]float64, len(m.pairs))
	scale := 1.0
	for k, pair := range slices.Backward(m.pairs) {
		curvatures[k] = product(pair.s, pair.y)
		if curvatures[k] <= 0 {
			continue // the pair's curvature lay in the held variables
		}
		own := curvatures[k] / product(pair.y, pair.y)
		if !scaled {
			scale, scaled = own, true
		} else if m.caution > 0 {
			scale = min(scale, m.caution*own)
		}
		weights[k] = product(pair.s, direction) / curvatures[k]
		floats.AddScaled(direction, -weights[k], pair.y)
	}
	floats.Scale(scale, direction)
	for k, pair := range m.pairs {
		if curvatures[k] > 0 {
			floats.AddScaled(direction, weights[k]-product(pair.y, direction)/curvatures[k], pair.s)
		}
	}
	return scaled
}

func dotWithout(held []bool, a, b []float64) float64 {
	sum := 0.0
	for i, v := range a {
		if !held[i] {
			sum += v * b[i]
		}
	}
	return sum
}
