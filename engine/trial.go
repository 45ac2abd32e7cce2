package engine

import "math"

// trial is one point of a line search, with the Armijo bound that it faces.
type trial struct {
	step
	change, allowed, slack float64
}

// try evaluates the point at that multiple of the direction. Its bound is the Armijo line plus the slack.
func (s *solver) try(l line, length, slack float64) trial {
	t := trial{step: step{point: point{x: make([]float64, len(s.x))}, length: length}, slack: slack}
	s.space.advance(t.x, s.x, length, l.direction)
	t.f = s.valueAt(ForLineSearch, t.x)
	predicted := length * l.slope
	if l.gradient != nil && s.space.bounded { // a step that the box has bent promises less
		predicted = 0
		for i, slope := range l.gradient {
			predicted += slope * (t.x[i] - s.x[i])
		}
	}
	t.change, t.allowed = t.f-s.f, s.tuning.Armijo*min(predicted, 0)+slack
	return t
}

func (t trial) failed() bool { return math.IsNaN(t.f) }

// passes is false for a failed evaluation.
func (t trial) passes() bool { return t.change <= t.allowed }

// verdict judges the trial by its bound alone.
func (t trial) verdict() TrialVerdict {
	switch {
	case t.failed():
		return TrialFailed
	case !t.passes():
		return TrialTooLong
	case t.change > t.allowed-t.slack:
		return TrialWithinNoise
	}
	return TrialAccepted
}

func (s *solver) reportTrial(l line, number int, t trial, verdict TrialVerdict) {
	if s.watched() {
		s.emit(Tried{s.stamp(), number, finite(t.length), finite(t.change), finite(t.allowed), finite(t.slack), finite(l.slope), verdict})
	}
}
