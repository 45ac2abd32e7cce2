package engine

import (
	"math"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/conjugate"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/progress"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/search"
)

// longestStep is the longest first trial, in reach. A longer one tends to end on a plateau.
const longestStep = 1.1

// adaptive differences along the directions of its model, follows the noise, and chooses its own formula.
type adaptive struct {
	environment
	differencer *conjugate.Differencer
	searcher    search.Parabolic
	watch       progress.Watch
	auditor     auditor
	// ending is that of this iteration's audit, if it had one.
	ending ending
	// origin is the start, which is evaluated again from time to time.
	origin         level.Anchor
	nextDriftCheck int

	// descent is the planned move, and predicted the reduction that it should give.
	descent   []float64
	predicted float64
	// from is f where this iteration began, and gained how far it has fallen since.
	from, gained float64
	// trust is the share of its planned step that the last search took, up to 1.
	trust float64
	// assumedNoise is the level under which the latest slopes were taken.
	assumedNoise float64
	// hasModel is false while the noise has hidden all slopes from the survey.
	hasModel bool
}

// direction, search, update and assess are one iteration.

func (a *adaptive) direction() search.Line {
	a.from = a.now.F
	intervalStep := a.now.interval / numeric.Norm(a.differencer.Step())
	return search.Line{From: a.now.Point, Direction: a.descent, Slope: -2 * a.predicted, IntervalStep: intervalStep}
}

func (a *adaptive) search(l search.Line) (search.Step, search.Outcome, error) {
	if l.Slope == 0 && a.differencer.Stencil.Complete() { // a corner of the box, or a tread of rounded values
		return search.Step{Point: l.From}, search.ArmijoOnly, nil
	}
	first := min(1, longestStep/basis.Extent(l.Direction, a.differencer.Reach()))
	return a.searcher.Search(l, search.Plan{First: first, Noise: a.now.noise.Value, AtFloor: a.watch.AtFloor()})
}

func (a *adaptive) update(taken step) error {
	a.differencer.Advance(a.now.X, taken.Length)
	a.trust, a.gained = min(taken.Length, 1), a.from-a.now.F
	a.report.watchForEdge(a.searcher.Refusals)
	modelIsVoid, err := a.checkNoise()
	if err != nil {
		return err
	}
	if modelIsVoid && a.mayGiveUp() && a.isLoudBeside(a.now.noise.Value, a.now.f0-a.now.F) { // as for a noise that vanishes at the start
		a.forget()
		return nil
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
	return assessment{gain: a.predicted, atFloor: a.auditor.hasShownMinimum(a.now.F), ending: a.ending}
}

func newAdaptive(env environment) *adaptive {
	a := &adaptive{environment: env, auditor: auditor{environment: env}, gained: math.Inf(1)}
	a.differencer = conjugate.New(conjugate.Config{
		Basis: env.newBasis(), Random: env.random, DenseLimit: *env.tuning.DenseLimit, Memory: *env.tuning.Memory, Guard: env.tuning.CurvatureGuard,
		MayGiveUp: a.mayGiveUp,
	})
	a.searcher = search.Parabolic{Rules: env.searchRules(), Guard: env.calls.guard}
	a.searcher.NextStencil = a
	return a
}

func (a *adaptive) start() error {
	if a.now.automatic && a.isCentralFree() {
		a.switchDifferences(Central, "the batch has room for both sides")
	}
	survey, err := a.differencer.FirstSurvey(a.newMeter(a.differencer, [][]int{{0}}), a.now.norm().Usual(), a.now.formula())
	if err != nil {
		return err
	}
	a.confirmStart()
	a.anchor()
	if survey.IsLost {
		return nil
	}
	a.adopt(survey)
	a.auditor.hasResponded = 2*len(a.space.Positions(a.differencer.Inert)) < a.space.Dim()
	a.plan()
	return a.review()
}

func (a *adaptive) plan() {
	a.descent, a.predicted = a.differencer.Plan(a.now.X)
	a.assumedNoise = a.now.noise.Value
}

func (a *adaptive) site() conjugate.Site {
	return conjugate.SiteOf(a.calls.meter, a.now.norm().Usual())
}

func (a *adaptive) gradient() progress.Gradient {
	return progress.Gradient{
		F: a.now.F, Noise: a.now.noise.Value, Predicted: a.predicted, Spurious: a.differencer.Spurious(),
		Complete: a.differencer.Stencil.Complete(), Unbiased: a.now.differences != Forward,
	}
}

func (a *adaptive) measureNoise(along *search.Line, reason string) error {
	if along == nil || !along.Descends() {
		return a.calls.meter.Measure(nil, reason)
	}
	step := a.differencer.Step()
	return a.calls.meter.Measure(numeric.Scaled(1/numeric.Norm(step), step), reason)
}

func (a *adaptive) bestInterval() float64 {
	return conjugate.Interval(a.now.formula(), a.now.noise.Value)
}

func (a *adaptive) slopes() quasi.Slopes { return a.differencer.ByVariable() }

func (a *adaptive) stencilBest() gate.Point { return a.differencer.Stencil.Lowest() }

func (a *adaptive) inert() []bool { return a.differencer.Inert }

func (a *adaptive) resolution() []float64 {
	if !a.hasModel {
		return nil
	}
	return a.differencer.Resolution(a.now.noise.Value)
}

func (a *adaptive) audit() (last *Audit, holds bool) {
	return a.auditor.last, a.auditor.hasShownMinimum(a.now.F)
}
