// Package numeric holds the small pieces of arithmetic that all parts of the solver share.
// Its sums run in a fixed order, so that a run can be repeated to the bit.
package numeric

import (
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/floats"
)

// Epsilon is the machine precision of a float64.
const Epsilon = 0x1p-52

// IsFinite is false for NaN and the infinities.
func IsFinite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// Square is v².
func Square(v float64) float64 { return v * v }

// Clamp is the value from low to high that is nearest to v.
func Clamp(v, low, high float64) float64 { return min(max(v, low), high) }

// Finite turns NaN into 0 and an infinity into the largest double. It keeps an
// overflow out of events and results, which must survive JSON.
func Finite(v float64) float64 {
	if math.IsNaN(v) {
		return 0
	}
	return Clamp(v, -math.MaxFloat64, math.MaxFloat64)
}

// AllFinite reports whether every value is finite.
func AllFinite(values []float64) bool {
	return !slices.ContainsFunc(values, func(v float64) bool { return !IsFinite(v) })
}

// FiniteCopy applies [Finite] to a copy of the values.
func FiniteCopy(values []float64) []float64 {
	copied := slices.Clone(values)
	for i, v := range copied {
		copied[i] = Finite(v)
	}
	return copied
}

// Fill sets all the values to v.
func Fill[T bool | float64](values []T, v T) {
	for i := range values {
		values[i] = v
	}
}

// Filled is a new slice that holds v n times.
func Filled[T bool | float64](n int, v T) []T {
	values := make([]T, n)
	Fill(values, v)
	return values
}

// Dot is summed in order, unlike gonum's, whose result depends on where the slices lie in memory.
func Dot(a, b []float64) float64 {
	b = b[:len(a)]
	sum := 0.0
	for i, v := range a {
		sum += v * b[i]
	}
	return sum
}

// Norm is the Euclidean length.
func Norm(v []float64) float64 { return floats.Norm(v, 2) }

// Largest is the greatest magnitude among the values.
func Largest(v []float64) float64 { return floats.Norm(v, math.Inf(1)) }

// Scaled is a new slice that holds factor·v.
func Scaled(factor float64, v []float64) []float64 {
	return floats.ScaleTo(make([]float64, len(v)), factor, v)
}

// Mean divides before it adds, and so cannot overflow.
func Mean(values []float64) float64 {
	sum := 0.0
	for _, v := range values {
		sum += v / float64(len(values))
	}
	return sum
}

// RandomUnit returns a direction drawn uniformly from the sphere.
func RandomUnit(random *rand.Rand, n int) []float64 {
	u := make([]float64, n)
	for i := range u {
		u[i] = random.NormFloat64()
	}
	floats.Scale(1/Norm(u), u)
	return u
}

// Jitter is a random factor a little below 1. A round or recurring distance could
// keep step with rounded input or with a ripple, and hide it.
func Jitter(random *rand.Rand) float64 {
	const depth = 0.2 // enough to break step, and too little to spoil a chosen width
	return 1 - depth*random.Float64()
}

// Median is the middle value, or the mean of the middle two. It is NaN for none.
func Median(values []float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	sorted := slices.Sorted(slices.Values(values))
	return sorted[(len(sorted)-1)/2]/2 + sorted[len(sorted)/2]/2
}

// RoundUp keeps two digits of a bound, so that it still is one.
func RoundUp(bound float64) float64 {
	lastDigit := math.Pow(10, math.Floor(math.Log10(bound))-1)
	return max(bound, Finite(math.Ceil(bound/lastDigit)*lastDigit))
}

// ToDigits rounds v as printing that many significant digits does.
func ToDigits(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(v, 'g', digits, 64), 64) // an overflow gives an infinity
	return rounded
}

// Stream gives each key a generator of its own. One seeds the other, which keeps neighbouring keys unrelated.
func Stream(seed, key uint64) *rand.Rand {
	source := rand.NewPCG(seed, key)
	source.Seed(source.Uint64(), source.Uint64())
	return rand.New(source)
}

// Count is the number of items that pass the test.
func Count[T any](items []T, passes func(T) bool) int {
	total := 0
	for _, item := range items {
		if passes(item) {
			total++
		}
	}
	return total
}
