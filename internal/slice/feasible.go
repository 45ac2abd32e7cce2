package slice

import (
	"context"
	"math"
	"slices"
	"sync"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
)

// Limits tells from a point's responses whether it meets a run's constraints.
type Limits struct {
	// Responses names the outputs. Of each constraint, only the limit and the noise count.
	Responses   []string
	Constraints []engine.ConstraintState
}

// NewLimits takes each constraint's noise from its state, if that is known.
func NewLimits(responses []string, constraints []engine.Constraint, known []engine.ConstraintState) Limits {
	limits := Limits{Responses: responses}
	for k, c := range constraints {
		limits.Constraints = append(limits.Constraints, engine.ConstraintState{Constraint: c})
		if k < len(known) {
			limits.Constraints[k].Noise = known[k].Noise
		}
	}
	return limits
}

// AreViolated allows for the noise, as the solver does.
func (l Limits) AreViolated(outputs []float64) bool {
	return slices.ContainsFunc(l.Constraints, func(c engine.ConstraintState) bool {
		position := slices.Index(l.Responses, c.Name)
		if position < 0 || position >= len(outputs) {
			return false
		}
		excess := outputs[position] - c.Limit
		if c.Relation == engine.AtLeast {
			excess = -excess
		} else if c.Relation != engine.AtMost {
			excess = math.Abs(excess)
		}
		return excess > numeric.Clear*c.Noise
	})
}

// Objective gives f, and all the outputs if they have names.
type Objective interface {
	Respond(ctx context.Context, call engine.Call) (f float64, responses []float64, err error)
}

// violations holds the points of a slice that violate a constraint. Several jobs add to it.
type violations struct {
	mutex  sync.Mutex
	points [][]float64
}

func (v *violations) add(x []float64) {
	v.mutex.Lock()
	defer v.mutex.Unlock()
	v.points = append(v.points, slices.Clone(x))
}

// feasibility is for the slice along that parameter, which has just been evaluated. It empties the list for the next.
func (v *violations) feasibility(s Slice, parameter int) []*bool {
	feasible := make([]*bool, len(s.X))
	for k, position := range s.X {
		if s.F[k] != nil {
			feasible[k] = new(!slices.ContainsFunc(v.points, func(x []float64) bool { return x[parameter] == position }))
		}
	}
	v.points = nil
	return feasible
}
