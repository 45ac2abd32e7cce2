package engine

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

func (s *solver) watched() bool { return s.events != nil && !s.ended }

func (s *solver) emit(event Event) {
	if s.watched() {
		s.events <- event
	}
}

func (s *solver) stamp() Stamp { return Stamp{s.iteration, s.gate.issued} }

func (s *solver) note(topic Topic, reason string) { s.emit(Noted{s.stamp(), topic, reason}) }

func (s *solver) describeIterate() Iterated {
	sp, found := s.space, s.method.slopes()
	stretch := func(i int) float64 { return sp.stretch(i, s.x[i]) }
	intervals := sp.perParameter(func(i int) float64 { return found.intervals[i] * stretch(i) })
	return Iterated{
		Stamp: s.stamp(), X: sp.parameters(s.x), F: sp.sign * s.f,
		Gradient:      sp.perParameter(func(i int) float64 { return sp.sign * found.gradient[i] / stretch(i) }),
		Intervals:     intervals,
		SignalToNoise: sp.perParameter(func(i int) float64 { return math.Abs(found.gradient[i]) / found.errors[i] }),
		GradientNorm:  finite(s.steepestSlope(found.gradient)),
		Interval:      finite(floats.Sum(intervals) / float64(len(s.x))),
		Differences:   s.differences, Noise: s.describeNoise(),
		Gain: finite(s.assessment.gain), AtFloor: s.assessment.atFloor,
		Inert: s.inertParameters(), Spent: s.gate.spent, Failed: s.gate.failed,
	}
}

// steepestSlope is the largest slope, in the caller's units, that no bound holds back.
func (s *solver) steepestSlope(gradient []float64) (steepest float64) {
	for i, slope := range gradient {
		if !s.space.blocks(i, s.x[i], -slope) {
			steepest = max(steepest, math.Abs(slope)/s.space.stretch(i, s.x[i]))
		}
	}
	return steepest
}

func (s *solver) inertParameters() (parameters []int) {
	for i, inert := range s.inert {
		if inert {
			parameters = append(parameters, s.space.variables[i].parameter)
		}
	}
	return parameters
}
