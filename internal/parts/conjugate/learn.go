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
func (d *Differencer) Learn(formula stencil.Formula, noise float64) {
	if d.block.hessian != nil {
		d.turnTo(d.block, noise)
		d.updates++
		return
	}
	significant := d.pairIsSignificant()
	// BFGS soon shortens steps that are too long, but is slow to lengthen them. So
	// where the step met less curvature than expected, all directions grow.
	shortfall := numeric.Dot(d.at.Step, d.at.Step) / d.at.Curvature()
	if significant && shortfall > 1 {
		power := growthPower
		if d.updates < earlyUpdates {
			power = 0.5
		}
		d.grow(min(math.Pow(shortfall, power), largestGrowth), noise)
	} else if !significant && d.length > search.LongestLeap { // f is straight
		d.grow(math.Sqrt(d.length), noise)
	}
	if formula == stencil.Central {
		d.stretchToBends(1/bendLimit, bendLimit, noise)
	}
	if significant {
		d.model.Learn()
		d.updates++
	}
	// The slope that lingers is in the model's worst direction, which is flatter than the
	// model thinks. This makes the next stencil measure the curvature along it.
	if formula == stencil.Central {
		d.model.AlignWithSlope(d.Inert)
	}
}

// Distrust follows a Recovery: the stencil's own curvatures replace the model's.
func (d *Differencer) Distrust(noise float64) {
	d.model.Reset()
	d.stretchToBends(leastDistrust, mostDistrust, noise)
	d.model.AlignWithSlope(d.Inert)
}

// pairIsSignificant reports whether the step showed a curvature well clear of its error.
func (d *Differencer) pairIsSignificant() bool {
	variance := 0.0
	for j, move := range d.at.Step {
		variance += numeric.Square(move * d.errors[j])
	}
	curvature := d.at.Curvature()
	return curvature > numeric.Certain*math.Sqrt(variance) && numeric.IsFinite(curvature)
}

func (d *Differencer) grow(factor, noise float64) {
	factors := d.buffer
	numeric.Fill(factors, factor)
	d.stretch(factors, noise)
}

// stretchToBends scales each direction to the curvature that a central stencil measured along it.
func (d *Differencer) stretchToBends(least, most, noise float64) {
	factors := d.buffer
	for j, r := range d.Stencil.Rays() {
		factors[j] = numeric.Clamp(unitFactor(r, noise), least, most)
	}
	d.stretch(factors, noise)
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
func (d *Differencer) stretch(factors []float64, noise float64) {
	for j, factor := range factors {
		if d.Inert[j] {
			factor = 1
		} else if factor > 1 { // growth without end would overflow, where a direction is flat
			span := d.model.Extent(j, d.Reach()) * math.Sqrt(noise)
			factor = numeric.Clamp(longestSpan/span, 1, factor)
		}
		factors[j] = factor
		d.errors[j] *= factor
		d.intervals[j] /= factor
		d.Stencil.Rescale(j, factor)
	}
	d.model.Stretch(factors)
}
