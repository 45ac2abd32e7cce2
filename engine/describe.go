package engine

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

func (s *solver) describeIterate() Iterated {
	sp, now, found := s.space, s.now, s.method.slopes()
	stretch := func(i int) float64 { return sp.Stretch(i, now.X[i]) }
	intervals := sp.PerParameter(func(i int) float64 { return found.Intervals[i] * stretch(i) })
	event := Iterated{
		Stamp: s.report.stamp(), X: sp.Parameters(now.X), F: now.sign * now.F,
		Gradient:      sp.PerParameter(func(i int) float64 { return now.sign * found.Gradient[i] / stretch(i) }),
		Intervals:     intervals,
		SignalToNoise: sp.PerParameter(func(i int) float64 { return math.Abs(found.Gradient[i]) / found.Errors[i] }),
		GradientNorm:  numeric.Finite(s.steepestSlope(found.Gradient)),
		Interval:      numeric.Finite(floats.Sum(intervals) / float64(sp.Dim())),
		Differences:   now.differences, Noise: now.describeNoise(),
		Gain: numeric.Finite(s.assessment.gain), AtFloor: s.assessment.atFloor,
		Inert: sp.Positions(s.method.inert()), Spent: s.report.spent, Failed: s.calls.gate.Tally().Failed, Rounds: s.calls.gate.Tally().Rounds,
	}
	s.method.describeIterate(&event)
	return event
}

// steepestSlope is the largest slope, in the caller's units, that no bound holds back.
func (s *solver) steepestSlope(gradient []float64) float64 {
	steepest := 0.0
	for i, slope := range gradient {
		z := s.now.X[i]
		if !s.space.Blocks(i, z, -slope) {
			steepest = max(steepest, math.Abs(slope)/s.space.Stretch(i, z))
		}
	}
	return steepest
}

// describeResult takes f at the best point from the fresh draws, if there are any.
func (s *solver) describeResult(end ending, chosen choice) Result {
	best := chosen.Estimate
	end = s.checkClaim(end, best)
	tally, draws := s.calls.gate.Tally(), gate.ValuesOf(best.Fresh)
	r := Result{
		Status: end.status, Message: end.message, X: s.space.Parameters(best.X),
		Noise: s.now.describeNoise(), Inert: s.space.Positions(s.method.inert()),
		Evaluations: tally.Finished, Failed: tally.Failed, Rounds: tally.Rounds, Spent: s.report.spent,
		Iterations: s.report.completed, Recoveries: s.report.recoveries,
	}
	switch {
	case len(draws) > 0:
		r.F = s.now.sign * numeric.Mean(draws)
		r.Draws = len(draws)
		r.Fresh = true
	case numeric.IsFinite(best.F):
		r.F = s.now.sign * best.F
		r.Draws = 1
	default:
		r.F = math.NaN()
	}
	if len(draws) > 1 {
		r.Noise.Level = s.calls.meter.With(best.Point, stat.StdDev(draws, nil), len(draws)-1)
	}
	if r.Noise.Level > 0 && r.Draws > 0 {
		r.FError = new(r.Noise.Level / math.Sqrt(float64(r.Draws)))
	}
	hasModel := s.assessment != nil && end.status != Failed && end.status != Flat
	if hasModel {
		r.Gain = new(numeric.Finite(s.assessment.gain))
		r.Resolution = s.describeResolution(best.X)
	}
	audit, holds := s.method.audit()
	r.Audit = audit
	if hasModel && holds {
		r.Gain = audit.Bound
	}
	for _, w := range s.report.warnings {
		if w.Warning != "" {
			r.warn(w.Concern, w.Warning)
		}
	}
	s.method.describeResult(&r, chosen)
	r.Responses = s.calls.several.named(best.Rest, r.F)
	s.warnOfSeeds(&r)
	s.supervisor.amend(s, &r)
	return r
}

func (s *solver) describeResolution(x []float64) []float64 {
	resolution, inert := s.method.resolution(), s.method.inert()
	if resolution == nil {
		return nil
	}
	return s.space.PerParameter(func(i int) float64 {
		if inert[i] || s.space.OnBound(i, x[i]) {
			return 0
		}
		return resolution[i] * s.space.Stretch(i, x[i])
	})
}
