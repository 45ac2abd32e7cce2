package engine

import (
	"math"
	"slices"

	"fdlm/internal/parts/conjugate"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/progress"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/search"
)

const (
	longestStep     = 1.1 // the longest first trial, in the variables' reach
	misleadingNoise = 4.0 // the model is built anew if the noise proves this many times larger
)

// adaptive differences along the directions of its model, follows the noise, and chooses its own formula.
type adaptive struct {
	kit
	basis    *conjugate.Basis
	meter    *level.Meter
	searcher search.Parabolic
	watch    progress.Watch
	auditor  auditor
	// ending is that of this iteration's audit, if it had one.
	ending ending
	// origin is the start, which is evaluated again from time to time.
	origin         level.Anchor
	nextDriftCheck int
	// relapses counts how often forward differences have had to be given up, and
	// clearSlopes the latest gradients in a row for which they would have done.
	relapses, clearSlopes int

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
	found, outcome, err := a.searcher.Search(l, search.Plan{First: first, Noise: a.now.noise.Value(), AtFloor: atFloor})
	if outcome == search.Failed && a.isAveraging() { // an unlucky draw, for which Recovery would throw the average away
		return a.stay(l, err)
	}
	return found, outcome, err
}

func (a *adaptive) update(taken step) error {
	a.basis.Advance(a.now.X, taken.Length)
	a.trust = min(taken.Length, 1)
	a.report.watchForEdge(a.searcher.Refusals)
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
	return a.review()
}

func (a *adaptive) assess() assessment {
	return assessment{gain: a.promise / 2, atFloor: a.auditor.hasShownMinimum(), ending: a.ending}
}

func newAdaptive(k kit) *adaptive {
	basis := conjugate.New(conjugate.Config{
		Space: k.space, Stencil: k.newStencil(), Random: k.random,
		DenseLimit: *k.tuning.DenseLimit, Memory: *k.tuning.Memory, Guard: k.tuning.CurvatureGuard,
	})
	meter := &level.Meter{
		Level: k.now.noise, At: &k.now.Point, Source: k.calls.sourceFor(ForNoise), Space: k.space,
		Terrain: basis, Observer: k.report, Random: k.random, Guard: k.calls.guard,
		Count: k.tuning.NoiseValues, FirstSpacing: k.tuning.NoiseSpacing, SpacingFactor: k.tuning.SpacingFactor,
	}
	searcher := search.Parabolic{Rules: k.searchRules(), Guard: k.calls.guard}
	a := &adaptive{kit: k, basis: basis, meter: meter, searcher: searcher, auditor: newAuditor(k)}
	a.searcher.Sequel = a
	return a
}

func (a *adaptive) start() error {
	if a.now.automatic && a.isCentralFree() {
		a.switchDifferences(Central, "the batch has room for both sides")
	}
	survey, err := a.basis.FirstSurvey(a.meter, a.now.norm().Usual(), a.now.formula())
	if err != nil {
		return err
	}
	a.adopt(survey)
	a.now.f0 = a.now.F
	a.now.noise0 = a.now.noise.Value()
	a.now.confirm(a.now.Point, a.now.noise.Value())
	a.auditor.hasResponded = 2*len(a.space.Positions(a.basis.Inert())) < a.space.Dim()
	a.anchor()
	a.plan()
	return a.review()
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

// isAveraging reports whether the run only refines a minimum that has been shown, under random noise.
func (a *adaptive) isAveraging() bool { return a.now.noise.IsRandom() && a.auditor.hasShownMinimum() }

// stay is the step to the line's own point, with a new value.
func (a *adaptive) stay(l search.Line, err error) (search.Step, search.Outcome, error) {
	if err != nil {
		return search.Step{}, search.Failed, err
	}
	again, err := gate.At(a.calls.sourceFor(ForLineSearch), slices.Clone(l.From.X))
	if math.IsNaN(again.F) {
		again = l.From
	}
	return search.Step{Point: again}, search.ArmijoOnly, err
}

func (a *adaptive) site() conjugate.Site { return conjugate.SiteOf(a.meter, a.now.norm().Usual()) }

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

func (a *adaptive) audit() (last *Audit, holds bool) {
	return a.auditor.last, a.auditor.hasShownMinimum()
}
