package sqp

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/roles"
	"fdlm/internal/parts/search"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
)

// planAt is for x1 + x2, with limits on x1 and on x2.
func planAt(t *testing.T, limits ...roles.Limit) Plan {
	sp, sum := space.Unbounded(1, 1), func(x []float64) float64 { return x[0] + x[1] }
	source := partstest.New(sp, sum, sum, func(x []float64) float64 { return x[0] }, func(x []float64) float64 { return x[1] })
	gauge := jacobian.NewGauge(sp, func() *stencil.Stencil { return stencil.New(source, 2) }, rand.New(rand.NewPCG(1, 2)))
	model, err := gauge.Measure(jacobian.Site{Point: source.At(1, 1), Weights: []float64{1, 1, 1}, Noise: 1e-12, Formula: stencil.Forward})
	if err != nil {
		t.Fatal(err)
	}
	s := New(search.Rules{Source: source, Space: sp}, Output{Sign: 1}, limits)
	s.Adopt(model, gauge, numeric.Filled(3, 1e-12))
	return s.Planned()
}

func TestAPlanMeetsLimitsThatCanBeMet(t *testing.T) {
	plan := planAt(t, roles.Limit{Output: 1, Bound: 0.9, Sign: -1}, roles.Limit{Output: 2, Bound: 1.2, Sign: 1, IsEquality: true})
	if !floats.EqualApprox(plan.Move, []float64{-0.1, 0.2}, 1e-6) || plan.IsElastic || plan.Multipliers[0] <= 0 || plan.Multipliers[1] >= 0 || plan.Slope >= 0 {
		t.Errorf("%+v", plan)
	}
}

func TestAPlanIsElasticBetweenLimitsThatCannot(t *testing.T) {
	plan := planAt(t, roles.Limit{Output: 1, Bound: 1.3, Sign: 1}, roles.Limit{Output: 1, Bound: 1.6, Sign: -1})
	if !plan.IsElastic || plan.Move[0] < 0.2 || plan.Move[0] > 0.61 {
		t.Errorf("%+v", plan)
	}
}

func TestTheAugmentedLagrangianHasItsFactorsAsSlopes(t *testing.T) {
	const h = 1e-6
	a := Augmented{
		Goal: Output{Sign: -1}, Limits: []roles.Limit{{Output: 1, Bound: 1, Sign: -1}, {Output: 2, Sign: 1, IsEquality: true}},
		Multipliers: []float64{2, -1}, Penalties: []float64{10, 3},
	}
	for _, outputs := range [][]float64{{1, 0.5, 2}, {1, 1.1, -2}, {1, 5, 0}} {
		for i, factor := range a.Factors(outputs) {
			before := a.Value(outputs)
			outputs[i] += h
			if slope := (a.Value(outputs) - before) / h; math.Abs(slope-factor) > 1e-4 {
				t.Errorf("at %v, output %d has a slope of %v and a factor of %v", outputs, i, slope, factor)
			}
		}
	}
}
