package multistart

import (
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// Standing is where a start has got to.
type Standing struct {
	gate.Point
	// Noise is that of one call there, and Error the standard error of F.
	Noise, Error float64
	// IsMean is true if F is that of a model of many calls, since the noise is too loud for single ones.
	IsMean     bool
	IsFeasible bool
	// Violation is by [Limits.Violation].
	Violation float64
}

// Margin is the least difference in f between two standings that is clear.
func (s Standing) Margin(other Standing) float64 {
	return numeric.Clear * math.Hypot(s.Error, other.Error)
}

// Beats reports whether one standing is clearly better than another.
func (s Standing) Beats(other Standing) bool {
	switch {
	case s.IsFeasible != other.IsFeasible:
		return s.IsFeasible
	case !s.IsFeasible:
		return s.Violation < other.Violation-slightViolation
	}
	return s.F < other.F-s.Margin(other)
}

// Infeasibility is the violation, unless that is slight, as it is for a start that was ended just short of its limits.
func (s Standing) Infeasibility() float64 {
	if s.IsFeasible || s.Violation < slightViolation {
		return 0
	}
	return s.Violation
}

// slightViolation is what a straight way adds between two points of a curved limit that lie a twentieth of its radius apart.
const slightViolation = 1e-3

// Limits makes the violations of different constraints comparable.
type Limits struct {
	limits []roles.Limit
	sizes  []float64
}

// NewLimits takes each one's size from the outputs at the first start.
func NewLimits(limits []roles.Limit, first []float64) Limits {
	l := Limits{limits: limits}
	for _, limit := range limits {
		size := math.Abs(limit.Bound) + math.Abs(limit.Excess(first))
		if size == 0 {
			size = 1
		}
		l.sizes = append(l.sizes, size)
	}
	return l
}

// Violation adds up those of all limits, each in its own size.
func (l Limits) Violation(p gate.Point) float64 {
	return l.Sum(func(limit roles.Limit) float64 { return limit.Violation(limit.Excess(p.Rest)) })
}

// Sum adds up any figure of each limit, in its size.
func (l Limits) Sum(figure func(roles.Limit) float64) float64 {
	sum := 0.0
	for k, limit := range l.limits {
		sum += figure(limit) / l.sizes[k]
	}
	return sum
}

// Best is the sample's point with the least violation, and then the least f. It is nil if all have failed.
func (l Limits) Best(sample gate.Batch, values gate.Values, n int) []float64 {
	best, least := -1, 0.0
	for k, f := range values.F {
		if values.Failed(k) {
			continue
		}
		violation := l.Violation(gate.Point{Rest: values.Rest(k)})
		if best < 0 || violation < least || violation == least && f < values.F[best] {
			best, least = k, violation
		}
	}
	if best < 0 {
		return nil
	}
	z := make([]float64, n)
	sample.Write(best, z)
	return z
}
