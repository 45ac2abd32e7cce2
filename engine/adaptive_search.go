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
	for number := 1; number <= a.tuning.MaxTrials && !a.ended; number++ {
		t := a.try(l, length, slack)
		a.reportTrial(l, number, t, t.verdict())
		if t.passes() {
			if number == 1 {
				t = a.refine(l, t)
			}
			return t.step, SearchSatisfied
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

// refine moves a first trial towards the minimum along the line, while the gain stands clear of the noise.
func (a *adaptive) refine(l line, best trial) trial {
	_, furthest := a.space.room(a.x, l.direction)
	for number := 2; number <= a.tuning.MaxTrials && best.length*a.promise > clearGain*a.noise.level; number++ {
		length := min(vertex(l, best), longestLeap*best.length, furthest)
		if math.Abs(length/best.length-1) <= nearEnough {
			break
		}
		t := a.try(l, length, 0)
		verdict := t.verdict()
		if t.passes() && t.f >= best.f {
			verdict = TrialNoBetter
		}
		if a.reportTrial(l, number, t, verdict); verdict != TrialAccepted {
			break
		}
		inward := t.length < best.length
		if best = t; inward {
			break
		}
	}
	return best
}
