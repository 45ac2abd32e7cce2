package engine

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"fdlm/internal/parts/ledger"
	"fdlm/internal/parts/numeric"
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
	if err := r.check(); err != nil {
		return 0, err
	}
	responses, err := r.respond(ctx, call)
	if err != nil {
		return 0, err
	}
	return responses[r.value()], nil
}

func (r Responses) value() int {
	if r.Value == "" {
		return 0
	}
	return slices.Index(r.Names, r.Value)
}

func (r Responses) check() error {
	distinct := slices.Compact(slices.Sorted(slices.Values(r.Names)))
	switch {
	case len(r.Names) == 0 || r.Respond == nil:
		return &SettingError{Setting: "responses", Problem: "needs Names and Respond"}
	case len(distinct) < len(r.Names):
		return &SettingError{Setting: "responses", Problem: "has a name twice: give each output its own"}
	case r.value() < 0:
		return &SettingError{Setting: "value", Problem: fmt.Sprintf("must be one of the responses %q, not %q", r.Names, r.Value)}
	}
	return nil
}

func (r Responses) respond(ctx context.Context, call Call) ([]float64, error) {
	responses := make([]float64, len(r.Names))
	numeric.Fill(responses, math.NaN())
	if err := r.Respond(ctx, call, responses); err != nil {
		return nil, err
	}
	for i, response := range responses {
		if !numeric.IsFinite(response) {
			return nil, fmt.Errorf("the response %s is %v", r.Names[i], response)
		}
	}
	return responses, nil
}

// keptResponses evaluates, and remembers all the outputs.
type keptResponses struct {
	Responses
	mutex  sync.Mutex
	ledger ledger.Ledger
}

// keepingResponses leaves other evaluators as they are.
func keepingResponses(objective Evaluator) (Evaluator, error) {
	switch r := objective.(type) {
	case Responses:
		return &keptResponses{Responses: r}, r.check()
	case *Responses:
		return keepingResponses(*r)
	}
	return objective, nil
}

func (k *keptResponses) Evaluate(ctx context.Context, call Call) (float64, error) {
	responses, err := k.respond(ctx, call)
	if err != nil {
		return 0, err
	}
	k.mutex.Lock()
	defer k.mutex.Unlock()
	k.ledger.Add(call.X, responses, call.Purpose == ForResult)
	return responses[k.value()], nil
}

// responsesAt is nil for an objective with one output. No evaluation may be under way.
func responsesAt(objective Evaluator, x []float64, f float64) map[string]float64 {
	if k, hasSeveral := objective.(*keptResponses); hasSeveral {
		return k.ledger.Named(x, k.Names, k.value(), f)
	}
	return nil
}
