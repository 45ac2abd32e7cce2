package engine

import (
	"fmt"
	"math"

	"fdlm/internal/parts/conjugate"
	"fdlm/internal/parts/progress"
)

// These are squared slopes, in units of the noise.
const (
	forwardSignal = 14.0 // above this, slopes are five times the error of forward differences, which then serve
	wideSignal    = 0.8  // below this, fourth-order ones are worth twice the calls of central ones; tuned
)

// signal is the squared slope that the next stencil can expect in each direction, over the noise.
func (a *adaptive) signal() float64 {
	return 2 * a.predicted * a.trust / (float64(a.space.Dim()) * a.now.noise.Value)
}

// chooseDifferences takes the cheapest formula whose error is small beside the slopes.
func (a *adaptive) chooseDifferences(modelFailed bool) {
	if !a.now.automatic {
		return
	}
	signal, current := a.signal(), a.now.differences
	switch {
	case modelFailed:
		if current != Central {
			a.switchDifferences(Central, "the model failed: measuring curvature too")
		}
	case a.isAveraging() && current != FourthOrder:
		a.startAveraging()
	case current == FourthOrder:
		if signal > wideSignal && !a.isAveraging() {
			a.switchDifferences(Central, fmt.Sprintf("the wide stencil found %.2g more to gain", a.predicted))
		}
	case a.watch.WantsAverage():
		a.startAveraging()
	case current == Forward && signal <= forwardSignal:
		a.switchDifferences(Central, fmt.Sprintf("slopes are only %.2g times the error of FD", math.Sqrt(2*signal)))
	case current == Central && !a.isCentralFree() && signal > forwardSignal:
		a.switchDifferences(Forward, fmt.Sprintf("slopes are %.2g times their error: FD will do", math.Sqrt(2*signal)))
	}
}

// isCentralFree reports whether a batch holds a whole central stencil.
func (a *adaptive) isCentralFree() bool { return 2*a.space.Dim() <= a.calls.gate.Width() }

// Calls and Prefetch make the next stencil the [search.NextStencil] of a step.

func (a *adaptive) Calls() int { return a.differencer.Calls(a.now.formula()) }

func (a *adaptive) Prefetch(x []float64) {
	if !a.isWide() {
		a.differencer.Prefetch(a.site(), x, a.now.formula())
	}
}

func (a *adaptive) startAveraging() {
	a.switchDifferences(FourthOrder, "slopes are lost in the noise: widening the stencil, and averaging")
	a.differencer.StartWidening(a.now.noise.Value)
	a.average = progress.Average{}
}

// measureSlopes takes the stencil after a step, and corrects the model by it.
func (a *adaptive) measureSlopes(taken step, modelIsVoid bool) error {
	a.differencer.Stencil.ForgetLowest()
	a.now.interval = a.bestInterval()
	var err error
	switch {
	case modelIsVoid:
		err = a.buildModel()
	case a.isWide():
		err = a.differencer.MeasureWide(a.site(), a.average.Rounds)
	default:
		err = a.measureAndLearn(taken)
	}
	if err != nil || !a.differencer.Awoken() {
		return err
	}
	a.report.note(AboutModel, "a parameter without effect so far has begun to matter: measuring the scales anew")
	return a.buildModel()
}

func (a *adaptive) measureAndLearn(taken step) error {
	site, formula := a.site(), a.now.formula()
	if err := a.differencer.Measure(site, formula); err != nil {
		return err
	}
	if taken.recovery == 0 && !taken.isFresh {
		a.differencer.Learn(formula, site.Noise)
		return nil
	}
	a.differencer.Distrust(site.Noise)
	a.watch.LeaveFloor()
	a.trust = 1
	return nil
}

// buildModel makes a new model, and its first slopes, from a survey along the axes.
func (a *adaptive) buildModel() error {
	survey, err := a.differencer.Survey(a.site(), a.now.formula())
	if err == nil {
		a.adopt(survey)
	}
	return err
}

func (a *adaptive) adopt(survey conjugate.Survey) {
	survey.Finish(a.site())
	a.trust = 1
	a.now.interval = a.bestInterval()
	a.watch.StartOver(a.now.F)
}
