package history

import (
	"fmt"
	"math"
	"slices"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/text"
)

// stillRunning is the status of the outcome of a run that has none yet.
const stillRunning engine.Status = "running"

// Outcome is the run's result, or for one without, the best that its record shows.
func (h *History) Outcome() engine.Result {
	if h.Result != nil {
		return h.completed(*h.Result)
	}
	now := h.leadingMoment()
	r := engine.Result{
		Status: stillRunning, Message: fmt.Sprintf("The run is still %s, after %s.", h.State, text.Count(h.Evaluations, "evaluation")),
		X: now.X, F: math.NaN(), Noise: now.Noise, Inert: now.Inert,
		Evaluations: h.Evaluations, Failed: h.Failed, Spent: h.Spent, Iterations: h.Now.Iteration, Recoveries: h.Recoveries,
		Minima: h.Now.Minima,
	}
	for _, w := range now.Warnings {
		r.Warnings = append(r.Warnings, w.Warning)
	}
	if now.Audit != nil {
		r.Audit = &now.Audit.Audit
	}
	if h.State == Dead {
		r.Status, r.Message = engine.Stopped, fmt.Sprintf("The run's process died after %s.", text.Count(h.Evaluations, "evaluation"))
	}
	if len(h.Moments) > h.outdated {
		r.X, r.F, r.Draws, r.Gain = now.X, now.F, 1, new(now.Gain)
	} else if h.atStart != nil && r.Noise.Kind == engine.RandomNoise && !h.IsConstrained() {
		r.F, r.Draws = *h.atStart, 1
	}
	if now.Averaging != nil {
		r = h.byMeans(r, now)
	} else {
		r = h.bySingleCalls(r)
	}
	for k := range r.Constraints {
		r.Constraints[k].Price, r.Constraints[k].Unpriced = 0, "the run has not ended"
	}
	return h.completed(r)
}

// bySingleCalls lets an earlier iterate or any call take the place of the last iterate, if it is clearly better.
func (h *History) bySingleCalls(r engine.Result) engine.Result {
	if len(h.Moments) > h.outdated && h.IsConstrained() {
		best := h.bestFeasible()
		r.X, r.F, r.Feasible, r.Constraints = best.X, best.F, new(best.IsFeasible()), slices.Clone(best.Constraints)
	}
	// Under random noise the lowest draw is mostly the luckiest, unless it is far below the iterate.
	margin := 0.0
	if r.Noise.Kind == engine.RandomNoise {
		margin = 6 * r.Noise.Level
	}
	// A wild draw may be far below, and so may all those of one seed, or one from where the noise was loud.
	mayBeWild := (h.Now.hasWarning(engine.Outliers) || h.Seeded || h.hasAveraged()) && r.Draws > 0
	isBetter := func(e *feed.Evaluated) bool { return e != nil && !mayBeWild && !(h.sign()*(r.F-*e.F) <= margin) }
	switch feasible := h.lowestFeasible; {
	case isBetter(feasible) || feasible != nil && r.Feasible != nil && !*r.Feasible:
		r.X, r.F, r.Draws, r.Feasible, r.Constraints = feasible.X, *feasible.F, 1, new(true), h.statesOf(*feasible)
	case r.Feasible == nil && isBetter(h.Lowest):
		r.X, r.F, r.Draws = h.Lowest.X, *h.Lowest.F, 1
	}
	if r.Draws > 0 && r.Noise.Level > 0 {
		r.FError = new(r.Noise.Level)
	}
	return r
}

// NamesOf lists the names of those parameters.
func (h *History) NamesOf(parameters []int) (names []string) {
	for _, i := range parameters {
		if i >= 0 && i < len(h.Names) {
			names = append(names, h.Names[i])
		}
	}
	return names
}

// Position says how a parameter's value lies in its bounds.
type Position string

// The positions. The zero value is anywhere inside.
const (
	AtLower Position = "lower"
	AtUpper Position = "upper"
	Fixed   Position = "fixed"
)

// PositionOf places parameter i of the point x.
func (h *History) PositionOf(x []float64, i int) Position {
	value, lower, upper := At(x, i), At(h.Lower, i), At(h.Upper, i)
	switch {
	case lower == upper:
		return Fixed
	case value == lower:
		return AtLower
	case value == upper:
		return AtUpper
	}
	return ""
}
