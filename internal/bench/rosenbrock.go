package bench

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"fdlm/problems"
)

// scipyEvaluations are recorded from SciPy 1.10.1's L-BFGS-B.
var scipyEvaluations = map[int]int{100: 7374, 1000: 70_071, 5000: 450_091}

// rosenbrockTable times one run after another, so that none competes for a core.
func rosenbrockTable(ctx context.Context, sizes []int) ([][]string, error) {
	const goal = 1e-6
	rows := [][]string{{"n", "solver", "evaluations", "seconds", "over the calls' own"}}
	for _, n := range sizes {
		p, err := problems.Rosenbrock(n)
		if err != nil {
			return nil, err
		}
		for _, s := range []solver{adaptive, paperForward, paperCentral, gonumLBFGS} {
			calls, began := 0, time.Now()
			var inCalls time.Duration
			timed := func(x []float64) float64 {
				called := time.Now()
				f := p.F(x)
				calls, inCalls = calls+1, inCalls+time.Since(called)
				return f
			}
			x := s.solve(ctx, task{f: timed, x0: p.X0, budget: 1000 * n, seed: 1, target: new(goal)})
			elapsed := time.Since(began)
			if ctx.Err() != nil {
				return nil, context.Cause(ctx)
			}
			row := []string{strconv.Itoa(n), s.name, strconv.Itoa(calls), fmt.Sprintf("%.4f", elapsed.Seconds()), fmt.Sprintf("%.2f", float64(elapsed)/float64(inCalls))}
			f := p.F(x)
			if f > goal {
				row[2] += fmt.Sprintf(" (gave up at %.1e)", f)
			}
			rows = append(rows, row)
		}
		if evaluations, known := scipyEvaluations[n]; known {
			rows = append(rows, []string{strconv.Itoa(n), "lbfgsb" + recordedMark, strconv.Itoa(evaluations), "-", "-"})
		}
	}
	return rows, nil
}
