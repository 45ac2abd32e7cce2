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

// noiseProbe says how to take one noise sample.
type noiseProbe struct {
	// weights is a unit vector in the model's directions, or nil for a random one.
	weights []float64
	// spacing is along those. It is raised to move x by leastExtent of its reach, and then
	// the sample lies to one side of x, where a kink at x cannot pass for noise.
	spacing, leastExtent float64
	count                int
	reason               string
}

func (a *adaptive) measureFirstNoise() {
	const narrowings = 2
	scatter := math.Abs(a.repeatIterate())
	if a.noise.given {
		a.adoptNoise(a.noise.level)
		return
	}
	probe := noiseProbe{spacing: a.tuning.NoiseSpacing, count: a.tuning.NoiseValues, reason: "at the start"}
	a.sampleNoise(probe)
	// A feature far narrower than its parameter's value, such as a peak at 1000 ± 1, looks like a huge noise.
	for range narrowings {
		suspect := a.noise.level > suspectNoise*math.Abs(a.f) && !a.roundingExplainsNoise()
		if a.noise.random && a.noise.level > suspectScatter*scatter {
			scatter = max(scatter, math.Abs(a.repeatIterate()))
		}
		if a.noise.random && a.noise.level <= suspectScatter*scatter || !a.noise.random && (!suspect || a.f == 0) {
			return
		}
		a.tracker, probe.spacing, probe.reason = noiseTracker{}, probe.spacing/a.tuning.SpacingFactor, "the first table may show f's own shape"
		a.sampleNoise(probe)
	}
}

// repeatIterate evaluates x again, unless that is known to be pointless, and returns
// the change. It tells random noise from deterministic, and replaces a value that was chosen for being low.
func (a *adaptive) repeatIterate() (change float64) {
	const enough = 3
	if !a.noise.random && a.noise.repeats >= enough {
		return 0
	}
	change = a.valueAt(ForNoise, a.x) - a.f
	switch {
	case math.IsNaN(change):
		return 0
	case math.Abs(change) <= 100*epsilon*math.Abs(a.f):
		a.noise.repeats++
	default:
		a.noise.random = true
		a.f += change
	}
	return change
}

func (a *adaptive) measureNoise(along *line, reason string) {
	if a.repeatIterate(); a.noise.given {
		return
	}
	probe := a.usualProbe(reason)
	if along != nil && along.slope < 0 {
		probe.weights = floats.ScaleTo(make([]float64, len(a.x)), 1/norm(a.step), a.step)
	}
	a.sampleNoise(probe)
}

// lookForRipples samples more widely than before: the run may have settled in one ripple
// of a noise that is smooth up close. It reports whether it found a much larger noise.
func (a *adaptive) lookForRipples() (found bool) {
	tracker, known := a.tracker, a.noise
	a.tracker.visibleAt = 0
	a.sampleNoise(noiseProbe{
		leastExtent: rippleSpacing, count: a.tuning.NoiseValues + rippleExtra,
		reason: "to look for ripples further out",
	})
	if found = a.tracker.visibleAt > 0 && a.noise.level > 4*known.level; !found {
		a.tracker, a.noise = tracker, known
	}
	return found
}

func (a *adaptive) usualProbe(reason string) noiseProbe {
	probe := noiseProbe{spacing: sampleSpacing * math.Sqrt(a.noise.level), count: a.tuning.NoiseValues, reason: reason}
	if !a.noise.random {
		probe.leastExtent = a.tracker.visibleAt
	}
	return probe
}

// sampleNoise runs ECnoise, and adopts its result.
func (a *adaptive) sampleNoise(probe noiseProbe) {
	const attempts, widest = 4, 0.11
	direction := a.sampleDirection(probe.weights)
	extent := a.extentOf(direction)
	if extent == 0 {
		return
	}
	spacing := clamp(probe.spacing, max(100*epsilon, probe.leastExtent)/extent, max(widestSample, a.tuning.NoiseSpacing, probe.leastExtent)/extent)
	spacing *= 1 - jitter*a.random.Float64() // a round spacing would keep step with rounded input, and hide it
	centre := probe.count / 2
	if probe.leastExtent > 0 {
		centre = -1
	}
	for attempt, blind := 1, false; ; attempt++ {
		table, ok := a.sampleLine(direction, spacing, probe.count, centre)
		if !ok {
			a.adoptNoise(a.noise.level)
			return
		}
		switch {
		case table.Verdict == noise.SpacingTooSmall && attempt < attempts && !a.roundingExplainsNoise() && spacing < widest/extent:
			spacing, blind = min(spacing*a.tuning.SpacingFactor, widest/extent), true
		case table.Verdict == noise.SpacingTooLarge && attempt == 1 && !a.noise.random && a.tracker.visibleAt > 0:
			spacing *= 0.62 // the row may have kept step with a ripple
		default:
			before := a.noise.level
			if a.readTable(table, spacing*extent); blind && a.noise.level < before && !a.roundingExplainsNoise() {
				a.adoptNoise(before) // equal values show that the noise is no smaller than was thought
			}
			a.reportSample(table, probe.reason, true)
			return
		}
		a.reportSample(table, probe.reason, false)
	}
}

func (a *adaptive) sampleDirection(weights []float64) []float64 {
	if weights == nil {
		weights = randomUnit(a.random, len(a.x))
	}
	for j, inert := range a.inert {
		if inert {
			weights[j] = 0
		}
	}
	direction := make([]float64, len(a.x))
	a.model.combine(direction, weights)
	return direction
}

// extentOf is the largest move of a variable, relative to its reach.
func (a *adaptive) extentOf(move []float64) (extent float64) {
	for i, distance := range move {
		extent = max(extent, math.Abs(distance)/a.reach[i])
	}
	return extent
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
	if a.noise.random && !t.proportional && fall < decisiveFall && math.Abs(a.repeatIterate()) > max(0.2, 10*fall)*t.level {
		t.steady = true
		return
	}
	probe := a.usualProbe(fmt.Sprintf("f has fallen to %.1g of its size", fall))
	probe.spacing = math.Sqrt(a.noise.level) * (0.1*math.Sqrt(fall) + trackingSpacing)
	a.sampleNoise(probe)
}
