package engine

import (
	"math"
	"slices"

	"fdlm/engine/noise"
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
	// ending is that of this iteration's audit, if it had one.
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

// refreshNoise derives that of f from the outputs'.
func (l *linearizer) refreshNoise() {
	now, several := l.now, l.calls.several
	own := l.levels.At(now.Rest)
	l.noises = numeric.Sum(own, l.grain)
	if now.noise.Given() {
		return
	}
	first := several.groups()[0][0]
	ofF := l.noises[first]
	if several.IsFit {
		ofF = several.squares.Noise(now.Rest, l.noises)
	}
	now.noise.Set(numeric.Finite(max(l.excess*ofF, 4*numeric.Epsilon*math.Abs(now.F), level.Tiny)))
	isRandom, rounding := l.levels.Describe(first)
	now.rounding = noise.Rounding{}
	if !isRandom && 10*rounding.Noise(now.Rest[first]) >= own[first] {
		now.rounding = rounding
	}
}

// repeat draws the iterate's outputs again. It returns their mean, and how many draws that has.
func (l *linearizer) repeat(count int) (mean []float64, draws float64, err error) {
	const witnesses = 2
	now := l.now
	points, err := l.draw(count)
	if err != nil {
		return nil, 0, err
	}
	points = append([]gate.Point{now.Clone()}, points...)
	surprises := func(p gate.Point) bool { return l.calls.guard.Surprises(p.F-now.F, now.noise.Value()) }
	if l.centre.X != nil && slices.ContainsFunc(points, surprises) {
		more, err := l.draw(witnesses)
		if err != nil {
			return nil, 0, err
		}
		points = l.withoutOutliers(append(points, more...))
	}
	mean = make([]float64, len(now.Rest))
	for k, p := range points {
		if k > 0 {
			l.levels.NoteRepeat(points[k-1].Rest, p.Rest)
			now.noise.NoteRepeat(math.Abs(p.F-points[k-1].F), p.F)
		}
		for i, output := range p.Rest {
			mean[i] += (output - mean[i]) / float64(k+1)
		}
	}
	now.Set(points[len(points)-1])
	now.hasRandomOutput = l.levels.IsRandom()
	l.refreshNoise()
	return mean, float64(len(points)), nil
}

// draw leaves out the calls that fail.
func (l *linearizer) draw(count int) (points []gate.Point, err error) {
	values, err := l.calls.sourceFor(ForNoise).Evaluate(gate.Repeated(l.now.X, count))
	for k, f := range values.F {
		if err == nil && !values.Failed(k) {
			points = append(points, gate.Point{X: l.now.X, F: f, Rest: slices.Clone(values.Rest(k))})
		}
	}
	return points, err
}

func (l *linearizer) withoutOutliers(points []gate.Point) []gate.Point {
	values := make([]float64, len(points))
	for k, p := range points {
		values[k] = p.F
	}
	l.now.F = numeric.Median(values) // it takes the place of a lowest value that is disowned
	kept := l.calls.guard.Sift(values, l.now.noise.Value())
	return slices.DeleteFunc(points, func(p gate.Point) bool { return !slices.Contains(kept, p.F) })
}

// linearize measures the outputs and their slopes at the iterate. The chance is that of the latest plan.
func (l *linearizer) linearize(chance jacobian.Chance, doubtsSizes bool) (jacobian.Model, error) {
	now, before := l.now, l.calls.searched()
	repeats := 0
	if l.levels.IsRandom() && l.average.Rounds > 0 {
		repeats = l.average.Repeats(chance)
	} else if l.levels.WantsRepeat(now.Rest) || l.levels.IsRandom() && now.differences != Forward {
		repeats = 1
	}
	mean, draws := slices.Clone(now.Rest), 1.0
	if repeats > 0 {
		var err error
		if mean, draws, err = l.repeat(repeats); err != nil {
			return jacobian.Model{}, err
		}
	}
	site := jacobian.Site{Point: gate.Point{X: now.X, F: now.F, Rest: mean}, Weights: l.weights(), Noise: l.noise(), Formula: now.formula(), DoubtsSizes: doubtsSizes}
	if l.tabled == nil && !l.levels.IsRandom() {
		const leastShare = 0.003 // of the latest step
		site.Least = leastShare * min(l.stride, 1)
	}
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

// noteStep is for a move from that point to the iterate.
func (l *linearizer) noteStep(from []float64) {
	if stride := numeric.Norm(numeric.Quotients(numeric.Difference(l.now.X, from), l.gauge.Sizes())); stride > 0 {
		l.stride = stride
	}
	l.gauge.MoveTo(l.now.X)
	l.refreshNoise()
}

func (l *linearizer) measureNoise(_ *search.Line, reason string) error {
	if _, _, err := l.repeat(1); err != nil {
		return err
	}
	return l.takeTables(reason)
}

// takeTables narrows the row, until it shows more than the outputs' shape.
func (l *linearizer) takeTables(reason string) error {
	const attempts, narrowing = 3, 40
	now := l.now
	direction := numeric.Products(numeric.RandomUnit(l.random, len(now.X)), l.gauge.Sizes())
	row := level.Row{
		Through: now.Point, Direction: direction, Spacing: l.tuning.NoiseSpacing * numeric.Jitter(l.random),
		Count: l.tuning.NoiseValues, Centre: level.Beside, Guard: l.calls.guard, OnBegin: l.report.Sampling,
	}
	l.tabled = new(now.F)
	survey := l.levels.Survey()
	for attempt := 1; attempt <= attempts; attempt++ {
		sample, ok, err := row.Sample(l.calls.sourceFor(ForNoise), l.space)
		if err != nil || !ok {
			return err
		}
		isFinal := survey.Take(sample, attempt == attempts)
		l.refreshNoise()
		l.report.Sampled(sample.Table(0), reason, isFinal)
		if isFinal {
			break
		}
		row.Spacing /= narrowing
	}
	return nil
}

// checkNoise takes tables for a repeatable noise, and reports whether that proves much larger than was thought.
func (l *linearizer) checkNoise(reason string) (hasSurged bool, err error) {
	const surge = 3
	before := l.noises
	if err := l.takeTables(reason); err != nil {
		return false, err
	}
	return l.noise() > surge*numeric.WeightedNorm(before, l.weights()), nil
}

// suspectsNoise is true after a step that was short, and yet went wrong: no smooth output does that.
func (l *linearizer) suspectsNoise(wasPoor bool) bool {
	const short = 0.003 // in sizes
	return wasPoor && l.stride < short && l.tabled == nil && l.levels.HasRepeatable()
}

func (l *linearizer) bestInterval() float64 { return l.gauge.Suited(l.now.formula(), l.noise()) }

func (l *linearizer) inert() []bool { return l.gauge.Inert() }

func (l *linearizer) audit() (last *Audit, holds bool) {
	return l.auditor.last, l.auditor.hasShownMinimum()
}

// restoreOutputs is for an iterate that an audit has left without them.
func (l *linearizer) restoreOutputs(before gate.Point) error {
	if slices.Equal(l.now.X, before.X) {
		l.now.Rest = before.Rest
		return nil
	}
	again, err := gate.At(l.calls.sourceFor(ForAudit), slices.Clone(l.now.X))
	if err != nil || math.IsNaN(again.F) {
		again = before
	}
	l.now.Set(again)
	l.noteStep(before.X)
	return err
}
