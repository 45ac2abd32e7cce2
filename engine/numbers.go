package engine

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// epsilon is the machine precision of a float64.
const epsilon = 0x1p-52

func isFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

func square(v float64) float64 { return v * v }

func clamp(v, low, high float64) float64 { return min(max(v, low), high) }

// finite keeps an overflow out of events and results, which must survive JSON.
func finite(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return clamp(v, -math.MaxFloat64, math.MaxFloat64)
}

func allFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !isFinite(v) })
}

func makeFinite(values []float64) []float64 {
	for i, v := range values {
		values[i] = finite(v)
	}
	return values
}

func fill[T bool | float64](values []T, v T) []T {
	for i := range values {
		values[i] = v
	}
	return values
}

// dot is summed in order, so that its result does not depend on where the slices lie in memory.
func dot(a, b []float64) (sum float64) {
	b = b[:len(a)]
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

func norm(v []float64) float64 { return floats.Norm(v, 2) }

func mean(values []float64) (sum float64) {
	for _, v := range values {
		sum += v / float64(len(values))
	}
	return sum
}

// randomUnit returns a direction drawn uniformly from the sphere.
func randomUnit(random *rand.Rand, n int) []float64 {
	u := make([]float64, n)
	for i := range u {
		u[i] = random.NormFloat64()
	}
	floats.Scale(1/norm(u), u)
	return u
}
