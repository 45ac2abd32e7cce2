package engine_test

import (
	"context"
	"testing"

	"fdlm/engine"
	"fdlm/internal/untidy"
)

// tally counts the runs on generated cases.
type tally struct{ right, claimed, falselyClaimed int }

func (c *tally) add(r engine.Result, isRight, isMinimum bool) {
	claims := r.Status == engine.Converged || r.Status == engine.NoiseFloor
	if isRight {
		c.right++
	}
	if isRight && claims {
		c.claimed++
	}
	if claims && !isMinimum {
		c.falselyClaimed++
	}
}

type observer func(x []float64, index int) float64

func (o observer) Evaluate(_ context.Context, call engine.Call) (float64, error) {
	return o(call.X, call.Index), nil
}

const cases = 300

func TestUntidyObjectives(t *testing.T) {
	var count tally
	for seed := range uint64(cases) {
		o := untidy.New(seed)
		r, _ := engine.Run(t.Context(), observer(o.Observe), o.X0, engine.Settings{Seed: seed}, engine.Link{})
		if r.Status == engine.Flat {
			t.Errorf("%v is called flat", o)
		}
		count.add(r, o.IsRight(r.X), o.IsRight(r.X))
	}
	if count.right < cases*92/100 || count.claimed < cases*70/100 || count.falselyClaimed > cases/100 {
		t.Errorf("of %d: %+v", cases, count)
	}
}

func TestUntidyFits(t *testing.T) {
	var count tally
	for seed := range uint64(cases) {
		f := untidy.NewFit(seed, "")
		r, _ := engine.Run(t.Context(), f.Program(), f.X0, engine.Settings{Seed: seed, Upper: f.Upper}, engine.Link{})
		count.add(r, f.IsRight(r.X), f.IsMinimum(r.X))
	}
	if count.right < cases*88/100 || count.claimed < cases*85/100 || count.falselyClaimed > 1 {
		t.Errorf("of %d: %+v", cases, count)
	}
}

func TestUntidyDesigns(t *testing.T) {
	var count tally
	for seed := range uint64(cases) {
		d := untidy.NewDesign(seed, "")
		r, _ := engine.Run(t.Context(), d.Program(), d.X0, d.Settings, engine.Link{})
		if r.Feasible != nil && *r.Feasible && !d.IsFeasible(r.X) {
			t.Errorf("%v is called feasible, with a violation of %g", d, d.Violation(r.X))
		}
		count.add(r, d.IsRight(r.X), d.IsMinimum(r.X))
	}
	if count.right < cases*65/100 || count.claimed < cases*25/100 || count.falselyClaimed > 1 {
		t.Errorf("of %d: %+v", cases, count)
	}
}

func TestAKinkThatOneTableMeetsByChanceExcusesNoViolation(t *testing.T) {
	for _, seed := range []uint64{1000432, 1000735, 1000918} { // one design in 500 is like these
		d := untidy.NewDesign(seed, "")
		r, _ := engine.Run(t.Context(), d.Program(), d.X0, d.Settings, engine.Link{})
		if *r.Feasible && !d.IsFeasible(r.X) {
			t.Errorf("%v is called feasible, with a violation of %g", d, d.Violation(r.X))
		}
	}
}
