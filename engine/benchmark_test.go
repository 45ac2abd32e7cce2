package engine

import (
	"fmt"
	"math"
	"slices"
	"testing"
	"time"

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
