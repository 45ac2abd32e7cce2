package level

import (
	"math"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/numeric"
)

// Spacings, in reach.
const (
	// RippleSpacing is where ripples are looked for: a row then spans a tenth of the reach, and wider waves are f's shape.
	RippleSpacing = 0.015
	// widestSpacing is the most for a new table, and widestRetry after one of equal values: a row then spans most of the reach.
	widestSpacing, widestRetry = 0.02, 0.11
	// closeSpacing shows random noise and no shape, and narrowestSpacing is what doubles resolve.
	closeSpacing, narrowestSpacing = 1e-12, operations * numeric.Epsilon
)

// smooth is the share of an output below which a table shows only the rounding of doubles.
const smooth = 10 * operations * numeric.Epsilon

// plan says how to take one table.
type plan struct {
	// weights is a unit vector in the scaling's directions, or nil for a random one.
	weights []float64
	// spacing is along those. It is raised to move x by leastExtent of its reach, and then
	// the row lies to one side of x, where a kink at x cannot pass for noise.
	spacing, leastExtent float64
	count                int
	reason               string
	// row and its extent are fixed once it has been laid.
	row    *Row
	extent float64
}

// lay fixes the plan's row. It has no extent if no variable has an effect.
func (m *Meter) lay(p plan) plan {
	if p.row != nil {
		p.row.Through = *m.At
		return p
	}
	if p.weights == nil {
		p.weights = numeric.RandomUnit(m.Random, len(m.At.X))
	}
	direction, extent := m.Scaling.Direction(p.weights)
	narrowest := max(narrowestSpacing, p.leastExtent) / extent
	widest := max(widestSpacing, m.FirstSpacing, p.leastExtent) / extent
	spacing := numeric.Clamp(p.spacing, narrowest, widest) * numeric.Jitter(m.Random)
	p.extent = extent
	p.row = &Row{Through: *m.At, Direction: direction, Spacing: spacing, Count: p.count, Centre: p.count / 2, Guard: m.Guard, OnBegin: m.Observer.Sampling}
	if p.leastExtent > 0 {
		p.row.Centre = Beside
	}
	return p
}

// prefetch has the plan's row evaluated with the next batch.
func (m *Meter) prefetch(p plan) plan {
	if m.Source.Width() == 1 || m.sampled() == nil {
		return p
	}
	p = m.lay(p)
	if p.extent > 0 {
		p.row.Prefetch(m.Source, m.Space)
	}
	return p
}

// sampled lists the levels that are not given.
func (m *Meter) sampled() (levels []*Level) {
	for _, l := range m.levels {
		if !m.isGiven(l) {
			levels = append(levels, l)
		}
	}
	return levels
}

// sample runs ECnoise for those levels. It widens the row for any whose values tie.
func (m *Meter) sample(p plan, levels []*Level) error {
	const attempts = 4 // with the usual factor, they reach the widest retry from a spacing of 1e-7
	p = m.lay(p)
	row := *p.row
	for attempt := 1; len(levels) > 0 && p.extent > 0; attempt++ {
		sample, ok, err := row.Sample(m.Source, m.Space)
		if err != nil || !ok {
			return err
		}
		sample.Values = sample.Values.Clone() // the source's memory serves the next batch
		if err := m.doubtTies(row, sample); err != nil {
			return err
		}
		m.Observe(sample.points()...)
		canWiden := attempt < attempts && row.Spacing < widestRetry/p.extent
		levels = slices.DeleteFunc(slices.Clone(levels), func(l *Level) bool {
			r := l.read(sample)
			l.hasTied = l.hasTied || r.isBlind
			if r.isBlind && canWiden && !explains(l.digits.Noise(r.size), l.deviation()) {
				return false
			}
			m.adopt(l, r, row.Spacing*p.extent)
			return true
		})
		m.Refresh()
		m.Observer.Sampled(sample.Table(0), p.reason, len(levels) == 0)
		row.Spacing = min(row.Spacing*m.SpacingFactor, widestRetry/p.extent)
	}
	return nil
}

// doubtTies takes the row again if an output has equal values that are no neighbours: random counts tie like that, and
// stairs do not. Repeats of the iterate would not do, since a count of 0 may be all but certain there.
func (m *Meter) doubtTies(row Row, sample Sample) error {
	zigzags := func(l *Level) bool {
		values := sample.Values.Column(l.members[0])
		if l == m.levels[0] {
			values = sample.Values.F
		}
		distinct := len(slices.Compact(slices.Sorted(slices.Values(values))))
		return !l.isRandom && distinct < len(slices.Compact(slices.Clone(values)))
	}
	if !slices.ContainsFunc(m.levels, zigzags) {
		return nil
	}
	first := sample.points()
	again, ok, err := row.Sample(m.Source, m.Space)
	if !ok || len(first) != row.Count || len(again.Values.F) != row.Count || again.Spacing != sample.Spacing {
		return err
	}
	for k, p := range again.points() {
		m.NoteScatter(first[k], p)
	}
	m.Refresh()
	return nil
}

// reading is what one row shows of a level.
type reading struct {
	drawn samples
	size  float64
	// isBlind is true if most values tie, or they show one jump alone. isSettled is true if the tables show a noise beyond doubles: otherwise drawn is only a limit on it.
	isBlind, isSettled bool
}

func (l *Level) read(sample Sample) reading {
	const differenceWorth = 0.7 // the degrees of freedom in one difference, which shares values with its neighbours
	var r reading
	var settled, unsettled float64
	blind := 0
	for _, i := range l.members {
		table := sample.Table(i)
		if closed, hadJump := table.withoutJump(); hadJump && !l.isRandom {
			table = closed
			blind++ // if that is a stair, a wider row shows more
		}
		size, level := rootMeanSquare(table.Values), table.Level()
		if table.Verdict == noise.SpacingTooSmall {
			blind++
			level = table.ofTies(l.isRandom)
		}
		if table.Verdict != noise.SpacingTooLarge && level > smooth*size {
			settled = math.Hypot(settled, level)
		} else {
			unsettled = math.Hypot(unsettled, level)
		}
		r.size = math.Hypot(r.size, size/math.Sqrt(float64(len(l.members))))
		if level > 0 || table.Verdict != noise.SpacingTooSmall {
			r.drawn.add(level, size, float64(len(table.Values)-1-table.Order)*differenceWorth)
		}
	}
	r.isBlind = blind == len(l.members) && !(l.isRandom && settled > 0)
	r.isSettled = settled > unsettled
	return r
}

// adopt takes in a reading whose spacing was that share of the variables' reach.
func (m *Meter) adopt(l *Level, r reading, extent float64) {
	isRounding := !l.isRandom && r.drawn.deviation() < numeric.Clear*l.digits.Noise(r.size)
	// Ripples that dwarf f could hardly have let it come so near 0. They belong to the table's larger values, and go with f.
	const dwarfing, elsewhere = 1e3, 1e-6 // times f, which is then a chance of 1 in 1000; a spacing beyond what doubles blur
	isPlain := m.Fit == nil && l == m.levels[0] && !l.isRandom
	if f := max(math.Abs(m.At.F), Tiny); isPlain && extent > elsewhere && r.drawn.deviation() > dwarfing*f {
		r.drawn.add(r.drawn.share()*f, f, 1)
	}
	switch {
	case isRounding: // the digits give that at every size
		l.samples, l.size = samples{}, r.size
	case r.drawn.weight > 0:
		l.pool(r.drawn, r.size)
	default:
		l.size = r.size
	}
	l.size = min(l.size, l.sizeAt(*m.At)) // or a table of larger values would leave the level stale at once
	if !r.isSettled {
		l.visibleAt = 0
	} else if l.visibleAt == 0 {
		l.visibleAt = extent
	}
	if l != m.levels[0] || m.Fit != nil {
		return
	}
	if r.isSettled {
		m.ripple = r.drawn
	}
	if r.isSettled && l.isProportional() && !m.hasToldLaw {
		m.hasToldLaw = true
		m.Observer.Proportional(l.share())
	}
}
