// Package level measures the noise of every output of an objective. A plain f is the case of one output.
//
// Noise is what does not shrink: it is random if repeats differ, and otherwise what remains in a difference table
// (Moré and Wild, "Estimating Computational Noise", 2011). A [Meter] takes the repeats and the tables, a [Level]
// pools them for outputs of one kind, and [Noise] is what follows for f at the iterate.
package level

import (
	"math"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/numeric"
)

// Tiny is the least noise. It keeps intervals above 0 where f is exactly 0.
const Tiny = 1e-290

// Kind says how the noise behaves.
type Kind int

// The kinds of noise.
const (
	Unknown       Kind = iota
	Random             // the same point gives different values
	Deterministic      // the same point gives the same value
	Machine            // only the rounding of doubles
)

// Noise is that of f at the iterate.
type Noise struct {
	// Value is the standard deviation, or 0 before the first estimate.
	Value float64
	// IsGiven is true while the caller's figure stands.
	IsGiven bool
	// IsRandom is true once a repeat has differed, and IsRepeatable once one has not.
	IsRandom, IsRepeatable bool
	// IsUnseen is true if the tables have shown none, so that Value is only a limit on it.
	IsUnseen bool
	// Rounding is that of f, or with IsOfTerms that of the residuals from which f is computed.
	Rounding  noise.Rounding
	IsOfTerms bool
	// ofVariables is what the rounding of x to doubles causes.
	ofVariables float64
}

// RoundingError is the noise that the digits of f itself give it.
func (n Noise) RoundingError(f float64) float64 {
	if n.IsOfTerms {
		return 0
	}
	return n.Rounding.Noise(f)
}

// RoundingExplains reports whether the rounding near f is a good part of the noise.
func (n Noise) RoundingExplains(f float64) bool {
	return n.Rounding.Kind != "" && !n.IsRandom && (n.IsOfTerms || explains(n.Rounding.Noise(f), n.Value))
}

// explains is generous, since a few operations on rounded numbers can multiply their error by ten.
func explains(part, whole float64) bool { return part > whole/10 }

// Kind classifies the noise at a value of f, in a run that began at f0.
func (n Noise) Kind(f, f0 float64) Kind {
	switch {
	case n.IsRandom:
		return Random
	case n.Value == 0 && !n.IsGiven:
		return Unknown
	case n.Rounding.Kind != "":
		return Deterministic
	case n.IsOfTerms && n.IsUnseen:
		return Machine
	case !n.IsOfTerms && n.Value <= n.ofDoubles(math.Abs(f), math.Abs(f0)):
		return Machine
	case n.IsRepeatable:
		return Deterministic
	}
	return Unknown
}

// ofDoubles is a generous limit on what doubles alone explain. Near a small
// minimum, that is the rounding of terms as large as those at the start.
func (n Noise) ofDoubles(f, f0 float64) float64 {
	ofTerms := numeric.Epsilon * (f + math.Sqrt(f)*math.Sqrt(f0))
	return 4*numeric.Epsilon*f0 + operations*(ofTerms+n.ofVariables+Tiny) // a few last bits of such terms stay, however small f is
}

// operations is how many roundings of a double an ordinary computation may pile up.
const operations = 100

// Differ reports whether two values of one point are further apart than another order of summation would put them.
func Differ(a, b float64) bool { return math.Abs(a-b) > operations*numeric.Epsilon*math.Abs(a) }

// Digits reads from sampled values how they were rounded.
type Digits struct {
	noise.Rounding
	seen []float64
}

// Read takes in more values. The first are always kept: values of several magnitudes tell digits from decimals.
func (d *Digits) Read(values []float64) {
	const kept = 16 // at each end: two tables, which fill their last digit almost surely
	d.seen = append(d.seen, values...)
	d.Rounding = noise.DetectRounding(d.seen)
	if len(d.seen) > 2*kept {
		d.seen = slices.Delete(d.seen, kept, len(d.seen)-kept)
	}
}
