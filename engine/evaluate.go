package engine

import (
	"fmt"
	"math"
	"slices"
)

const (
	// suspectStreak failures in a row raise the question whether the objective still works at all.
	suspectStreak = 12
	healthChecks  = 3
	cutOffRetries = 3
)

// evaluate fills values with the objective at the batch's points: NaN for a
// failure or a penalty value.
//
// If the run ends on the way, its result is settled on the spot. From then on
// every value is NaN and no event is sent, so the methods need not check: they
// run down to the loop's own test without effect.
func (s *solver) evaluate(purpose Purpose, b batch, values []float64) {
	if s.recovering {
		purpose = ForRecovery
	}
	values = values[:b.size]
	s.evaluateOnce(purpose, b, values)
	s.retryFailures(purpose, b, values)
	s.checkHealth(values)
	s.dropPenalties(purpose, values)
	s.checkTarget()
}

func (s *solver) valueAt(purpose Purpose, point []float64) float64 {
	var value [1]float64
	s.evaluate(purpose, repeated(point, 1), value[:])
	return value[0]
}

func (s *solver) evaluateOnce(purpose Purpose, b batch, values []float64) {
	fill(values, math.NaN())
	s.gate.cutOff = s.gate.cutOff[:0]
	if s.watched() {
		s.emit(Progress{s.stamp(), purpose, b.size, s.gate.failed})
	}
	for next := 0; next < b.size && !s.ended; {
		next = s.gate.pass(b, next, Call{Iteration: s.iteration, Purpose: purpose}, values)
		s.noteLowest(b, values[:next])
		if s.gate.ctx.Err() != nil {
			s.conclude(s.interruption())
		} else if next < b.size {
			s.conclude(s.budgetEnding())
		}
	}
}

func (s *solver) noteLowest(b batch, values []float64) {
	lowest := -1
	for k, v := range values {
		if v < s.lowest.f {
			lowest, s.lowest.f = k, v
		}
	}
	if lowest >= 0 {
		b.write(lowest, s.lowest.x)
	}
}

func (s *solver) retryFailures(purpose Purpose, b batch, values []float64) {
	var tried []int // the positions of the latest attempt, or nil for all
	for attempt := 1; !s.ended; attempt++ {
		var positions []int
		for k, v := range values {
			if !math.IsNaN(v) {
				continue
			}
			latest := k
			if tried != nil {
				latest = slices.Index(tried, k)
			}
			if attempt <= s.settings.Retries || attempt <= cutOffRetries && slices.Contains(s.gate.cutOff, latest) {
				positions = append(positions, k)
			}
		}
		if len(positions) == 0 {
			return
		}
		again := make([]float64, len(positions))
		s.evaluateOnce(purpose, b.subset(positions), again)
		for k, position := range positions {
			values[position] = again[k]
		}
		tried = positions
	}
}

// checkHealth ends the run if a point that once worked has stopped working too.
func (s *solver) checkHealth(values []float64) {
	for _, v := range values {
		if s.failureStreak++; !math.IsNaN(v) {
			s.failureStreak = 0
		}
	}
	if s.failureStreak < suspectStreak {
		return
	}
	var value [1]float64
	for range healthChecks {
		if s.evaluateOnce(ForRecovery, repeated(s.x, 1), value[:]); !math.IsNaN(value[0]) {
			s.failureStreak = 0
			return
		}
	}
	s.conclude(ending{status: Failed, message: fmt.Sprintf(
		"The objective can no longer be evaluated, not even at a point that worked before: %v", s.gate.lastFailure)})
}

func (s *solver) checkTarget() {
	if target := s.settings.Target; target != nil && s.lowest.f <= s.space.sign**target && !s.ended {
		s.moveTo(s.lowest)
		s.conclude(ending{status: Converged, message: fmt.Sprintf("f = %.6g has reached the target of %.6g.", s.space.sign*s.f, *target)})
	}
}
