package engine

import (
	"context"
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/outlier"
)

// luckyMargin is how many times the noise the lowest draw must lie below the iterate to be believed.
const luckyMargin = 6

// allowance is the gate's question before each evaluation.
func (s *solver) allowance() int {
	s.steering.waitOutPause()
	return s.searchBudget()
}

// halt is the gate's question when it cannot go on.
func (s *solver) halt() error {
	if s.ctx.Err() != nil {
		return s.conclude(s.interruption())
	}
	return s.conclude(budgetEnding(s.now, s.steering.budget, s.assessment))
}

func (s *solver) interruption() ending {
	return interruptedEnding(context.Cause(s.ctx), s.calls.gate.Tally().Finished, s.settings.MaxTime)
}

// conclude settles the result, and returns errEnded unless the run is then extended. It changes
// nothing that the search depends on, so that an extended run goes on as if it had never stopped.
func (s *solver) conclude(end ending) error {
	mayDraw := end.status != Failed && s.ctx.Err() == nil
	best, draws := s.chooseResult(end, mayDraw)
	if mayDraw && s.ctx.Err() != nil {
		end = s.interruption()
	}
	s.hasConcluded = true
	defer func() { s.hasConcluded = false }()
	for isNews := true; ; {
		before, issued := s.steering.limits, s.calls.issued()
		s.serveSlices(best.X)
		isExtended := s.isExtended(end)
		s.result = s.describeResult(end, best, draws)
		if isExtended && !isNews {
			s.steering.unpause()
		}
		if isExtended {
			return nil
		}
		if isNews || s.steering.limits != before || s.calls.issued() != issued {
			s.report.emit(Finished{s.report.stamp(), s.describeResult(end, best, draws)})
		}
		isNews = false
		if !s.steering.lingerForControl(end) {
			return errEnded
		}
	}
}

// chooseResult gives the point to return, and fresh values of f there.
func (s *solver) chooseResult(end ending, mayDraw bool) (best gate.Point, draws []float64) {
	count := 0
	if mayDraw {
		count = min(s.closingDraws(), s.steering.budget-s.calls.issued())
	}
	if m, isArbiter := s.method.(arbiter); isArbiter && s.now.Rest != nil {
		return m.choose(count, s.drawPoints)
	}
	if !mayDraw {
		return s.bestPoint(), nil
	}
	best, draws = s.measureBest(s.bestPoint(), end, count)
	if s.calls.guard != nil {
		draws = outlier.Without(draws, s.now.noise.Value())
	}
	return best, draws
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
	mayGoOn := end.status == BudgetSpent || s.steering.keepGoing
	return end.extendable() && mayGoOn && s.calls.issued() < s.searchBudget()
}

// bestPoint prefers the iterate, which rests on whole gradients, to the lowest
// single draw, and the start to an iterate that has shown no improvement.
func (s *solver) bestPoint() gate.Point {
	now, lowest := s.now, s.calls.gate.Lowest()
	margin := luckyMargin * now.noise.Value()
	if now.isNoiseless() {
		margin = 0
	}
	_, isAudited := s.method.audit()
	mayBeLuck := s.calls.guard.HasMet() || isAudited && now.noise.IsRandom()
	switch {
	case math.IsNaN(now.F):
		return gate.Point{X: s.space.Start, F: lowest.F}
	case lowest.F < now.F-margin && !mayBeLuck:
		return lowest
	case now.F > now.f0 && !isAudited:
		return gate.Point{X: s.space.Start, F: now.f0}
	}
	return now.Point
}

// closingDraws is how many evaluations are kept back to measure f honestly.
func (s *solver) closingDraws() int {
	const fewest, most = 3, 10
	const usualShare, largestShare = 50, 5 // one in so many of the budget
	if !s.now.noise.IsRandom() && !s.now.hasRandomOutput {
		return 0
	}
	budget := s.steering.budget
	return min(max(fewest, budget/usualShare), most, budget/largestShare)
}

func (s *solver) searchBudget() int { return s.steering.budget - s.closingDraws() }

// measureBest takes the closing draws. If the first of them show the point to be clearly
// worse than one that was confirmed earlier, the rest go to that one, and it is returned.
func (s *solver) measureBest(best gate.Point, end ending, count int) (gate.Point, []float64) {
	const clearly = 2.5 // standard errors
	sure := s.now.sure
	if best.F < s.now.F && sure.X != nil { // a single low draw must do better than the iterate
		sure = confirmed{s.now.Point, s.now.noise.Value()}
	}
	if sure.X == nil || slices.Equal(sure.X, best.X) || end.status == Converged {
		return best, s.drawAfresh(best.X, count)
	}
	first := (count + 1) / 2
	draws := s.drawAfresh(best.X, first)
	noise := max(s.now.noise.Value(), sure.noise)
	isWorse := len(draws) > 0 && slices.Min(draws)-sure.F > clearly*noise
	if isWorse {
		return sure.Point, s.drawAfresh(sure.X, count-first)
	}
	return best, append(draws, s.drawAfresh(best.X, count-first)...)
}

func (s *solver) drawAfresh(x []float64, count int) []float64 {
	return valuesOf(s.drawPoints(x, count))
}

func valuesOf(points []gate.Point) (values []float64) {
	for _, p := range points {
		values = append(values, p.F)
	}
	return values
}

// drawPoints leaves out failures and penalties.
func (s *solver) drawPoints(x []float64, count int) (points []gate.Point) {
	if count <= 0 {
		return nil
	}
	values := s.calls.gate.Aside(ForResult, gate.Repeated(x, count))
	for k, f := range values.F {
		if !math.IsNaN(f) && !s.now.norm().IsPenalty(f, true) {
			points = append(points, gate.Point{X: x, F: f, Rest: values.Rest(k)})
		}
	}
	return points
}
