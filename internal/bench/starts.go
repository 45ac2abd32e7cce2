package bench

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/optimize"

	"fdlm/engine"
	"fdlm/internal/minima"
	"fdlm/internal/parts/multistart"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/space"
)

// SeveralMinima names the set of problems whose start leads to a wrong minimum.
const SeveralMinima = "several-minima"

// hunt is one such problem under one noise and seed.
type hunt struct {
	minima.Problem
	noise  minima.Noise
	seed   uint64
	budget int
}

// hunters return their answer to a hunt.
var hunters = []struct {
	name  string
	solve func(ctx context.Context, h hunt) []float64
}{
	{"--starts", byStarts}, {"a loop of whole runs", byWholeRuns}, {"gonum CMA-ES, with restarts", byCMAES},
}

func byStarts(ctx context.Context, h hunt) []float64 {
	objective, settings := h.Task(h.noise, h.seed)
	settings.Starts, settings.Budget = h.budget, h.budget                  // so that the budget is the only limit
	result, _ := engine.Run(ctx, objective, h.X0, settings, engine.Link{}) // the settings are valid
	return result.X
}

func (h hunt) space() *space.Space {
	parameters := make([]space.Parameter, len(h.X0))
	for i, start := range h.X0 {
		parameters[i] = space.Parameter{Start: start, Lower: math.Inf(-1), Upper: math.Inf(1)}
		if h.Lower != nil {
			parameters[i].Lower = h.Lower[i]
		}
		if h.Upper != nil {
			parameters[i].Upper = h.Upper[i]
		}
	}
	return space.New(parameters)
}

// starts yields the given one, and then single points from where fdlm draws its own.
func (h hunt) starts(random *rand.Rand) func() []float64 {
	region, next := multistart.NewRegion(h.space()), slices.Clone(h.X0)
	return func() []float64 {
		start := slices.Clone(next)
		region.Sample(random, 1).Write(0, next)
		return start
	}
}

func byWholeRuns(ctx context.Context, h hunt) []float64 {
	random := numeric.Stream(h.seed, 1)
	nextStart, best := h.starts(random), engine.Result{X: h.X0, F: math.Inf(1)}
	for spent := 0; spent < h.budget && ctx.Err() == nil; {
		objective, settings := h.Task(h.noise, random.Uint64())
		settings.Budget = min(budgetPerParameter*len(h.X0), h.budget-spent)
		result, _ := engine.Run(ctx, objective, nextStart(), settings, engine.Link{}) // the settings are valid
		spent += result.Evaluations
		if result.F < best.F && (result.Feasible == nil || *result.Feasible) {
			best = result
		}
	}
	return best.X
}

// byCMAES doubles the population at each restart (Auger and Hansen, 2005). It works in units of the box or of the start,
// sees a penalty for leaving the bounds or the constraints, and answers with its best call.
func byCMAES(ctx context.Context, h hunt) []float64 {
	// The first three are the best of a few that were tried on this set. A start is over once it gains less than settled in patience generations.
	const firstStep, stepSize, patience, settled, penalty = 0.15, 3, 15, 1e-3, 100
	sp, random, n := h.space(), numeric.Stream(h.seed, 2), len(h.X0)
	units := make([]float64, n)
	for i, start := range h.X0 {
		if units[i] = sp.Width(i); math.IsInf(units[i], 0) {
			units[i] = 3 * cmp.Or(math.Abs(start), 1)
		}
		units[i] *= firstStep // gonum's first sample has a spread of 1, whatever its InitStepSize
	}
	calls, lowest, best := 0, math.Inf(1), h.X0
	problem := optimize.Problem{Func: func(u []float64) float64 {
		x := sp.Parameters(numeric.Products(u, units))
		calls++
		f, violation := h.Value(h.Outputs(x, h.noise, h.seed, calls))
		if f += penalty * violation; f < lowest && calls <= h.budget {
			lowest, best = f, x
		}
		return f + math.Abs(f)*numeric.Norm(numeric.Difference(u, numeric.Quotients(x, units)))
	}}
	nextStart := h.starts(random)
	for population := 4 + int(3*math.Log(float64(n))); calls < h.budget && ctx.Err() == nil; population *= 2 {
		method := &optimize.CmaEsChol{InitStepSize: stepSize, Population: population, Src: rand.NewPCG(random.Uint64(), 0)}
		settings := &optimize.Settings{FuncEvaluations: h.budget - calls, Converger: &optimize.FunctionConverge{Relative: settled, Iterations: patience}}
		_, _ = optimize.Minimize(problem, numeric.Quotients(nextStart(), units), settings, method) // a failure is a result too
	}
	return best
}

// startsTable has the percent of runs that end in the best minimum, within 300n and 1000n calls.
func startsTable(ctx context.Context, seeds []uint64) ([][]string, error) {
	const runsPerSeed = 2 // for each noise, since one run says little here
	var hunts []hunt
	judges := map[string]func([]float64) bool{}
	for _, p := range minima.All() {
		judges[p.Name] = p.Judge()
		for _, noise := range []minima.Noise{minima.Random, minima.SixDigits} {
			for k := range runsPerSeed * len(seeds) {
				hunts = append(hunts, hunt{Problem: p, noise: noise, seed: seedOf(seeds[k/runsPerSeed], k%runsPerSeed)})
			}
		}
	}
	rows := [][]string{{"solver", "runs", "300n", "random", "6 digits", "1000n", "random", "6 digits"}}
	for _, hunter := range hunters {
		row := []string{hunter.name, strconv.Itoa(len(hunts))}
		for _, perParameter := range []int{300, 1000} {
			foundUnder, err := judgeAll(ctx, len(hunts), func(k int) minima.Noise {
				h := hunts[k]
				h.budget = perParameter * len(h.X0)
				if !judges[h.Name](hunter.solve(ctx, h)) {
					return ""
				}
				return h.noise
			})
			if err != nil {
				return nil, err
			}
			random := numeric.Count(foundUnder, func(noise minima.Noise) bool { return noise == minima.Random })
			rounded := numeric.Count(foundUnder, func(noise minima.Noise) bool { return noise == minima.SixDigits })
			row = append(row, percent(random+rounded, len(hunts)), percent(random, len(hunts)/2), percent(rounded, len(hunts)/2))
		}
		rows = append(rows, row)
	}
	return rows, nil
}
