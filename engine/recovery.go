package engine

import (
	"fmt"
	"slices"
)

// recoverFrom is the paper's Algorithm 2: it finds out why the search along l failed, and acts.
func (s *solver) recoverFrom(l line) step {
	if s.tuning.NoRecovery {
		s.conclude(ending{status: Stalled, message: fmt.Sprintf(
			"The line search of iteration %d failed, and Recovery is switched off.", s.iteration)})
	}
	s.recovering = true
	defer func() { s.recovering = false }()
	event := Recovered{NoiseBefore: s.noise.level, IntervalBefore: finite(s.interval), FBefore: s.space.sign * s.f}
	next, reason := s.chooseRecovery(l)
	s.recoveries[next.recovery-1]++
	event.Stamp, event.Case, event.Reason = s.stamp(), next.recovery, reason
	event.NoiseAfter, event.IntervalAfter, event.FAfter = s.noise.level, finite(s.interval), s.space.sign*next.f
	s.emit(event)
	return next
}

func (s *solver) chooseRecovery(l line) (next step, reason string) {
	noise, interval := s.noise.level, s.interval
	s.method.measureNoise(&l, "the line search failed")
	if proposed := s.method.bestInterval(); proposed < s.tuning.IntervalLow*interval || proposed > s.tuning.IntervalHigh*interval {
		s.interval = proposed
		return step{point: s.point, recovery: NewInterval}, fmt.Sprintf(
			"the interval did not fit: %.2g -> %.2g (noise %.2g -> %.2g)", interval, proposed, noise, s.noise.level)
	}

	near := step{point: point{x: slices.Clone(s.x), f: s.f}, length: l.intervalStep}
	moves := l.slope < 0 && isFinite(l.intervalStep)
	if moves {
		s.space.advance(near.x, s.x, near.length, l.direction)
		near.f = s.valueAt(ForRecovery, near.x)
	}
	meetsArmijo := moves && near.f-s.f <= s.tuning.Armijo*near.length*l.slope && near.f < s.f
	nearIsLowest := moves && near.f <= s.stencilBest.f && near.f <= s.f
	stencilIsLowest := s.stencilBest.f < s.f

	switch {
	case meetsArmijo:
		near.recovery = SmallStep
		return near, fmt.Sprintf("a step of one interval gains %.2g and passes the Armijo test", s.f-near.f)
	case nearIsLowest:
		near.recovery = LowerStep
		return near, fmt.Sprintf("a step of one interval gains %.2g, and no stencil point is better", s.f-near.f)
	case stencilIsLowest:
		return step{point: s.stencilBest, recovery: StencilPoint}, fmt.Sprintf("moved to the best stencil point, which gains %.2g", s.f-s.stencilBest.f)
	}
	s.method.measureNoise(nil, "nothing nearby is better")
	s.interval = s.method.bestInterval()
	return step{point: s.point, recovery: NoiseMeasured}, fmt.Sprintf(
		"nothing nearby is better: measured anew, noise %.2g, interval %.2g", s.noise.level, s.interval)
}
