package engine

import "fmt"

// floorState tells a noise floor from a stall.
type floorState struct {
	// visits counts the gradients in a row that were lost in their noise.
	visits int
	// nextCheck is the evaluation count from which the noise may be checked again.
	nextCheck int
	// record is f at the last real progress, and idle the iterations since.
	record float64
	idle   int
}

// checkFloor makes sure of the noise before it is taken as the limit, and reports
// whether the model must be built anew.
func (a *adaptive) checkFloor() (rebuild bool) {
	f := &a.floor
	if due := f.visits == visitsBeforePolish || f.idle == idleCheck; !due || a.noise.given || a.gate.issued < f.nextCheck {
		return false
	}
	before := a.noise.level
	if a.noise.random || a.tracker.visibleAt >= rippleSpacing/2 || !a.lookForRipples() {
		a.measureNoise(nil, "before accepting the noise floor")
	}
	if ratio := a.noise.level / before; ratio > 4 || ratio < 0.25 {
		f.visits, f.idle = 0, 0
		return false
	}
	f.nextCheck = a.gate.issued + noiseCheckGap
	return a.escapeTrap()
}

// escapeTrap polls the axes widely where nothing seems to be left. A much lower point, there or earlier, means a
// tread of rounded input, a ripple, a saddle, or a direction that the model has lost: the run starts over from it.
func (a *adaptive) escapeTrap() (escaped bool) {
	poll := newStencil(a.solver)
	poll.measure(axes{a.space, a.reach}, fill(make([]float64, len(a.x)), rippleSpacing), Central)
	gain := a.f - a.lowest.f
	if !(gain > max(trapMargin*a.noise.level, a.promise)) {
		return false
	}
	a.note(AboutModel, fmt.Sprintf("a point further out is better by %.2g, so the small intervals were blind: starting over there", gain))
	a.moveTo(a.lowest)
	a.updateReach()
	if !a.noise.random {
		a.tracker.visibleAt, a.tracker.missed, a.noise.unseen, a.noise.weight = rippleSpacing, false, false, 0
		a.adoptNoise(gain / trapMargin)
	}
	return true
}

func (a *adaptive) watchProgress() {
	f := &a.floor
	lost := a.promise < floorSignal*dot(a.errors, a.errors) || a.promise < floorGain*a.noise.level
	if a.differences != Forward && lost && a.allSlopesKnown() {
		f.visits++
	} else {
		f.visits = 0
	}
	if f.idle++; a.f < f.record-max(a.noise.level, slightProgress*a.promise) {
		f.record, f.idle = a.f, 0
	}
}

func (a *adaptive) allSlopesKnown() bool {
	for _, r := range a.stencil.rays {
		if r.count == 0 {
			return false
		}
	}
	return true
}

// damping is the first step of a search. At the floor, the k-th step is 1/k of the model's.
func (a *adaptive) damping() float64 {
	if a.differences == FourthOrder {
		return a.polish.share
	}
	return 1 / float64(max(1, a.floor.visits))
}

func (a *adaptive) assess() assessment {
	found := assessment{gain: a.promise / 2, atFloor: a.floor.visits > 0}
	switch {
	case a.differences == FourthOrder && a.polish.unsettled && a.f != 0:
	case a.floor.visits >= visitsToStop, a.floor.visits > visitsBeforePolish && a.noiseKind() == NoNoise:
		found.ending = a.floorEnding(found.gain)
	case a.floor.idle < idleToStop || found.atFloor:
	case a.allSlopesKnown() && found.gain <= max(3*a.noise.level, floorSignal*dot(a.errors, a.errors)):
		found.ending = a.floorEnding(found.gain)
	default:
		found.ending = a.stalledEnding(a.floor.idle, found.gain)
	}
	return found
}
