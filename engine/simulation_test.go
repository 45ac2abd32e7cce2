package engine

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"fdlm/engine/noise"
	"fdlm/internal/parts/numeric"
	"fdlm/problems"
)

const simulationSeeds = 9

func simulationNamed(name string) problems.Simulation {
	all := problems.Simulations()
	return all[slices.IndexFunc(all, func(s problems.Simulation) bool { return s.Name == name })]
}

// seedOf is the call's own, or else one that no other call of that run has.
func seedOf(call Call, run uint64) int {
	if call.Seed != 0 {
		return call.Seed
	}
	return int(run)<<20 + call.Index
}

func randomOf(call Call, run uint64) *rand.Rand { return numeric.Stream(uint64(seedOf(call, run)), 0) }

func simulate(t failer, s problems.Simulation, settings Settings) Result {
	settings.Lower, settings.Upper = s.Lower, s.Upper
	return solve(t, evaluatorFunc(func(_ context.Context, call Call) (float64, error) {
		return s.Draw(call.X, seedOf(call, settings.Seed)), nil
	}), s.X0, settings)
}

// medianLeft is that of the share of the first gap, over some runs.
func medianLeft(t *testing.T, s problems.Simulation, settings Settings) float64 {
	var left []float64
	for settings.Seed = range uint64(simulationSeeds) {
		r := simulate(t, s, settings)
		left = append(left, (s.Mean(r.X)-s.FStar)/(s.Mean(s.X0)-s.FStar))
	}
	return numeric.Median(left)
}

func TestALoudSimulationSpendsItsBudgetAndSaysWhatItHas(t *testing.T) {
	for name, budget := range map[string]int{"activities": 3000, "newsvendor": 200, "coin": 1000} {
		s := simulationNamed(name)
		first := s.Mean(s.X0) - s.FStar
		for seed := range uint64(simulationSeeds) {
			r := simulate(t, s, Settings{Seed: seed, Budget: budget})
			if r.Status != BudgetSpent || r.Averaging == nil || !mentions(r, "--seeded") || s.Mean(r.X)-s.FStar > first/4 {
				t.Fatalf("%s, seed %d: %s at %v: %q", name, seed, r.Status, r.X, r.Warnings)
			}
			gained := s.Mean(s.X0) - s.Mean(r.X)
			if !r.Fresh || math.Abs(r.F-s.Mean(r.X)) > 4**r.FError || math.Abs(r.Improvement.Value-gained) > 5*r.Improvement.Error {
				t.Errorf("%s, seed %d: f = %g +- %g for %g, gained %+v for %g", name, seed, r.F, *r.FError, s.Mean(r.X), r.Improvement, gained)
			}
		}
	}
}

func TestSharedSeedsAndMoreCallsBothHelp(t *testing.T) {
	s := simulationNamed("defects")
	own, shared := medianLeft(t, s, Settings{}), medianLeft(t, s, Settings{Seeded: true})
	if longer := medianLeft(t, s, Settings{Budget: 3000}); own > 0.04 || shared > own/3 || longer > own/3 {
		t.Errorf("left: %.2g, with shared seeds %.2g, with more calls %.2g", own, shared, longer)
	}
}

func TestErrorsAndBoundsHoldForTheMeanOverSeeds(t *testing.T) {
	s, errors, covered := simulationNamed("queue"), 0, 0
	for seed := range uint64(15) {
		r := simulate(t, s, Settings{Seed: seed, Seeded: true, Budget: 1500})
		if r.XError == nil || s.Mean(r.X)-s.FStar > *r.Averaging.Bound || r.Averaging.CallsToHalve < 1000 || r.Averaging.Saving < 2 || r.Warnings != nil {
			t.Fatalf("seed %d: %g is left: %+v, %q", seed, s.Mean(r.X)-s.FStar, r.Averaging, r.Warnings)
		}
		for i, e := range r.XError {
			if errors++; math.Abs(r.X[i]-s.XStar[i]) <= 2**e {
				covered++
			}
		}
	}
	if covered < errors*3/4 {
		t.Errorf("%d of %d", covered, errors)
	}
}

func TestAParameterOnItsBoundHasNoError(t *testing.T) {
	r := solve(t, evaluatorFunc(func(_ context.Context, call Call) (float64, error) {
		return loudBowl(call.X, randomOf(call, 0)), nil
	}), []float64{3, 3}, Settings{Seeded: true, Lower: []float64{2.5, 0}, Budget: 600})
	if r.XError == nil || r.X[0] != 2.5 || r.XError[0] != nil || r.XError[1] == nil {
		t.Errorf("%v: %s", r.X, r.Message)
	}
}

func TestEveryCallHasASeedAndComparedPointsShareOne(t *testing.T) {
	s, calls := simulationNamed("queue"), map[int]int{}
	r := solve(t, evaluatorFunc(func(_ context.Context, call Call) (float64, error) {
		if calls[call.Seed]++; call.Seed < 1 || call.Seed > math.MaxInt32 || call.Purpose == ForResult && calls[call.Seed] > 2 {
			t.Errorf("%+v", call)
		}
		return s.Draw(call.X, call.Seed), nil
	}), s.X0, Settings{Seeded: true, Lower: s.Lower, Budget: 600})
	if len(calls) > r.Evaluations/3 {
		t.Errorf("%d seeds for %d calls", len(calls), r.Evaluations)
	}
}

func TestAProgramThatIgnoresItsSeedIsNoticedAndSolved(t *testing.T) {
	random := solve(t, withGaussianNoise(bowl, 3, 1), bowlStart, Settings{Seeded: true, Budget: 1000})
	if assertNear(t, random, bowlMinimum, 0.5); !mentions(random, "same seed gives other values") {
		t.Errorf("%q", random.Warnings)
	}
	fixed := solve(t, Func(bowl), bowlStart, Settings{Seeded: true})
	if assertNear(t, fixed, bowlMinimum, 1e-6); !mentions(fixed, "Every seed gives the same value") {
		t.Errorf("%q", fixed.Warnings)
	}
}

func TestAToleranceEndsALoudRunOnceItIsShown(t *testing.T) {
	for _, name := range []string{"queue", "defects", "insurance"} {
		s := simulationNamed(name)
		tolerance := (s.Mean(s.X0) - s.FStar) / 20
		for seed := range uint64(simulationSeeds) {
			r := simulate(t, s, Settings{Seed: seed, Seeded: true, Tolerance: tolerance, Budget: 20_000})
			if r.Status != Converged || *r.Gain > tolerance || s.Mean(r.X)-s.FStar > tolerance || r.Evaluations > 5000 {
				t.Errorf("%s, seed %d: %s after %d at %v: %s", name, seed, r.Status, r.Evaluations, r.X, r.Message)
			}
		}
	}
}

func TestALuckyDrawReachesNoTarget(t *testing.T) {
	for seed := range uint64(simulationSeeds) {
		beyond := solve(t, withGaussianNoise(well, 5, seed), wellStart, Settings{Seed: seed, Target: new(-3.0), Budget: 500})
		within := solve(t, withGaussianNoise(well, 5, seed), wellStart, Settings{Seed: seed, Target: new(6.0), Budget: 2000})
		if beyond.Status != BudgetSpent || within.Status != Converged || well(within.X) > 6 {
			t.Errorf("seed %d: %s; %s at %g", seed, beyond.Status, within.Status, well(within.X))
		}
	}
}

// moments simulates the first two of a normal variate, and its mean distance from the middle.
func moments(x []float64, random *rand.Rand) []float64 {
	const draws = 5
	sums := make([]float64, 3)
	for range draws {
		y := x[0] + x[1]*random.NormFloat64()
		sums = numeric.Sum(sums, []float64{y, y * y, math.Abs(y - x[0])})
	}
	return numeric.Scaled(1.0/draws, sums)
}

// The least mean of the squares lies far from there, where the noise is smaller.
func TestSimulatedMomentsAreFittedByTheirMeans(t *testing.T) {
	for seed := range uint64(simulationSeeds) {
		r := solve(t, Residuals{Observed: []float64{2, 5, math.Sqrt(2 / math.Pi)}, Compute: func(_ context.Context, call Call) ([]float64, error) {
			return moments(call.X, randomOf(call, seed)), nil
		}}, []float64{1, 3}, Settings{Seed: seed, Seeded: true, Lower: []float64{-10, 0.01}, Budget: 3000})
		if assertNear(t, r, []float64{2, 1}, 0.1); r.Fit == nil || r.F > 0.05 || math.Abs(r.X[0]-2) > 4**r.Fit.Errors[0] {
			t.Errorf("seed %d: f = %g at %v: %+v", seed, r.F, r.X, r.Fit)
		}
	}
}

// The start serves nearly everyone, so that the share seems exact there.
func TestAServiceLevelHoldsForTheMean(t *testing.T) {
	const customers = 20
	for seed := range uint64(simulationSeeds) {
		stock := Responses{Names: []string{"stock", "served"}, Respond: func(_ context.Context, call Call, responses []float64) error {
			random, served := randomOf(call, seed), 0.0
			for range customers {
				if 10*random.ExpFloat64() < call.X[0] {
					served++
				}
			}
			responses[0], responses[1] = call.X[0], served/customers
			return nil
		}}
		r := solve(t, stock, []float64{40}, Settings{
			Seed: seed, Seeded: seed%2 == 0, Lower: []float64{0}, Budget: 2000, Constraints: []Constraint{{"served", AtLeast, 0.9}},
		})
		state, served := r.Constraints[0], 1-math.Exp(-r.X[0]/10)
		if !*r.Feasible || served < 0.897 || served > 0.92 || math.Abs(state.Value-served) > 4*state.Error || math.Abs(state.Price-100) > 50 {
			t.Errorf("seed %d: %.4f are served: %+v", seed, served, state)
		}
	}
}

func TestALoudLimitIsNotExcusedByItsNoise(t *testing.T) {
	for seed := range uint64(40) {
		r := solve(t, Responses{Names: []string{"stock", "served"}, Respond: func(_ context.Context, call Call, responses []float64) error {
			responses[0], responses[1] = call.X[0], 1-math.Exp(-call.X[0]/10)+0.4*randomOf(call, seed).NormFloat64()
			return nil
		}}, []float64{10}, Settings{Seed: seed, Lower: []float64{0}, Budget: 15 + int(seed), Constraints: []Constraint{{"served", AtLeast, 0.9}}})
		if *r.Feasible && r.X[0] < 15 {
			t.Errorf("seed %d: %v, %+v", seed, r.X, r.Constraints[0].Value)
		}
	}
}

func TestAnExactLimitIsMetExactlyUnderALoudF(t *testing.T) {
	for seed := range uint64(simulationSeeds) {
		circle := Responses{Names: []string{"f", "c"}, Respond: func(_ context.Context, call Call, responses []float64) error {
			random := randomOf(call, seed)
			responses[0], responses[1] = call.X[0]*(1+0.3*random.NormFloat64())+call.X[1]*(1+0.3*random.NormFloat64()), dot(call.X, call.X)
			return nil
		}}
		r := solve(t, circle, []float64{2, -1}, Settings{Seed: seed, Seeded: true, Budget: 1000, Constraints: []Constraint{{"c", EqualTo, 2}}})
		if assertNear(t, r, []float64{-1, -1}, 0.15); !*r.Feasible || math.Abs(dot(r.X, r.X)-2) > 1e-9 || r.Averaging == nil {
			t.Errorf("seed %d: %+v", seed, r.Constraints)
		}
	}
}

// loudBowl has its least mean at 2 in every parameter, and a noise of a tenth of the gap from 3.
func loudBowl(x []float64, random *rand.Rand) (f float64) {
	for _, v := range x {
		f += square(v - 2 + 0.05*math.Sqrt(float64(len(x)))*random.NormFloat64())
	}
	return f
}

func TestALoudRunWorksWithTheOtherFeatures(t *testing.T) {
	type feature struct {
		n        int
		settings Settings
		spoil    func(call Call, f float64) float64
	}
	for name, c := range map[string]feature{
		"log scale":       {n: 2, settings: Settings{LogScale: []bool{true, true}}},
		"fixed parameter": {n: 3, settings: Settings{Lower: []float64{3, 0, 0}, Upper: []float64{3, 9, 9}}},
		"batch":           {n: 2, settings: Settings{Batch: 32, Jobs: 1}},
		"rounded":         {n: 2, settings: Settings{Rounding: slices.Repeat([]noise.Rounding{{Kind: noise.DecimalPlaces, Digits: 1}}, 2)}},
		"central":         {n: 2, settings: Settings{Differences: Central}},
		"no cross terms":  {n: 30},
		"maximize":        {n: 2, settings: Settings{Maximize: true}, spoil: func(_ Call, f float64) float64 { return -f }},
		"failures": {n: 2, spoil: func(call Call, f float64) float64 {
			if call.Index%7 == 0 {
				return math.NaN()
			}
			return f
		}},
		"edge": {n: 2, spoil: func(call Call, f float64) float64 {
			if call.X[0] < 1.8 {
				return math.NaN()
			}
			return f
		}},
	} {
		c.settings.Seeded, c.settings.Budget = true, 300+150*c.n
		r := solve(t, evaluatorFunc(func(_ context.Context, call Call) (float64, error) {
			f := loudBowl(call.X, randomOf(call, 0))
			if c.spoil != nil {
				f = c.spoil(call, f)
			}
			return f, nil
		}), numeric.Filled(c.n, 3.0), c.settings)
		if last := r.X[c.n-1]; r.Averaging == nil || math.Abs(last-2) > 0.15 || r.Improvement.Value <= 0 {
			t.Errorf("%s: %s at %v, %+v", name, r.Status, r.X, r.Improvement)
		}
		if c.settings.Batch > 0 && r.Evaluations < 14*r.Rounds {
			t.Errorf("%d calls took %d rounds", r.Evaluations, r.Rounds)
		}
	}
}

func TestTheKeysKeepTheirMeaningInALoudRun(t *testing.T) {
	const estimate, forward, auto = 200, 300, 400 // the calls after which each key is pressed
	keys := []Steered{
		{Stamp{Evaluations: estimate}, Control{Action: EstimateNoise}},
		{Stamp{Evaluations: forward}, Control{Action: SwitchDifferences}},
		{Stamp{Evaluations: auto}, Control{Action: AutoDifferences}},
	}
	r, events := startRun(evaluatorFunc(func(_ context.Context, call Call) (float64, error) {
		return loudBowl(call.X, randomOf(call, 0)), nil
	}), []float64{3, 3}, Settings{Seeded: true, Budget: 1000, KeepGoing: true}, Link{Replay: Replay{Steering: keys}}).finish()
	if !slices.ContainsFunc(eventsOf[NoiseSampled](events), func(e NoiseSampled) bool { return e.Reason == onRequest }) {
		t.Error("no table was taken on request")
	}
	if !slices.ContainsFunc(eventsOf[Iterated](events), func(e Iterated) bool {
		return e.Evaluations > forward && e.Differences == Forward && e.Averaging == nil
	}) {
		t.Error("it never took forward differences")
	}
	if assertNear(t, r, []float64{2, 2}, 0.15); r.Averaging == nil {
		t.Errorf("it did not go back to averaging: %s", r.Message)
	}
}

func TestForwardDifferencesClaimNothingUnderALoudNoise(t *testing.T) {
	s := simulationNamed("activities")
	for seed := range uint64(simulationSeeds) {
		if r := simulate(t, s, Settings{Seed: seed, Differences: Forward, Budget: 3000}); r.Status == NoiseFloor || r.Status == Converged {
			t.Errorf("seed %d: %s at a mean of %g", seed, r.Status, s.Mean(r.X))
		}
	}
}
