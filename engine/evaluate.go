package engine

import (
	"context"
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/outlier"
	"fdlm/internal/parts/space"
)

// caller connects the gate with the run: it counts evaluations by purpose, drops penalties,
// and ends the run at its target, or if the objective no longer works.
type caller struct {
	gate      *gate.Gate[Purpose]
	objective Evaluator
	// several is nil for an objective with one value.
	several *outputs
	now     *standing
	report  *reporter
	target  *float64
	// guard is nil for a method that takes every value as it comes.
	guard *outlier.Guard
	// allowance and halt are those of [gate.Keeper]. end settles the result.
	allowance func() int
	halt      func() error
	end       func(ending) error

	spent Spent
	// recovering books all evaluations to Recovery.
	recovering bool
	metPenalty bool
	// isConfirming is true while a value that meets the target is repeated.
	isConfirming bool
}

var _ gate.Keeper[Purpose] = (*caller)(nil)

func (c *caller) open(ctx context.Context, sp *space.Space, settings Settings, prior Result) {
	c.gate = gate.New(ctx, gate.Config[Purpose]{
		Objective: c.call, Space: sp, Jobs: settings.Jobs, Width: settings.Batch, Retries: settings.Retries, CutOff: ErrRetry, Keeper: c,
		Prior: gate.Tally{Issued: prior.Evaluations, Finished: prior.Evaluations, Failed: prior.Failed, Rounds: prior.Rounds},
	})
}

func (c *caller) call(ctx context.Context, call gate.Call[Purpose]) (float64, error) {
	f, err := c.ask(ctx, Call{Index: call.Index, Iteration: c.report.iteration, Purpose: call.Purpose, X: call.X}, call.Rest)
	if math.IsInf(f, 0) {
		return f, err // a failure, to be told with the sign that it had
	}
	return c.now.sign * f, err
}

func (c *caller) ask(ctx context.Context, call Call, rest []float64) (float64, error) {
	if c.several != nil {
		return c.several.respond(ctx, call, rest)
	}
	return c.objective.Evaluate(ctx, call)
}

// passAllOutputs lets them through the gate from now on, and returns those of the start.
func (c *caller) passAllOutputs() []float64 {
	c.gate.Widen(c.several.first)
	return slices.Clone(c.several.first)
}

func (c *caller) Announce(purpose Purpose, size int) {
	if c.report.watched() {
		c.report.emit(Progress{c.report.stamp(), purpose, size, c.gate.Tally().Failed})
	}
}

func (c *caller) Count(purpose Purpose) { c.spent.Add(purpose) }

func (c *caller) Allowance() int { return c.allowance() }

func (c *caller) Halt() error { return c.halt() }

func (c *caller) issued() int { return c.gate.Tally().Issued }

// searched leaves out the slices, on which no decision may depend.
func (c *caller) searched() int { return c.issued() - c.spent.Slice }

// source is the gate as the parts see it, for one purpose.
type source struct {
	calls   *caller
	purpose Purpose
}

func (c *caller) sourceFor(purpose Purpose) gate.Source { return &source{c, purpose} }

func (s *source) Evaluate(b gate.Batch) (gate.Values, error) { return s.calls.evaluate(s.purpose, b) }

func (s *source) Width() int { return s.calls.gate.Width() }

func (s *source) Foresee(b gate.Batch) { s.calls.gate.Foresee(s.purpose, b) }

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
	norm, isNearby := c.now.norm(), purpose != ForLineSearch && purpose != ForAudit
	for k, f := range values.F {
		if norm.IsPenalty(f, isNearby) {
			c.notePenalty(f)
			values.Drop(k)
		}
	}
	if c.target == nil || c.isConfirming || c.gate.Lowest().F > c.now.sign**c.target {
		return values, nil
	}
	values = values.Clone()
	return values, c.reachTarget(purpose)
}

func (c *caller) noteOutlier(outlier, usual float64) {
	if outlier == c.gate.Lowest().F {
		c.gate.Retract(c.now.Point)
	}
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

// reachTarget ends the run at the lowest point, unless that proves to be an outlier.
func (c *caller) reachTarget(purpose Purpose) error {
	target, lowest := *c.target, c.gate.Lowest().Clone()
	if c.guard != nil && c.issued() < c.allowance() {
		usual := c.now.F
		if math.IsNaN(usual) || usual <= lowest.F {
			usual = 2 * lowest.F
		}
		c.isConfirming = true
		settled, err := c.guard.Settle(c.sourceFor(purpose), lowest, usual, c.now.noise.Value())
		c.isConfirming = false
		if err != nil {
			return err
		}
		if settled.F > c.now.sign*target {
			c.gate.Retract(settled)
			return nil
		}
		lowest = settled
	}
	c.now.Set(lowest)
	return c.end(targetEnding(c.now.sign*lowest.F, target))
}
