package engine

import (
	"math"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/search"
)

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
	values := valuesOf(points)
	l.now.F = numeric.Median(values) // it takes the place of a lowest value that is disowned
	kept := l.calls.guard.Sift(values, l.now.noise.Value())
	return slices.DeleteFunc(points, func(p gate.Point) bool { return !slices.Contains(kept, p.F) })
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
