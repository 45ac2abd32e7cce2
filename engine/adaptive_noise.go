package engine

import (
	"fmt"

	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/stencil"
)

// trapMargin is how many times the noise a point far out must be lower to prove a trap.
const trapMargin = 10.0

// checkNoise follows the noise after a step, and reports whether the model must be built anew.
func (a *adaptive) checkNoise() (modelIsVoid bool, err error) {
	a.meter.Refresh()
	if err := a.meter.Follow(a.signal()); err != nil {
		return false, err
	}
	if a.watch.WantsCheck(a.calls.issued()) && !a.now.noise.Given() {
		modelIsVoid, err = a.checkFloor()
	}
	// A model that was learnt from what now proves to be noise is worthless.
	wasMisled := a.now.noise.Value() > misleadingNoise*a.assumedNoise && !a.now.isNoiseless()
	return modelIsVoid || wasMisled, err
}

// checkFloor makes sure of the noise before it is taken as the limit, and reports whether the run has left a trap.
func (a *adaptive) checkFloor() (escaped bool, err error) {
	before := a.now.noise.Value()
	hasRipples, err := a.meter.LookForRipples()
	if err == nil && !hasRipples {
		err = a.meter.Measure(nil, "before accepting the noise floor")
	}
	if err != nil {
		return false, err
	}
	noiseStands := a.watch.Checked(a.calls.issued(), a.now.noise.Value()/before)
	if !noiseStands {
		return false, nil
	}
	return a.escapeTrap()
}

// escapeTrap polls the axes widely where nothing seems to be left. A much lower point, there or earlier, means a
// tread of rounded input, a ripple, a saddle, or a direction that the model has lost: the run starts over from it.
func (a *adaptive) escapeTrap() (escaped bool, err error) {
	site := a.site()
	err = a.newStencil().Measure(stencil.Request{
		At: site.Point, Along: stencil.Axes{Space: a.space, Lengths: a.basis.Reach()}, Formula: stencil.Central,
		Intervals: numeric.Filled(a.space.Dim(), level.RippleSpacing), Noise: site.Noise, Usual: site.Usual,
	})
	if err != nil {
		return false, err
	}
	lowest := a.calls.gate.Lowest()
	gain := site.F - lowest.F
	isTrapped := gain > max(trapMargin*site.Noise, a.promise)
	if !isTrapped {
		return false, nil
	}
	a.report.note(AboutModel, fmt.Sprintf("a point further out is better by %.2g, so the small intervals were blind: starting over there", gain))
	a.now.Set(lowest)
	a.basis.MoveTo(a.now.X)
	if !site.Random {
		a.meter.AssumeRipples(gain / trapMargin)
	}
	return true, nil
}
