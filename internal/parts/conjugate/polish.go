package conjugate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/stencil"
)

const (
	firstWidth      = 3.0  // in central intervals
	wideReach       = 1.0  // the widest, in reach
	widening        = 1.25 // the most that a width grows in one iteration,
	narrowing       = 0.5  // and shrinks
	widthResponse   = 0.7  // the power of its distortion by which it does
	distortionLimit = 1.1  // how far a direction may depart from a parabola that rises by e
	wideBendLimit   = 5.5  // the most that one wide stencil rescales a direction
	unsettledGrowth = 2.0  // a direction that grows by more keeps the run from ending
	widestRise      = 4.0  // under a noise that goes with f, in |f|
	surprise        = 7.0  // ‖d‖² beyond this many times its variance restarts the averaging
	boldness        = 1.5  // averaging is far slower with steps too short than too long
)

// polish serves the fourth-order differences at the noise floor. Their steps are
// damped, so that the iterate averages many gradients.
type polish struct {
	// widths holds each direction's outer interval; the inner one is half of it.
	widths []float64
	rounds int
	// unsettled is true if some direction proved far flatter than the model thought, and may hide more.
	unsettled bool
	// variance is the expected ‖σ‖² from the iterate to the minimum, and share the part of the next step to take.
	variance, share float64
}

// StartPolishing prepares a series of [Basis.Polish].
func (b *Basis) StartPolishing(noise float64) {
	width := firstWidth * Interval(stencil.Central, noise)
	b.polish = polish{variance: math.Inf(1), widths: numeric.Filled(len(b.sizes), width)}
}

// Share is the part of the planned step to take after [Basis.Polish].
func (b *Basis) Share() float64 { return b.polish.share }

// Unsettled reports whether that found a direction far flatter than the model thought, which may hide more.
func (b *Basis) Unsettled() bool { return b.polish.unsettled }

// Polish takes fourth-order differences, and learns from them.
func (b *Basis) Polish(site Site) error {
	p := &b.polish
	p.rounds++
	p.unsettled = false
	outer, err := b.measureWide(site)
	if err != nil {
		return err
	}
	factors := b.buffer
	for j := range factors {
		factors[j] = b.fitWide(j, outer[j], site.noiseOn(b.Stencil.Rays()[j]))
	}
	significant := p.rounds > 1 && b.pairIsSignificant()
	b.stretch(factors, site.Noise)
	for j, factor := range factors {
		p.widths[j] = max(p.widths[j]/factor, Interval(stencil.Central, site.Noise))
	}
	if significant {
		b.model.Learn()
	}
	p.chooseShare(numeric.Dot(b.at.Slope, b.at.Slope), b.Variance(), len(b.sizes))
	if p.rounds%2 == 0 {
		b.model.AlignWithSlope(b.inert)
	}
	return nil
}

// measureWide leaves the inner pairs in the stencil, and returns the outer ones.
func (b *Basis) measureWide(site Site) ([]stencil.Ray, error) {
	widths := b.polish.widths
	expected := b.expectedChange(Interval(stencil.Central, site.Noise))
	// Where the noise goes with f, a rise of more than a few times f adds as much noise as signal.
	widest := math.Sqrt(2 * widestRise * site.Noise / site.Proportion)
	b.model.AvoidBounds(site.X, widths)
	for j := range widths {
		extent := b.model.Extent(j, b.reach)
		widths[j] = min(widths[j], wideReach/extent, widest)
		if b.inert[j] {
			widths[j] = inertReach / extent
		}
		// New points each time make deterministic noise average out too.
		b.intervals[j] = widths[j] * numeric.Jitter(b.Random)
	}
	b.Stencil.Foresee(stencil.Request{At: site.Point, Along: b.model, Intervals: numeric.Scaled(0.5, b.intervals), Formula: stencil.Central})
	if err := b.measure(site, b.intervals, stencil.Central, expected); err != nil {
		return nil, err
	}
	outer := slices.Clone(b.Stencil.Rays())
	floats.Scale(0.5, b.intervals)
	if err := b.measure(site, b.intervals, stencil.Central, expected); err != nil {
		return nil, err
	}
	b.readSlopes(site, 1)
	return outer, nil
}

// fitWide improves slope j by the outer values, and widens the direction for as long as it
// looks like a parabola. It returns the factor that gives it a curvature of 1.
func (b *Basis) fitWide(j int, outer stencil.Ray, noise float64) float64 {
	p := &b.polish
	wide, ok := stencil.FitWide(b.Stencil.Rays()[j], outer, noise)
	if !ok || b.inert[j] {
		p.widths[j] *= narrowing
		return numeric.Clamp(unitFactor(outer, noise), 1/wideBendLimit, wideBendLimit)
	}
	b.at.Slope[j] = wide.Slope
	b.errors[j] = wide.SlopeError
	b.intervals[j] = wide.Width

	factor := numeric.Clamp(wide.Width/math.Sqrt(2*wide.Rise), 1/wideBendLimit, wideBendLimit)
	canWiden := 2*wide.Width*b.model.Extent(j, b.reach) < wideReach
	if factor > unsettledGrowth && canWiden {
		p.unsettled = true
	}
	// The fifth-order bias goes with the cube of the distortion, and must stay below the noise.
	allowed := distortionLimit * math.Cbrt(noise/wide.Rise)
	change := math.Pow(allowed/wide.Distortion, widthResponse)
	if change > 0 {
		p.widths[j] *= numeric.Clamp(change, narrowing, widening)
	}
	return factor
}

// chooseShare weighs new slopes, of that ‖d‖² and variance, against the earlier ones, as a Kalman filter would.
func (p *polish) chooseShare(squaredSlopes, variance float64, n int) {
	// The more rounds there have been, the rarer a chance must be that throws them away.
	limit := surprise + 3*math.Log(float64(p.rounds))/float64(n)
	p.variance = max(p.variance, squaredSlopes-limit*variance)
	weight := 1.0
	if variance > 0 && p.variance > 0 {
		weight = 1 / (1 + variance/p.variance)
	}
	p.variance = weight * variance
	p.share = min(1, boldness*weight)
}
