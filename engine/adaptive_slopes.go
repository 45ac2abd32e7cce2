package engine

import (
	"fmt"
	"math"

	"fdlm/internal/parts/conjugate"
)

// These are squared slopes, in units of the noise.
const (
	forwardSignal = 14.0 // forward differences serve above this
	wideSignal    = 0.8  // fourth-order differences serve below this
)

// signal is the squared slope that the next stencil can expect in each direction, over the noise.
func (a *adaptive) signal() float64 {
	return a.promise * a.trust / (float64(a.space.Dim()) * a.now.noise.Value())
}

// chooseDifferences takes the cheapest formula whose error is small beside the slopes.
func (a *adaptive) chooseDifferences(modelFailed bool) {
	if !a.now.automatic {
		return
	}
	signal, current := a.signal(), a.now.differences
	a.clearSlopes++
	if signal <= forwardSignal || modelFailed {
		a.clearSlopes = 0
	}
	switch {
	case modelFailed:
		if current != Central {
			a.switchDifferences(Central, "the model failed: measuring curvature too")
		}
	case a.isAveraging() && current != FourthOrder:
		a.startPolishing()
	case current == FourthOrder:
		if signal > wideSignal && !a.isAveraging() {
			a.switchDifferences(Central, fmt.Sprintf("the wide stencil found %.2g more to gain", a.promise/2))
		}
	case a.watch.WantsPolish():
		a.startPolishing()
	case current == Forward && signal <= forwardSignal:
		a.relapses++
		a.switchDifferences(Central, fmt.Sprintf("slopes are only %.2g times the error of FD", math.Sqrt(2*signal)))
	case current == Central && !a.isCentralFree() && a.clearSlopes > a.relapses: // each relapse asks for longer proof
		a.switchDifferences(Forward, fmt.Sprintf("slopes are %.2g times their error: FD will do", math.Sqrt(2*signal)))
	}
}

// isCentralFree reports whether a batch holds a whole central stencil.
func (a *adaptive) isCentralFree() bool { return 2*a.space.Dim() <= a.calls.gate.Width() }

// Calls and Foresee make the next stencil the [search.Sequel] of a step.

func (a *adaptive) Calls() int { return a.basis.Calls(a.now.formula()) }

func (a *adaptive) Foresee(x []float64) {
	if !a.isPolishing() {
		a.basis.Foresee(a.site(), x, a.now.formula())
	}
}

func (a *adaptive) startPolishing() {
	a.switchDifferences(FourthOrder, "slopes are lost in the noise: widening the stencil, and averaging")
	a.basis.StartPolishing(a.now.noise.Value())
}

// measureSlopes takes the stencil after a step, and corrects the model by it.
func (a *adaptive) measureSlopes(taken step, modelIsVoid bool) error {
	a.basis.Stencil.ForgetLowest()
	a.now.interval = a.bestInterval()
	var err error
	switch {
	case modelIsVoid:
		err = a.buildModel()
	case a.isPolishing():
		err = a.basis.Polish(a.site())
	default:
		err = a.measureAndLearn(taken)
	}
	if err != nil || !a.basis.Awoken() {
		return err
	}
	a.report.note(AboutModel, "a parameter without effect so far has begun to matter: measuring the scales anew")
	return a.buildModel()
}

func (a *adaptive) measureAndLearn(taken step) error {
	site, formula := a.site(), a.now.formula()
	if err := a.basis.Measure(site, formula); err != nil {
		return err
	}
	if taken.recovery == 0 && !taken.isFresh {
		a.basis.Learn(taken.Length, formula, site.Noise)
		return nil
	}
	a.basis.Distrust(site.Noise)
	a.watch.LeaveFloor()
	a.trust = 1
	return nil
}

// buildModel makes a new model, and its first slopes, from a survey along the axes.
func (a *adaptive) buildModel() error {
	survey, err := a.basis.Survey(a.site(), a.now.formula())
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
