package engine

import (
	"context"
	"errors"
)

// ErrRetry marks a failure that says nothing about the point, such as a cancelled batch job.
// An evaluation whose error wraps it is tried up to three more times, within the budget.
var ErrRetry = errors.New("the evaluation was cut off")

// Call is one request for the objective's value.
type Call struct {
	// Index numbers the calls of a run from 1. It does not depend on Settings.Jobs.
	Index     int
	Iteration int
	Purpose   Purpose
	// X is the solver's own buffer: do not change it, and copy it to keep it.
	X []float64
	// Seed is for the objective's random numbers, from 1 to 2³¹-1. It is 0 without Settings.Seeded.
	Seed int
}

// Evaluator computes the objective.
type Evaluator interface {
	// Evaluate returns the value at call.X. An error, a NaN or an infinity is a
	// failed evaluation, which the solver works around. Once ctx is done it should
	// return soon; an error is then not counted as an evaluation at all.
	Evaluate(ctx context.Context, call Call) (float64, error)
}

// Func makes an [Evaluator] of a plain function, which must not change or keep x.
type Func func(x []float64) float64

// Evaluate calls f.
func (f Func) Evaluate(_ context.Context, call Call) (float64, error) { return f(call.X), nil }
