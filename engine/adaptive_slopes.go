package engine

import (
	"fmt"
	"math"

	"fdlm/internal/parts/conjugate"
)

// forwardSignal is a squared slope, in units of the noise. Above it, slopes are five times the error of forward differences, which then serve.
const forwardSignal = 14.0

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
	a.differencer.Prefetch(a.site(), x, a.now.formula())
}

// measureSlopes takes the stencil after a step, and corrects the model by it.
func (a *adaptive) measureSlopes(taken step, modelIsVoid bool) error {
	a.differencer.Stencil.ForgetLowest()
	a.now.interval = a.bestInterval()
	var err error
	if modelIsVoid {
		err = a.buildModel()
	} else {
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
	a.hasModel = true
	survey.Finish(a.site())
	a.trust = 1
	a.now.interval = a.bestInterval()
	a.watch.StartOver(a.now.F)
}
