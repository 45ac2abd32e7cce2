package bench

import (
	"slices"
	"testing"

	"fdlm/engine"
	"fdlm/problems"
)

// bowl has the first gap 1, and a level that depends on the seed.
func bowl() problems.Simulation {
	mean := func(x []float64) float64 { return x[0] * x[0] }
	return problems.Simulation{
		Name: "bowl", X0: []float64{1}, Lower: []float64{-9}, Upper: []float64{9}, XStar: []float64{0}, Mean: mean,
		Draw: func(x []float64, seed int) float64 { return mean(x) + float64(seed%101-50) },
	}
}

func TestClaimsAreJudgedByTheTrueMean(t *testing.T) {
	var runs []simulated
	for _, result := range []engine.Result{
		{Status: engine.Converged, X: []float64{0.1}, Gain: new(0.02), F: 0.02, FError: new(0.01), XError: []*float64{new(0.06)}},
		{Status: engine.Converged, X: []float64{0.5}, Gain: new(0.02), F: 0.02, FError: new(0.01), XError: []*float64{new(0.2)}},
		{Status: engine.NoiseFloor, X: []float64{2}, F: 4, XError: []*float64{nil}},
		{Status: engine.BudgetSpent, X: []float64{3}, Gain: new(0.02), F: 9, FError: new(0.01)},
	} {
		runs = append(runs, simulated{Simulation: bowl(), regime: toleranceRegimes[0], Result: result})
	}
	want := []string{"4", "3", "1", "2", "50.0", "2", "50.0", "50.0", "50.0", "50.0"}
	if got := claimCells(runs); !slices.Equal(got, want) {
		t.Errorf("%q are %q, not %q", claimColumns, got, want)
	}
}

func TestNelderMeadKeepsToItsBudgetAndGainsFromSharedSeeds(t *testing.T) {
	for _, isSeeded := range []bool{false, true} {
		s, calls := simulated{Simulation: bowl(), regime: regime{isSeeded, 1000, false}, seed: 1}, 0
		s.Draw = func(x []float64, seed int) float64 { calls++; return bowl().Draw(x, seed) }
		if gap := s.gap(s.simplex(t.Context(), 10)); calls != 1000 || (gap < 1e-9) != isSeeded {
			t.Errorf("shared seeds %v: %d calls leave %g", isSeeded, calls, gap)
		}
	}
}

func TestOneExactHitDoesNotRuleTheMean(t *testing.T) {
	hit, missed := bowl(), bowl()
	hit.Name = "hit"
	var runs []simulated
	for _, r := range plainRegimes {
		runs = append(runs,
			simulated{Simulation: hit, regime: r, Result: engine.Result{X: hit.XStar}, simplexLeft: []float64{1, 0.04, 1, 1, 1}},
			simulated{Simulation: missed, regime: r, Result: engine.Result{X: missed.X0}, simplexLeft: []float64{1, 1, 1, 0.09, 1}})
	}
	rows := leftTable([]problems.Simulation{hit, missed}, runs)
	if own, simplex := rows[3][2], rows[4][2]; own != "0.1" || simplex != "6" {
		t.Errorf("%v", rows)
	}
}
