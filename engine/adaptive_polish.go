package engine

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// polishState serves the fourth-order differences at the noise floor. They cancel
// the cubic term, so their intervals may be far wider and their noise far smaller.
// Their steps are damped, so that the iterate averages many gradients.
type polishState struct {
	outer *stencil
	// widths holds each direction's outer interval; the inner one is half of it.
	widths []float64
	rounds int
	// unsettled is true if some direction proved far flatter than the model thought, and may hide more.
	unsettled bool
	// variance is the expected ‖σ‖² from the iterate to the minimum, and share the part of the next step to take.
	variance, share float64
}

// The errors of the terms in a four-point fit, for a noise of 1.
const (
	slopeError   = 1.9
	cubicError   = 2.1
	quarticError = 5.6
)

func (a *adaptive) startPolishing() {
	a.switchDifferences(FourthOrder, "slopes are lost in the noise: widening the stencil, and averaging")
	a.polish = polishState{
		outer: newStencil(a.solver), variance: math.Inf(1),
		widths: fill(make([]float64, len(a.x)), firstWidth*a.interval),
	}
}

func (a *adaptive) measureWideSlopes() {
	p := &a.polish
	p.rounds, p.unsettled = p.rounds+1, false
	a.model.avoidBounds(a.x, p.widths)
	for j := range p.widths {
		extent := a.model.extent(j, a.reach)
		if p.widths[j] = min(p.widths[j], wideReach/extent); a.inert[j] {
			p.widths[j] = surveyReach / extent
		}
		// New points each time make deterministic noise average out too.
		a.intervals[j] = p.widths[j] * (1 - jitter*a.random.Float64())
	}
	p.outer.measure(a.model, a.intervals, Central)
	floats.Scale(0.5, a.intervals)
	a.stencil.measure(a.model, a.intervals, Central)
	a.readSlopes(1)
	for j := range p.widths {
		a.fitFourPoints(j)
	}
	significant := p.rounds > 1 && a.pairIsSignificant(widePairMargin)
	a.stretch()
	for j, factor := range a.factors {
		p.widths[j] = max(p.widths[j]/factor, a.interval)
	}
	if significant {
		a.model.learn()
	}
	a.chooseShare()
	if p.rounds%2 == 0 {
		a.alignWithSlope()
	}
}

// fitFourPoints improves slope j by the outer values, sets the factor that gives
// the direction a curvature of 1, and widens it for as long as it looks like a parabola.
func (a *adaptive) fitFourPoints(j int) {
	e, inner, outer, width := a.noise.level, a.stencil.rays[j], a.polish.outer.rays[j], &a.polish.widths[j]
	a.factors[j] = 1
	w := outer.offsets[0]
	if symmetric := inner.isCentral() && outer.isCentral() && math.Abs(2*inner.offsets[0]/w-1) < 1e-3; !symmetric || a.inert[j] {
		if *width /= 2; outer.count == 2 {
			a.factors[j] = clamp(math.Abs(w)/math.Sqrt(a.visibleBend(outer)), 1/wideBendLimit, wideBendLimit)
		}
		return
	}
	innerOdd, outerOdd := (inner.changes[0]-inner.changes[1])/2, (outer.changes[0]-outer.changes[1])/2
	innerEven, outerEven := inner.bend()/2, outer.bend()/2
	// Each term's part in the outer values.
	quadratic, cubic, quartic := (16*innerEven-outerEven)/3, (outerOdd-2*innerOdd)*4/3, (outerEven-4*innerEven)*4/3

	// A straight line has a third of the noise, so the cubic counts only as far as it shows.
	straight, exact := (innerOdd/2+outerOdd)/(1.25*w), (8*innerOdd-outerOdd)/(3*w)
	shown := finite(clamp(1-square(cubicError*e/cubic), 0, 1))
	a.slope[j], a.errors[j], a.intervals[j] = finite(straight+shown*(exact-straight)), slopeError*e/math.Abs(w), math.Abs(w)

	excessQuartic := max(0, math.Abs(quartic)-2*quarticError*e)
	if excessQuartic == 0 {
		quadratic = outerEven
	}
	quadratic = max(math.Abs(quadratic), math.Abs(outerEven)/4, leastRise*e)
	a.factors[j] = clamp(math.Abs(w)/math.Sqrt(2*quadratic), 1/wideBendLimit, wideBendLimit)

	if a.factors[j] > unsettledGrowth && 2*math.Abs(w)*a.model.extent(j, a.reach) < wideReach {
		a.polish.unsettled = true
	}

	// The fifth-order bias goes with the cube of the distortion, and must stay below the noise.
	distortion := max((math.Abs(cubic)-cubicError*e)/quadratic, math.Sqrt(excessQuartic/quadratic))
	allowed := distortionLimit * math.Cbrt(e/quadratic)
	if change := math.Pow(allowed/distortion, 0.7); change > 0 {
		*width *= clamp(change, 0.5, widening)
	}
}

// chooseShare weighs the new slopes against the earlier ones, as a Kalman filter would.
func (a *adaptive) chooseShare() {
	p := &a.polish
	noise := dot(a.errors, a.errors)
	p.variance = max(p.variance, dot(a.slope, a.slope)-surprise*noise)
	weight := 1.0
	if noise > 0 && p.variance > 0 {
		weight = 1 / (1 + noise/p.variance)
	}
	p.variance, p.share = weight*noise, min(1, boldness*weight)
}
