package engine

import (
	"context"
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/numeric"
)

// allowance is the gate's question before each evaluation.
func (s *solver) allowance() int {
	s.steering.waitOutPause()
	return s.searchBudget()
}

// halt is the gate's question when it cannot go on.
func (s *solver) halt() error { return s.end(s.wall()) }

// wall is the ending of a run that has met its budget, or was interrupted.
func (s *solver) wall() ending {
	if s.ctx.Err() != nil {
		return s.interruption()
	}
	outlook := ""
	if loud := s.loud(); loud != nil {
		outlook = loud.outlook()
	} else if s.inspection.cause != nil {
		outlook = "the steps are held up by " + obstacles[s.inspection.cause.Kind]
	} else if s.assessment != nil {
		outlook = fmt.Sprintf("the model expects about %.1g more to gain", s.assessment.gain)
	}
	return budgetEnding(s.steering.budget, outlook)
}

func (s *solver) interruption() ending {
	return interruptedEnding(context.Cause(s.ctx), s.calls.gate.Tally().Finished, s.settings.MaxTime)
}

// conclude settles the result, and returns errEnded unless the run is then extended. It changes
// nothing that the search depends on, so that an extended run goes on as if it had never stopped.
func (s *solver) conclude(end ending) error {
	if end.optional && s.steering.keepGoing && !s.supervisor.hasPlans() {
		return nil
	}
	mayDraw := end.status != Failed && s.ctx.Err() == nil
	best := s.chooseResult(mayDraw)
	if mayDraw && s.ctx.Err() != nil {
		end = s.interruption()
	}
	s.hasConcluded = true
	defer func() { s.hasConcluded = false }()
	for isNews := true; ; {
		before, issued := s.steering.limits, s.calls.issued()
		s.serveSlices(best.X)
		isExtended := s.isExtended(end)
		s.result = s.describeResult(end, best)
		if isExtended && !isNews {
			s.steering.unpause()
		}
		if isExtended {
			return nil
		}
		if isNews || s.steering.limits != before || s.calls.issued() != issued {
			s.report.emit(Finished{s.report.stamp(), s.describeResult(end, best)})
		}
		isNews = false
		if !s.steering.lingerForControl(end.status, end.extendable() || s.supervisor.hasPlans()) {
			return errEnded
		}
	}
}

// choice is the point to return, with its gain over the start if that was measured.
type choice struct {
	incumbent.Estimate
	gain *incumbent.Gain
}

// chooseResult takes fresh draws if there is noise to average.
func (s *solver) chooseResult(mayDraw bool) (chosen choice) {
	if s.calls.meter == nil {
		return choice{Estimate: incumbent.Estimate{Point: s.plainChoice(), Draws: 1}}
	}
	count := 0
	if mayDraw {
		count = min(s.closingDraws(), s.steering.budget-s.calls.issued())
	}
	if loud := s.loud(); loud != nil {
		chosen.Estimate, chosen.gain = loud.choose(count)
		return chosen
	}
	return choice{Estimate: s.orInspectionsBest(s.calls.keeper.Choose(s.method.estimate(), !s.calls.guard.HasMet(), count, s.drawAfresh))}
}

func (s *solver) serveSlices(through []float64) {
	for s.ctx.Err() == nil {
		control, ok := s.steering.nextSlice()
		if !ok {
			return
		}
		s.takeSlice(through, control)
	}
}

// isExtended goes by the controls that have been polled.
func (s *solver) isExtended(end ending) bool {
	wantsMore := end.status == BudgetSpent || end.extendable() && s.steering.keepGoing || end.status.Lingers() && s.supervisor.hasPlans()
	return wantsMore && s.calls.issued() < s.searchBudget()
}

// plainChoice is for the Paper method, and for a run that ends at its first call. It prefers
// the iterate to the lowest single draw, and the start to an iterate that has shown no improvement.
func (s *solver) plainChoice() gate.Point {
	now, lowest := s.now, s.calls.keeper.Best()
	margin := numeric.Certain * now.noise.Value
	if now.isNoiseless() {
		margin = 0
	}
	switch {
	case math.IsNaN(now.F):
		return gate.Point{X: s.space.Start, F: lowest.F, Rest: lowest.Rest}
	case lowest.F < now.F-margin:
		return lowest
	case now.F > now.f0:
		return gate.Point{X: s.space.Start, F: now.f0, Rest: s.calls.first}
	}
	return now.Point
}

// closingDraws is how many evaluations are kept back to measure f honestly.
func (s *solver) closingDraws() int {
	const fewest, most = 3, 10             // a majority; a third of the noise
	const usualShare, largestShare = 50, 5 // one in so many of the budget
	if s.calls.meter == nil || !s.calls.meter.HasRandom() && !s.calls.guard.HasMet() {
		return 0
	}
	budget := s.steering.budget
	if s.loud() != nil { // half of them go to the start
		const fewestPairs, mostPairs = 4, 200 // an error that means something; a fourteenth of the noise
		return min(2*min(max(fewestPairs, budget/usualShare), mostPairs), budget/largestShare)
	}
	return min(max(fewest, budget/usualShare), most, budget/largestShare)
}

func (s *solver) searchBudget() int { return s.steering.budget - s.supervisor.keptBack() }

func (s *solver) drawAfresh(x []float64, count int) []gate.Point {
	return s.calls.usable(s.calls.gate.Aside(ForResult, gate.Repeated(x, count)).At(x))
}

// checkClaim takes a success back if the returned point is not the one that it was shown for, nor as good as that.
func (s *solver) checkClaim(end ending, best incumbent.Estimate) ending {
	last, isAudited := s.method.audit()
	switch {
	case end.status != Converged && end.status != NoiseFloor || s.calls.meter == nil:
	case !s.calls.keeper.IsFeasible(best.Point, best.Draws):
		return unshownEnding("the point where the run ended does not surely meet the constraints", "Try --keep-going.")
	case s.loud() != nil && !s.calls.keeper.IsFeasibleOnAverage(best.Point, best.Draws):
		return unshownEnding("fresh calls do not bear out that the means meet the constraints", "Try --keep-going.")
	case s.loud() != nil && !slices.Equal(best.X, s.now.X):
		return unshownEnding("fresh calls favour the start over the point that was found", "Try another start.")
	case isAudited && !slices.Equal(best.X, s.now.X) && math.Abs(best.F-s.now.F) > *last.Bound+numeric.Clear*best.Noise:
		return unshownEnding("fresh calls favour another point over the one that was audited", "Try --keep-going.")
	}
	return end
}
