package engine

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/engine/noise"
)

// noiseTracker carries the latest estimate forward as f changes.
type noiseTracker struct {
	// level was measured where |f| was size.
	level, size float64
	// proportional is true once the noise has been seen to fall with |f|, and steady once it has not.
	proportional, steady bool
	// visibleAt is the relative spacing at which deterministic noise last showed, or 0.
	// Closer up such noise may look smooth, and its ripples would trap the run.
	visibleAt float64
	// missed is true if the latest table showed no noise, and spread is the range of its values.
	missed bool
	spread float64
}

func (a *adaptive) readTable(table sample, extent float64) {
	t := &a.tracker
	a.detectRounding(table)
	t.spread = slices.Max(table.values) - slices.Min(table.values)
	if table.Verdict == noise.SpacingTooSmall { // the table shows nothing, so the rounding or the last estimate must do
		if t.size = math.Abs(a.f); a.noise.rounding.Kind != "" {
			t.level = 0
		}
		a.applyNoise()
		return
	}
	measured, weight := table.level(), float64(len(table.values)-1-table.Order)*0.7
	roundoff := 1e3 * epsilon * floats.Norm(table.values, math.Inf(1))
	seen := table.Verdict == noise.OK && measured > roundoff
	if seen && t.visibleAt == 0 {
		t.visibleAt = extent
	}
	size := norm(table.values) / math.Sqrt(float64(len(table.values)))
	fall := size / t.size
	if !seen && t.visibleAt > 0 && !a.noise.random {
		// One table that misses a noise seen before may just have run along a ripple.
		if measured > roundoff && !t.missed {
			measured = max(measured, heldShare*min(fall, 1)*t.level)
		} else {
			t.visibleAt = 0
		}
	}
	t.missed = !seen
	a.noise.unseen = t.missed && t.visibleAt == 0

	expected := t.level
	if t.proportional {
		expected *= fall
	}
	if fall < notableFall {
		follows := measured < math.Sqrt(fall)*t.level
		if follows && !t.proportional && !a.noise.unseen {
			a.note(AboutNoise, fmt.Sprintf("the noise falls with f: it is about %.1g of it", measured/math.Abs(a.f)))
		}
		t.proportional, t.steady = follows, !follows && fall < decisiveFall
		if expected = t.level; follows {
			expected *= fall
		}
	}
	// A constant noise this large could hardly have let f come so near 0: it belongs to the sample's larger values.
	if seen && t.size > 0 && !a.noise.random && measured > nearZero*math.Abs(a.f) {
		t.proportional = true
	}
	ratio := agreement
	if a.noise.random {
		ratio = randomAgreement
	}
	if measured < ratio*expected && expected < ratio*measured {
		measured, weight = pooled(expected, a.noise.weight, measured, weight), min(a.noise.weight+weight, heaviestWeight)
	}
	a.noise.weight, t.level, t.size = weight, measured, size
	a.applyNoise()
}

func (a *adaptive) adoptNoise(level float64) {
	a.tracker.level, a.tracker.size = level, math.Abs(a.f)
	a.applyNoise()
}

// applyNoise sets the level for the current f, no lower than rounding allows.
func (a *adaptive) applyNoise() {
	level := a.tracker.level
	if a.tracker.proportional && a.tracker.size > 0 {
		level *= math.Abs(a.f) / a.tracker.size
	}
	if a.inert != nil {
		shortest := math.Inf(1)
		for j := range a.x {
			if !a.inert[j] {
				shortest = min(shortest, a.model.extent(j, a.reach))
			}
		}
		a.noise.fromVariables = square(16 * epsilon / shortest)
	}
	a.noise.level = finite(max(level, 4*epsilon*math.Abs(a.f), a.noise.rounding.Noise(a.f), a.noise.fromVariables, tinyNoise))
}

// trackNoise measures again once f has fallen far, if by then the noise is in the way.
func (a *adaptive) trackNoise() {
	t := &a.tracker
	a.applyNoise()
	fall := math.Abs(a.f) / t.size
	matters := a.signal() < noisySignal
	switch {
	case a.noise.given || t.steady || t.proportional:
		return
	case !(fall < notableFall && matters):
		return
	}
	// One repeat usually shows that random noise has stayed, and spares the table.
	if a.noise.random && fall < decisiveFall && math.Abs(a.repeatIterate()) > max(0.2, 10*fall)*t.level {
		t.steady = true
		return
	}
	probe := a.usualProbe(fmt.Sprintf("f has fallen to %.1g of its size", fall))
	probe.spacing = math.Sqrt(a.noise.level) * (0.1*math.Sqrt(fall) + trackingSpacing)
	a.sampleNoise(probe)
}
