package conjugate

import (
	"math"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/search"
	"fdlm/internal/parts/stencil"
)

const (
	// Directions grow by growthPower of a step's shortfall in curvature, but by its root for the earlyUpdates of a new model.
	growthPower, earlyUpdates = 0.15, 3
	// A pair changes a direction by largestGrowth at most, and a central stencil by bendLimit: one measurement may be far off.
	largestGrowth, bendLimit = 10.0, 3.0
	// After a Recovery it is the model that is far off, and these are the limits.
	leastDistrust, mostDistrust = 1e-3, 100
	// These are the smallest second differences that can be told from none, in e: about one error, and from one side of x, several.
	leastBend, oneSidedBend = 2.0, 20
	// longestSpan is the longest that √e of a direction may be, in reach. A flat one would otherwise grow until it overflows.
	longestSpan = 1e3
)

// Learn corrects the model by what the step and the stencil after it have shown.
func (b *Differencer) Learn(formula stencil.Formula, noise float64) {
	if b.block.hessian != nil {
		b.turnTo(b.block, noise)
		b.updates++
		return
	}
	significant := b.pairIsSignificant()
	// BFGS soon shortens steps that are too long, but is slow to lengthen them. So
	// where the step met less curvature than expected, all directions grow.
	shortfall := numeric.Dot(b.at.Step, b.at.Step) / b.at.Curvature()
	if significant && shortfall > 1 {
		power := growthPower
		if b.updates < earlyUpdates {
			power = 0.5
		}
		b.grow(min(math.Pow(shortfall, power), largestGrowth), noise)
	} else if !significant && b.length > search.LongestLeap { // f is straight
		b.grow(math.Sqrt(b.length), noise)
	}
	if formula == stencil.Central {
		b.stretchToBends(1/bendLimit, bendLimit, noise)
	}
	if significant {
		b.model.Learn()
		b.updates++
	}
	// The slope that lingers is in the model's worst direction, which is flatter than the
	// model thinks. This makes the next stencil measure the curvature along it.
	if formula == stencil.Central {
		b.model.AlignWithSlope(b.Inert)
	}
}

// Distrust follows a Recovery: the stencil's own curvatures replace the model's.
func (b *Differencer) Distrust(noise float64) {
	b.model.Reset()
	b.stretchToBends(leastDistrust, mostDistrust, noise)
	b.model.AlignWithSlope(b.Inert)
}

// pairIsSignificant reports whether the step showed a curvature well clear of its error.
func (b *Differencer) pairIsSignificant() bool {
	variance := 0.0
	for j, move := range b.at.Step {
		variance += numeric.Square(move * b.errors[j])
	}
	curvature := b.at.Curvature()
	return curvature > numeric.Certain*math.Sqrt(variance) && numeric.IsFinite(curvature)
}

func (b *Differencer) grow(factor, noise float64) {
	factors := b.buffer
	numeric.Fill(factors, factor)
	b.stretch(factors, noise)
}

// stretchToBends scales each direction to the curvature that a central stencil measured along it.
func (b *Differencer) stretchToBends(least, most, noise float64) {
	factors := b.buffer
	for j, r := range b.Stencil.Rays() {
		factors[j] = numeric.Clamp(unitFactor(r, noise), least, most)
	}
	b.stretch(factors, noise)
}

// unitFactor gives the ray's direction a curvature of 1. It is 1 if the ray cannot show any.
func unitFactor(r stencil.Ray, noise float64) float64 {
	if r.Count < 2 {
		return 1
	}
	return math.Abs(r.Offsets[0]) / math.Sqrt(visibleBend(r, noise))
}

// visibleBend is the size of the ray's second difference, or of the least that its noise could hide.
func visibleBend(r stencil.Ray, noise float64) float64 {
	bend := math.Abs(numeric.Finite(r.Bend()))
	if !r.IsCentral() && bend < oneSidedBend*noise {
		bend = 0
	}
	return max(bend, leastBend*noise)
}

// stretch applies the factors to the model and to all that was measured along it. It sets them to what it applied.
func (b *Differencer) stretch(factors []float64, noise float64) {
	for j, factor := range factors {
		if b.Inert[j] {
			factor = 1
		} else if factor > 1 { // growth without end would overflow, where a direction is flat
			span := b.model.Extent(j, b.Reach()) * math.Sqrt(noise)
			factor = numeric.Clamp(longestSpan/span, 1, factor)
		}
		factors[j] = factor
		b.errors[j] *= factor
		b.intervals[j] /= factor
		b.Stencil.Rescale(j, factor)
	}
	b.model.Stretch(factors)
}
