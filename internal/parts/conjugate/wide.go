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
func (d *Differencer) StartWidening(noise float64) {
	d.wide = numeric.Filled(d.Space.Dim(), firstWidth*Interval(stencil.Central, noise))
}

// MeasureWide takes fourth-order differences after so many earlier ones, and learns from them. They serve at the noise floor.
func (d *Differencer) MeasureWide(site Site, earlier int) error {
	outer, err := d.measurePairs(site)
	if err != nil {
		return err
	}
	factors := d.buffer
	for j := range factors {
		factors[j] = d.fitWide(j, outer[j], site.Noise)
	}
	significant := earlier > 0 && d.pairIsSignificant()
	d.stretch(factors, site.Noise)
	for j, factor := range factors {
		d.wide[j] = max(d.wide[j]/factor, Interval(stencil.Central, site.Noise))
	}
	if significant {
		d.model.Learn()
	}
	if earlier%2 == 1 {
		d.model.AlignWithSlope(d.Inert)
	}
	return nil
}

// measurePairs leaves the inner pairs in the stencil, and returns the outer ones.
func (d *Differencer) measurePairs(site Site) ([]stencil.Ray, error) {
	widths := d.wide
	expected := d.expectedChange(Interval(stencil.Central, site.Noise))
	d.model.AvoidBounds(site.X, widths)
	for j := range widths {
		extent := d.model.Extent(j, d.Reach())
		widths[j] = min(widths[j], 1/extent)
		if d.Inert[j] {
			widths[j] = basis.InertInterval / extent
		}
		// New points each time make deterministic noise average out too.
		d.intervals[j] = widths[j] * numeric.Jitter(d.Random)
	}
	d.Stencil.Prefetch(stencil.Request{At: site.Point, Along: d.model, Intervals: numeric.Scaled(0.5, d.intervals), Formula: stencil.Central})
	if err := d.measure(site, d.intervals, stencil.Central, expected); err != nil {
		return nil, err
	}
	outer := slices.Clone(d.Stencil.Rays())
	floats.Scale(0.5, d.intervals)
	if err := d.measure(site, d.intervals, stencil.Central, expected); err != nil {
		return nil, err
	}
	d.readSlopes(site, 1)
	return outer, nil
}

// fitWide improves slope j by the outer values, and widens the direction for as long as it
// looks like a parabola. It returns the factor that gives it a curvature of 1.
func (d *Differencer) fitWide(j int, outer stencil.Ray, noise float64) float64 {
	wide, ok := stencil.FitWide(d.Stencil.Rays()[j], outer, noise)
	if !ok || d.Inert[j] {
		d.wide[j] *= narrowing
		return numeric.Clamp(unitFactor(outer, noise), 1/wideBendLimit, wideBendLimit)
	}
	d.at.Slope[j] = wide.Slope
	d.errors[j] = wide.SlopeError
	d.intervals[j] = wide.Width

	factor := numeric.Clamp(wide.Width/math.Sqrt(2*wide.Rise), 1/wideBendLimit, wideBendLimit)
	// The fifth-order bias goes with the cube of the distortion, and must stay below the noise.
	allowed := distortionLimit * math.Cbrt(noise/wide.Rise)
	change := math.Pow(allowed/wide.Distortion, widthResponse)
	if change > 0 {
		d.wide[j] *= numeric.Clamp(change, narrowing, widening)
	}
	return factor
}
