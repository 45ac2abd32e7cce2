// Package noise measures the noise and the curvature of a function from a few
// of its values.
//
// [ECnoise] and [Curvature] are the procedures of Moré and Wild, "Estimating
// Computational Noise" (2011) and "Estimating Derivatives of Noisy Simulations"
// (2012). [DetectRounding] finds the regular rounding that a difference table
// can miss. The package evaluates nothing by itself and keeps no state.
package noise

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// MinValues is the fewest values that ECnoise accepts. Seven are far more reliable.
const MinValues = 4

const (
	// maxRelativeRange is ECnoise's own test that the values share their first digit.
	maxRelativeRange = 0.1
	// levelAgreement is the largest ratio among three neighbouring levels that have settled.
	levelAgreement = 4
)

// Verdict says whether a difference table showed the noise.
type Verdict string

// The verdicts of ECnoise.
const (
	OK              Verdict = "ok"
	SpacingTooSmall Verdict = "spacing-too-small"
	SpacingTooLarge Verdict = "spacing-too-large"
)

// Estimate is the reading of one difference table.
type Estimate struct {
	// Noise is the standard deviation of the noise, or 0 unless the verdict is OK.
	Noise float64 `json:"noise"`
	// Levels[k-1] is the noise that the differences of order k suggest. All are 0
	// if the values were turned down before the table was built.
	Levels  []float64 `json:"levels"`
	Verdict Verdict   `json:"verdict"`
	// Order is the order of the differences that gave Noise, or 0.
	Order int `json:"order"`
}

// ECnoise estimates the noise in values taken at equally spaced points of a
// line, exactly as published. It fails on fewer than [MinValues] values, and
// on values that are not finite.
func ECnoise(values []float64) (Estimate, error) {
	estimate, err := ECnoiseAnyRange(values)
	if err != nil {
		return Estimate{}, err
	}
	low, high := slices.Min(values), slices.Max(values)
	if (high-low)/max(math.Abs(low), math.Abs(high)) > maxRelativeRange {
		return Estimate{Levels: make([]float64, len(values)-1), Verdict: SpacingTooLarge}, nil
	}
	return estimate, nil
}

// ECnoiseAnyRange is [ECnoise] without its demand that the values agree in
// their first digit. That demand depends on the function's offset, and turns
// down every spacing where the function is near zero.
func ECnoiseAnyRange(values []float64) (Estimate, error) {
	if err := checkValues(values); err != nil {
		return Estimate{}, err
	}
	table := Table(values)
	estimate := Estimate{Levels: make([]float64, len(table)), Verdict: SpacingTooLarge}
	zeros := floats.Count(func(d float64) bool { return d == 0 }, table[0])
	if 2*zeros >= len(values) {
		estimate.Verdict = SpacingTooSmall
		return estimate, nil
	}
	gamma := 1.0 // (k!)² / (2k)!
	for i, column := range table {
		k := float64(i + 1)
		gamma *= k / (4*k - 2)
		estimate.Levels[i] = math.Sqrt(gamma/float64(len(column))) * floats.Norm(column, 2)
	}
	for i := range len(table) - 2 {
		neighbours := estimate.Levels[i : i+3]
		if slices.Max(neighbours) <= levelAgreement*slices.Min(neighbours) && ChangesSign(table[i]) {
			estimate.Noise, estimate.Order, estimate.Verdict = estimate.Levels[i], i+1, OK
			break
		}
	}
	return estimate, nil
}

func checkValues(values []float64) error {
	if len(values) < MinValues {
		return fmt.Errorf("ECnoise needs at least %d values, and got %d", MinValues, len(values))
	}
	for i, v := range values {
		if math.IsNaN(v) || math.IsInf(v, 0) {
			return fmt.Errorf("value %d is %v: ECnoise needs finite values", i+1, v)
		}
	}
	return nil
}

// Table returns Hamming's difference table of the values: element k-1 is the
// column of differences of order k.
func Table(values []float64) [][]float64 {
	var table [][]float64
	for column := values; len(column) > 1; {
		column = floats.SubTo(make([]float64, len(column)-1), column[1:], column[:len(column)-1])
		table = append(table, column)
	}
	return table
}

// ChangesSign reports whether a column holds both a positive and a negative
// entry, which is the mark of noise.
func ChangesSign(column []float64) bool {
	return len(column) > 0 && slices.Min(column) < 0 && slices.Max(column) > 0
}
