package engine

import (
	"fmt"
	"math"

	"fdlm/internal/parts/numeric"
)

const (
	// runawayGrowth is how many times its start a variable must reach to count as unbounded: the start is then lost in its rounding.
	runawayGrowth = 1e15
	// bottomless is an f so low that the next step could overflow: it leaves 18 decades for a leap and its products.
	bottomless = -1e290
)

// stoppingTest adds the tests that all methods share to the method's own.
func (s *solver) stoppingTest() ending {
	if s.assessment.ending.status == Flat {
		return s.assessment.ending
	}
	if s.hasRunAway() && !s.assessment.isInfeasible {
		return unboundedEnding(s.now)
	}
	if end, isMet := s.gradientTest(); isMet {
		return end
	}
	return s.assessment.ending
}

func (s *solver) hasRunAway() bool {
	now := s.now
	if now.F < bottomless {
		return true
	}
	hasFallenFar := now.F < now.f0-math.Abs(now.f0)
	for i, z := range now.X {
		if hasFallenFar && math.Abs(z) > runawayGrowth*max(1, math.Abs(s.space.Start[i])) {
			return true
		}
	}
	return false
}

func (s *solver) gradientTest() (end ending, isMet bool) {
	tolerance := s.tuning.GradientTolerance
	if tolerance == nil || s.assessment.isInfeasible {
		return ending{}, false
	}
	lowest := s.method.stencilBest().F
	// A stencil that shows no change at all is blind, not level.
	isBlind := lowest == s.now.F && !s.now.isNoiseless()
	if isBlind || !numeric.IsFinite(lowest) {
		return ending{}, false
	}
	slope := s.steepestSlope(s.method.slopes().Gradient)
	message := fmt.Sprintf("The steepest slope, %.2g, is within the tolerance of %.2g.", slope, *tolerance)
	end = ending{status: Converged, message: message}
	if s.settings.Method == Paper {
		end = unaudited(end)
	}
	return end, slope <= *tolerance
}
