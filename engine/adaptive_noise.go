package engine

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fdlm/engine/noise"
)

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
