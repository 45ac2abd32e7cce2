package conjugate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/stencil"
)

const (
	// The outer interval begins at firstWidth central ones, where the cubic's cancellation pays for twice the calls, and ends at one reach.
	firstWidth = 3.0
	// One noisy stencil changes it by no more than these factors, and by widthResponse as a power of its distortion.
	widening, narrowing, widthResponse = 1.25, 0.5, 0.7
	// distortionLimit is how far a direction may depart from a parabola that rises by e.
	distortionLimit = 1.1
	// wideBendLimit is the most that one wide stencil rescales a direction. It sees more than a central one.
	wideBendLimit = 5.5
)

// StartWidening prepares a series of [Differencer.MeasureWide].
func (b *Differencer) StartWidening(noise float64) {
	b.wide = numeric.Filled(b.Space.Dim(), firstWidth*Interval(stencil.Central, noise))
}

// MeasureWide takes fourth-order differences after so many earlier ones, and learns from them. They serve at the noise floor.
func (b *Differencer) MeasureWide(site Site, earlier int) error {
	outer, err := b.measurePairs(site)
	if err != nil {
		return err
	}
	factors := b.buffer
	for j := range factors {
		factors[j] = b.fitWide(j, outer[j], site.Noise)
	}
	significant := earlier > 0 && b.pairIsSignificant()
	b.stretch(factors, site.Noise)
	for j, factor := range factors {
		b.wide[j] = max(b.wide[j]/factor, Interval(stencil.Central, site.Noise))
	}
	if significant {
		b.model.Learn()
	}
	if earlier%2 == 1 {
		b.model.AlignWithSlope(b.Inert)
	}
	return nil
}

// measurePairs leaves the inner pairs in the stencil, and returns the outer ones.
func (b *Differencer) measurePairs(site Site) ([]stencil.Ray, error) {
	widths := b.wide
	expected := b.expectedChange(Interval(stencil.Central, site.Noise))
	b.model.AvoidBounds(site.X, widths)
	for j := range widths {
		extent := b.model.Extent(j, b.Reach())
		widths[j] = min(widths[j], 1/extent)
		if b.Inert[j] {
			widths[j] = basis.InertInterval / extent
		}
		// New points each time make deterministic noise average out too.
		b.intervals[j] = widths[j] * numeric.Jitter(b.Random)
	}
	b.Stencil.Prefetch(stencil.Request{At: site.Point, Along: b.model, Intervals: numeric.Scaled(0.5, b.intervals), Formula: stencil.Central})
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
func (b *Differencer) fitWide(j int, outer stencil.Ray, noise float64) float64 {
	wide, ok := stencil.FitWide(b.Stencil.Rays()[j], outer, noise)
	if !ok || b.Inert[j] {
		b.wide[j] *= narrowing
		return numeric.Clamp(unitFactor(outer, noise), 1/wideBendLimit, wideBendLimit)
	}
	b.at.Slope[j] = wide.Slope
	b.errors[j] = wide.SlopeError
	b.intervals[j] = wide.Width

	factor := numeric.Clamp(wide.Width/math.Sqrt(2*wide.Rise), 1/wideBendLimit, wideBendLimit)
	// The fifth-order bias goes with the cube of the distortion, and must stay below the noise.
	allowed := distortionLimit * math.Cbrt(noise/wide.Rise)
	change := math.Pow(allowed/wide.Distortion, widthResponse)
	if change > 0 {
		b.wide[j] *= numeric.Clamp(change, narrowing, widening)
	}
	return factor
}
