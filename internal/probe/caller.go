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

// caller is the [gate.Source] of an examination. It drops penalties, takes out a known drift, and keeps the time.
type caller struct {
	gate.Unplanned
	gate *gate.Gate[engine.Purpose]
	norm gate.Norm
	// first has the outputs of the latest call that had no room for them.
	first []float64
	// drift is f's change with each call since that many had been issued.
	drift float64
	since int
	// penalties counts the values that were dropped, and busy adds up the calls' own time.
	penalties int
	busy      atomic.Int64
}

func newCaller(ctx context.Context, subject Subject, sp *space.Space) *caller {
	c := &caller{norm: gate.Norm{Start: math.NaN(), Current: math.NaN()}}
	timed := func(ctx context.Context, call gate.Call[engine.Purpose]) (float64, error) {
		began := time.Now()
		defer func() { c.busy.Add(int64(time.Since(began))) }()
		f, outputs, err := subject.Objective.Respond(ctx, engine.Call{Index: call.Index, Purpose: call.Purpose, X: call.X})
		if call.Purpose == engine.ForStart && subject.hasSeveral() {
			c.first = outputs
		}
		copy(call.Rest, outputs)
		return subject.sign()*f - c.drift*float64(call.Index-c.since), err
	}
	c.gate = gate.New(ctx, gate.Config[engine.Purpose]{Objective: timed, Space: sp, Jobs: max(subject.Settings.Jobs, 1), CutOff: engine.ErrRetry})
	return c
}

// begin evaluates the first point, which shows how many outputs there are. A program that fails at random gets more chances.
func (c *caller) begin(x []float64) (gate.Point, error) {
	const chances = 4
	for range chances {
		values, err := c.gate.Evaluate(engine.ForStart, gate.Repeated(x, 1))
		if err != nil {
			return gate.Point{}, err
		}
		if f := values.F[0]; !values.Failed(0) {
			c.gate.Widen(len(c.first))
			c.norm = gate.Norm{Start: f, Current: f}
			return gate.Point{X: x, F: f, Rest: c.first}, nil
		}
	}
	return gate.Point{F: math.NaN()}, nil
}

func (c *caller) Evaluate(b gate.Batch) (gate.Values, error) {
	values, err := c.gate.Evaluate(engine.ForNoise, b)
	for k, f := range values.F {
		if c.norm.IsPenalty(f, false) {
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
