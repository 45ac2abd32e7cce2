// Package bench runs the paper's experiments, and compares the solvers with their peers.
package bench

import (
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/optimize"

	"fdlm/engine"
)

// task is all that a solver is told.
type task struct {
	f      func(x []float64) float64
	x0     []float64
	budget int
	seed   uint64
	// target ends the run early, if it is not nil.
	target *float64
}

// solver returns its answer to a task.
type solver struct {
	name  string
	solve func(ctx context.Context, t task) []float64
}

func ours(name string, settings engine.Settings) solver {
	return solver{name, func(ctx context.Context, t task) []float64 {
		settings := settings
		settings.Budget, settings.Seed, settings.Target, settings.KeepGoing = t.budget, t.seed, t.target, true
		result, _ := engine.Minimize(ctx, t.f, t.x0, settings) // the settings are constants, and valid
		return result.X
	}}
}

var (
	adaptive     = ours("adaptive", engine.Settings{})
	paperForward = ours("paper FD", engine.Settings{Method: engine.Paper})
	paperCentral = ours("paper CD", engine.Settings{Method: engine.Paper, Differences: engine.Central})
	gonumLBFGS   = gonums("gonum L-BFGS", func() optimize.Method { return &optimize.LBFGS{} })
	gonumSimplex = gonums("gonum Nelder-Mead", func() optimize.Method { return &optimize.NelderMead{} })

	contenders = []solver{adaptive, paperForward, paperCentral, gonumLBFGS, gonumSimplex}

	noRecovery      = engine.Tuning{NoRecovery: true}
	withoutRecovery = []solver{
		ours("paper FD, no Recovery", engine.Settings{Method: engine.Paper, Tuning: noRecovery}),
		ours("paper CD, no Recovery", engine.Settings{Method: engine.Paper, Differences: engine.Central, Tuning: noRecovery}),
		ours("adaptive, no Recovery", engine.Settings{Tuning: noRecovery}),
	}
)

// gonums runs one of gonum's methods with its default forward differences, and no limit but the budget.
// Its answer is the lowest point that it evaluated, which is no worse than what gonum returns after a failure.
func gonums(name string, method func() optimize.Method) solver {
	return solver{name, func(ctx context.Context, t task) []float64 {
		calls, lowest, best := 0, math.Inf(1), slices.Clone(t.x0)
		latest, latestF := make([]float64, len(t.x0)), math.NaN()
		done := func() bool { return calls >= t.budget || t.target != nil && lowest <= *t.target || ctx.Err() != nil }
		counted := func(x []float64) float64 {
			if done() {
				return math.NaN()
			}
			calls++
			f := t.f(x)
			if f < lowest {
				lowest = f
				copy(best, x)
			}
			return f
		}
		problem := optimize.Problem{
			Func: func(x []float64) float64 {
				copy(latest, x)
				latestF = counted(x)
				return latestF
			},
			Grad: func(gradient, x []float64) {
				fd.Gradient(gradient, counted, x, &fd.Settings{OriginKnown: slices.Equal(x, latest), OriginValue: latestF})
			},
			Status: func() (optimize.Status, error) {
				if done() {
					return optimize.FunctionEvaluationLimit, nil
				}
				return optimize.NotTerminated, nil
			},
		}
		_, _ = optimize.Minimize(problem, t.x0, &optimize.Settings{Converger: optimize.NeverTerminate{}}, method()) // a failure is a result too
		return best
	}}
}
