package level

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"fdlm/engine/noise"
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

// probe says how to take one table.
type probe struct {
	// weights is a unit vector in the terrain's directions, or nil for a random one.
	weights []float64
	// spacing is along those. It is raised to move x by leastExtent of its reach, and then
	// the row lies to one side of x, where a kink at x cannot pass for noise.
	spacing, leastExtent float64
	count                int
	reason               string
	// drawn is nil, or the row that has been foreseen, with its extent.
	drawn  *Row
	extent float64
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
	*m.Level = known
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

// doubtTies repeats the point where a table has equal values: random ones on a grid tie too, and more so
// in some places than in others. Values that go up and down between ties call for more repeats.
func (m *Meter) doubtTies(values []float64) error {
	const zigzagRepeats = 6
	distinct := len(slices.Compact(slices.Sorted(slices.Values(values))))
	m.Level.hasTies = m.Level.hasTies || distinct < len(values)
	repeats := 0
	if distinct < len(slices.Compact(slices.Clone(values))) {
		repeats = zigzagRepeats
	} else if m.Level.hasTies && distinct > 1 {
		repeats = 1
	}
	for ; repeats > 0 && !m.Level.random; repeats-- {
		if _, err := m.repeat(); err != nil {
			return err
		}
	}
	return nil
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

func (m *Meter) usualProbe(weights []float64, reason string) probe {
	p := probe{weights: weights, spacing: sampleSpacing * math.Sqrt(m.Level.value), count: m.Count, reason: reason}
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
		if err := m.doubtTies(table.Values); err != nil {
			return err
		}
		if m.Level.random {
			table = table.asRandom()
		}
		isBlind := table.Verdict == noise.SpacingTooSmall && !m.Level.RoundingExplains(m.At.F)
		missesRipple := table.Verdict == noise.SpacingTooLarge && !m.Level.random && m.tracker.visibleAt > 0
		mayShowShape := m.Level.random && attempt == 1 && m.Level.value > 0 && table.Level() > rippleGrowth*m.Level.value
		switch {
		case mayShowShape:
			row.Spacing /= numeric.Square(m.SpacingFactor)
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

// foresee fixes the probe's row, and has it evaluated with the next batch.
func (m *Meter) foresee(p probe) probe {
	row, extent := m.rowFor(p)
	if extent > 0 {
		row.Foresee(m.Source, m.Space)
		p.drawn, p.extent = &row, extent
	}
	return p
}

// rowFor also returns the extent of the row's direction, which is 0 if no variable has an effect.
func (m *Meter) rowFor(p probe) (Row, float64) {
	if p.drawn != nil {
		row := *p.drawn
		row.Through = *m.At
		return row, p.extent
	}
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
	row := Row{Through: *m.At, Direction: direction, Spacing: spacing, Count: p.count, Centre: p.count / 2, Guard: m.Guard, OnBegin: m.Observer.Sampling}
	if p.leastExtent > 0 {
		row.Centre = Beside
	}
	return row, extent
}

func (m *Meter) read(table Table, extent float64, wasBlind bool) {
	before := m.Level.value
	m.ripples.note(table)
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
	l.value = numeric.Finite(max(m.tracker.at(f), ofDoubles, l.rounding.Noise(f), l.ofGrid(), l.fromVariables, Tiny))
}
