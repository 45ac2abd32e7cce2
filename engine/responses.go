package engine

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// Responses is an [Evaluator] for a function with several outputs. Given one, [Run]
// reports them all at the returned point, in [Result.Responses].
type Responses struct {
	// Names has one name for each output.
	Names []string
	// Value names the one to optimize. The default is the first.
	Value string
	// Respond writes the outputs at call.X into responses, in the order of Names. An error,
	// or an output that is left out or not finite, is a failed evaluation.
	Respond func(ctx context.Context, call Call, responses []float64) error
}

// Evaluate returns the output that Value names.
func (r Responses) Evaluate(ctx context.Context, call Call) (float64, error) {
	o, err := r.outputs(nil)
	if err != nil {
		return 0, err
	}
	return o.Evaluate(ctx, call)
}

func (r Responses) outputs(constraints []Constraint) (*outputs, error) {
	if len(r.Names) == 0 || r.Respond == nil {
		return nil, &SettingError{Setting: "responses", Problem: "needs Names and Respond"}
	}
	value := slices.Index(r.Names, cmp.Or(r.Value, r.Names[0]))
	if value < 0 {
		return nil, &SettingError{Setting: "value", Problem: fmt.Sprintf("must be one of the responses %q, not %q", r.Names, r.Value)}
	}
	limits, err := limitsOn(r.Names, constraints)
	if err != nil {
		return nil, err
	}
	compute := func(ctx context.Context, call Call) ([]float64, error) {
		responses := numeric.Filled(len(r.Names), math.NaN())
		return responses, r.Respond(ctx, call, responses)
	}
	o := &outputs{names: r.Names, compute: compute, Roles: roles.Roles{Value: value, Limits: limits}}
	o.fixCount(len(r.Names))
	return o, nil
}
