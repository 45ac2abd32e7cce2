package noise

import (
	"math"

	"gonum.org/v1/gonum/stat"
)

// CurvatureTest decides whether a second difference can be trusted.
type CurvatureTest struct {
	// Signal (τ₁) is how many times the noise the difference must be. Default 100.
	Signal float64
	// Change (τ₂) is the largest relative change among its three values. Default 0.1.
	Change float64
}

func (t CurvatureTest) passes(below, centre, above, noise float64) bool {
	if t.Signal == 0 {
		t.Signal = 100
	}
	if t.Change == 0 {
		t.Change = 0.1
	}
	high := max(math.Abs(below), math.Abs(centre), math.Abs(above))
	low := min(math.Abs(below), math.Abs(centre), math.Abs(above))
	return math.Abs(below-2*centre+above) >= t.Signal*noise && high-low <= t.Change*high
}

// Curvature estimates the size of the second derivative along a line, by
// Algorithm 5.1 of Moré and Wild (2012). centre is the function's value at 0,
// and sample returns its values at -h and h; it is called once or twice.
// If neither sample can be trusted, ok is false.
func Curvature(sample func(h float64) (below, above float64), centre, noise float64, test CurvatureTest) (curvature float64, ok bool) {
	measure := func(h float64) (mu float64, trusted bool) {
		below, above := sample(h)
		return (below - 2*centre + above) / (h * h), test.passes(below, centre, above, noise)
	}
	usable := func(mu float64) bool { return math.Abs(mu) > 0 && !math.IsInf(mu, 0) }

	first, trusted := measure(math.Pow(noise, 0.25))
	if !usable(first) {
		return 0, false
	}
	if trusted {
		return math.Abs(first), true
	}
	second, trusted := measure(math.Pow(noise/math.Abs(first), 0.25))
	agree := math.Abs(first-second) <= 0.5*max(math.Abs(first), math.Abs(second))
	if usable(second) && (trusted || agree) {
		return math.Abs(second), true
	}
	return 0, false
}

// TableCurvature is the rough back-up for [Curvature]: the mean second
// difference of equally spaced values, over the square of their spacing.
// It is 0 for fewer than three values.
func TableCurvature(values []float64, spacing float64) float64 {
	if len(values) < 3 {
		return 0
	}
	return math.Abs(stat.Mean(Table(values)[1], nil)) / (spacing * spacing)
}
