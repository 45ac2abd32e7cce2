package history

import (
	"fmt"
	"math"
	"slices"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

// meanError is NaN for a moment whose f is a single call's.
func (h *History) meanError(i int) float64 {
	if a := h.Moments[i].Averaging; a != nil {
		return a.MeanError
	}
	return math.NaN()
}

// Band is where the true value of a mean is likely to lie. It is empty without an error.
func Band(mean, standardError float64) Span {
	return Point(mean - numeric.Likely*standardError).Join(Point(mean + numeric.Likely*standardError))
}

// hasAveraged reports whether the noise has ever been too loud for single calls.
func (h *History) hasAveraged() bool { return !h.MeanError.Span(h.outdated, len(h.Moments)).Empty() }

// byMeans gives the outcome of an unfinished run what its model says of the iterate.
func (h *History) byMeans(r engine.Result, now Moment) engine.Result {
	r.X, r.F, r.FError, r.Averaging, r.XError = now.X, now.F, new(now.Averaging.MeanError), now.Averaging, now.Errors
	if h.IsConstrained() {
		r.Feasible, r.Constraints = new(now.IsFeasible()), slices.Clone(now.Constraints)
	}
	return r
}

// averagedConstraints is nil unless the run goes by means. Their values rest on more calls than those at one point, and so stand for the responses.
func (h *History) averagedConstraints() []engine.ConstraintState {
	averaging, states := h.Now.Averaging, h.Now.Constraints
	if h.Result != nil {
		averaging, states = h.Result.Averaging, h.Result.Constraints
	}
	if averaging == nil {
		return nil
	}
	return states
}

// Replications counts those that the model's slopes rest on.
func (h *History) Replications(a engine.Averaging) string {
	if h.Seeded {
		return text.Count(a.Seeds, "seed")
	}
	return text.Count(a.Seeds, "replication")
}

// SharesSeeds is true if the points that a run compares have their seeds in common, so that it has two noises.
func SharesSeeds(a engine.Averaging) bool { return a.Saving > 0 }

// SavingInWords says how much shared seeds help.
func SavingInWords(a engine.Averaging) string {
	const least, most = 1.5, 1000 // the estimate is rough; beyond that, it measures rounding errors
	switch {
	case a.Saving < least:
		return "little help"
	case a.Saving > most:
		return fmt.Sprintf("over %dx fewer calls", most)
	}
	return text.Number(numeric.ToDigits(a.Saving, 2), 4) + "x fewer calls"
}

// LeftInWords is what the model expects to be left to gain, with its bound.
func LeftInWords(a engine.Averaging) string {
	if a.Bound == nil {
		return fmt.Sprintf("maybe %s, no bound yet", Roughly(a.Expected))
	}
	return fmt.Sprintf("about %s, at most %s", Roughly(a.Expected), text.Bound(*a.Bound))
}

// Roughly has one significant digit, and no exponent for a number near 1.
func Roughly(v float64) string { return text.Number(numeric.ToDigits(v, 1), 4) }

// WithError writes a mean and its standard error.
func WithError(value, standardError float64) string {
	return text.Meaningful(value, standardError) + " +- " + text.Number(numeric.ToDigits(standardError, 2), 4)
}

func hasImproved(r engine.Result) bool {
	return r.Improvement != nil && r.Improvement.Value > numeric.Likely*r.Improvement.Error
}

// averagedEnding is for a run that has spent its budget on means, as it was meant to.
func (h *History) averagedEnding(r engine.Result) Ending {
	sentence := "The budget is spent, and the noise hides whether the run has improved on its start."
	switch {
	case r.Feasible != nil && !*r.Feasible:
		sentence = "The budget ran out before the means met the constraints."
	case r.Averaging.Bound != nil:
		sentence = h.optimum() + " located through the noise, as closely as the budget allows."
	case hasImproved(r):
		sentence = "The run has improved on its start, and more calls may gain more."
	case h.IsConstrained(): // a start that violates them may well have the better f
		sentence = "The means meet the constraints, and more calls may gain more."
	}
	return Ending{"budget spent", sentence}
}

// averagingChecks stand in for those that go by single calls. Means that move less than the noise are no stall.
func (e evidence) averagingChecks() []func() Finding {
	checks := []func() Finding{e.interruption, e.feasibility}
	if e.moment.Averaging.Bound != nil { // until then, the noise may press a parameter against its bound
		checks = append(checks, e.bounds)
	}
	switch e.status {
	case "":
		return append(checks, e.averagingProgress)
	case engine.BudgetSpent:
		return append(checks, e.averagedEnd)
	case engine.Stalled:
		return append(checks, e.stall)
	case engine.Converged:
		return append(checks, e.progress)
	}
	return checks
}

func (e evidence) averagingProgress() Finding {
	a := *e.moment.Averaging
	switch {
	case e.feasibility().Condition != "":
		return Finding{}
	case a.Bound == nil:
		return Finding{Condition: Improving, Fact: fmt.Sprintf("Healthy: the noise is loud, so the run goes by the means of %s.", e.Replications(a))}
	}
	return Finding{Condition: Improving, Fact: fmt.Sprintf("Healthy: closing in on a %s. Left to gain: %s.", e.optimumInLowerCase(), LeftInWords(a))}
}

func (e evidence) averagedEnd() Finding {
	r := *e.Result
	found := Finding{Condition: Averaged, Fact: e.Ending().Sentence}
	if r.Feasible != nil && !*r.Feasible {
		found.Condition = NeedsBudget
	}
	lead, budget := "To go on", 2*e.Budget
	if more := r.Averaging.CallsToHalve; more > 0 {
		lead, budget = "To halve what is left", e.Budget+more
	}
	found.Advice = fmt.Sprintf("%s: --budget %d", lead, budget)
	if e.Folder != "" {
		found.Advice = fmt.Sprintf("%s: %s --budget %d", lead, e.resumeCommand(), budget)
	}
	return found
}
