package level

import (
	"cmp"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/stat"

	"fdlm/engine/noise"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
	"fdlm/internal/parts/roles"
	"fdlm/internal/parts/space"
)

// Scaling gives the directions of a table's rows.
type Scaling interface {
	// Direction combines the method's directions, and gives the most that the result moves a variable, in reach.
	Direction(weights []float64) (direction []float64, extent float64)
	// RoundingError is the noise that the rounding of x to doubles gives an output.
	RoundingError(output int) float64
}

// Observer hears of a [Meter]'s findings as they come.
type Observer interface {
	// Sampling is a [Row]'s OnBegin.
	Sampling(count, known int)
	// Sampled reports a table of f, and why it was taken. It is final unless another spacing is tried next.
	Sampled(table Table, reason string, final bool)
	// Proportional reports that the noise falls with f, and is that share of it.
	Proportional(share float64)
}

// Config holds what a [Meter] needs for a whole run.
type Config struct {
	// Noise is kept up to date for the point At. A repeat replaces that point's outputs.
	Noise *Noise
	At    *gate.Point
	// Kinds lists the positions of the outputs that are pooled, as in [gate.Point.Output]. The first kind gives f.
	Kinds [][]int
	// Fit is nil unless f is the sum of the first kind's squares.
	Fit      *roles.Squares
	Source   gate.Source
	Space    *space.Space
	Scaling  Scaling
	Observer Observer
	Random   *rand.Rand
	Guard    *outlier.Guard
	// Count is the size of a table, FirstSpacing the first one's spacing in reach, and SpacingFactor changes a spacing that does not suit.
	Count                       int
	FirstSpacing, SpacingFactor float64
}

// Meter samples the noise of all outputs, and says what it is at any point.
type Meter struct {
	Config
	levels []*Level
	// levelOf has each output's. One of no kind counts as exact.
	levelOf []*Level
	given   float64
	// ripple is the latest table of f that settled above the rounding of doubles, whatever was believed later.
	ripple samples
	// hasToldLaw is true once the observer has heard that the noise falls with f.
	hasToldLaw bool
}

// NewMeter knows nothing yet, but for a noise that is given.
func NewMeter(config Config) *Meter {
	m := &Meter{Config: config, given: config.Noise.Value, levelOf: slices.Repeat([]*Level{{}}, 1+len(config.At.Rest))}
	for _, members := range config.Kinds {
		l := &Level{members: members}
		m.levels = append(m.levels, l)
		for _, i := range members {
			m.levelOf[i] = l
		}
	}
	return m
}

// Of is one output's noise where it has that value.
func (m *Meter) Of(output int, value float64) float64 {
	return max(m.lawOf(m.levelOf[output], *m.At)(value), m.Scaling.RoundingError(output))
}

// OfRest has the noise of each output beside f.
func (m *Meter) OfRest(p gate.Point) []float64 {
	noises := make([]float64, len(p.Rest))
	for _, l := range m.levels {
		law := m.lawOf(l, p)
		for _, i := range l.members {
			if i > 0 {
				noises[i-1] = max(law(p.Rest[i-1]), m.Scaling.RoundingError(i))
			}
		}
	}
	return noises
}

// OfF is the noise of f at a point.
func (m *Meter) OfF(p gate.Point) float64 {
	var ofF float64
	if m.Fit == nil {
		ofF = m.Of(m.levels[0].members[0], p.Output(m.levels[0].members[0]))
	} else {
		ofF = m.Fit.Noise(p.Rest, m.OfRest(p))
	}
	return numeric.Finite(max(ofF, 4*numeric.Epsilon*math.Abs(p.F), Tiny))
}

func (m *Meter) lawOf(l *Level, p gate.Point) func(output float64) float64 {
	if !m.isGiven(l) {
		return l.law()
	}
	given := m.given
	if m.Fit != nil {
		given = m.Fit.NoiseOfRows(p.F, given)
	}
	return func(output float64) float64 { return max(given, numeric.Epsilon*math.Abs(output)) }
}

func (m *Meter) isGiven(l *Level) bool { return m.Noise.IsGiven && l == m.levels[0] }

// Refresh follows the iterate.
func (m *Meter) Refresh() {
	first, n := m.levels[0], m.Noise
	n.Value = m.OfF(*m.At)
	n.IsRandom, n.IsRepeatable = first.isRandom, first.equalRepeats > 0
	n.IsUnseen = first.weight > 0 && first.visibleAt == 0
	n.Rounding, n.IsOfTerms = first.digits.Rounding, m.Fit != nil
	if m.Fit == nil {
		n.ofVariables = m.Scaling.RoundingError(first.members[0])
		return
	}
	if !explains(first.digits.Noise(first.sizeAt(*m.At)), first.deviation()) {
		n.Rounding = noise.Rounding{}
	}
	n.IsUnseen = first.visibleAt == 0 || first.deviation() < numeric.Clear*m.Scaling.RoundingError(first.members[0])
}

// IsRandom reports whether a repeat has changed that output.
func (m *Meter) IsRandom(output int) bool { return m.levelOf[output].isRandom }

// HasRandom reports whether one has changed any.
func (m *Meter) HasRandom() bool { return m.RandomKinds() > 0 }

// RandomKinds counts the kinds of outputs that one has changed.
func (m *Meter) RandomKinds() int {
	return numeric.Count(m.levels, func(l *Level) bool { return l.isRandom })
}

// MayBeRandom reports whether some output has had too few equal repeats to be sure of. A count ties more often than not.
func (m *Meter) MayBeRandom() bool {
	const enough = 8 // a count that ties two times in three does so that often once in 25 runs
	return slices.ContainsFunc(m.levels, func(l *Level) bool { return !l.isRandom && l.equalRepeats < enough })
}

// HasRepeatable reports whether some output's noise can only be shown by a table.
func (m *Meter) HasRepeatable() bool {
	return slices.ContainsFunc(m.levels, func(l *Level) bool { return !l.isRandom && !m.isGiven(l) })
}

// IsOnlyRounding reports whether no output has shown more noise than its digits explain.
func (m *Meter) IsOnlyRounding() bool {
	return !m.Noise.IsGiven && !slices.ContainsFunc(m.levels, func(l *Level) bool {
		return l.isRandom || l.deviation() > l.digits.Noise(l.sizeAt(*m.At)) && l.share() > smooth
	})
}

// WantsRepeat reports whether one would tell if a random noise goes with its output.
func (m *Meter) WantsRepeat() bool {
	return slices.ContainsFunc(m.levels, func(l *Level) bool { return l.isRandom && l.isStale(*m.At) })
}

// Ripples is the least that a repeatable noise of f must be here, by the tables that have shown one, or 0.
func (m *Meter) Ripples() float64 {
	if m.Noise.IsRandom || m.Noise.Rounding.Kind != "" {
		return 0
	}
	return min(m.ripple.deviation(), m.ripple.share()*math.Abs(m.At.F))
}

// Observe takes outputs that were paid for anyway, whose digits show their rounding.
func (m *Meter) Observe(points ...gate.Point) {
	for _, l := range m.levels {
		l.observe(points)
	}
}

// Correct replaces the noise of f by one that was measured more carefully.
func (m *Meter) Correct(ofF float64, isRandom bool) {
	first := m.levels[0]
	first.isRandom = first.isRandom || isRandom
	if ofF < m.Noise.Value {
		first.visibleAt = 0
	}
	if m.Fit != nil {
		ofF = m.Fit.NoiseOfRows(m.At.F, ofF)
	}
	first.replace(ofF, first.sizeAt(*m.At))
	m.Refresh()
}

// Confirm repeats the iterate. It corrects a noise of f that is far larger than their scatter, and reports whether it was not.
// A table over a steep or wavy f, or one wild value, can make a light noise seem loud.
func (m *Meter) Confirm() (bool, error) {
	const repeats = 5
	draws, err := gate.Draw(m.Source, m.At.X, repeats)
	if err != nil || len(draws) < repeats-1 {
		return true, err
	}
	scatter := stat.StdDev(gate.ValuesOf(draws), nil)
	if scatter > 0 && scatter < m.Noise.Value/surge {
		m.At.Set(draws[0])
		m.Correct(scatter, true)
		return false, nil
	}
	return true, nil
}

// Adopt replaces what is known of the random noises, by each output's deviation over many draws near that point.
func (m *Meter) Adopt(near gate.Point, deviation func(output int) float64) {
	for _, l := range m.levels {
		var found samples
		for _, i := range l.members {
			found.add(deviation(i), near.Output(i), enoughWeight)
		}
		if l.isRandom && found.absolute > 0 {
			l.samples, l.size = found, l.sizeAt(near)
		}
	}
	m.Refresh()
}

// NoteScatter takes in two or more calls at one point.
func (m *Meter) NoteScatter(draws ...gate.Point) {
	for _, l := range m.levels {
		l.noteRepeats(draws)
	}
}

// Repeat evaluates the iterate again. That tells random noise from repeatable, and replaces a value
// that was chosen for being low. It returns the mean of the draws, with the earlier one, and their count.
func (m *Meter) Repeat(count int) (mean gate.Point, draws int, err error) {
	points, err := gate.Draw(m.Source, m.At.X, count)
	points = append([]gate.Point{m.At.Clone()}, points...)
	surprises := func(p gate.Point) bool { return m.Guard.Surprises(p.F-m.At.F, m.Noise.Value) }
	if err == nil && m.isSampled() && slices.ContainsFunc(points, surprises) {
		points, err = m.Guard.Vote(m.Source, points, m.Noise.Value)
	}
	if err != nil {
		return gate.Point{}, 0, err
	}
	if len(points) > 1 {
		m.NoteScatter(points...)
	}
	m.At.Set(points[len(points)-1])
	m.Refresh()
	return gate.Mean(points), len(points), nil
}

// isSampled is false while a repeat may differ by anything.
func (m *Meter) isSampled() bool {
	first := m.levels[0]
	return cmp.Or(first.weight, float64(first.equalRepeats)) > 0
}

// With is the noise of f at a point, pooled with a scatter that was seen there. That stands alone if it is far larger. It changes nothing.
func (m *Meter) With(p gate.Point, scatter float64, freedom int) float64 {
	const heaviest = 10 // degrees of freedom that earlier samples count for, since they were taken elsewhere
	known, weight, own := m.OfF(p), min(m.levels[0].weight, heaviest), float64(freedom)
	switch {
	case scatter > surge*known:
		weight = 0
	case m.Noise.IsGiven:
		return known
	case freedom > 1 && scatter > 0: // a few draws may lie close by chance, so they lower it only as far as they must
		known = min(known, scatter/math.Pow(lull, 1/min(own, telling)))
	}
	return numeric.Finite(math.Hypot(known*math.Sqrt(weight/(weight+own)), scatter*math.Sqrt(own/(weight+own))))
}
