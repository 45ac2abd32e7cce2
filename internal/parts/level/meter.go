package level

import (
	"fmt"
	"math"
	"math/rand/v2"

	"fdlm/engine/noise"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/space"
)

// RippleSpacing is the spacing, in reach, at which ripples are looked for.
const RippleSpacing = 0.015

// Below, e is the noise, and a variable's reach the larger of its size and its value.
const (
	sampleSpacing   = 0.1  // in √e, so that the function adds little to the table
	trackingSpacing = 1e-3 // the least such spacing after f has fallen
	widestSample    = 0.02 // in reach
	widestRetry     = 0.11 // in reach, after a table of equal values
	narrowestSample = 100 * numeric.Epsilon
	outOfStep       = 0.62 // changes a spacing so that it cannot keep step with the same ripple
	rippleExtra     = 2    // more values let the table see past a quartic
	rippleGrowth    = 4    // ripples count if they are this many times the known noise
	suspectNoise    = 0.02 // a first table is doubted if it shows a noise above this share of f,
	suspectScatter  = 20.0 // or this many times the difference between two repeats
	enoughRepeats   = 3    // equal repeats after which no more are taken
	noisySignal     = 600  // above this squared slope, in e, the noise is not worth checking
)

// Terrain tells a [Meter] how the variables are scaled.
type Terrain interface {
	// Direction combines directions of a curvature of about 1, and gives the most that it moves a variable, in reach.
	Direction(weights []float64) (direction []float64, extent float64)
	// Graininess is the noise that the rounding of x to doubles causes.
	Graininess() float64
}

// Observer hears of a [Meter]'s findings as they come.
type Observer interface {
	// Sampled reports a table, and why it was taken. It is final unless another spacing is tried next.
	Sampled(table Table, reason string, final bool)
	// Proportional reports that the noise falls with f, and is that share of it.
	Proportional(share float64)
}

// Meter decides when and where the noise of f is sampled, and keeps a [Level] up to date.
type Meter struct {
	Level *Level
	// At is the current point. A repeat under random noise replaces its value.
	At       *gate.Point
	Source   gate.Source
	Space    *space.Space
	Terrain  Terrain
	Observer Observer
	Random   *rand.Rand
	// Count is the size of a table, FirstSpacing the first one's spacing, and SpacingFactor changes a spacing that does not suit.
	Count                       int
	FirstSpacing, SpacingFactor float64

	tracker tracker
}

// probe says how to take one table.
type probe struct {
	// weights is a unit vector in the terrain's directions, or nil for a random one.
	weights []float64
	// spacing is along those. It is raised to move x by leastExtent of its reach, and then
	// the row lies to one side of x, where a kink at x cannot pass for noise.
	spacing, leastExtent float64
	count                int
	reason               string
}

// Spread is the range of the latest table's values.
func (m *Meter) Spread() float64 { return m.tracker.spread }

// Start forgets all tables, and measures the noise without knowing the curvature.
func (m *Meter) Start() error {
	const narrowings = 2
	m.tracker = tracker{}
	scatter, err := m.repeat()
	if err != nil {
		return err
	}
	if m.Level.given {
		m.adopt(m.Level.value)
		return nil
	}
	first := probe{spacing: m.FirstSpacing, count: m.Count, reason: "at the start"}
	if err := m.sample(first); err != nil {
		return err
	}
	// A feature far narrower than its parameter's value, such as a peak at 1000 ± 1, looks like a huge noise.
	for range narrowings {
		if m.Level.random && m.Level.value > suspectScatter*scatter {
			change, err := m.repeat()
			if err != nil {
				return err
			}
			scatter = max(scatter, change)
		}
		if m.isPlausible(scatter) {
			return nil
		}
		m.tracker = tracker{}
		first.spacing /= m.SpacingFactor
		first.reason = "the first table may show f's own shape"
		if err := m.sample(first); err != nil {
			return err
		}
	}
	return nil
}

func (m *Meter) isPlausible(scatter float64) bool {
	f := m.At.F
	if m.Level.random {
		return m.Level.value <= suspectScatter*scatter
	}
	return f == 0 || m.Level.value <= suspectNoise*math.Abs(f) || m.Level.RoundingExplains(f)
}

// repeat evaluates the point again, unless that is known to be pointless, and returns the size of
// the change. It tells random noise from deterministic, and replaces a value that was chosen for being low.
func (m *Meter) repeat() (float64, error) {
	const sameValue = 100 * numeric.Epsilon
	if !m.Level.random && m.Level.repeats >= enoughRepeats {
		return 0, nil
	}
	again, err := gate.At(m.Source, m.At.X)
	if err != nil {
		return 0, err
	}
	change := again.F - m.At.F
	switch {
	case math.IsNaN(change):
		return 0, nil
	case math.Abs(change) <= sameValue*math.Abs(m.At.F):
		m.Level.repeats++
	default:
		m.Level.random = true
		m.At.F += change
		m.At.Rest = again.Rest
	}
	return math.Abs(change), nil
}

// Measure takes a new table along those weights of the terrain's directions, or at random if they are nil.
func (m *Meter) Measure(weights []float64, reason string) error {
	if _, err := m.repeat(); err != nil {
		return err
	}
	if m.Level.given {
		return nil
	}
	p := m.usualProbe(reason)
	p.weights = weights
	return m.sample(p)
}

func (m *Meter) usualProbe(reason string) probe {
	p := probe{spacing: sampleSpacing * math.Sqrt(m.Level.value), count: m.Count, reason: reason}
	if !m.Level.random {
		p.leastExtent = m.tracker.visibleAt
	}
	return p
}

// LookForRipples samples more widely than before: the run may have settled in one ripple
// of a noise that is smooth up close. It reports whether it found a much larger noise.
func (m *Meter) LookForRipples() (bool, error) {
	if m.Level.random || m.tracker.visibleAt >= RippleSpacing/2 {
		return false, nil
	}
	tracked, known := m.tracker, *m.Level
	m.tracker.visibleAt = 0
	err := m.sample(probe{leastExtent: RippleSpacing, count: m.Count + rippleExtra, reason: "to look for ripples further out"})
	if err != nil {
		return false, err
	}
	found := m.tracker.visibleAt > 0 && m.Level.value > rippleGrowth*known.value
	if !found {
		m.tracker = tracked
		*m.Level = known
	}
	return found, nil
}

// AssumeRipples takes a deterministic noise to be that large, and visible only from afar.
func (m *Meter) AssumeRipples(level float64) {
	m.tracker.visibleAt = RippleSpacing
	m.tracker.missed = false
	m.Level.unseen = false
	m.Level.weight = 0
	m.adopt(level)
}

// Follow measures again once f has fallen far, if by then the noise is in the way.
// The signal is the squared slope, over the noise, that the next stencil can expect.
func (m *Meter) Follow(signal float64) error {
	t := &m.tracker
	isSettled := m.Level.given || t.steady || t.proportional
	fall := math.Abs(m.At.F) / t.size
	isDue := fall < notableFall && signal < noisySignal
	if isSettled || !isDue {
		return nil
	}
	// One repeat usually shows that random noise has stayed, and spares the table.
	if m.Level.random && fall < decisiveFall {
		change, err := m.repeat()
		if err != nil {
			return err
		}
		t.steady = change > max(0.2, 10*fall)*t.level
		if t.steady {
			return nil
		}
	}
	p := m.usualProbe(fmt.Sprintf("f has fallen to %.1g of its size", fall))
	p.spacing = math.Sqrt(m.Level.value) * (sampleSpacing*math.Sqrt(fall) + trackingSpacing)
	return m.sample(p)
}

// sample runs ECnoise, and adopts its result.
func (m *Meter) sample(p probe) error {
	const attempts = 4
	row, extent := m.rowFor(p)
	if extent == 0 {
		return nil
	}
	wasBlind := false
	for attempt := 1; ; attempt++ {
		sample, ok, err := row.Sample(m.Source, m.Space)
		if err != nil {
			return err
		}
		if !ok {
			m.adopt(m.Level.value)
			return nil
		}
		table := sample.Table(0)
		isBlind := table.Verdict == noise.SpacingTooSmall && !m.Level.RoundingExplains(m.At.F)
		missesRipple := table.Verdict == noise.SpacingTooLarge && !m.Level.random && m.tracker.visibleAt > 0
		switch {
		case isBlind && attempt < attempts && row.Spacing < widestRetry/extent:
			row.Spacing = min(row.Spacing*m.SpacingFactor, widestRetry/extent)
			wasBlind = true
		case missesRipple && attempt == 1:
			row.Spacing *= outOfStep
		default:
			m.read(table, row.Spacing*extent, wasBlind)
			m.Observer.Sampled(table, p.reason, true)
			return nil
		}
		m.Observer.Sampled(table, p.reason, false)
	}
}

// rowFor also returns the extent of the row's direction, which is 0 if no variable has an effect.
func (m *Meter) rowFor(p probe) (Row, float64) {
	if p.weights == nil {
		p.weights = numeric.RandomUnit(m.Random, len(m.At.X))
	}
	direction, extent := m.Terrain.Direction(p.weights)
	if extent == 0 {
		return Row{}, 0
	}
	narrowest := max(narrowestSample, p.leastExtent) / extent
	widest := max(widestSample, m.FirstSpacing, p.leastExtent) / extent
	spacing := numeric.Clamp(p.spacing, narrowest, widest) * numeric.Jitter(m.Random)
	row := Row{Through: *m.At, Direction: direction, Spacing: spacing, Count: p.count, Centre: p.count / 2}
	if p.leastExtent > 0 {
		row.Centre = Beside
	}
	return row, extent
}

func (m *Meter) read(table Table, extent float64, wasBlind bool) {
	before := m.Level.value
	share := m.tracker.read(m.Level, table, extent, m.At.F)
	if share > 0 {
		m.Observer.Proportional(share)
	}
	m.Refresh()
	// Equal values show that the noise is no smaller than was thought.
	if wasBlind && m.Level.value < before && !m.Level.RoundingExplains(m.At.F) {
		m.adopt(before)
	}
}

func (m *Meter) adopt(level float64) {
	m.tracker.adopt(level, m.At.F)
	m.Refresh()
}

// Refresh sets the level for the current point, no lower than rounding allows.
func (m *Meter) Refresh() {
	l, f := m.Level, m.At.F
	l.fromVariables = m.Terrain.Graininess()
	ofDoubles := 4 * numeric.Epsilon * math.Abs(f)
	l.value = numeric.Finite(max(m.tracker.at(f), ofDoubles, l.rounding.Noise(f), l.fromVariables, Tiny))
}
