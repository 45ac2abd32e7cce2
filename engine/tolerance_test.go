package engine

import (
	"strings"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/property"
	"fdlm/problems"
)

func TestAToleranceThatIsClaimedHolds(t *testing.T) {
	for _, method := range []Method{Adaptive, LeastSquares, Constrained} {
		property.Check(t, func(t *rapid.T) {
			k := drawTask(t, method)
			if noise := rapid.SampledFrom([]float64{0, 1e-6, 1e-4}).Draw(t, "noise"); noise > 0 {
				k.noiseAt = func([]float64) float64 { return noise }
			}
			k.settings.Tolerance, k.settings.Budget = 0.01, 1000
			if r := k.solve(t); r.Status != Converged || *r.Gain > 0.01 || k.truth(r.X) > 1.01 || !strings.Contains(r.Message, "tolerance") {
				t.Fatalf("%s at %g: %s", r.Status, k.truth(r.X), r.Message)
			}
		})
	}
}

func TestAToleranceSavesCalls(t *testing.T) {
	p, _ := problems.Find("mw29")
	whole := minimize(t, p.F, p.X0, Settings{Budget: 3000})
	r := minimize(t, p.F, p.X0, Settings{Budget: 3000, Tolerance: 1e-2 * (p.F(p.X0) - p.FStar)})
	if r.Status != Converged || r.Evaluations > whole.Evaluations*3/4 {
		t.Errorf("%s after %d calls, and %d without", r.Status, r.Evaluations, whole.Evaluations)
	}
}

func TestAToleranceBelowTheNoiseIsAveragedForOrRefused(t *testing.T) {
	const noise, tolerance = 1e-3, 2e-4
	for seed := range uint64(verdictSeeds) {
		r := minimize(t, withGaussianNoise(bowl, noise, seed), bowlStart, Settings{Seed: seed, Tolerance: tolerance, Budget: 5000})
		if r.Status != Converged || bowl(r.X) > 3+tolerance {
			t.Errorf("seed %d: %s at %v", seed, r.Status, bowl(r.X))
		}
	}
	rounded := minimize(t, func(x []float64) float64 { return printed("%.3f", bowl(x)) }, bowlStart, Settings{Tolerance: 1e-6, Budget: 1000})
	if rounded.Status != NoiseFloor || !strings.Contains(rounded.Message, "does not let the tolerance") {
		t.Errorf("%s: %s", rounded.Status, rounded.Message)
	}
}

func TestALongChainOfSmallGainsIsNotWithinATolerance(t *testing.T) {
	p, _ := problems.Find("s297")
	tolerance := 1e-3 * p.F(p.X0)
	if r := minimize(t, p.F, p.X0, Settings{Tolerance: tolerance}); r.Status == Converged && r.F > tolerance {
		t.Errorf("at f = %g: %s", r.F, r.Message)
	}
}
