package stencil

import (
	"math"

	"fdlm/internal/parts/numeric"
)

// The errors of the terms in a four-point fit, for a noise of 1.
const (
	slopeError   = 1.9
	cubicError   = 2.1
	quarticError = 5.6
)

// leastRise is the smallest rise that can be told from none, in units of the noise.
const leastRise = 2.0

// Wide is the reading of a central pair together with one twice as wide. It cancels the
// cubic term, so its interval may be far wider, and its noise far smaller.
type Wide struct {
	// Width is the outer pair's offset.
	Width             float64
	Slope, SlopeError float64
	// Rise is the quadratic term's part in the outer values, or the least that the noise could hide.
	Rise float64
	// Distortion is how far the higher terms, clear of their errors, depart from that parabola, as a share of Rise.
	Distortion float64
}

// FitWide reads the two pairs. It is false unless they are both central, and in the ratio of 1 to 2.
func FitWide(inner, outer Ray, noise float64) (Wide, bool) {
	w := outer.Offsets[0]
	isHalf := math.Abs(2*inner.Offsets[0]/w-1) < sameOffset
	if !inner.IsCentral() || !outer.IsCentral() || !isHalf {
		return Wide{}, false
	}
	innerOdd := (inner.Changes[0] - inner.Changes[1]) / 2
	outerOdd := (outer.Changes[0] - outer.Changes[1]) / 2
	innerEven, outerEven := inner.Bend()/2, outer.Bend()/2

	// Each term's part in the outer values.
	quadratic := (16*innerEven - outerEven) / 3
	cubic := (outerOdd - 2*innerOdd) * 4 / 3
	quartic := (outerEven - 4*innerEven) * 4 / 3

	// A straight line has a third of the noise, so the cubic counts only as far as it shows.
	straight := (innerOdd/2 + outerOdd) / (1.25 * w)
	exact := (8*innerOdd - outerOdd) / (3 * w)
	shown := numeric.Finite(numeric.Clamp(1-numeric.Square(cubicError*noise/cubic), 0, 1))

	excessCubic := math.Abs(cubic) - cubicError*noise
	excessQuartic := max(0, math.Abs(quartic)-2*quarticError*noise)
	if excessQuartic == 0 {
		quadratic = outerEven
	}
	rise := max(math.Abs(quadratic), math.Abs(outerEven)/4, leastRise*noise)
	return Wide{
		Width:      math.Abs(w),
		Slope:      numeric.Finite(straight + shown*(exact-straight)),
		SlopeError: slopeError * noise / math.Abs(w),
		Rise:       rise,
		Distortion: max(excessCubic/rise, math.Sqrt(excessQuartic/rise)),
	}, true
}
