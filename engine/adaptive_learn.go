package engine

import "math"

// learn corrects the model by what the step and the stencil have shown.
func (a *adaptive) learn(length float64) {
	significant := a.pairIsSignificant(pairMargin)
	// BFGS soon shortens steps that are too long, but is slow to lengthen them. So
	// where the step met less curvature than expected, all directions grow.
	if shortfall := dot(a.step, a.step) / a.curvature(); significant && shortfall > 1 {
		power := growthPower
		if a.updates < earlyUpdates {
			power = 0.5
		}
		fill(a.factors, min(math.Pow(shortfall, power), largestGrowth))
		a.stretch()
	} else if !significant && length > longestLeap {
		fill(a.factors, math.Sqrt(length))
		a.stretch()
	}
	if a.differences == Central {
		a.stretchToBends(1/bendLimit, bendLimit)
	}
	if significant {
		a.model.learn()
		a.updates++
	}
	if a.differences == Central {
		a.alignWithSlope()
	}
}

// pairIsSignificant reports whether the step showed a curvature that many times its error.
func (a *adaptive) pairIsSignificant(margin float64) bool {
	var variance float64
	for j, move := range a.step {
		variance += square(move * a.errors[j])
	}
	curvature := a.curvature()
	return curvature > margin*math.Sqrt(variance) && isFinite(curvature)
}

// alignWithSlope makes the next stencil measure the curvature along the step. The slope
// that lingers is in the model's worst direction, which is flatter than the model thinks.
func (a *adaptive) alignWithSlope() { a.model.align(a.slope, a.inert) }

// distrustModel follows a Recovery: the stencil's own curvatures replace the model's.
func (a *adaptive) distrustModel() {
	a.model.reset()
	a.stretchToBends(1e-3, 100)
	a.alignWithSlope()
	a.trust, a.floor.visits = 1, 0
}

// stretchToBends scales each direction to the curvature that a central stencil measured along it.
func (a *adaptive) stretchToBends(least, most float64) {
	for j, r := range a.stencil.rays {
		if a.factors[j] = 1; r.count == 2 {
			a.factors[j] = clamp(math.Abs(r.offsets[0])/math.Sqrt(a.visibleBend(r)), least, most)
		}
	}
	a.stretch()
}

// visibleBend is the size of the ray's second difference, or of the least that its noise could hide.
func (a *adaptive) visibleBend(r ray) float64 {
	// Values on one side of x make a far noisier second difference, which would shrink the direction at random.
	const oneSidedError = 10
	bend := math.Abs(finite(r.bend()))
	if !r.isCentral() && bend < 2*oneSidedError*a.noise.level {
		bend = 0
	}
	return max(bend, leastBend*a.noise.level)
}

// stretch applies a.factors to the model and to all that was measured along it.
func (a *adaptive) stretch() {
	for j, factor := range a.factors {
		if a.inert[j] {
			factor = 1
		} else if factor > 1 { // growth without end would overflow, where a direction is flat
			factor = clamp(longestSpan/(a.model.extent(j, a.reach)*math.Sqrt(a.noise.level)), 1, factor)
		}
		a.factors[j] = factor
		a.errors[j] *= factor
		a.intervals[j] /= factor
		a.stencil.rays[j].offsets[0] /= factor
		a.stencil.rays[j].offsets[1] /= factor
	}
	a.model.stretch(a.factors)
}
