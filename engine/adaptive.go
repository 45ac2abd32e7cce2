package engine

import (
	"fdlm/internal/parts/conjugate"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/progress"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/search"
)

const (
	longestStep     = 1.1  // the longest first trial, in the variables' reach
	misleadingNoise = 30.0 // the model is built anew if the noise proves this many times larger
)

// adaptive differences along the directions of its model, follows the noise, and chooses its own formula.
type adaptive struct {
	kit
	basis    *conjugate.Basis
	meter    *level.Meter
	searcher search.Parabolic
	watch    progress.Watch

	// descent is the planned move, and promise twice the gain that it predicts.
	descent []float64
	promise float64
	// trust is the share of its planned step that the last search took, up to 1.
	trust float64
	// assumedNoise is the level under which the latest slopes were taken.
	assumedNoise float64
}

// direction, search, update and assess are one iteration.

func (a *adaptive) direction() search.Line {
	intervalStep := a.now.interval / numeric.Norm(a.basis.Step())
	return search.Line{From: a.now.Point, Direction: a.descent, Slope: -a.promise, IntervalStep: intervalStep}
}

func (a *adaptive) search(l search.Line) (search.Step, search.Outcome, error) {
	if l.Slope == 0 && a.basis.Stencil.Complete() { // a corner of the box, or a tread of rounded values
		return search.Step{Point: l.From}, search.ArmijoOnly, nil
	}
	first := min(a.damping(), longestStep/quasi.Extent(l.Direction, a.basis.Reach()))
	atFloor := a.watch.AtFloor() || a.isPolishing()
	return a.searcher.Search(l, search.Plan{First: first, Noise: a.now.noise.Value(), AtFloor: atFloor})
}

func (a *adaptive) update(taken step) error {
	a.basis.Advance(a.now.X, taken.Length)
	a.trust = min(taken.Length, 1)
	modelIsVoid, err := a.checkNoise()
	if err != nil {
		return err
	}
	a.chooseDifferences(taken.recovery != 0 || modelIsVoid)
	if err := a.measureSlopes(taken, modelIsVoid); err != nil {
		return err
	}
	a.plan()
	a.watch.Note(a.gradient())
	return nil
}

func (a *adaptive) assess() assessment {
	found := assessment{gain: a.promise / 2, atFloor: a.watch.AtFloor()}
	mayHideMore := a.isPolishing() && a.basis.Unsettled() && a.now.F != 0
	if mayHideMore {
		return found
	}
	switch a.watch.Judge(a.gradient(), a.now.isNoiseless()) {
	case progress.Floor:
		found.ending = floorEnding(a.now, found.gain)
	case progress.Stalled:
		found.ending = stalledEnding(a.now, a.watch.Idle(), found.gain)
	}
	return found
}

func newAdaptive(k kit) *adaptive {
	basis := conjugate.New(conjugate.Config{
		Space: k.space, Stencil: k.newStencil(), Random: k.random,
		DenseLimit: *k.tuning.DenseLimit, Memory: *k.tuning.Memory, Guard: k.tuning.CurvatureGuard,
	})
	meter := &level.Meter{
		Level: k.now.noise, At: &k.now.Point, Source: k.calls.sourceFor(ForNoise), Space: k.space,
		Terrain: basis, Observer: k.report, Random: k.random,
		Count: k.tuning.NoiseValues, FirstSpacing: k.tuning.NoiseSpacing, SpacingFactor: k.tuning.SpacingFactor,
	}
	return &adaptive{kit: k, basis: basis, meter: meter, searcher: search.Parabolic{Rules: k.searchRules()}}
}

func (a *adaptive) start() error {
	if err := a.meter.Start(); err != nil {
		return err
	}
	if err := a.buildModel(); err != nil {
		return err
	}
	a.plan()
	return nil
}

func (a *adaptive) plan() {
	a.descent, a.promise = a.basis.Plan(a.now.X)
	a.assumedNoise = a.now.noise.Value()
}

func (a *adaptive) damping() float64 {
	if a.isPolishing() {
		return a.basis.Share()
	}
	return a.watch.Damping()
}

func (a *adaptive) isPolishing() bool { return a.now.differences == FourthOrder }

func (a *adaptive) site() conjugate.Site {
	return conjugate.Site{
		Point: a.now.Point, Noise: a.now.noise.Value(), Random: a.now.noise.IsRandom(),
		Usual: a.now.norm().Usual(), Spread: a.meter.Spread(),
	}
}

func (a *adaptive) gradient() progress.Gradient {
	return progress.Gradient{
		F: a.now.F, Noise: a.now.noise.Value(), Promise: a.promise, Variance: a.basis.Variance(),
		Complete: a.basis.Stencil.Complete(), Unbiased: a.now.differences != Forward,
	}
}

func (a *adaptive) measureNoise(along *search.Line, reason string) error {
	if along == nil || !along.Descends() {
		return a.meter.Measure(nil, reason)
	}
	step := a.basis.Step()
	return a.meter.Measure(numeric.Scaled(1/numeric.Norm(step), step), reason)
}

func (a *adaptive) bestInterval() float64 {
	return conjugate.Interval(a.now.formula(), a.now.noise.Value())
}

func (a *adaptive) slopes() quasi.Slopes { return a.basis.ByVariable() }

func (a *adaptive) stencilBest() gate.Point { return a.basis.Stencil.Lowest() }

func (a *adaptive) inert() []bool { return a.basis.Inert() }

func (a *adaptive) resolution() []float64 { return a.basis.Resolution(a.now.noise.Value()) }
