package engine

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"testing"
	"time"

	"fdlm/internal/parts/numeric"
	"fdlm/problems"
)

// BenchmarkRosenbrock reports, beside the time, the evaluations that reach 1e-6, and
// the run's time over that of its calls alone.
func BenchmarkRosenbrock(b *testing.B) {
	for _, n := range []int{10, 50, 100, 200, 1000, 2000, 5000} {
		p, _ := problems.Rosenbrock(n)
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			b.ReportAllocs()
			var r Result
			var inCalls time.Duration
			timed := func(x []float64) float64 {
				called := time.Now()
				f := p.F(x)
				inCalls += time.Since(called)
				return f
			}
			for b.Loop() {
				r = minimize(b, timed, p.X0, Settings{Seed: 1, Budget: 1000 * n, Target: new(1e-6)})
			}
			if r.F > 1e-6 {
				b.Fatal(r.Message)
			}
			b.ReportMetric(float64(r.Evaluations), "evaluations")
			b.ReportMetric(float64(b.Elapsed())/float64(inCalls), "x-calls-alone")
		})
	}
}

// BenchmarkModels finds the size at which the dense model stops paying. It reports the
// digits gained in 100n evaluations, as the mean over five families and the 16 noises.
func BenchmarkModels(b *testing.B) {
	for _, n := range []int{10, 20, 30, 50, 100} {
		for _, model := range []struct {
			name  string
			limit int
		}{{"dense", n}, {"limited", 0}} {
			b.Run(fmt.Sprintf("n=%d/%s", n, model.name), func(b *testing.B) {
				var digits []float64
				for b.Loop() {
					digits = digitsGained(b, scalableProblems(n), model.limit)
				}
				b.ReportMetric(mean(digits), "digits")
			})
		}
	}
}

// scalableProblems all have a minimum of 0.
func scalableProblems(n int) []problems.Problem {
	valley, _ := problems.Rosenbrock(n)
	sums := problems.Problem{X0: slices.Repeat([]float64{1}, n), F: func(x []float64) (f float64) {
		partial := 0.0
		for i, v := range x {
			partial += v - 0.3*math.Cos(float64(i))
			f += partial * partial
		}
		return f
	}}
	uneven, _ := problems.Rosenbrock(n)
	for i := range uneven.X0 {
		uneven.X0[i] += 0.3 * math.Sin(float64(i*i))
	}
	cube, _ := problems.Find("mw43")
	brown, _ := problems.Find("mw35")
	cube.X0, brown.X0 = slices.Repeat([]float64{0.5}, n), slices.Repeat([]float64{0.5}, n)
	return []problems.Problem{valley, uneven, sums, cube, brown}
}

func digitsGained(b *testing.B, family []problems.Problem, denseLimit int) (digits []float64) {
	for _, p := range family {
		for _, kind := range problems.NoiseKinds() {
			for _, xi := range []float64{1e-8, 1e-6, 1e-4, 1e-2} {
				calls := 0
				r := minimize(b, func(x []float64) float64 {
					calls++
					return problems.Noise{Kind: kind, Xi: xi}.Apply(p.F(x), x, 1, calls)
				}, p.X0, Settings{Seed: 1, KeepGoing: true, Tuning: Tuning{DenseLimit: &denseLimit}})
				digits = append(digits, -math.Log10(max(p.F(r.X)/p.F(p.X0), 1e-9)))
			}
		}
	}
	return digits
}

// ownWork reports the solver's time for each call, which leaves out that of the calls themselves.
func ownWork(b *testing.B, run func(timed func(compute func())) Result) {
	b.ReportAllocs()
	var inCalls time.Duration
	calls := 0
	for b.Loop() {
		r := run(func(compute func()) {
			called := time.Now()
			compute()
			inCalls += time.Since(called)
		})
		calls += r.Evaluations
		if !succeeded(r) {
			b.Fatal(r.Message)
		}
	}
	b.ReportMetric((b.Elapsed()-inCalls).Seconds()*1e3/float64(calls), "own-ms/call")
	b.ReportMetric(float64(calls)/float64(b.N), "calls")
}

// BenchmarkFit fits ten peaks, each with its height and place.
func BenchmarkFit(b *testing.B) {
	const peaks = 10
	var truth, x0 []float64
	for k := range peaks {
		truth = append(truth, 1+float64(k%3), float64(k)+0.5)
		x0 = append(x0, 1, float64(k)+0.6)
	}
	for _, rows := range []int{10_000, 100_000} {
		data := curveFit(func(p []float64, t float64) (y float64) {
			for k := range peaks {
				y += p[2*k] / (1 + square((100*t/float64(rows)-p[2*k+1])/0.2))
			}
			return y
		}, truth, rows, 0.05, 1, scattered(1e-5))
		b.Run(fmt.Sprint("m=", rows), func(b *testing.B) {
			ownWork(b, func(timed func(func())) Result {
				return solve(b, Residuals{Observed: data.Observed, Compute: func(ctx context.Context, call Call) (outputs []float64, err error) {
					timed(func() { outputs, err = data.Compute(ctx, call) })
					return outputs, err
				}}, x0, Settings{})
			})
		})
	}
}

// BenchmarkConstrained has 50 parameters, and 100 constraints of which about half bind.
func BenchmarkConstrained(b *testing.B) {
	const n = 50
	objective, settings := Responses{Names: []string{"f"}}, Settings{}
	for k := range 2 * n {
		objective.Names = append(objective.Names, fmt.Sprint("c", k))
		settings.Constraints = append(settings.Constraints, Constraint{fmt.Sprint("c", k), AtMost, 1 + float64(k%7)/4})
	}
	ownWork(b, func(timed func(func())) Result {
		objective.Respond = func(_ context.Context, call Call, responses []float64) error {
			timed(func() {
				responses[0] = 0
				for j, v := range call.X {
					responses[0] += square(v - 2 - math.Sin(float64(j)))
					responses[1+2*j], responses[2+2*j] = v*v+square(call.X[(j+1)%n]), v+call.X[(j+7)%n]
				}
				random := numeric.Stream(1, uint64(call.Index))
				for i := range responses {
					responses[i] += 1e-6 * random.NormFloat64()
				}
			})
			return nil
		}
		return solve(b, objective, make([]float64, n), settings)
	})
}

// BenchmarkAveraging reports the solver's own time for a call, and the memory that it holds, under a loud noise.
func BenchmarkAveraging(b *testing.B) {
	for _, size := range [][2]int{{25, 10_000}, {25, 100_000}, {25, 1_000_000}, {100, 100_000}} {
		n, budget := size[0], size[1]
		b.Run(fmt.Sprintf("n=%d/calls=%d", n, budget), func(b *testing.B) {
			var r Result
			var memory runtime.MemStats
			objective := evaluatorFunc(func(_ context.Context, call Call) (float64, error) {
				if call.Index == budget*9/10 {
					runtime.GC()
					runtime.ReadMemStats(&memory)
				}
				return loudBowl(call.X, randomOf(call, 0)), nil
			})
			for b.Loop() {
				r = solve(b, objective, numeric.Filled(n, 3.0), Settings{Seeded: true, Budget: budget})
			}
			b.ReportMetric(b.Elapsed().Seconds()*1e3/float64(b.N*budget), "ms/call")
			b.ReportMetric(float64(memory.HeapAlloc)/1e6, "MB")
			b.ReportMetric(100*square(numeric.Norm(numeric.Sum(r.X, numeric.Filled(n, -2.0))))/float64(n), "%left")
		})
	}
}
