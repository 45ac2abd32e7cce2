package engine

import (
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// linearization is what a result's prices and standard errors rest on. It may come from one stencil, or from many.
type linearization struct {
	environment
	model jacobian.Model
	// multipliers has one for each limit, and normals are those of the limits that bind.
	multipliers []float64
	normals     [][]float64
	// stencils counts those that the point is the mean of, and averaged the draws that f is made of.
	stencils, averaged int
	// ofNoise is nil, or has each variable's error from the program's noise, as it was measured.
	ofNoise     []float64
	isAtMinimum bool
	meets       func(mean gate.Point, limit roles.Limit, draws int) bool
}

// describe adds the constraints and a fit's errors. unpriced is empty if the multipliers were measured.
func (l linearization) describe(r *Result, best incumbent.Estimate, unpriced string) {
	if len(l.given) > 0 {
		l.describeConstraints(r, best, unpriced)
	}
	if l.calls.several.IsFit {
		l.describeFit(r, best)
	}
}

func (l linearization) describeConstraints(r *Result, best incumbent.Estimate, unpriced string) {
	r.Constraints = l.statesAt(best, unpriced == "")
	r.Feasible = new(!slices.ContainsFunc(r.Constraints, func(state ConstraintState) bool { return !state.Holds }))
	for k := range r.Constraints {
		r.Constraints[k].Unpriced = unpriced
	}
	if !*r.Feasible && r.Status != Infeasible {
		violated := l.listConstraints(func(k int) bool { return !r.Constraints[k].Holds })
		warning := fmt.Sprintf("The point is not feasible: it does not meet %s.", violated)
		if r.Averaging != nil {
			warning = fmt.Sprintf("The point has not been shown to be feasible: its mean may not meet %s.", violated)
		}
		r.remark(notFeasible, warning, "Raise --budget, or start from a feasible point.")
	}
}

// statesAt is nil without constraints.
func (l linearization) statesAt(e incumbent.Estimate, hasPrices bool) (states []ConstraintState) {
	for k, limit := range l.calls.keeper.Limits {
		noise, isRandom := l.calls.OfLimit(limit)
		state := ConstraintState{Constraint: l.given[k], Value: e.Rest[limit.Output], Error: noise, Noise: noise, Holds: l.meets(e.Point, limit, e.Draws)}
		if isRandom {
			state.Error /= math.Sqrt(float64(e.Draws))
		}
		state.Active = limit.IsEquality || math.Abs(limit.Excess(e.Rest)) <= numeric.Clear*max(state.Error, noise/math.Sqrt(float64(l.averaged)))
		if multiplier := l.multipliers[k]; hasPrices && multiplier != 0 {
			state.Active, state.Price = true, -l.now.sign*limit.Sign*multiplier
		}
		states = append(states, state)
	}
	return states
}

func (l linearization) listBinding() string {
	return l.listConstraints(func(k int) bool { return l.multipliers[k] != 0 })
}

func (env environment) listConstraints(isListed func(k int) bool) string {
	var listed []string
	for k, given := range env.given {
		if isListed(k) {
			listed = append(listed, given.String())
		}
	}
	return inWords(listed)
}
