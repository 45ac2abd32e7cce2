package level

import (
	"fmt"
	"math"
	"math/rand/v2"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
	"fdlm/internal/parts/space"
)

// RippleSpacing is the spacing, in reach, at which ripples are looked for.
const RippleSpacing = 0.015

// Below, e is the noise, and a variable's reach the larger of its size and its value.
const (
	sampleSpacing   = 0.1   // in √e, so that the function adds little to the table
	trackingSpacing = 1e-3  // the least such spacing after f has fallen
	widestSample    = 0.02  // in reach
	widestRetry     = 0.11  // in reach, after a table of equal values
	closeSpacing    = 1e-12 // in reach, where f has no shape to speak of
	narrowestSample = 100 * numeric.Epsilon
	outOfStep       = 0.62 // changes a spacing so that it cannot keep step with the same ripple
	rippleExtra     = 2    // more values let the table see past a quartic
	rippleGrowth    = 4    // ripples count if they are this many times the known noise
	enoughRepeats   = 3    // equal repeats after which no more are taken, unless values lie on a grid
	heavyShare      = 0.05 // under a noise above this share of f, one draw says little of how far f has fallen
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
	// Sampling is a [Row]'s OnBegin.
	Sampling(count, known int)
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
	Guard    *outlier.Guard
	// Count is the size of a table, FirstSpacing the first one's spacing, and SpacingFactor changes a spacing that does not suit.
	Count                       int
	FirstSpacing, SpacingFactor float64

	tracker tracker
	ripples ripples
}

// Spread is the range of the latest table's values.
func (m *Meter) Spread() float64 { return m.tracker.spread }

// Ripples is the least that a repeatable noise must be here, by the tables that have shown one, or 0.
func (m *Meter) Ripples() float64 {
	if m.Level.random || m.Level.isRounded() {
		return 0
	}
	return m.ripples.at(m.At.F)
}

// Proportion is the share of |f| that random noise is, or 0 if it has not been seen to go with f.
func (m *Meter) Proportion() float64 {
	if !m.tracker.proportional || !m.Level.random {
		return 0
	}
	return numeric.Finite(m.tracker.level / m.tracker.size)
}

// Start forgets all tables, and measures the noise without knowing the curvature. In a batch, next,
// unless nil, foresees what follows, in the places that the repeat and the table leave.
func (m *Meter) Start(next func()) error {
	m.tracker, m.ripples = tracker{}, ripples{}
	first := m.At.F
	p := probe{spacing: m.FirstSpacing, count: m.Count, reason: "at the start"}
	near := p
	near.spacing = closeSpacing
	if m.Source.Width() > 1 && !m.Level.given {
		p = m.foresee(p)
		if next != nil {
			next()
		}
		near = m.foresee(near)
	}
	if _, err := m.repeat(); err != nil {
		return err
	}
	if m.Level.given {
		m.adopt(m.Level.value)
		return nil
	}
	if !m.Level.random {
		return m.sample(p)
	}
	// Random noise shows at any spacing, and f's shape does not. The table then amounts to
	// repeats. Until their median is known, the higher draw keeps them from passing for penalties.
	m.At.F = max(m.At.F, first)
	err := m.sample(near)
	if err == nil && m.tracker.size > 0 {
		m.At.F = m.tracker.middle
		m.adopt(m.tracker.level)
	}
	return err
}

// Narrow takes the first table again at much smaller spacings. If the noise falls
// with them, it was f's own shape, such as a peak at 1000 ± 1. Noise stays.
func (m *Meter) Narrow() error {
	const fall = 10
	if m.Level.given || m.Level.random || m.Level.RoundingExplains(m.At.F) {
		return nil
	}
	tracked, known, seen := m.tracker, *m.Level, m.ripples
	for _, spacing := range []float64{m.FirstSpacing * 1e-4, m.FirstSpacing * 1e-8} {
		m.tracker, m.ripples = tracker{}, ripples{}
		err := m.sample(probe{spacing: spacing, count: m.Count, reason: "the first table may show f's own shape"})
		if err != nil || m.Level.random || m.Level.value < known.value/fall {
			return err
		}
	}
	m.tracker, m.ripples = tracked, seen
	m.Level.revertTo(known)
	return nil
}

// repeat evaluates the point again, unless that is known to be pointless, and returns the size of
// the change. It tells random noise from deterministic, and replaces a value that was chosen for being low.
func (m *Meter) repeat() (float64, error) {
	l := m.Level
	if !l.random && !l.hasTies && l.repeats >= enoughRepeats {
		return 0, nil
	}
	again, err := gate.At(m.Source, m.At.X)
	if err == nil && m.Guard.Surprises(again.F-m.At.F, l.value) {
		again, err = m.Guard.Settle(m.Source, again, m.At.F, l.value)
	}
	if err != nil {
		return 0, err
	}
	change := again.F - m.At.F
	if math.IsNaN(change) {
		return 0, nil
	}
	l.NoteRepeat(math.Abs(change), m.At.F)
	if l.random {
		m.At.F = again.F
		m.At.Rest = again.Rest
	}
	return math.Abs(change), nil
}

// Measure takes a new table along those weights of the terrain's directions, or at random if they are nil.
func (m *Meter) Measure(weights []float64, reason string) error {
	isPlanned := m.Source.Width() > 1 && !m.Level.given
	var p probe
	if isPlanned {
		p = m.foresee(m.usualProbe(weights, reason))
	}
	if _, err := m.repeat(); err != nil {
		return err
	}
	if m.Level.given {
		return nil
	}
	if !isPlanned {
		p = m.usualProbe(weights, reason)
	}
	return m.sample(p)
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
		m.Level.revertTo(known)
	}
	return found, nil
}

// Correct replaces the level by one that was measured more carefully.
func (m *Meter) Correct(level float64, isRandom bool) {
	const weight = 6
	m.Level.random = m.Level.random || isRandom
	if m.Level.given {
		return
	}
	if level < m.Level.value && !m.Level.random {
		m.tracker.visibleAt = 0
	}
	m.Level.weight = weight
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
	isFallSure := t.level < heavyShare*t.size
	if m.Level.random && fall < decisiveFall && isFallSure {
		change, err := m.repeat()
		if err != nil {
			return err
		}
		t.steady = change > max(0.2, 10*fall)*t.level
		if t.steady {
			return nil
		}
	}
	p := m.usualProbe(nil, fmt.Sprintf("f has fallen to %.1g of its size", fall))
	p.spacing = math.Sqrt(m.Level.value) * (sampleSpacing*math.Sqrt(fall) + trackingSpacing)
	return m.sample(p)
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
	l.value = numeric.Finite(max(m.tracker.at(f), ofDoubles, l.rounding.Noise(f), l.ofGrid(), l.fromVariables, Tiny))
}
