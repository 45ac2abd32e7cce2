package engine

import (
	"context"
	"encoding/json"
	"math"
	"reflect"
	"slices"
	"sync/atomic"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/property"
	"fdlm/problems"
)

// drawRun draws settings and an objective that may be noisy, rounded, broken in places, or absurdly scaled.
// It shows each call to see.
func drawRun(t *rapid.T, see func(Call)) (Evaluator, []float64, Settings) {
	name := rapid.SampledFrom([]string{"mw07", "mw09", "mw13", "mw18", "mw25", "s256", "s261", "s271", "s333"}).Draw(t, "problem")
	noise := rapid.SampledFrom([]string{"", "stoch-add:1e-3", "stoch-mult:1e-2", "det-add:1e-4", "det-mult:1e-2", "stoch-add:1e6"}).Draw(t, "noise")
	settings := Settings{
		Method: rapid.SampledFrom([]Method{Adaptive, Paper, LeastSquares, Constrained}).Draw(t, "method"), Seed: rapid.Uint64Range(0, 1000).Draw(t, "seed"),
		Budget: rapid.IntRange(1, 400).Draw(t, "budget"), Retries: rapid.IntRange(0, 1).Draw(t, "retries"),
		KeepGoing: rapid.Bool().Draw(t, "keep going"), Maximize: rapid.IntRange(0, 5).Draw(t, "maximize") == 5,
		Tuning: Tuning{DenseLimit: new(rapid.SampledFrom([]int{100, 0}).Draw(t, "dense limit"))},
	}
	if settings.Method != Paper {
		settings.Seeded, settings.Tolerance = rapid.Bool().Draw(t, "seeded"), rapid.SampledFrom([]float64{0, 0, 1e-3, 1e10}).Draw(t, "tolerance")
		settings.Batch = rapid.SampledFrom([]int{0, 0, 2, 5, 32}).Draw(t, "batch")
	}
	settings.Jobs = 1
	p, noisy := noisyProblem(name, noise, settings.Seed)
	if rapid.Bool().Draw(t, "bounded") {
		widths := rapid.SampledFrom([]float64{0, 1e-15, 1e-6, 0.5, 3, math.Inf(1)})
		for _, start := range p.X0 {
			settings.Lower, settings.Upper = append(settings.Lower, start-widths.Draw(t, "below")), append(settings.Upper, start+widths.Draw(t, "above"))
			settings.LogScale = append(settings.LogScale, start > 0 && rapid.Bool().Draw(t, "log"))
		}
	}
	factor := rapid.SampledFrom([]float64{1, 1, 1e-300, 1e298, 0}).Draw(t, "factor")
	failEvery := rapid.SampledFrom([]int{1000, 2, 7}).Draw(t, "fail every")
	value := func(ctx context.Context, call Call) float64 {
		see(call)
		f, _ := noisy.Evaluate(ctx, call)
		if call.Index%failEvery == 0 {
			return math.NaN()
		}
		return factor * f
	}
	outputs := func(ctx context.Context, call Call) ([]float64, error) {
		return []float64{value(ctx, call), dot(call.X, call.X), call.X[0] - call.X[1], call.X[0] * factor}, nil
	}
	names := []string{"f", "a", "b", "c"}
	switch settings.Method {
	case LeastSquares:
		settings.Maximize = false
		return Residuals{Compute: outputs}, p.X0, settings
	case Constrained:
		settings.Constraints = rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Constraint {
			return Constraint{
				rapid.SampledFrom(names[1:]).Draw(t, "name"), rapid.SampledFrom([]Relation{AtMost, AtLeast, EqualTo}).Draw(t, "relation"),
				rapid.SampledFrom([]float64{0, 1, -1, 1e300}).Draw(t, "limit"),
			}
		}), 1, 3).Draw(t, "constraints")
		if !settings.Maximize && rapid.Bool().Draw(t, "fit") {
			return Residuals{Compute: outputs, Names: names}, p.X0, settings
		}
		return Responses{Names: names, Respond: func(ctx context.Context, call Call, responses []float64) error {
			all, err := outputs(ctx, call)
			copy(responses, all)
			return err
		}}, p.X0, settings
	}
	return evaluatorFunc(func(ctx context.Context, call Call) (float64, error) { return value(ctx, call), nil }), p.X0, settings
}

func TestEveryRunKeepsItsBudgetAndBoundsAndSurvivesJSON(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		var points [][]float64
		objective, x0, settings := drawRun(t, func(call Call) { points = append(points, slices.Clone(call.X)) })
		r, events := record(objective, x0, settings)
		for _, x := range points {
			if insideOnly(t, func([]float64) float64 { return 0 }, settings)(x); !allFinite(x) {
				t.Fatalf("evaluated %v", x)
			}
		}
		spent := r.Spent.Start + r.Spent.Noise + r.Spent.Gradient + r.Spent.LineSearch + r.Spent.Recovery + r.Spent.Audit + r.Spent.Slice + r.Spent.Result
		evaluated := slices.ContainsFunc(points, func(x []float64) bool { return slices.Equal(x, r.X) })
		if len(points) > settings.Budget || len(points) != r.Evaluations || spent != r.Evaluations || !evaluated || !slices.Equal(points[0], x0) {
			t.Fatalf("%d calls: %+v", len(points), r)
		}
		for _, event := range events {
			if _, err := json.Marshal(event); err != nil && r.Draws > 0 {
				t.Fatalf("%+v: %v", event, err)
			}
		}
	})
}

func TestNeitherJobsNorWatchingChangeARun(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		objective, x0, settings := drawRun(t, func(Call) {})
		watched, events := record(objective, x0, settings)
		settings.Jobs = rapid.IntRange(1, 9).Draw(t, "jobs")
		_, parallelEvents := record(objective, x0, settings)
		unwatched, _ := Run(context.Background(), objective, x0, settings, Link{})
		if watched.Draws > 0 && (!reflect.DeepEqual(events, parallelEvents) || !reflect.DeepEqual(watched, unwatched)) {
			t.Fatalf("%+v\n%+v", watched, unwatched)
		}
	})
}

func TestJobsRunSideBySide(t *testing.T) {
	const jobs = 4
	var running atomic.Int32
	full := make(chan struct{})
	var reached atomic.Bool
	r, _ := record(evaluatorFunc(func(_ context.Context, call Call) (float64, error) {
		now := running.Add(1)
		defer running.Add(-1)
		if now > jobs {
			t.Errorf("%d evaluations at once", now)
		}
		if call.Purpose == ForGradient { // the first stencil can only end if four run together
			if now == jobs && reached.CompareAndSwap(false, true) {
				close(full)
			}
			<-full
		}
		return dot(call.X, call.X), nil
	}), slices.Repeat([]float64{1}, 8), Settings{Jobs: jobs})
	assertNear(t, r, make([]float64, 8), 1e-6)
}

func TestUnitsHardlyMatter(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		p, _ := problems.Find(rapid.SampledFrom([]string{"mw07", "mw13", "mw15", "mw26", "mw27", "mw39", "s201"}).Draw(t, "problem"))
		noise := problems.Noise{Kind: rapid.SampledFrom(problems.NoiseKinds()).Draw(t, "kind"), Xi: 1e-8}
		seed := rapid.Uint64Range(0, 1000).Draw(t, "seed")
		digits := func(factor, unit float64, which int) float64 {
			original := func(x []float64) []float64 {
				x = slices.Clone(x)
				x[which] /= unit
				return x
			}
			x0 := slices.Clone(p.X0)
			x0[which] *= unit
			r, _ := Run(context.Background(), evaluatorFunc(func(_ context.Context, call Call) (float64, error) {
				x := original(call.X)
				return factor * noise.Apply(p.F(x), x, seed, call.Index), nil
			}), x0, Settings{Seed: seed, Budget: 200 * len(x0)}, Link{})
			// Gaps below the noise are all equally good.
			return -math.Log10(max(p.F(original(r.X))-p.FStar, 1e-8*max(1, p.FStar)))
		}
		power := func(name string) float64 { return math.Pow10(rapid.IntRange(-12, 12).Draw(t, name)) }
		plain, scaled := digits(1, 1, 0), digits(power("f"), power("x"), rapid.IntRange(0, len(p.X0)-1).Draw(t, "parameter"))
		if math.Abs(plain-scaled) > 1.5 {
			t.Fatalf("%.1f digits became %.1f", plain, scaled)
		}
	})
}

func TestNothingIsAllocatedPerEvaluation(t *testing.T) {
	p, _ := problems.Rosenbrock(2000)
	eachPlainMethod(t, func(t *testing.T, method Method) {
		const budget = 20_000
		if allocations := testing.AllocsPerRun(1, func() { minimize(t, p.F, p.X0, Settings{Method: method, Budget: budget}) }); allocations > budget/20 {
			t.Errorf("%v allocations in %d evaluations", allocations, budget)
		}
	})
}
