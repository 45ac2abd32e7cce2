package engine

import (
	"math"
	"math/bits"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/regression"
	"fdlm/internal/parts/search"
)

// mostCrossed is the most variables whose cross terms are fitted, whatever the DenseLimit: a fit then takes seconds.
const mostCrossed = 50

// averaging steps by a model of many stencils. Under a loud noise, which no audit could see through, it gives its own verdict.
// Under a light one, it refines a minimum that an audit has shown, in a run that is to go on.
type averaging struct {
	environment
	descent descent
	model   *regression.Regression
	// isOn is true while it has the iterate, and isLoud while the noise is loud.
	isOn, isLoud bool
	// isPlain is true if f is the model's only output. followsAudit is true if the descent had come to its end before.
	isPlain, followsAudit bool
	ending                ending
	// rounds counts all of the run's.
	rounds        uint
	isSeedIgnored bool
}

// start takes over from the descent, unless a closer look shows that the noise was not to blame.
func (v *averaging) start() error {
	v.isLoud, v.followsAudit, v.ending = v.descent.isLoud(), v.descent.auditStands(), ending{}
	if v.isLoud && v.now.hasSearched {
		isBorneOut, err := v.calls.meter.Confirm()
		if err != nil {
			return err
		}
		if !isBorneOut {
			v.descent.forget()
			return v.handBack()
		}
	}
	if hasWidths := v.newModel(); !hasWidths {
		if err := v.model.Scan(v.now.Point, v.descent.reach()); err != nil {
			return err
		}
		if v.blamesSizes() {
			v.descent.admit(v.model.Scanned())
			return v.handBack()
		}
	}
	reason := "slopes are lost in the noise: averaging many stencils"
	if v.isLoud {
		reason = "the noise hides what single calls show: fitting a model to many"
	}
	v.switchDifferences(Central, reason)
	for v.model.X == nil {
		if err := v.measure(); err != nil {
			return err
		}
	}
	v.isOn = true
	return v.review()
}

func (v *averaging) newModel() (hasWidths bool) {
	start, goal := v.descent.handOver()
	meter := v.calls.meter
	v.isPlain, start.IsLight = goal == nil, !v.isLoud
	v.model = regression.New(regression.Config{
		Space: v.space, Source: v.calls.sourceFor(ForGradient), Random: v.random, Goal: goal, Limits: v.calls.keeper.Limits,
		IsRandom: func(output int) bool { return meter.IsRandom(v.position(output)) }, OnRepeats: meter.NoteScatter,
		SharesSeeds: v.calls.isSeeded, HasCrossTerms: v.space.Dim() <= min(*v.tuning.DenseLimit, mostCrossed),
	}, start)
	return start.Widths != nil
}

// position is that of one of the model's outputs, as in [gate.Point.Output].
func (v *averaging) position(output int) int {
	if v.isPlain {
		return 0
	}
	return 1 + output
}

// direction, search, update and assess are one iteration.

func (v *averaging) direction() search.Line {
	move, predicted := v.model.Step()
	return search.Line{From: v.now.Clone(), Direction: numeric.Difference(numeric.Sum(v.model.X, move), v.now.X), Slope: -2 * predicted}
}

func (v *averaging) search(l search.Line) (search.Step, search.Outcome, error) {
	meets := func(p gate.Point, k int) bool { return v.calls.keeper.Meets(p, v.calls.keeper.Limits[k], 1) }
	found, err := v.model.Search(v.searchRules(), l, meets)
	return found, search.Satisfied, err
}

func (v *averaging) update(step) error {
	v.ending = ending{}
	if !v.mayAverage() {
		return v.handBack()
	}
	if err := v.measure(); err != nil {
		return err
	}
	return v.review()
}

func (v *averaging) assess() assessment {
	_, isAudited := v.audit()
	return assessment{gain: v.verdict().Expected, atFloor: isAudited, ending: v.ending, isInfeasible: !v.holds()}
}

// measure takes a round of stencils, and tells the meter what they show of the noise.
func (v *averaging) measure() error {
	v.model.Guard = v.calls.guard
	if v.isLoud && v.calls.isSeeded { // a repeat on the same seed would only give the same
		v.model.Guard = nil
	}
	if err := v.model.Round(v.now.X); err != nil || v.model.X == nil {
		return err
	}
	v.calls.meter.Adopt(v.mean(), func(position int) float64 { return v.model.Spreads[max(0, position-1)] })
	v.now.interval = v.bestInterval()
	return v.checkSeed()
}

// checkSeed repeats a call on its own seed. It does so ever more rarely, and not just once, since counts may tie.
func (v *averaging) checkSeed() error {
	if v.rounds++; !v.model.SharesSeeds || bits.OnesCount(v.rounds) > 1 || v.isSeedIgnored {
		return nil
	}
	isSame, err := v.model.RepeatsItself(v.calls.sourceFor(ForNoise))
	if v.isSeedIgnored = !isSame && err == nil; v.isSeedIgnored {
		v.report.warn(IgnoredSeed, "The same seed gives other values, so the program does not draw all its random numbers from it. "+
			"The result holds all the same, but would take fewer calls if it did.")
	}
	return err
}

// isRefining is true at a minimum that an audit has shown, though not as closely as the tolerance asks.
func (v *averaging) isRefining() bool {
	_, isAudited := v.descent.audit()
	return isAudited && v.tolerance > 0 && v.calls.meter.HasRandom()
}

// means has the outputs that the model expects at the iterate. One that is not random is as the call there gave it.
func (v *averaging) means() []float64 {
	means := v.model.OutputsAt(v.now.X)
	for i := range means {
		if !v.calls.meter.IsRandom(v.position(i)) {
			means[i] = v.now.Output(v.position(i))
		}
	}
	return means
}

// mean is the iterate with those outputs.
func (v *averaging) mean() gate.Point {
	mean := gate.Point{X: v.now.X, F: v.model.Goal.Value(v.means()), Rest: v.now.Rest}
	if !v.isPlain {
		mean.Rest = v.means()
	}
	return mean
}

func (v *averaging) isAt(x []float64) bool { return slices.Equal(x, v.now.X) }

func (v *averaging) verdict() regression.Verdict { return v.model.Judge(v.now.X, v.means()) }

// holds reports whether the means meet the constraints, within their errors.
func (v *averaging) holds() bool { return v.calls.keeper.IsFeasibleOnAverage(v.mean(), v.model.Draws) }

// review decides who goes on, and whether the run may end.
func (v *averaging) review() error {
	verdict := v.verdict()
	switch {
	case v.goesByMeans() && verdict.IsShown && verdict.Bound < v.tolerance && v.holds():
		v.ending = toleranceEnding(verdict.Bound, v.tolerance)
	case v.goesByMeans() && v.meetsTarget():
		v.ending = targetEnding(v.now.sign*v.mean().F, *v.calls.target)
	case v.isLoud && !v.staysLoud(), !v.isLoud && !v.descent.auditStands():
		return v.handBack()
	}
	return nil
}

func (v *averaging) meetsTarget() bool {
	target := v.calls.target
	return target != nil && v.mean().F+numeric.Clear*v.errorOfMean(v.model.Draws) <= v.now.sign**target && v.holds()
}

func (v *averaging) handBack() error {
	v.isOn = false
	return v.descent.resume()
}

func (v *averaging) measureNoise(_ *search.Line, reason string) error {
	return v.descent.measureNoise(nil, reason)
}

func (v *averaging) bestInterval() float64 { return v.descent.bestInterval() }

func (v *averaging) slopes() quasi.Slopes {
	gradient, errors := v.model.Gradient()
	return quasi.Slopes{Gradient: gradient, Errors: errors, Intervals: v.model.Widths()}
}

// stencilBest is the iterate, since no single call of a stencil says anything.
func (v *averaging) stencilBest() gate.Point { return gate.Point{X: v.now.X, F: math.Inf(1)} }

func (v *averaging) inert() []bool {
	if v.isLoud { // a scan by single calls may have missed any effect
		return make([]bool, v.space.Dim())
	}
	return v.descent.inert()
}

func (v *averaging) resolution() []float64 {
	if v.isLoud {
		return nil
	}
	return v.descent.resolution()
}

func (v *averaging) audit() (last *Audit, holds bool) {
	if v.isLoud {
		return nil, false
	}
	last, holds = v.descent.audit()
	return last, holds && !v.isRefining()
}

func (v *averaging) merit(p gate.Point) float64 { return v.descent.merit(p) }

func (v *averaging) estimate() incumbent.Estimate {
	e := v.descent.estimate()
	if !v.calls.meter.HasRandom() || v.calls.hasMetTarget {
		return e
	}
	e.Point, e.Draws = v.mean(), v.model.Draws
	if v.goesByMeans() {
		e.Noise = v.calls.meter.OfF(e.Point)
	}
	return e
}
