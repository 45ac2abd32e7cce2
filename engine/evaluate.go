package engine

import (
	"context"
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
	"fdlm/internal/parts/roles"
	"fdlm/internal/parts/space"
)

// caller connects the gate with the run: it counts evaluations by purpose, drops penalties,
// and ends the run at its target, or if the objective no longer works.
type caller struct {
	gate      *gate.Gate[Purpose]
	objective Evaluator
	// several is nil for an objective with one value.
	several *outputs
	now     *iterate
	report  *reporter
	target  *float64
	// seed is the run's, from which those of the calls are made if isSeeded.
	seed     uint64
	isSeeded bool
	// guard is nil for a method that takes every value as it comes.
	guard  *outlier.Guard
	keeper *incumbent.Keeper
	// meter is nil for the Paper method, and before the start has been evaluated.
	meter *level.Meter
	// passesOutputs is true if all of them pass the gate. first then holds those of the start.
	passesOutputs bool
	// isLinearized is true if they are differenced. A sum of squares may then grow by any factor over a sound stencil.
	isLinearized bool
	first        []float64
	// allowance and halt are those of [gate.Owner]. end and admitAudit lead to the [supervisor].
	allowance  func() int
	halt       func() error
	end        func(ending) error
	admitAudit func() error

	// aside counts the calls through this gate that were no part of the solver's search.
	aside int
	// recovering books all evaluations to Recovery.
	recovering bool
	metPenalty bool
	// refused is nil, or the latest trial point without a usable value, in iteration refusedIn.
	refused   []float64
	refusedIn int
	// isConfirming is true while a value that meets the target is repeated.
	isConfirming bool
	// hasMetTarget is true once a single call has ended the run so.
	hasMetTarget bool
}

var _ gate.Owner[Purpose] = (*caller)(nil)

func (c *caller) open(ctx context.Context, sp *space.Space, settings Settings) {
	c.gate = gate.New(ctx, gate.Config[Purpose]{
		Objective: c.call, Space: sp, Jobs: settings.Jobs, Width: settings.Batch, Retries: settings.Retries, CutOff: ErrRetry, Owner: c,
		Tally: &c.report.tally,
	})
}

func (c *caller) call(ctx context.Context, call gate.Call[Purpose]) (float64, error) {
	f, err := c.ask(ctx, Call{Index: call.Index, Iteration: c.report.iteration, Purpose: call.Purpose, X: call.X, Seed: c.seedOf(call)}, call.Rest)
	if math.IsInf(f, 0) {
		return f, err // a failure, to be told with the sign that it had
	}
	return c.now.sign * f, err
}

// seedOf gives a new seed to each call that shares none. A slice is on one seed throughout, and changes no other.
func (c *caller) seedOf(call gate.Call[Purpose]) int {
	switch {
	case !c.isSeeded:
		return 0
	case call.Seed != 0:
		return call.Seed
	case call.Purpose == ForSlice:
		return c.newSeed(0)
	}
	return c.newSeed(call.Index - c.report.spent.Slice)
}

func (c *caller) newSeed(key int) int { return gate.DrawSeed(numeric.Stream(c.seed, uint64(key))) }

// inPairs is the batch that has two points in turn, so many times. Each pair shares a new seed.
func (c *caller) inPairs(points [2][]float64, pairs int) gate.Batch {
	issued := c.issued() - c.report.spent.Slice
	batch := gate.Points(2*pairs, func(k int, z []float64) { copy(z, points[k%2]) })
	return batch.Seeded(func(k int) int { return c.newSeed(issued + 1 + k/2) })
}

// pairsOf parts the values of such a batch. It leaves out the pairs in which either call is of no use.
func (c *caller) pairsOf(points [2][]float64, values gate.Values) (atFirst, atSecond []gate.Point) {
	for k := 0; k < len(values.F); k += 2 {
		first, second := c.usable(values.Slice(k, k+1).At(points[0])), c.usable(values.Slice(k+1, k+2).At(points[1]))
		if len(first) > 0 && len(second) > 0 {
			atFirst, atSecond = append(atFirst, first...), append(atSecond, second...)
		}
	}
	return atFirst, atSecond
}

func (c *caller) ask(ctx context.Context, call Call, rest []float64) (float64, error) {
	if c.several != nil {
		return c.several.respond(ctx, call, rest)
	}
	return c.objective.Evaluate(ctx, call)
}

// Observe shows the keeper each call that is no sentinel.
func (c *caller) Observe(b gate.Batch, values gate.Values, position int) {
	rest := values.Rest(position)
	if c.passesOutputs && c.first == nil { // the first answer shows how many there are
		c.first = c.several.first
		c.gate.Widen(len(c.first))
		rest = c.first
	}
	if _, isSentinel := c.sentinelAmong(rest); !isSentinel {
		c.keeper.Observe(b, position, values.F[position], rest, len(c.now.X))
	}
}

// sentinelAmong finds a number that was typed for "no answer" in a residual or a limited output.
func (c *caller) sentinelAmong(rest []float64) (value float64, found bool) {
	if !c.isLinearized || len(c.now.Rest) == 0 {
		return 0, false
	}
	isSentinel := func(i int, aim float64) bool {
		return gate.IsSentinel(rest[i], max(math.Abs(aim), math.Abs(c.first[i]), math.Abs(c.now.Rest[i])))
	}
	for _, limit := range c.keeper.Limits {
		if isSentinel(limit.Output, limit.Bound) {
			return rest[limit.Output], true
		}
	}
	// A typed value stands in every row that it spoils, so two equal ones tell it from a prediction that is round by chance.
	rows := c.several.squares.Rows
	for k := 1; k < len(rows); k++ {
		if i := rows[k]; rest[i] == rest[rows[k-1]] && isSentinel(i, c.several.squares.Targets[i]) {
			return rest[i], true
		}
	}
	return 0, false
}

// usable leaves out the draws that are penalties.
func (c *caller) usable(draws []gate.Point) []gate.Point {
	return slices.DeleteFunc(draws, func(p gate.Point) bool {
		_, isSentinel := c.sentinelAmong(p.Rest)
		return isSentinel || c.now.norm().IsPenalty(p.F, true)
	})
}

// OfF and OfLimit are the [incumbent.Noise] of the keeper.
func (c *caller) OfF(p gate.Point) float64 { return c.meter.OfF(p) }

func (c *caller) OfLimit(limit roles.Limit) (noise float64, isRandom bool) {
	const reachable = 1e4 // times the rounding of doubles: a step by differences lands no closer
	output := 1 + limit.Output
	ofDoubles := c.meter.Scaling.RoundingError(output) + numeric.Epsilon*math.Abs(limit.Bound)
	// The noise counts as it is at the limit. Far beyond, it may be large enough to excuse anything.
	return numeric.Finite(max(c.meter.Of(output, limit.Bound), reachable*ofDoubles)), c.meter.IsRandom(output)
}

func (c *caller) Announce(purpose Purpose, size int) {
	if c.report.watched() {
		c.report.emit(Progress{c.report.stamp(), purpose, size, c.gate.Tally().Failed})
	}
}

func (c *caller) Count(purpose Purpose) {
	c.report.spent.Add(purpose)
	if purpose == ForSlice || purpose == ForScouting {
		c.aside++
	}
}

func (c *caller) Allowance() int { return c.allowance() }

func (c *caller) Halt() error { return c.halt() }

func (c *caller) issued() int { return c.gate.Tally().Issued }

// searched counts the calls of the solver's own search. No decision may depend on any others.
func (c *caller) searched() int { return c.gate.Own() - c.aside }

// source is the gate as the parts see it, for one purpose.
type source struct {
	calls   *caller
	purpose Purpose
}

func (c *caller) sourceFor(purpose Purpose) gate.Source { return &source{c, purpose} }

func (s *source) Evaluate(b gate.Batch) (gate.Values, error) { return s.calls.evaluate(s.purpose, b) }

func (s *source) Width() int { return s.calls.gate.Width() }

func (s *source) Prefetch(b gate.Batch) { s.calls.gate.Prefetch(s.purpose, b) }

func (s *source) Rejects(f, expected float64) bool {
	isJump := s.calls.now.norm().IsJump(f, expected)
	if isJump {
		s.calls.notePenalty(f)
	}
	return isJump
}

func (c *caller) evaluate(purpose Purpose, b gate.Batch) (gate.Values, error) {
	if c.recovering {
		purpose = ForRecovery
	}
	values, err := c.gate.Evaluate(purpose, b)
	if err != nil {
		return values, err
	}
	if err := c.checkHealth(); err != nil {
		return values, err
	}
	norm, isNearby := c.now.norm(), purpose != ForLineSearch && purpose != ForAudit && purpose != ForScouting && !c.isLinearized
	for k, f := range values.F {
		if norm.IsPenalty(f, isNearby) {
			c.notePenalty(f)
			values.Drop(k)
		} else if sentinel, found := c.sentinelAmong(values.Rest(k)); found && !values.Failed(k) {
			c.notePenalty(c.now.sign * sentinel)
			values.Drop(k)
		}
		if values.Failed(k) && (purpose == ForLineSearch || purpose == ForAudit) {
			c.refused, c.refusedIn = make([]float64, len(c.now.X)), c.report.iteration
			b.Write(k, c.refused)
		}
	}
	if c.target == nil || c.isConfirming || c.keeper.Best().F+c.luck() > c.now.sign**c.target {
		return values, nil
	}
	values = values.Clone()
	return values, c.reachTarget(purpose)
}

func (c *caller) noteOutlier(outlier, usual float64) {
	c.keeper.Disown(outlier)
	sign := c.now.sign
	warning := fmt.Sprintf("1 evaluation was an outlier: it gave %.4g where repeats gave %.4g. It was left out.", sign*outlier, sign*usual)
	if c.guard.Met() > 1 {
		warning = fmt.Sprintf("%d evaluations were outliers: the latest gave %.4g where repeats gave %.4g. They were left out.", c.guard.Met(), sign*outlier, sign*usual)
	}
	c.report.warn(Outliers, warning+" If that is how the program fails, have it exit with an error.")
}

func (c *caller) notePenalty(f float64) {
	if !c.metPenalty {
		c.metPenalty = true
		c.report.note(AboutFailure, fmt.Sprintf("f = %.3g is far out of line, as a penalty would be, so such values are treated like failures", c.now.sign*f))
	}
}

func (c *caller) checkHealth() error {
	isBroken, err := c.gate.IsBroken(ForRecovery, c.now.X)
	if !isBroken {
		return err
	}
	return c.end(brokenEnding(c.gate.LastFailure()))
}
