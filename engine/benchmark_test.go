package engine

import (
	"fmt"
	"testing"
	"time"

	"fdlm/problems"
)

// BenchmarkRosenbrock reports, beside the time, the evaluations that reach 1e-6, and
// the run's time over that of as many bare calls.
func BenchmarkRosenbrock(b *testing.B) {
	for _, n := range []int{10, 50, 100, 200, 1000, 2000, 5000} {
		p, _ := problems.Rosenbrock(n)
		b.Run(fmt.Sprint("n=", n), func(b *testing.B) {
			b.ReportAllocs()
			var r Result
			var bare time.Duration
			for b.Loop() {
				r = minimize(b, p.F, p.X0, Settings{Seed: 1, Budget: 1000 * n, Target: new(1e-6)})
				b.StopTimer()
				start := time.Now()
				for range r.Evaluations {
					p.F(p.X0)
				}
				bare += time.Since(start)
				b.StartTimer()
			}
			if r.F > 1e-6 {
				b.Fatal(r.Message)
			}
			b.ReportMetric(float64(r.Evaluations), "evaluations")
			b.ReportMetric(float64(b.Elapsed())/float64(bare), "x-bare-calls")
		})
	}
}
