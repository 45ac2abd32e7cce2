package engine

import (
	"context"
	"math"
	"reflect"
	"slices"
	"strings"
	"sync"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/property"
)

// twoWells has a minimum of about 0.29 near (0.96, 1), and the best of about -0.31 near (-1.04, 1).
func twoWells(x []float64) float64 { return square(x[0]*x[0]-1) + 0.3*x[0] + square(x[1]-1) }

var wrongWell = []float64{1.5, 0}

func inBox(settings Settings) Settings {
	settings.Lower, settings.Upper = []float64{-2, -2}, []float64{2, 2}
	return settings
}

// withNoise depends on the call's index or seed, and so not on the order of the calls.
func withNoise(f Func, deviation float64) Evaluator {
	return evaluatorFunc(func(_ context.Context, call Call) (float64, error) {
		key := uint64(call.Index)
		if call.Seed != 0 {
			key = uint64(call.Seed)
		}
		return f(call.X) + deviation*numeric.Stream(3, key).NormFloat64(), nil
	})
}

func hasFinding(r Result, kind Concern) bool {
	return slices.ContainsFunc(r.Findings, func(f Finding) bool { return f.Kind == kind })
}

func startsFound(r Result) (sum int) {
	for _, m := range r.Minima {
		sum += m.Found
	}
	return sum
}

func TestSeveralStartsFindTheBetterWellAndListEachOnce(t *testing.T) {
	cases := map[string]struct {
		objective Evaluator
		settings  Settings
	}{
		"exact":        {Func(twoWells), inBox(Settings{})},
		"no bounds":    {Func(twoWells), Settings{}},
		"far bounds":   {Func(twoWells), Settings{Lower: []float64{-1e10, -1e10}, Upper: []float64{1e10, 1e10}}},
		"random":       {withNoise(twoWells, 1e-4), inBox(Settings{})},
		"loud":         {withNoise(twoWells, 0.1), inBox(Settings{})},
		"seeded":       {withNoise(twoWells, 0.3), inBox(Settings{Seeded: true})},
		"batch":        {withNoise(twoWells, 1e-4), inBox(Settings{Batch: 8})},
		"paper":        {Func(twoWells), inBox(Settings{Method: Paper})},
		"maximized":    {Func(func(x []float64) float64 { return -twoWells(x) }), inBox(Settings{Maximize: true})},
		"often failed": {Func(func(x []float64) float64 { return twoWells(x) + 0*math.Sqrt(1.6-math.Abs(x[0]))*math.Sqrt(x[1]+0.1) }), inBox(Settings{})},
	}
	for name, c := range cases {
		c.settings.Starts = 12
		r, _ := Run(t.Context(), c.objective, wrongWell, c.settings, Link{})
		if math.Abs(r.X[0]+1.04) > 0.2 || r.Starts.Made != 12 || startsFound(r) != 12 || !slices.Equal(r.Minima[0].X, r.X) || r.Minima[0].Status != r.Status {
			t.Errorf("%s: %s at %v, with %+v and %+v", name, r.Message, r.X, r.Starts, r.Minima)
			continue
		}
		inBest := numeric.Count(r.Minima, func(m Minimum) bool { return math.Hypot(m.X[0]+1.04, m.X[1]-1) < 0.1 })
		inWrong := numeric.Count(r.Minima, func(m Minimum) bool { return math.Hypot(m.X[0]-0.96, m.X[1]-1) < 0.3 })
		if inBest > 1 || inWrong != 1 || r.Minima[0].Found < 2 || hasFinding(r, fewStarts) {
			t.Errorf("%s: %+v", name, r.Minima)
		}
	}
}

func TestSharedSeedsTellWellsApartThatTheMeansCannot(t *testing.T) {
	for seed := range uint64(5) {
		r, _ := Run(t.Context(), withNoise(twoWells, 5), wrongWell, inBox(Settings{Starts: 8, Seeded: true, Seed: seed}), Link{})
		if r.X[0] > 0 {
			t.Errorf("seed %d: %s %+v", seed, r.Message, r.Minima)
		}
	}
}

func TestOneStartIsThePlainRun(t *testing.T) {
	plain, one := minimize(t, twoWells, wrongWell, Settings{}), minimize(t, twoWells, wrongWell, Settings{Starts: 1})
	if !reflect.DeepEqual(plain, one) || one.Minima != nil || one.X[0] < 0 {
		t.Errorf("%+v\n%+v", plain, one)
	}
}

func TestOnlyLeadersAreAudited(t *testing.T) {
	r, events := record(withNoise(twoWells, 1e-4), wrongWell, inBox(Settings{Starts: 20}))
	audited, leaders := false, 0
	for _, event := range events {
		switch e := event.(type) {
		case Audited:
			audited = true
		case StartEnded:
			if audited != e.Leads {
				t.Errorf("audited: %v, and %s", audited, e.Reason)
			}
			if audited {
				leaders++
			}
			audited = false
		}
	}
	lone, _ := Run(t.Context(), withNoise(twoWells, 1e-4), wrongWell, inBox(Settings{}), Link{})
	if leaders > 3 || r.Status != NoiseFloor || r.Evaluations-r.Spent.Scouting > 20*lone.Evaluations*2/3 {
		t.Errorf("%d leaders in %d calls, where one start takes %d: %s", leaders, r.Evaluations, lone.Evaluations, r.Message)
	}
}

func TestStartsDependOnNeitherBudgetNorJobs(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		settings := inBox(Settings{Starts: 6, Seed: rapid.Uint64().Draw(t, "seed"), Batch: rapid.SampledFrom([]int{0, 4}).Draw(t, "batch")})
		noisy := withNoise(twoWells, rapid.SampledFrom([]float64{0, 1e-4, 0.2}).Draw(t, "noise"))
		callsOf := func(budget, jobs int) (Result, map[int][]float64) {
			var mutex sync.Mutex
			calls := map[int][]float64{}
			settings.Budget, settings.Jobs = budget, jobs
			r, _ := Run(context.Background(), evaluatorFunc(func(ctx context.Context, call Call) (float64, error) {
				mutex.Lock()
				defer mutex.Unlock()
				if call.Purpose != ForResult {
					calls[call.Index] = slices.Clone(call.X)
				}
				return noisy.Evaluate(ctx, call)
			}), wrongWell, settings, Link{})
			return r, calls
		}
		budget := rapid.IntRange(1, 400).Draw(t, "budget")
		short, few := callsOf(budget, 1)
		_, many := callsOf(1500, 3)
		for index, x := range few {
			if more, isKnown := many[index]; isKnown && !slices.Equal(x, more) {
				t.Fatalf("call %d is at %v, and with more budget at %v", index, x, more)
			}
		}
		if short.Evaluations > budget || startsFound(short) != short.Starts.Made || !slices.Equal(short.Minima[0].X, short.X) || short.Status == Abandoned {
			t.Fatalf("%+v with %+v", short, short.Starts)
		}
		for _, x := range few {
			if short.Noise.Kind == NoNoise && twoWells(x) < short.F-1e-9 {
				t.Fatalf("the call at %v is better than the result, %v", x, short.X)
			}
		}
	})
}

func TestABudgetThatCutsOffStartsLeavesTheBestItsStatus(t *testing.T) {
	r := minimize(t, twoWells, wrongWell, inBox(Settings{Starts: 100, Budget: 500}))
	if r.Status != Converged || !r.Starts.AreLeft || !strings.Contains(r.Message, "of 100 that were planned") || r.Audit == nil {
		t.Errorf("%s: %s %+v", r.Status, r.Message, r.Starts)
	}
}

func TestALoneFindAdvisesMoreStarts(t *testing.T) {
	wells := func(x []float64) float64 { return math.Sin(3*x[0])*math.Cos(2*x[1]) + 0.01*x[0] + 0.02*x[1] }
	r := minimize(t, wells, []float64{20, 20}, Settings{Starts: 3, Lower: []float64{10, 10}, Upper: []float64{40, 40}})
	if r.Minima[0].Found != 1 || !hasFinding(r, fewStarts) || !strings.Contains(r.Message, "a better minimum may lie elsewhere") {
		t.Errorf("%s %v %+v", r.Message, r.Warnings, r.Minima)
	}
}

func TestAFitWarnsOfAMinimumThatIsAsGood(t *testing.T) {
	mirrored := func(b []float64) (residuals []float64) {
		for i := range 20 {
			residuals = append(residuals, b[0]*b[0]*float64(i)+b[1]-4*float64(i)-0.1*math.Sin(float64(i*i)))
		}
		return residuals
	}
	r, _ := Fit(t.Context(), mirrored, []float64{1, 1}, Settings{Starts: 10, Lower: []float64{-5, -5}, Upper: []float64{5, 5}})
	if len(r.Minima) != 2 || !r.Minima[1].IsRival || r.Minima[1].Status != Abandoned || !hasFinding(r, rivalMinimum) {
		t.Errorf("%v %+v", r.Warnings, r.Minima)
	}
	r, _ = Fit(t.Context(), mirrored, []float64{1, 1}, Settings{Starts: 10, Lower: []float64{0, -5}, Upper: []float64{5, 5}})
	if len(r.Minima) != 1 || hasFinding(r, rivalMinimum) {
		t.Errorf("%v %+v", r.Warnings, r.Minima)
	}
}

func TestStartsAlongACurvedEquality(t *testing.T) {
	onCircle := Responses{Names: []string{"f", "radius"}, Respond: func(_ context.Context, call Call, out []float64) error {
		out[0], out[1] = 0.3*call.X[0]-square(call.X[0]), math.Hypot(call.X[0], call.X[1])
		return nil
	}}
	r, _ := Run(t.Context(), onCircle, []float64{1, 0.5}, Settings{Starts: 12, Constraints: []Constraint{{"radius", EqualTo, 1}}}, Link{})
	if math.Abs(r.F+1.3) > 1e-6 || !*r.Feasible || r.Minima[0].Found+r.Minima[1].Found < 11 || math.Abs(r.Minima[1].F+0.7) > 1e-3 {
		t.Errorf("%s %+v", r.Message, r.Minima)
	}
}

func TestAPlateauIsNotCountedForTheBestMinimum(t *testing.T) {
	pit := func(x []float64) float64 { return -math.Exp(-50 * (square(x[0]-1.4) + square(x[1]))) }
	r, _ := Run(t.Context(), withNoise(pit, 1e-4), wrongWell, Settings{Starts: 8, Lower: []float64{-90, -90}, Upper: []float64{90, 90}}, Link{})
	if r.F > -0.99 || r.Minima[0].Found > 3 {
		t.Errorf("%s %+v", r.Message, r.Minima)
	}
}

func TestATargetOrAFailedFirstStartEndsThemAll(t *testing.T) {
	r := minimize(t, twoWells, wrongWell, inBox(Settings{Starts: 50, Target: new(-0.3)}))
	if r.Status != Converged || r.F > -0.3 || r.Starts.Made > 10 || r.Starts.AreLeft {
		t.Errorf("%s %+v", r.Message, r.Starts)
	}
	r = minimize(t, func([]float64) float64 { return math.NaN() }, wrongWell, Settings{Starts: 50})
	if r.Status != Failed || r.Evaluations != 1 {
		t.Errorf("%s after %d calls", r.Message, r.Evaluations)
	}
}

func TestASkippedStartEndsEarlyAndIsFinishedIfItStaysBest(t *testing.T) {
	skip := Replay{Steering: []Steered{{Stamp{Evaluations: 12}, Control{Action: SkipStart, Start: 1}}}}
	r, events := startRun(Func(bowl), bowlStart, Settings{Starts: 2, Lower: []float64{0, -3}, Upper: []float64{90, 90}}, Link{Replay: skip}).finish()
	first := eventsOf[StartEnded](events)[0]
	if !strings.Contains(first.Reason, "skipped") || first.Minima[0].Status != Abandoned || r.Status != Converged {
		t.Errorf("%+v, and then %s", first, r.Message)
	}
}

func TestMoreStartsGoOnFromAFinishedRun(t *testing.T) {
	settings := inBox(Settings{Starts: 3, Budget: 5000})
	short := minimize(t, twoWells, wrongWell, settings)
	more := Replay{Evaluations: short.Evaluations, Then: []Control{{Action: SetStarts, Start: 8}}}
	extended, _ := Run(t.Context(), Func(twoWells), wrongWell, settings, Link{Replay: more})
	settings.Starts = 8
	if whole := minimize(t, twoWells, wrongWell, settings); !reflect.DeepEqual(extended, whole) {
		t.Errorf("%+v\n%+v", extended, whole)
	}
}

func TestKeepGoingSpendsTheRestOnTheBestStart(t *testing.T) {
	r, _ := Run(t.Context(), withNoise(twoWells, 1e-3), wrongWell, inBox(Settings{Starts: 4, KeepGoing: true}), Link{})
	if r.Status != BudgetSpent || r.Starts.Made != 4 || r.Starts.AreLeft || math.Abs(r.X[0]+1.0356) > 0.005 {
		t.Errorf("%s at %v, %+v", r.Message, r.X, r.Starts)
	}
}
