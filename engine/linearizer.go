package engine

import (
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/search"
)

// linearizer is what the methods that difference every output share: the outputs' noise, their slopes, and the mean of those at the floor.
type linearizer struct {
	kit
	gauge   *jacobian.Gauge
	levels  *level.Outputs
	average jacobian.Average
	rules   floorRules
	// idle counts the stencils in a row that led to no real gain.
	idle    int
	auditor auditor
	// from is where this iteration began, and ending that of its audit, if it had one.
	from   gate.Point
	ending ending

	// weights makes the outputs comparable.
	weights func() []float64
	// noises has each output's at the iterate, and grain what the rounding of x adds to that.
	noises, grain []float64
	// excess is how many times larger an audit has found the noise of f.
	excess float64
	// tabled is the value of f at the latest noise table, or nil before the first.
	tabled *float64
	// stride is the length of the latest step, in sizes.
	stride float64
	// centre is the point of the latest stencil.
	centre gate.Point
	// latestCost counts its evaluations.
	latestCost int
}

func newLinearizer(k kit, rules floorRules) linearizer {
	return linearizer{kit: k, rules: rules, gauge: jacobian.NewGauge(k.space, k.newStencil, k.random), auditor: newAuditor(k), excess: 1, stride: 1}
}

// begin repeats the start, which measures random noise. Any other is looked for only once it may be in the way.
func (l *linearizer) begin(repeats int) error {
	l.now.Rest = l.calls.passAllOutputs()
	l.levels = level.NewOutputs(len(l.now.Rest), l.calls.several.groups())
	l.grain = make([]float64, len(l.now.Rest))
	l.levels.Observe(l.now.Rest)
	l.refreshNoise()
	if l.calls.gate.Width() > 1 && l.space.Dim() > 0 {
		l.Foresee(l.now.X)
		l.calls.sourceFor(ForNoise).Foresee(gate.Repeated(l.now.X, repeats))
	}
	if _, _, err := l.repeat(1); err != nil {
		return err
	}
	if l.levels.IsRandom() && repeats > 1 {
		if _, _, err := l.repeat(repeats - 1); err != nil {
			return err
		}
	}
	l.now.f0 = l.now.F
	l.now.noise0 = l.now.noise.Value()
	return nil
}

// noise is the weighted norm of the outputs'.
func (l *linearizer) noise() float64 {
	return max(numeric.WeightedNorm(l.noises, l.weights()), level.Tiny)
}

// linearize measures the outputs and their slopes at the iterate. The chance is that of the latest plan.
func (l *linearizer) linearize(chance jacobian.Chance, doubtsSizes bool) (jacobian.Model, error) {
	now, before := l.now, l.calls.searched()
	repeats := l.repeats(chance)
	if repeats > 0 && l.calls.gate.Width() > 1 {
		l.gauge.Foresee(l.siteAt(now.Point))
	}
	mean, draws := slices.Clone(now.Rest), 1.0
	if repeats > 0 {
		var err error
		mean, draws, err = l.repeat(repeats)
		if err != nil {
			return jacobian.Model{}, err
		}
	}
	site := l.siteAt(gate.Point{X: now.X, F: now.F, Rest: mean})
	site.DoubtsSizes = doubtsSizes
	model, err := l.gauge.Measure(site)
	if err != nil {
		return model, err
	}
	model.Draws = draws
	if l.centre.X == nil {
		for _, p := range l.gauge.Points(site.Point) {
			l.levels.Observe(p.Rest)
		}
	}
	l.levels.Observe(now.Rest)
	l.centre = site.Point.Clone()
	l.grain = model.Graininess(l.magnitudes())
	l.refreshNoise()
	now.interval = l.bestInterval()
	l.latestCost = l.calls.searched() - before
	return model, nil
}

// repeats counts those that go with the next stencil.
func (l *linearizer) repeats(chance jacobian.Chance) int {
	switch {
	case l.levels.IsRandom() && l.average.Rounds > 0:
		return l.average.Repeats(chance)
	case l.levels.WantsRepeat(l.now.Rest), l.levels.IsRandom() && l.now.differences != Forward:
		return 1
	}
	return 0
}

func (l *linearizer) siteAt(p gate.Point) jacobian.Site {
	// While the noise is not known, an interval is at least leastShare of the latest step. A batch takes its first before any repeat.
	const leastShare, blind = 0.003, 0.02
	site := jacobian.Site{Point: p, Weights: l.weights(), Noise: l.noise(), Formula: l.now.formula()}
	if l.tabled == nil && !l.levels.IsRandom() {
		site.Least = leastShare * min(l.stride, 1)
	}
	if l.centre.X == nil && l.calls.gate.Width() > 1 {
		site.Least = blind
	}
	return site
}

// steadied is the iterate, with the mean of its repeats for its outputs if it has any.
func (l *linearizer) steadied() gate.Point {
	if l.centre.Rest != nil && slices.Equal(l.centre.X, l.now.X) {
		return l.centre
	}
	return l.now.Point
}

func (l *linearizer) magnitudes() []float64 {
	magnitudes := l.gauge.Sizes()
	for j, z := range l.now.X {
		magnitudes[j] = max(magnitudes[j], math.Abs(z))
	}
	return magnitudes
}

// lineAlong begins an iteration.
func (l *linearizer) lineAlong(direction []float64, slope float64) search.Line {
	l.from = l.now.Clone()
	length := numeric.Norm(numeric.Quotients(direction, l.gauge.Sizes()))
	return search.Line{From: l.from, Direction: direction, Slope: slope, IntervalStep: l.now.interval / length}
}

// arrive follows the iteration's search.
func (l *linearizer) arrive(refusals search.Refusals) {
	l.ending = ending{}
	l.noteStep(l.from.X)
	l.report.watchForEdge(refusals)
}

// noteStep is for a move from that point to the iterate.
func (l *linearizer) noteStep(from []float64) {
	stride := numeric.Norm(numeric.Quotients(numeric.Difference(l.now.X, from), l.gauge.Sizes()))
	if stride > 0 {
		l.stride = stride
	}
	l.gauge.MoveTo(l.now.X)
	l.refreshNoise()
}

func (l *linearizer) bestInterval() float64 { return l.gauge.Suited(l.now.formula(), l.noise()) }

func (l *linearizer) inert() []bool { return l.gauge.Inert() }

func (l *linearizer) audit() (last *Audit, holds bool) {
	return l.auditor.last, l.auditor.hasShownMinimum()
}
