package bench

import (
	"context"
	"math"
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"fdlm/problems"
)

const (
	budgetPerParameter = 100
	// tolerance is the share of the first gap at which a problem counts as solved.
	tolerance = 1e-5
)

// checkpoints are the budgets, for each parameter, at which the peers were recorded.
var checkpoints = [...]int{5, 10, 20, 50, 100}

// noiseSettings is the smooth case, and then the paper's 16 noisy ones.
func noiseSettings() []problems.Noise {
	settings := []problems.Noise{{}}
	for _, kind := range problems.NoiseKinds() {
		for _, xi := range []float64{1e-8, 1e-6, 1e-4, 1e-2} {
			settings = append(settings, problems.Noise{Kind: kind, Xi: xi})
		}
	}
	return settings
}

// instance is one problem under one noise.
type instance struct {
	problem string
	set     problems.Set
	n       int
	noise   problems.Noise
	seed    uint64
}

func (i instance) noisy() bool { return i.noise.Kind != "" }

// run is one solver's result on an instance. Its gaps are true ones, relative to that at the start.
type run struct {
	instance
	solver   string
	recorded bool
	returned float64
	// best is the least gap of any point evaluated by each checkpoint.
	best [len(checkpoints)]float64
	// trace lists the improvements of that gap. A recorded run has none.
	trace []improvement
}

type improvement struct {
	evaluations int
	gap         float64
}

// evaluationsTo is infinite if the run never got that far.
func (r run) evaluationsTo(gap float64) float64 {
	for _, step := range r.trace {
		if step.gap <= gap {
			return float64(step.evaluations)
		}
	}
	return math.Inf(1)
}

func solve(ctx context.Context, s solver, p problems.Problem, on instance) run {
	first, calls := p.F(p.X0)-p.FStar, 0
	r := run{instance: on, solver: s.name, trace: []improvement{{1, 1}}}
	// The solver sees only this function: no name, no minimum and no true value.
	observed := func(x []float64) float64 {
		f := p.F(x)
		calls++
		gap := (f - p.FStar) / first
		if gap < r.trace[len(r.trace)-1].gap {
			r.trace = append(r.trace, improvement{calls, gap})
		}
		return on.noise.Apply(f, x, on.seed, calls)
	}
	r.returned = (p.F(s.solve(ctx, task{f: observed, x0: p.X0, budget: budgetPerParameter * on.n, seed: on.seed})) - p.FStar) / first
	for i, perParameter := range checkpoints {
		for _, step := range r.trace {
			if step.evaluations <= perParameter*on.n {
				r.best[i] = step.gap
			}
		}
	}
	r.trace = thin(r.trace)
	return r
}

// thin keeps an improvement only if the next is not almost the same, which bounds the memory of long creeping runs.
func thin(trace []improvement) []improvement {
	kept := []improvement{trace[0]}
	for i, step := range trace[1:] {
		last := kept[len(kept)-1].gap
		if step.gap < 0.98*last || i == len(trace)-2 {
			kept = append(kept, step)
		}
	}
	return kept
}

// solveAll runs every solver on every instance, on all cores.
func solveAll(ctx context.Context, solvers []solver, chosen []problems.Problem, seeds []uint64, progress func(done, total int)) ([]run, error) {
	settings := noiseSettings()
	runs := make([]run, len(chosen)*len(settings)*len(seeds)*len(solvers))
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	var done atomic.Int64
	next := 0
	for _, p := range chosen {
		for _, noise := range settings {
			for _, seed := range seeds {
				on, slots := instance{p.Name, p.Set, len(p.X0), noise, seed}, runs[next:next+len(solvers)]
				next += len(solvers)
				group.Go(func() error {
					for i, s := range solvers {
						slots[i] = solve(ctx, s, p, on)
					}
					progress(int(done.Add(int64(len(solvers)))), len(runs))
					return context.Cause(ctx)
				})
			}
		}
	}
	return runs, group.Wait()
}
