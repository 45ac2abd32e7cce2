package engine

import (
	"errors"
	"time"
)

const onRequest = "you asked for it"

// rest is the junction between two iterations, which also keeps the pace.
func (s *solver) rest() error { return s.junction(s.steering.endIteration()) }

// junction lets the controls that change decisions take effect.
func (s *solver) junction(delay time.Duration) error {
	err := s.steering.junction(delay, s.carryOut)
	if err == nil || errors.Is(err, errEnded) {
		return err
	}
	return s.end(s.interruption())
}

func (s *solver) carryOut(control Control) error {
	now := s.now
	switch control.Action {
	case TakeSlice:
		s.takeSlice(now.X, control)
		return nil
	case SkipStart: // which is for the supervisor
		return nil
	case EstimateNoise:
		now.noise.IsGiven = false
		if err := s.method.measureNoise(nil, onRequest); err != nil {
			return err
		}
	case SwitchDifferences:
		other := Forward
		if now.differences == Forward {
			other = Central
		}
		now.automatic = false
		s.switchDifferences(other, onRequest)
	case AutoDifferences:
		if s.settings.Method == Paper {
			return nil
		}
		now.automatic = true
		s.switchDifferences(now.differences, "the solver chooses again")
	}
	now.interval = s.method.bestInterval()
	return nil
}
