package engine

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

const (
	// suspectStreak failures in a row raise the question whether the objective still works at all.
	suspectStreak   = 12
	healthChecks    = 3
	smallestPenalty = 999
	cutOffRetries   = 3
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

// dropPenalties turns the huge values with which programs refuse a point into failures.
func (s *solver) dropPenalties(purpose Purpose, values []float64) {
	for k, v := range values {
		if !s.isPenalty(purpose, v) {
			continue
		}
		values[k] = math.NaN()
		if !s.metPenalty {
			s.metPenalty = true
			s.note(AboutFailure, fmt.Sprintf("f = %.3g looks like a penalty, so such values are treated like failures", s.space.sign*v))
		}
	}
}

func (s *solver) isPenalty(purpose Purpose, v float64) bool {
	usual := max(math.Abs(s.f0), math.Abs(s.f)) // NaN, and so no penalty, for the start itself
	if !(v >= smallestPenalty && v >= 50*usual) {
		return false
	}
	// A long trial step may reach any height by right; a point next to x may not.
	outOfScale := purpose != ForLineSearch && usual > 0 && v >= 1e6*max(1, usual)
	return outOfScale || isRound(v)
}

// isRound recognizes numbers that a person typed, such as 1e25 or 99999.
func isRound(v float64) bool {
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
	return len(mantissa) <= len("1.5") || strings.Trim(mantissa, "9.") == "" || v == math.MaxFloat32 || v == math.MaxFloat64
}

func (s *solver) checkTarget() {
	if target := s.settings.Target; target != nil && s.lowest.f <= s.space.sign**target && !s.ended {
		s.moveTo(s.lowest)
		s.conclude(ending{status: Converged, message: fmt.Sprintf("f = %.6g has reached the target of %.6g.", s.space.sign*s.f, *target)})
	}
}
