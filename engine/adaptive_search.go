package engine

import "math"

// search goes by values alone, since a trial costs one evaluation and a gradient n.
func (a *adaptive) search(l line) (step, SearchOutcome) {
	if l.slope == 0 && a.allSlopesKnown() { // a corner of the box, or a tread of rounded values
		return step{point: a.point}, SearchArmijoOnly
	}
	if !(l.slope < 0) {
		return step{}, SearchFailed
	}
	e := a.noise.level
	length, slack := min(a.damping(), longestStep/a.extentOf(l.direction)), 0.0
	if a.floor.visits > 0 || a.differences == FourthOrder {
		slack = floorSlack * *a.tuning.Relaxation * e
	} else if a.promise < relaxedPromise*e {
		slack = *a.tuning.Relaxation * e
	}
	a.trials = append(a.trials[:0], trial{}) // the iterate itself
	for len(a.trials) <= a.tuning.MaxTrials && !a.ended {
		t := a.try(l, length, slack)
		if a.keepTrial(l, t, t.verdict()); t.passes() {
			return a.refine(l, t).step, SearchSatisfied
		}
		switch {
		case t.failed():
			length *= 0.3
		case t.change > wildOvershoot*max(length*a.promise, e):
			length *= 0.1
		default:
			length = clamp(vertex(l, t), shortestBacktrack*length, 0.5*length)
		}
		if slack = *a.tuning.Relaxation * e; length*a.promise < hopelessGain*e {
			break
		}
	}
	return step{}, SearchFailed
}

// vertex is the minimum of the parabola that has the line's slope and passes through the trial.
func vertex(l line, t trial) float64 {
	excess := t.change - t.length*l.slope
	if !(excess > 0) {
		return math.Inf(1)
	}
	return -l.slope * t.length / (2 * excess) * t.length
}

func (a *adaptive) keepTrial(l line, t trial, verdict TrialVerdict) {
	a.reportTrial(l, len(a.trials), t, verdict)
	a.trials = append(a.trials, t)
}

// refine moves a trial towards the minimum along the line, while the gain stands clear of
// the noise. With few variables, a trial costs too much for more than lengthening a first
// step or shortening it once; with many, it costs next to nothing beside a gradient.
func (a *adaptive) refine(l line, best trial) trial {
	_, furthest := a.space.room(a.x, l.direction)
	thorough, tolerance := len(a.x) >= cheapTrials, nearEnough
	if thorough {
		tolerance = veryNear
	}
	for len(a.trials) <= a.tuning.MaxTrials && best.length*a.promise > clearGain*a.noise.level {
		below, above := a.neighbours(best)
		length := min(vertex(l, best), longestLeap*best.length, furthest)
		if bracketed := above.length > 0; bracketed && !thorough {
			break
		} else if bracketed {
			length = vertexOfThree(below, best, above)
		}
		if !(math.Abs(length/best.length-1) > tolerance) {
			break
		}
		t := a.try(l, length, 0)
		verdict := t.verdict()
		if t.passes() && t.f >= best.f {
			verdict = TrialNoBetter
		}
		if a.keepTrial(l, t, verdict); verdict == TrialAccepted {
			best = t
		} else if !thorough || t.length < best.length && above.length == 0 {
			break
		}
	}
	return best
}

// neighbours are the nearest trials on each side of one. Where there is none, its length is 0.
func (a *adaptive) neighbours(of trial) (below, above trial) {
	for _, t := range a.trials {
		if t.length < of.length && t.length > below.length {
			below = t
		} else if t.length > of.length && (above.length == 0 || t.length < above.length) {
			above = t
		}
	}
	return below, above
}

// vertexOfThree is the minimum of the parabola through three trials, of which the middle one is the lowest.
// A far higher end would keep that close to the middle however much is left to gain; then the wider side is probed.
func vertexOfThree(below, middle, above trial) float64 {
	left, right := middle.length-below.length, above.length-middle.length
	if right > 3*left {
		return middle.length + math.Sqrt(left*right)/2
	}
	fall, rise := (below.change-middle.change)/left, (above.change-middle.change)/right
	return middle.length + clamp((fall*right-rise*left)/(2*(fall+rise)), -left/2, right/2)
}
