package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestFailureAtTheStartEndsTheRun(t *testing.T) {
	for want, objective := range map[string]Evaluator{
		"NaN":          Func(func([]float64) float64 { return math.NaN() }),
		"-Inf":         Func(func([]float64) float64 { return math.Inf(-1) }),
		"out of range": Func(func(x []float64) float64 { return x[5] }),
		"no licence":   evaluatorFunc(func(context.Context, Call) (float64, error) { return 0, errors.New("no licence") }),
	} {
		r, _ := record(objective, bowlStart, Settings{})
		if r.Status != Failed || r.Evaluations != 1 || r.Failed != 1 || r.Draws != 0 || !math.IsNaN(r.F) || !strings.Contains(r.Message, want) {
			t.Errorf("%s: %+v", want, r)
		}
	}
}

func TestFailingRegionsAndPenaltiesAreWorkedAround(t *testing.T) {
	regions := map[string]func(x []float64) bool{
		"beyond the minimum":  func(x []float64) bool { return x[0] < 0 },
		"next to the start":   func(x []float64) bool { return x[0] > 0.6 },
		"around the start":    func(x []float64) bool { return x[0] > 0.6 || x[1] > 0.5 },
		"next to the minimum": func(x []float64) bool { return x[0] < 0.29 },
	}
	eachModel(t, func(t *testing.T, settings Settings) {
		for name, fails := range regions {
			for _, refusal := range []float64{math.NaN(), math.Inf(1), 1e25, 99999, 1.2345678e12, math.MaxFloat64} {
				for settings.Seed = range 10 {
					r := minimize(t, func(x []float64) float64 {
						if fails(x) {
							return refusal
						}
						return well(x)
					}, wellStart, settings)
					if well(r.X) > 1e-7 || r.Noise.Level > 1e-9 {
						t.Errorf("%v %s, seed %d: %v, noise %.2g: %s", refusal, name, settings.Seed, r.X, r.Noise.Level, r.Message)
					}
				}
			}
		}
	})
}

func TestModestPenaltiesAreKnownByTheirJump(t *testing.T) {
	eachModel(t, func(t *testing.T, settings Settings) {
		for settings.Seed = range 20 {
			for _, deviation := range []float64{0, 1e-6} {
				f := withGaussianNoise(func(x []float64) float64 {
					if x[0] > 0.6 || x[0] < 0 {
						return well(x) + 100
					}
					return well(x)
				}, deviation, settings.Seed)
				assertNear(t, minimize(t, f, wellStart, settings), wellMinimum, 1e-3)
			}
		}
	})
}

func TestAwkwardStarts(t *testing.T) {
	for name, c := range map[string]struct {
		f       Func
		x0      []float64
		minimum float64
	}{
		"on a maximum":       {func(x []float64) float64 { return math.Cos(x[0]) + math.Cos(x[1]) }, []float64{0, 0}, -2},
		"on the minimum":     {bowl, bowlMinimum, 3},
		"near a narrow peak": {func(x []float64) float64 { return -math.Exp(-square(x[0]-1000.5) - square(x[1]-2)) }, []float64{1000, 1.5}, -1},
	} {
		for seed := range uint64(20) {
			for _, deviation := range []float64{0, 1e-7} {
				if r := minimize(t, withGaussianNoise(c.f, deviation, seed), c.x0, Settings{Seed: seed}); c.f(r.X)-c.minimum > 1e-6 || r.Inert != nil {
					t.Errorf("%s, noise %g, seed %d: %v: %s", name, deviation, seed, r.X, r.Message)
				}
			}
		}
	}
}

func TestFlakyEvaluations(t *testing.T) {
	eachModel(t, func(t *testing.T, settings Settings) {
		for _, retries := range []int{0, 2} {
			for seed := range uint64(30) {
				random, calls := rand.New(rand.NewPCG(seed, 1)), 0
				settings.Seed, settings.Retries, settings.Budget = seed, retries, 400
				r := minimize(t, func(x []float64) float64 {
					if calls++; calls > 1 && random.IntN(5) == 0 {
						return math.NaN()
					}
					return printed("%.8g", bowl(x))
				}, bowlStart, settings)
				if assertNear(t, r, bowlMinimum, 5e-3); r.Failed == 0 || r.Evaluations != calls {
					t.Errorf("%d failed of %d, in %d calls", r.Failed, r.Evaluations, calls)
				}
			}
		}
	})
}

func TestOnlyEvaluationsThatWereCutOffAreRetried(t *testing.T) {
	want := minimize(t, bowl, bowlStart, Settings{})
	got, _ := record(evaluatorFunc(func(_ context.Context, call Call) (float64, error) {
		if call.Index%5 == 1 || call.Index == 2 {
			return 0, fmt.Errorf("preempted: %w", ErrRetry)
		}
		return bowl(call.X), nil
	}), bowlStart, Settings{Jobs: 3})
	if !slices.Equal(got.X, want.X) || got.Evaluations-got.Failed != want.Evaluations {
		t.Errorf("%+v\n%+v", got, want)
	}
}

func TestAnObjectiveThatStopsWorkingFails(t *testing.T) {
	eachPlainMethod(t, func(t *testing.T, method Method) {
		calls := 0
		r := minimize(t, func(x []float64) float64 {
			if calls++; calls > 20 {
				return math.NaN()
			}
			return bowl(x)
		}, bowlStart, Settings{Method: method})
		if r.Status != Failed || calls > 50 || r.F != bowl(r.X) || r.F >= 97 {
			t.Errorf("after %d calls: %+v", calls, r)
		}
	})
}

func TestAWallOfFailuresIsNoMinimum(t *testing.T) {
	eachModel(t, func(t *testing.T, settings Settings) {
		for settings.Seed = range 10 {
			settings.Budget = 5000
			r := minimize(t, func(x []float64) float64 {
				if x[0]+x[1] < 1 {
					return math.NaN()
				}
				return bowl(x)
			}, bowlStart, settings)
			if creeps := settings.Method == Paper && r.Status == BudgetSpent; r.Status != Stalled && !creeps {
				t.Errorf("seed %d: %s at %v: %s", settings.Seed, r.Status, r.X, r.Message)
			}
		}
	})
}

func TestParametersWithoutEffectAreNamed(t *testing.T) {
	eachModel(t, func(t *testing.T, settings Settings) {
		firstOnly := func(x []float64) float64 { return square(x[0]-1) + 3 }
		if r := minimize(t, firstOnly, bowlStart, settings); !slices.Equal(r.Inert, []int{1}) || r.X[1] != 1 || math.Abs(r.X[0]-1) > 1e-5 {
			t.Errorf("%+v", r)
		}
		if r := minimize(t, func([]float64) float64 { return 5 }, bowlStart, settings); r.Status != Flat || len(r.Inert) != 2 || r.Evaluations > 130 {
			t.Errorf("%+v", r)
		}
		// The second parameter has no effect at the start only.
		product := func(x []float64) float64 { return square(x[0]-2) + square(x[0]*x[1]-1) }
		if r := minimize(t, product, []float64{0, 3}, settings); r.Inert != nil || r.F > 1e-8 {
			t.Errorf("%+v", r)
		}
	})
	wrong := 0
	for seed := range uint64(100) {
		noisy := withGaussianNoise(func(x []float64) float64 { return square(x[0] - 1) }, 1e-3, seed)
		if r := minimize(t, noisy, bowlStart, Settings{Seed: seed}); !slices.Equal(r.Inert, []int{1}) {
			wrong++
		}
		if r := minimize(t, withGaussianNoise(func([]float64) float64 { return 5 }, 1e-3, seed), bowlStart, Settings{Seed: seed}); r.Status != Flat {
			wrong++
		}
	}
	if wrong > 10 {
		t.Errorf("under random noise, %d of 200 runs missed a parameter without effect", wrong)
	}
}

func TestStartsSayLittleAboutSizes(t *testing.T) {
	for _, c := range []struct{ units, x0 []float64 }{
		{[]float64{1e-9, 1e6}, []float64{1e-9, 1e6}},
		{[]float64{1, 1}, []float64{1e-12, 1}},
		{[]float64{1, 1}, []float64{1e-5, 1e-5}},
		{[]float64{1e-9, 1}, []float64{0, 0}},
		{[]float64{1e6, 1}, []float64{0, 0}},
		{[]float64{1, 1}, []float64{1e6, 1}},
	} {
		f := func(x []float64) float64 { return square(x[0]/c.units[0]-2) + square(x[1]/c.units[1]-3) }
		for seed := range uint64(10) {
			for _, deviation := range []float64{0, 1e-7} {
				if r := minimize(t, withGaussianNoise(f, deviation, seed), c.x0, Settings{Seed: seed}); f(r.X) > 1e-12+5*deviation {
					t.Errorf("units %v from %v, noise %g, seed %d: %v: %s", c.units, c.x0, deviation, seed, r.X, r.Message)
				}
			}
		}
	}
}

func TestScalesAndLogScales(t *testing.T) {
	f := func(x []float64) float64 { return square(math.Log10(x[0])+7) + square(x[1]/1e6-3) }
	eachModel(t, func(t *testing.T, settings Settings) {
		settings.LogScale, settings.Scale = []bool{true, false}, []float64{0, 1e6}
		if r := minimize(t, f, []float64{1, 0}, settings); r.F > 1e-9 || r.Failed > 0 {
			t.Errorf("%+v", r)
		}
	})
}

func TestAnObjectiveWithoutLimitFails(t *testing.T) {
	eachModel(t, func(t *testing.T, settings Settings) {
		for settings.Seed = range 10 {
			for i, f := range []Func{
				func(x []float64) float64 { return -x[0] - x[1] },
				func(x []float64) float64 { return -square(x[0]) - square(x[1]) },
			} {
				if r := minimize(t, f, bowlStart, settings); r.Status != Failed || !allFinite(r.X) || !strings.Contains(r.Message, "without limit") {
					t.Errorf("function %d, seed %d: %s at %v: %s", i, settings.Seed, r.Status, r.X, r.Message)
				}
			}
		}
	})
}

func TestLimits(t *testing.T) {
	eachPlainMethod(t, func(t *testing.T, method Method) {
		for budget := 1; budget <= 40; budget++ {
			calls := 0
			r := minimize(t, func(x []float64) float64 { calls++; return bowl(x) }, bowlStart, Settings{Method: method, Budget: budget})
			if calls > budget || r.Evaluations != calls || r.F != bowl(r.X) || r.F > 97 {
				t.Errorf("budget %d, %d calls: %+v", budget, calls, r)
			}
		}
		calls := 0
		r := minimize(t, func(x []float64) (f float64) {
			calls++
			for i, v := range x {
				f += float64(i+1) * square(v-1)
			}
			return f
		}, make([]float64, 20), Settings{Method: method, Budget: 30})
		if calls != 30 || r.Status != BudgetSpent {
			t.Errorf("%s after %d calls", r.Status, calls)
		}
		hill := func(x []float64) float64 { return -bowl(x) }
		if r := minimize(t, hill, bowlStart, Settings{Method: method, Maximize: true, Target: new(-4.0)}); r.Status != Converged || r.F < -4 || r.F != hill(r.X) || r.Evaluations > 40 {
			t.Errorf("%+v", r)
		}
	})
}
