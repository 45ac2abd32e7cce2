// Package level keeps what is known of one output's noise. It samples rows for ECnoise (Moré and
// Wild, "Estimating Computational Noise", 2011), pools the estimates, and follows the noise as f falls.
// One row serves all outputs; each output has a [Level] of its own.
package level

import (
	"cmp"
	"math"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/numeric"
)

// Kind says how the noise behaves.
type Kind int

// The kinds of noise.
const (
	Unknown       Kind = iota
	Random             // the same point gives different values
	Deterministic      // the same point gives the same value
	Machine            // only the rounding of doubles
)

// Tiny is the least level. It keeps intervals above 0 where f is exactly 0.
const Tiny = 1e-290

// sameValue is the share of a value by which a repeat may differ, and not be random.
const sameValue = 100 * numeric.Epsilon

// Level is the noise near the current point.
type Level struct {
	value float64
	// weight is the degrees of freedom behind value.
	weight float64
	// given is true while the caller's figure stands.
	given bool
	// random is true once a point has given two different values; repeats counts those that did not.
	random  bool
	repeats int
	// hasTies is true once a table has shown equal values.
	hasTies bool
	// grain is the least difference between two repeats, or 0.
	grain float64
	// unseen is true if no table has shown any noise, so that value is only a limit on it.
	unseen   bool
	rounding noise.Rounding
	seen     []float64 // sampled values, whose digits show the rounding
	// fromVariables is the noise that the rounding of x to doubles causes.
	fromVariables float64
}

// New knows nothing yet, or only the caller's figure if that is not nil.
func New(given *float64) *Level {
	if given == nil {
		return &Level{}
	}
	return &Level{value: *given, given: true}
}

// Value is the standard deviation, or 0 before the first estimate.
func (l *Level) Value() float64 { return l.value }

// Set replaces it.
func (l *Level) Set(value float64) { l.value = value }

// Given reports whether the caller's figure stands, so that nothing is to be sampled.
func (l *Level) Given() bool { return l.given }

// Doubt ends the standing of the caller's figure.
func (l *Level) Doubt() { l.given = false }

// IsRandom reports whether some point has given two different values.
func (l *Level) IsRandom() bool { return l.random }

// NoteRepeat takes in that two values of one point, near f, differed by that much.
func (l *Level) NoteRepeat(difference, f float64) {
	if difference <= sameValue*math.Abs(f) {
		l.repeats++
		return
	}
	l.random = true
	l.grain = min(cmp.Or(l.grain, difference), difference)
}

// NoteRandom says that another output of the same calls is random.
func (l *Level) NoteRandom() { l.random = true }

// ofGrid is the least noise of random values that lie on a grid.
func (l *Level) ofGrid() float64 {
	if !l.hasTies {
		return 0
	}
	return l.grain / math.Sqrt(12)
}

// Unseen reports whether the tables have shown no noise at all, so that the value is only a limit.
func (l *Level) Unseen() bool { return l.unseen }

// Rounding is what the digits of the sampled values show.
func (l *Level) Rounding() noise.Rounding { return l.rounding }

func (l *Level) isRounded() bool { return l.rounding.Kind != "" }

// RoundingExplains reports whether the rounding near f is a good part of the noise.
func (l *Level) RoundingExplains(f float64) bool {
	const leastShare = 10
	return l.isRounded() && !l.random && l.rounding.Noise(f) >= l.value/leastShare
}

// Kind classifies the noise at a value of f, in a run that began at f0.
func (l *Level) Kind(f, f0 float64) Kind {
	switch {
	case l.random:
		return Random
	case l.value == 0 && !l.given:
		return Unknown
	case l.isRounded():
		return Deterministic
	case l.value <= l.machineNoise(math.Abs(f), math.Abs(f0)):
		return Machine
	case l.repeats > 0:
		return Deterministic
	}
	return Unknown
}

// machineNoise is a generous limit on what doubles alone explain. Near a small
// minimum, that is the rounding of terms as large as those at the start.
func (l *Level) machineNoise(f, f0 float64) float64 {
	const generosity = 100
	ofTerms := numeric.Epsilon * (f + math.Sqrt(f)*math.Sqrt(f0))
	return 4*numeric.Epsilon*f0 + generosity*(ofTerms+l.fromVariables+Tiny)
}

// ReadRounding reads the rounding from these values and earlier ones. The first are
// always kept: values of several magnitudes tell digits from decimals.
func (l *Level) ReadRounding(values []float64) {
	const kept = 16 // at each end
	l.seen = append(l.seen, values...)
	l.rounding = noise.DetectRounding(l.seen)
	if len(l.seen) > 2*kept {
		l.seen = slices.Delete(l.seen, kept, len(l.seen)-kept)
	}
}

// revertTo takes back the estimates since then. The digits that their values have shown stay known.
func (l *Level) revertTo(earlier Level) {
	earlier.seen, earlier.rounding = l.seen, l.rounding
	*l = earlier
}

// With is the level pooled with another estimate, which has that many degrees of freedom. It changes nothing.
func (l *Level) With(estimate, weight float64) float64 {
	const heaviest = 10
	return pooled(l.value, min(l.weight, heaviest), estimate, weight)
}

// pooled combines two estimates of a standard deviation.
func pooled(a, weightA, b, weightB float64) float64 {
	total := weightA + weightB
	return math.Hypot(a*math.Sqrt(weightA/total), b*math.Sqrt(weightB/total))
}
