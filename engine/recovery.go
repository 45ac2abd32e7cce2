package engine

import (
	"fmt"
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/search"
)

// remedy is one decision of Recovery.
type remedy struct {
	to     search.Step
	which  RecoveryCase
	reason string
	tests  []RecoveryTest
}

// recoverFrom finds out why the search along l failed, and acts.
func (s *solver) recoverFrom(l search.Line) (step, error) {
	if s.tuning.NoRecovery {
		return step{}, s.end(ending{status: Stalled, message: fmt.Sprintf(
			"The line search of iteration %d failed, and Recovery is switched off.", s.report.iteration)})
	}
	now := s.now
	event := Recovered{NoiseBefore: now.noise.Value, IntervalBefore: numeric.Finite(now.interval), FBefore: now.sign * now.F}
	s.calls.recovering = true
	chosen, err := s.chooseRecovery(l)
	s.calls.recovering = false
	if err != nil {
		return step{}, err
	}
	s.report.recoveries[chosen.which-1]++
	event.Stamp = s.report.stamp()
	event.Case = chosen.which
	event.Reason = chosen.reason
	event.Tests = chosen.tests
	event.NoiseAfter = now.noise.Value
	event.IntervalAfter = numeric.Finite(now.interval)
	event.FAfter = now.sign * chosen.to.F
	s.report.emit(event)
	return step{Step: chosen.to, recovery: chosen.which}, nil
}

// inquiry collects the tests of one Recovery.
type inquiry []RecoveryTest

// try notes the test of the next case, and passes its outcome on.
func (q *inquiry) try(isMet bool, format string, numbers ...any) bool {
	*q = append(*q, RecoveryTest{RecoveryCase(len(*q) + 1), fmt.Sprintf(format, numbers...)})
	return isMet
}

// decide ends the inquiry with the case last tried.
func (q *inquiry) decide(to search.Step, format string, numbers ...any) remedy {
	return remedy{to, RecoveryCase(len(*q)), fmt.Sprintf(format, numbers...), *q}
}

// chooseRecovery is the paper's Algorithm 2.
func (s *solver) chooseRecovery(l search.Line) (remedy, error) {
	var q inquiry
	now := s.now
	noise, interval := now.noise.Value, now.interval
	if err := s.method.measureNoise(&l, "the line search failed"); err != nil {
		return remedy{}, err
	}
	proposed := s.method.bestInterval()
	low, high := s.tuning.IntervalLow*interval, s.tuning.IntervalHigh*interval
	if q.try(proposed < low || proposed > high, "a noise of %.2g asks for %.2g; %.2g to %.2g would fit", now.noise.Value, proposed, low, high) {
		now.interval = proposed
		return q.decide(search.Step{Point: now.Point},
			"the interval did not fit: %.2g -> %.2g (noise %.2g -> %.2g)", interval, proposed, noise, now.noise.Value), nil
	}

	near, err := s.stepOneInterval(l)
	if err != nil {
		return remedy{}, err
	}
	best := s.method.stencilBest()
	nearChange, bestChange := s.method.merit(near.Point)-s.method.merit(now.Point), s.method.merit(best)-s.method.merit(now.Point)
	allowed := s.tuning.Armijo * near.Length * l.Slope
	switch {
	case q.try(nearChange <= allowed && nearChange < 0, "it changes f by %s, and must by %.2g", changeInWords(nearChange), allowed):
		return q.decide(near, "a step of one interval gains %.2g and passes the Armijo test", math.Abs(nearChange)), nil
	case q.try(s.method.merit(near.Point) <= s.method.merit(best) && nearChange <= 0, "it changes f by %s, the stencil's best by %s", changeInWords(nearChange), changeInWords(bestChange)):
		return q.decide(near, "a step of one interval gains %.2g, and no stencil point is better", math.Abs(nearChange)), nil
	case q.try(bestChange < 0, "the best changes f by %s", changeInWords(bestChange)):
		return q.decide(search.Step{Point: best}, "moved to the best stencil point, which gains %.2g", -bestChange), nil
	}
	if err := s.method.measureNoise(nil, "nothing nearby is better"); err != nil {
		return remedy{}, err
	}
	now.interval = s.method.bestInterval()
	q.try(true, "along a new direction, the noise is %.2g", now.noise.Value)
	return q.decide(search.Step{Point: now.Point},
		"nothing nearby is better: measured anew, noise %.2g, interval %.2g", now.noise.Value, now.interval), nil
}

func changeInWords(change float64) string {
	if !numeric.IsFinite(change) {
		return "no value"
	}
	return fmt.Sprintf("%+.2g", change)
}

// stepOneInterval has no value if the line leads nowhere.
func (s *solver) stepOneInterval(l search.Line) (search.Step, error) {
	if !l.Descends() || !numeric.IsFinite(l.IntervalStep) {
		return search.Step{Point: gate.Point{F: math.NaN()}}, nil
	}
	x := make([]float64, s.space.Dim())
	s.space.Advance(x, s.now.X, l.IntervalStep, l.Direction)
	near, err := gate.At(s.calls.sourceFor(ForRecovery), x)
	return search.Step{Point: near, Length: l.IntervalStep}, err
}
