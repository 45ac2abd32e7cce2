package history

import (
	"fmt"
	"math"
	"slices"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/text"
)

// Violated lists the constraints that do not hold at the iterate.
func (m Moment) Violated() []engine.ConstraintState {
	return slices.DeleteFunc(slices.Clone(m.Constraints), func(c engine.ConstraintState) bool { return c.Holds })
}

// IsFeasible is true also without constraints.
func (m Moment) IsFeasible() bool { return allHold(m.Constraints) }

func allHold(states []engine.ConstraintState) bool {
	return !slices.ContainsFunc(states, func(c engine.ConstraintState) bool { return !c.Holds })
}

// IsConstrained reports whether the run has constraints. A lower f is then not always better.
func (h *History) IsConstrained() bool { return len(h.Constraints) > 0 }

func (h *History) infeasibleF(i int) float64 {
	if h.Moments[i].IsFeasible() {
		return math.NaN()
	}
	return h.Moments[i].F
}

// bestFeasible is the latest feasible moment that none is clearly better than, or else the last. There must be one.
func (h *History) bestFeasible() Moment {
	const luck = 6
	moments := h.Moments[h.outdated:]
	best := moments[0]
	for _, m := range moments {
		if !best.IsFeasible() || m.IsFeasible() && h.sign()*(m.F-best.F) <= luck*m.Noise.Level {
			best = m
		}
	}
	return best
}

// statesOf makes no allowance for noise.
func (h *History) statesOf(e feed.Evaluated) []engine.ConstraintState {
	states := make([]engine.ConstraintState, len(h.Constraints))
	for k, c := range h.Constraints {
		value := At(e.Responses, slices.Index(h.Responses, c.Name))
		holds := value == c.Limit || c.Relation == engine.AtMost && value < c.Limit || c.Relation == engine.AtLeast && value > c.Limit
		states[k] = engine.ConstraintState{Constraint: c, Value: value, Holds: holds, Active: value == c.Limit}
		if k < len(h.Now.Constraints) {
			states[k].Error, states[k].Noise = h.Now.Constraints[k].Noise, h.Now.Constraints[k].Noise
		}
	}
	return states
}

func (h *History) noteIfFeasible(e feed.Evaluated) {
	if !h.IsConstrained() || e.F == nil || h.lowestFeasible != nil && h.sign()*(*e.F-*h.lowestFeasible.F) >= 0 {
		return
	}
	if allHold(h.statesOf(e)) {
		h.lowestFeasible = &e
	}
}

// Standing says in a few words how a constraint stands.
func Standing(c engine.ConstraintState) string {
	distance := text.Number(math.Abs(c.Value-c.Limit), 2)
	switch {
	case !c.Holds:
		return "off by " + distance
	case c.Active:
		return "binds"
	}
	return distance + " to spare"
}

// ValueOf keeps the digits of a constraint's output that its noise leaves, up to that many.
func ValueOf(c engine.ConstraintState, digits int) string {
	meaningful, rounded := text.Meaningful(c.Value, c.Noise), text.Number(c.Value, digits)
	if len(rounded) < len(meaningful) {
		return rounded
	}
	return meaningful
}

func (e evidence) feasibility() Finding {
	const window = 3
	violated := e.moment.Violated()
	switch {
	case e.status == engine.Infeasible:
		return Finding{Condition: Stuck, Fact: "Infeasible. " + e.Result.Message}
	case e.status != "" || len(violated) == 0 || slices.ContainsFunc(e.recent(window), Moment.IsFeasible):
		return Finding{}
	default:
		var names []string
		for _, c := range violated {
			names = append(names, fmt.Sprintf("%s is %s", c.Name, Standing(c)))
		}
		return Finding{Condition: Approaching, Fact: "On the way to the constraints: " + text.List(names) + "."}
	}
}
