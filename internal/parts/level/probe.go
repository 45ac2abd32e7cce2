package level

import (
	"math"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/numeric"
)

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

func (m *Meter) usualProbe(weights []float64, reason string) probe {
	p := probe{weights: weights, spacing: sampleSpacing * math.Sqrt(m.Level.value), count: m.Count, reason: reason}
	if !m.Level.random {
		p.leastExtent = m.tracker.visibleAt
	}
	return p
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
