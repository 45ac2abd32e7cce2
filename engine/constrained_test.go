package engine

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"fdlm/internal/parts/numeric"
)

// design has the outputs f, a, b and c, each with its Gaussian noise.
func design(outputs func(x []float64) []float64, seed uint64, noises ...float64) Responses {
	count := len(outputs(make([]float64, 3)))
	return Responses{Names: []string{"f", "a", "b", "c"}[:count], Respond: func(_ context.Context, call Call, responses []float64) error {
		copy(responses, outputs(call.X))
		random := numeric.Stream(seed, uint64(call.Index))
		for i, noise := range noises {
			responses[i] += noise * random.NormFloat64()
		}
		return nil
	}}
}

// disc has, for a <= 2, its minimum at (-1, -1), where a unit of that limit changes f by -0.5.
func disc(x []float64) []float64 {
	return []float64{x[0] + x[1], x[0]*x[0] + x[1]*x[1], x[0] - x[1], 2 * (x[0] - x[1])}
}

func TestConstraintsBindAndHaveTheirPrice(t *testing.T) {
	for name, c := range map[string]struct {
		constraints []Constraint
		noises      []float64
		tolerance   float64
	}{
		"inequality":      {[]Constraint{{"a", AtMost, 2}, {"b", AtLeast, -5}}, nil, 1e-5},
		"equality":        {[]Constraint{{"a", EqualTo, 2}}, nil, 1e-5},
		"redundant":       {[]Constraint{{"a", AtMost, 2}, {"a", AtMost, 3}, {"b", EqualTo, 0}, {"c", EqualTo, 0}}, nil, 1e-5},
		"noisy":           {[]Constraint{{"a", AtMost, 2}}, []float64{1e-4, 1e-4}, 0.02},
		"exact beside f":  {[]Constraint{{"a", AtMost, 2}}, []float64{1e-3}, 0.05},
		"noisy redundant": {[]Constraint{{"a", AtMost, 2}, {"b", EqualTo, 0}, {"c", EqualTo, 0}}, []float64{1e-4, 1e-4, 1e-4, 1e-4}, 0.02},
	} {
		for seed, x0 := range [][]float64{{0.3, -0.2}, {-7, 4}, {0, 0}} {
			r := solve(t, design(disc, uint64(seed), c.noises...), x0, Settings{Constraints: c.constraints, Seed: uint64(seed)})
			first := r.Constraints[0]
			isRight := math.Abs(r.X[0]+1) < c.tolerance && math.Abs(first.Price+0.5) < 0.02 && first.Active && *r.Feasible
			if !isRight || !succeeded(r) || dot(r.X, r.X)-2 > 3*first.Noise || len(c.noises) < 2 && dot(r.X, r.X)-2 > 1e-7 {
				t.Errorf("%s from %v: %v, %+v: %s", name, x0, r.X, first, r.Message)
			}
		}
	}
}

func TestMaximizingAndTargetsUnderConstraints(t *testing.T) {
	within := []Constraint{{"a", AtMost, 2}}
	r := solve(t, design(disc, 1), []float64{0, 0.5}, Settings{Constraints: within, Maximize: true})
	if assertNear(t, r, []float64{1, 1}, 1e-5); math.Abs(r.Constraints[0].Price-0.5) > 1e-3 {
		t.Errorf("%+v", r.Constraints)
	}
	r = solve(t, design(disc, 1), []float64{-5, -4}, Settings{Constraints: within, Target: new(-1.9)})
	if r.Status != Converged || !*r.Feasible || r.F > -1.9 {
		t.Errorf("%+v", r)
	}
}

func TestOutputsOfVeryUnlikeSizes(t *testing.T) {
	vessel := func(x []float64) []float64 { // a can of one litre, in metres
		return []float64{1e-9 * 2 * math.Pi * x[0] * (x[0] + x[1]), 1e12 * math.Pi * x[0] * x[0] * x[1]}
	}
	r := solve(t, design(vessel, 1, 1e-17, 1e3), []float64{0.2, 0.01}, Settings{Constraints: []Constraint{{"a", AtLeast, 1e9}}, Lower: []float64{1e-3, 1e-3}})
	radius := math.Cbrt(1e-3 / 2 / math.Pi)
	assertNear(t, r, []float64{radius, 2 * radius}, 3e-4)
}

func TestConflictsEndAsInfeasible(t *testing.T) {
	for _, noise := range []float64{0, 1e-3} {
		r := solve(t, design(disc, 1, noise, noise, noise), []float64{1, 2}, Settings{Constraints: []Constraint{{"a", AtMost, 1}, {"b", AtLeast, 3}, {"c", AtMost, 99}}, Budget: 400})
		isNamed := strings.Contains(r.Message, "a <= 1 and b >= 3") && !strings.Contains(r.Message, "c <=")
		if r.Status != Infeasible || *r.Feasible || !isNamed || math.Abs(r.X[0]+r.X[1]) > 0.1 {
			t.Errorf("noise %v: %+v", noise, r)
		}
	}
	r := solve(t, design(disc, 1), []float64{1, 2}, Settings{Constraints: []Constraint{{"a", AtMost, 1}}, Lower: []float64{1, 1}})
	if assertNear(t, r, []float64{1, 1}, 0); r.Status != Infeasible || !strings.Contains(r.Message, "the bounds of x1 and x2") {
		t.Errorf("%+v", r)
	}
	fixed := []float64{1, 2}
	if r := solve(t, design(disc, 1), fixed, Settings{Constraints: []Constraint{{"a", AtMost, 1}}, Lower: fixed, Upper: fixed}); r.Status != Infeasible {
		t.Errorf("%+v", r)
	}
}

func TestABudgetNeverCostsAFeasiblePoint(t *testing.T) {
	within := []Constraint{{"a", AtMost, 2}}
	for budget := 1; budget < 60; budget++ {
		r := solve(t, design(disc, 1, 1e-4, 1e-4), []float64{0.3, -0.2}, Settings{Constraints: within, Budget: budget})
		if dot(r.X, r.X) > 2+5e-4 || r.Feasible == nil || !*r.Feasible {
			t.Fatalf("with %d: %+v", budget, r)
		}
	}
	r := solve(t, design(disc, 1), []float64{30, 20}, Settings{Constraints: within, Budget: 6})
	if r.Status != BudgetSpent || *r.Feasible || !strings.Contains(r.Warnings[0], "does not meet a <= 2") {
		t.Errorf("%+v", r)
	}
}

func TestAFitWithAConstraint(t *testing.T) {
	shares := Residuals{Names: []string{"p", "q", "r", "total"}, Observed: []float64{0.2, 0.3, 0.8}, Sigma: []float64{0.1, 0.1, 0.1}}
	shares.Compute = func(_ context.Context, call Call) ([]float64, error) {
		return []float64{call.X[0], call.X[1], call.X[2], call.X[0] + call.X[1] + call.X[2]}, nil
	}
	r := solve(t, shares, []float64{1, 1, 1}, Settings{Constraints: []Constraint{{"total", EqualTo, 1}}})
	assertNear(t, r, []float64{0.1, 0.2, 0.7}, 1e-6)
	if r.Fit.DegreesOfFreedom != 1 || math.Abs(*r.Fit.Errors[0]-0.1*math.Sqrt(2.0/3)) > 1e-5 || math.Abs(r.Responses["total"]-1) > 1e-8 {
		t.Errorf("%+v\n%+v", r, r.Fit)
	}
}

func TestWrongConstraintsAreRefused(t *testing.T) {
	for setting, s := range map[string]Settings{
		"method":      {Method: Adaptive, Constraints: []Constraint{{"a", AtMost, 2}}},
		"constraints": {Constraints: []Constraint{{"z", AtMost, 2}}},
	} {
		_, err := Run(t.Context(), design(disc, 1), []float64{1, 1}, s, Link{})
		if refusal, ok := errors.AsType[*SettingError](err); !ok || refusal.Setting != setting {
			t.Errorf("%s: %v", setting, err)
		}
	}
}
