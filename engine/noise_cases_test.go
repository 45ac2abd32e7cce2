package engine

import (
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat"

	"fdlm/engine/noise"
)

func TestRoundedOutputIsNamedAsTheNoise(t *testing.T) {
	for want, round := range map[noise.Rounding]func(float64) float64{
		{Kind: noise.SignificantDigits, Digits: 6}: func(v float64) float64 { return printed("%.6g", v) },
		{Kind: noise.SignificantDigits, Digits: 4}: func(v float64) float64 { return printed("%.3e", v) },
		{Kind: noise.DecimalPlaces, Digits: 2}:     func(v float64) float64 { return printed("%.2f", v) },
		{Kind: noise.SinglePrecision}:              func(v float64) float64 { return float64(float32(v)) },
	} {
		for seed := range uint64(30) {
			r := minimize(t, func(x []float64) float64 { return round(bowl(x)) }, bowlStart, Settings{Seed: seed})
			assertNear(t, r, bowlMinimum, max(math.Sqrt(want.Quantum(3))*0.9, 1e-3))
			if math.Abs(math.Log10(r.Noise.Rounding.Quantum(3)/want.Quantum(3))) > 1.01 || r.Noise.Kind != DeterministicNoise || r.Status != NoiseFloor {
				t.Errorf("%v, seed %d: %s with %+v", want, seed, r.Status, r.Noise)
			}
		}
	}
}

func TestRoundedInputIsSeenThrough(t *testing.T) {
	mayMiss := 3 // of 240: about one run in a hundred spends its budget on the treads
	for name, c := range map[string]struct {
		round     func(float64) float64
		tolerance float64
	}{
		"two decimals":  {func(v float64) float64 { return printed("%.2f", v) }, 0.03},
		"four decimals": {func(v float64) float64 { return printed("%.4f", v) }, 1e-3},
		"six digits":    {func(v float64) float64 { return printed("%.6g", v) }, 1e-3},
		"float32":       {func(v float64) float64 { return float64(float32(v)) }, 1e-3},
	} {
		for seed := range uint64(30) {
			for _, second := range []func(float64) float64{c.round, func(v float64) float64 { return v }} {
				r := minimize(t, func(x []float64) float64 { return bowl([]float64{c.round(x[0]), second(x[1])}) }, bowlStart, Settings{Seed: seed})
				isOff := math.Hypot(r.X[0]-1, r.X[1]+2) > c.tolerance
				if isOff {
					mayMiss--
				}
				if isOff && (mayMiss < 0 || claims(r)) || r.Inert != nil {
					t.Errorf("%s, seed %d: %v, inert %v: %s", name, seed, r.X, r.Inert, r.Message)
				}
			}
		}
	}
}

func TestRipplesAreDeterministicNoise(t *testing.T) {
	rippled := func(x []float64) float64 { return bowl(x) + 0.01*math.Sin(1e5*x[0])*math.Cos(1.3e5*x[1]) }
	mayMiss := 2 // about one run in forty settles in a ripple, and measures none there
	for seed := range uint64(50) {
		r := minimize(t, rippled, bowlStart, Settings{Seed: seed})
		isMissed := r.Noise.Kind != DeterministicNoise || r.Noise.Level < 5e-3/5 || r.Noise.Level > 5e-3*5
		if isMissed {
			mayMiss--
		}
		if bowl(r.X) > 3.02 || isMissed && (mayMiss < 0 || claims(r)) {
			t.Errorf("seed %d: %v with %+v", seed, bowl(r.X), r.Noise)
		}
	}
}

func TestRandomNoiseEndsAtItsFloor(t *testing.T) {
	mayMiss := 1 // about one run in 300 is still in its audit when the budget ends, or has closing draws that all but tie
	for seed := range uint64(200) {
		r := minimize(t, withGaussianNoise(bowl, 1e-3, seed), bowlStart, Settings{Seed: seed})
		if r.Status != NoiseFloor || math.Abs(math.Log(r.Noise.Level/1e-3)) > math.Log(4) {
			mayMiss--
		}
		if bowl(r.X) > 3.003 || r.Noise.Kind != RandomNoise || mayMiss < 0 {
			t.Errorf("seed %d: %v, %s, %+v", seed, bowl(r.X), r.Status, r.Noise)
		}
	}
}

func TestTheFloorIsFoundLongBeforeALargeBudgetEnds(t *testing.T) {
	for seed := uint64(1); seed <= 200; seed++ {
		p, objective := noisyProblem("s271", "stoch-add:1e-3", seed)
		r, _ := Run(t.Context(), objective, p.X0, Settings{Seed: seed, Budget: 5000}, Link{})
		ratio := r.Noise.Level / (1e-3 / math.Sqrt(3))
		if r.Status != NoiseFloor || r.Evaluations >= 600 || p.F(r.X) >= 4e-3 || ratio > 3 || ratio < 1.0/3 {
			t.Errorf("seed %d: %s after %d, gap %.2g, noise off by %.2g", seed, r.Status, r.Evaluations, p.F(r.X), ratio)
		}
	}
}

func TestReportedValueIsUnbiasedWithAnHonestError(t *testing.T) {
	var scores []float64
	for seed := range uint64(400) {
		r := minimize(t, withGaussianNoise(bowl, 0.1, seed), bowlStart, Settings{Seed: seed})
		if !r.Fresh || r.Draws < 2 || r.Spent.Result < r.Draws || r.Evaluations > 200 {
			t.Fatalf("seed %d: %+v", seed, r)
		}
		scores = append(scores, (r.F-bowl(r.X)) / *r.FError)
	}
	if bias, spread := stat.MeanStdDev(scores, nil); math.Abs(bias) > 0.2 || spread < 0.8 || spread > 1.3 {
		t.Errorf("in units of f_error, the bias is %.2f and the spread %.2f", bias, spread)
	}
}

func TestNoiseThatFallsWithFIsFollowed(t *testing.T) {
	p, objective := noisyProblem("s271", "stoch-mult:1e-2", 1)
	r, events := record(objective, p.X0, Settings{})
	said := slices.ContainsFunc(eventsOf[Noted](events), func(n Noted) bool { return n.Topic == AboutNoise })
	if p.F(r.X) > 1e-12 || !said {
		t.Errorf("gap %g, noted %v", p.F(r.X), said)
	}
}

func TestRipplesThatVanishWithFDoNotSpoilTheResult(t *testing.T) {
	for seed := range uint64(20) {
		p, objective := noisyProblem("s294", "det-mult:1e-2", seed)
		r, events := record(objective, p.X0, Settings{Seed: seed, Budget: 3000})
		for _, iterate := range eventsOf[Iterated](events) {
			if iterate.F < 1e-20 && (r.F > 1e-18 || r.Noise.Level > 1e-18) {
				t.Fatalf("seed %d: f was %g, and ends as %g with %+v", seed, iterate.F, r.F, r.Noise)
			}
		}
	}
}

func TestFormulaGrowsWithTheNoiseAndSaysWhy(t *testing.T) {
	_, events := record(withGaussianNoise(bowl, 1e-3, 1), bowlStart, Settings{})
	switches := eventsOf[Switched](events)
	if first, last := switches[0], switches[len(switches)-1]; first.To != Central || last.To != Central || !strings.Contains(first.Reason, "times the error") {
		t.Errorf("%+v", switches)
	}
	for _, formula := range []Differences{Forward, Central} {
		r, events := record(withGaussianNoise(bowl, 1e-3, 1), bowlStart, Settings{Differences: formula, Budget: 2000})
		if eventsOf[Switched](events) != nil || r.Status != NoiseFloor || bowl(r.X) > 3.02 {
			t.Errorf("%s: %s at %v, %v", formula, r.Status, bowl(r.X), eventsOf[Switched](events))
		}
	}
}

func TestAKnownNoiseLevelIsNotEstimated(t *testing.T) {
	eachPlainMethod(t, func(t *testing.T, method Method) {
		for _, level := range []float64{0, 1e-4} {
			r, events := record(withGaussianNoise(bowl, level, 1), bowlStart, Settings{Method: method, NoiseLevel: &level})
			if eventsOf[NoiseSampled](events) != nil || bowl(r.X)-3 > 30*level+1e-9 {
				t.Errorf("level %g: f = %v", level, bowl(r.X))
			}
		}
	})
}

func TestSmoothFunctionsConverge(t *testing.T) {
	eachModel(t, func(t *testing.T, settings Settings) {
		settings.Budget = 400
		for settings.Seed = range 20 {
			for _, f := range []Func{bowl, func(x []float64) float64 { return bowl(x) - 3 }, func(x []float64) float64 { return math.Log(bowl(x)) }} {
				r := minimize(t, f, bowlStart, settings)
				if assertNear(t, r, bowlMinimum, 1e-5); r.Status != Converged || r.Noise.Kind != NoNoise {
					t.Errorf("seed %d: %s with %+v: %s", settings.Seed, r.Status, r.Noise, r.Message)
				}
			}
		}
	})
}

func TestKinksDoNotPassForNoise(t *testing.T) {
	for seed := range uint64(20) {
		r := minimize(t, func(x []float64) float64 { return math.Abs(x[0]-1) + 3*math.Abs(x[1]+2) }, bowlStart, Settings{Seed: seed, Budget: 1000})
		assertNear(t, r, bowlMinimum, 1e-4)
	}
}
