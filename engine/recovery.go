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
}

// recoverFrom finds out why the search along l failed, and acts.
func (s *solver) recoverFrom(l search.Line) (step, error) {
	if s.tuning.NoRecovery {
		return step{}, s.conclude(ending{status: Stalled, message: fmt.Sprintf(
			"The line search of iteration %d failed, and Recovery is switched off.", s.report.iteration)})
	}
	now := s.now
	event := Recovered{NoiseBefore: now.noise.Value(), IntervalBefore: numeric.Finite(now.interval), FBefore: now.sign * now.F}
	s.calls.recovering = true
	chosen, err := s.chooseRecovery(l)
	s.calls.recovering = false
	if err != nil {
		return step{}, err
	}
	s.recoveries[chosen.which-1]++
	event.Stamp = s.report.stamp()
	event.Case = chosen.which
	event.Reason = chosen.reason
	event.NoiseAfter = now.noise.Value()
	event.IntervalAfter = numeric.Finite(now.interval)
	event.FAfter = now.sign * chosen.to.F
	s.report.emit(event)
	return step{Step: chosen.to, recovery: chosen.which}, nil
}

// chooseRecovery is the paper's Algorithm 2.
func (s *solver) chooseRecovery(l search.Line) (remedy, error) {
	now := s.now
	noise, interval := now.noise.Value(), now.interval
	if err := s.method.measureNoise(&l, "the line search failed"); err != nil {
		return remedy{}, err
	}
	proposed := s.method.bestInterval()
	if proposed < s.tuning.IntervalLow*interval || proposed > s.tuning.IntervalHigh*interval {
		now.interval = proposed
		return remedy{search.Step{Point: now.Point}, NewInterval, fmt.Sprintf(
			"the interval did not fit: %.2g -> %.2g (noise %.2g -> %.2g)", interval, proposed, noise, now.noise.Value())}, nil
	}

	near, err := s.stepOneInterval(l)
	if err != nil {
		return remedy{}, err
	}
	best := s.method.stencilBest()
	meetsArmijo := near.F-now.F <= s.tuning.Armijo*near.Length*l.Slope && near.F < now.F
	nearIsLowest := near.F <= best.F && near.F <= now.F
	stencilIsLowest := best.F < now.F

	switch {
	case meetsArmijo:
		return remedy{near, SmallStep, fmt.Sprintf("a step of one interval gains %.2g and passes the Armijo test", now.F-near.F)}, nil
	case nearIsLowest:
		return remedy{near, LowerStep, fmt.Sprintf("a step of one interval gains %.2g, and no stencil point is better", now.F-near.F)}, nil
	case stencilIsLowest:
		return remedy{search.Step{Point: best}, StencilPoint, fmt.Sprintf("moved to the best stencil point, which gains %.2g", now.F-best.F)}, nil
	}
	if err := s.method.measureNoise(nil, "nothing nearby is better"); err != nil {
		return remedy{}, err
	}
	now.interval = s.method.bestInterval()
	return remedy{search.Step{Point: now.Point}, NoiseMeasured, fmt.Sprintf(
		"nothing nearby is better: measured anew, noise %.2g, interval %.2g", now.noise.Value(), now.interval)}, nil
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
