package engine

import (
	"slices"

	"gonum.org/v1/gonum/floats"
)

// lbfgs is the limited-memory inverse Hessian of Nocedal and Wright, Numerical
// Optimization, Algorithm 7.4.
type lbfgs struct {
	memory int
	guard  float64
	// The first guess of H takes its scale from the newest pair. Unless caution is 0, that is held
	// to this many times any older pair's, or errors would grow in stiff directions that no pair covers.
	caution float64
	pairs   []curvaturePair // oldest first
}

// curvaturePair is a step s and the change y of the gradient over it.
type curvaturePair struct{ s, y []float64 }

// add stores the pair if it passes the curvature guard.
func (m *lbfgs) add(s, y []float64) (stored bool) {
	curvature := dot(s, y)
	if !(curvature > 0 && curvature >= m.guard*norm(s)*norm(y)) || !isFinite(curvature) {
		return false
	}
	if m.memory == 0 {
		return true
	}
	if len(m.pairs) < m.memory {
		m.pairs = append(m.pairs, curvaturePair{slices.Clone(s), slices.Clone(y)})
		return true
	}
	oldest := m.pairs[0]
	copy(oldest.s, s)
	copy(oldest.y, y)
	m.pairs = append(slices.Delete(m.pairs, 0, 1), oldest)
	return true
}

// descend sets direction = -H·gradient over the variables that are not held, and
// to 0 for those that are. It reports whether any pair had a part in that.
func (m *lbfgs) descend(direction, gradient []float64, held []bool) (scaled bool) {
	product, release := dot, func() {}
	if slices.Contains(held, true) {
		product = func(a, b []float64) (sum float64) {
			for i, v := range a {
				if !held[i] {
					sum += v * b[i]
				}
			}
			return sum
		}
		release = func() {
			for i := range direction {
				if held[i] {
					direction[i] = 0
				}
			}
		}
	}
	defer release()

	floats.ScaleTo(direction, -1, gradient)
	curvatures, weights := make([]float64, len(m.pairs)), make([]float64, len(m.pairs))
	scale := 1.0
	for k, pair := range slices.Backward(m.pairs) {
		if curvatures[k] = product(pair.s, pair.y); curvatures[k] <= 0 {
			continue // the pair's curvature lay in the held variables
		}
		if own := curvatures[k] / product(pair.y, pair.y); !scaled {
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

// descendWithin is descend for a point in a box. It holds the variables that
// their slope, or else the direction, presses against a bound.
func (m *lbfgs) descendWithin(sp *space, x, direction, gradient []float64, held []bool) (scaled bool) {
	for i := range held {
		held[i] = sp.bounded && sp.blocks(i, x[i], -gradient[i])
	}
	scaled = m.descend(direction, gradient, held)
	for i := range direction {
		if sp.bounded && sp.blocks(i, x[i], direction[i]) {
			direction[i] = 0
		}
	}
	return scaled
}
