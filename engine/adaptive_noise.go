package engine

import "fdlm/internal/parts/level"

// firstDriftCheck is the number of evaluations for each variable before the start is first evaluated again. Then it doubles.
// It is a judgement: early enough to warn within the default budget, which then pays for three checks at most.
const firstDriftCheck = 22

// checkNoise follows the noise after a step, and reports whether the model must be built anew.
func (a *adaptive) checkNoise() (modelIsVoid bool, err error) {
	const noisySignal = 600 // above that, the slopes are 35 times their error, and the noise is not worth checking
	a.calls.meter.Refresh()
	if a.calls.isSeeded && a.calls.meter.HasRepeatable() { // a simulation's noise may vanish at the start
		if _, _, err := a.calls.meter.Repeat(1); err != nil {
			return false, err
		}
	}
	if a.signal() < noisySignal {
		if err := a.calls.meter.Follow(); err != nil {
			return false, err
		}
	}
	if a.wantsCheck() {
		if err := a.checkFloor(); err != nil {
			return false, err
		}
	}
	// A model that was learnt from what now proves to be noise is worthless.
	wasMisled := a.now.noise.Value > level.Agreement*a.assumedNoise && !a.now.isNoiseless()
	return wasMisled, a.checkDrift()
}

func (a *adaptive) wantsCheck() bool {
	return a.watch.WantsCheck(a.calls.searched()) && a.mayCheck()
}

// mayCheck leaves a random noise to the audit, whose repeats measure it.
func (a *adaptive) mayCheck() bool { return !a.now.noise.IsGiven && !a.now.noise.IsRandom }

// checkFloor makes sure of the noise before it is taken as the limit.
func (a *adaptive) checkFloor() error {
	before := a.now.noise.Value
	hasRipples, err := a.calls.meter.LookForRipples()
	if hasRipples {
		a.searcher.ForgetRise()
	}
	if err == nil && !hasRipples {
		err = a.calls.meter.Measure(nil, "before accepting the noise floor")
	}
	if err == nil {
		a.watch.Checked(a.calls.searched(), before, a.now.noise.Value, level.Agreement)
	}
	return err
}

func (a *adaptive) anchor() {
	a.origin = level.Anchor{Point: a.now.Clone(), Noise: a.now.noise.Value}
	a.nextDriftCheck = a.calls.searched() + firstDriftCheck*a.space.Dim()
}

func (a *adaptive) checkDrift() error {
	if !a.now.noise.IsRandom || a.calls.searched() < a.nextDriftCheck {
		return nil
	}
	a.nextDriftCheck = 2 * a.calls.searched()
	a.origin.Noise = max(a.origin.Noise, a.now.noise.Value)
	shift, err := a.origin.Shift(a.calls.sourceFor(ForNoise))
	if shift != 0 {
		a.report.warnOfDrift(shift)
	}
	return err
}
