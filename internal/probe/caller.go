package probe

import (
	"context"
	"math"
	"sync/atomic"
	"time"

	"fdlm/engine"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/space"
)

// caller is the [gate.Source] of an examination. It drops penalties, and keeps the time.
type caller struct {
	gate.Unplanned
	gate *gate.Gate[engine.Purpose]
	norm gate.Norm
	// penalties counts the values that were dropped, and busy adds up the calls' own time.
	penalties int
	busy      atomic.Int64
}

func newCaller(ctx context.Context, objective engine.Evaluator, sp *space.Space, jobs int) *caller {
	c := &caller{norm: gate.Norm{Start: math.NaN(), Current: math.NaN()}}
	timed := func(ctx context.Context, call gate.Call[engine.Purpose]) (float64, error) {
		began := time.Now()
		defer func() { c.busy.Add(int64(time.Since(began))) }()
		return objective.Evaluate(ctx, engine.Call{Index: call.Index, Purpose: call.Purpose, X: call.X})
	}
	c.gate = gate.New(ctx, gate.Config[engine.Purpose]{Objective: timed, Space: sp, Jobs: max(jobs, 1), CutOff: engine.ErrRetry})
	return c
}

func (c *caller) Evaluate(b gate.Batch) (gate.Values, error) {
	values, err := c.gate.Evaluate(engine.ForNoise, b)
	for k, f := range values.F {
		if c.norm.IsPenalty(f, true) {
			c.penalties++
			values.Drop(k)
		}
	}
	return values, err
}

func (c *caller) Rejects(f, expected float64) bool { return c.norm.IsJump(f, expected) }

// unwatched is the [level.Observer] of tables that only serve to find the sizes.
type unwatched struct{}

func (unwatched) Sampling(int, int)                 {}
func (unwatched) Sampled(level.Table, string, bool) {}
func (unwatched) Proportional(float64)              {}
