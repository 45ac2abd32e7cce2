package engine

import (
	"math"

	"fdlm/engine/noise"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/search"
	"fdlm/internal/parts/stencil"
)

func (p *paper) isSmooth() bool { return p.now.noise.IsGiven && p.now.noise.Value == 0 }

// bestInterval follows the paper's equations (2.3) and (2.4) without noise, where it is
// relative to max(1, |xᵢ|), and (3.3) and (3.4) with noise.
func (p *paper) bestInterval() float64 {
	isForward := p.now.differences == Forward
	switch {
	case p.isSmooth() && isForward:
		return math.Sqrt(numeric.Epsilon)
	case p.isSmooth():
		return math.Cbrt(numeric.Epsilon)
	case isForward:
		return stencil.ForwardInterval(p.now.noise.Value, p.curvature)
	}
	return stencil.CentralInterval(p.now.noise.Value, p.curvature)
}

func (p *paper) measureNoise(along *search.Line, reason string) (err error) {
	if p.isSmooth() {
		return nil
	}
	direction := numeric.RandomUnit(p.random, p.space.Dim())
	if along != nil && along.Descends() {
		direction = numeric.Scaled(1/numeric.Norm(along.Direction), along.Direction)
	}
	var table level.Table
	if !p.now.noise.IsGiven {
		table, err = p.estimateNoise(direction, reason)
		if err != nil {
			return err
		}
	}
	p.curvature, err = p.estimateCurvature(direction, table)
	return err
}

// estimateNoise runs ECnoise, changing the spacing as its verdicts ask.
func (p *paper) estimateNoise(direction []float64, reason string) (table level.Table, err error) {
	now, known, tuning := p.now, p.now.noise, p.tuning
	ofDoubles := numeric.Epsilon * math.Abs(now.F)
	row := level.Row{
		Through: now.Point, Direction: direction, Spacing: tuning.NoiseSpacing * max(1, numeric.Norm(now.X)),
		Count: tuning.NoiseValues, Centre: tuning.NoiseValues / 2, OnBegin: p.report.Sampling,
	}
	for attempt := 1; attempt <= tuning.NoiseAttempts && table.Verdict != noise.OK; attempt++ {
		sample, ok, err := row.Sample(p.calls.sourceFor(ForNoise), p.space)
		if err != nil {
			return table, err
		}
		if !ok {
			continue
		}
		table = sample.Table(0)
		p.digits.Read(table.Values)
		known.Rounding = p.digits.Rounding
		// Regular rounding can hide from the table, and an interval below it would find a slope of 0.
		known.Value = max(table.Level(), known.Rounding.Noise(now.F), ofDoubles)
		p.report.Sampled(table, reason, table.Verdict == noise.OK || attempt == tuning.NoiseAttempts)
		if table.Verdict == noise.SpacingTooSmall {
			row.Spacing *= tuning.SpacingFactor
		} else {
			row.Spacing /= tuning.SpacingFactor
		}
	}
	known.Value = max(known.Value, ofDoubles, numeric.Square(numeric.Epsilon)*math.Abs(now.f0), level.Tiny)
	return table, nil
}

// estimateCurvature falls back on the table, and then on the size of f.
func (p *paper) estimateCurvature(direction []float64, table level.Table) (curvature float64, err error) {
	f, e := p.now.F, p.now.noise.Value
	sample := func(h float64) (below, above float64) {
		row := level.Row{Through: p.now.Point, Direction: direction, Spacing: h, Count: 3, Centre: 1}
		values, rowErr := row.Evaluate(p.calls.sourceFor(ForNoise), p.space)
		if rowErr != nil {
			err = rowErr
			return math.NaN(), math.NaN() // makes the estimate give up
		}
		// Next to a bound the row is shifted, and its middle value is not f.
		return values.F[0] + f - values.F[1], values.F[2] + f - values.F[1]
	}
	curvature, ok := noise.Curvature(sample, f, e, noise.CurvatureTest{Signal: p.tuning.CurvatureSignal, Change: p.tuning.CurvatureChange})
	if ok || err != nil {
		return curvature, err
	}
	curvature = noise.TableCurvature(table.Values, table.Spacing)
	isClearOfNoise := curvature*numeric.Square(table.Spacing) > 2*e
	if isClearOfNoise {
		return curvature, nil
	}
	return max(1, math.Abs(f)), nil
}
