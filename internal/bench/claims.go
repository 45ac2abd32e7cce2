package bench

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"slices"
	"strconv"

	"golang.org/x/sync/errgroup"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/untidy"
	"fdlm/problems"
)

// verdict is how a run with the default settings ended, and whether that was true.
type verdict struct {
	engine.Result
	// groups are the rows that count it.
	groups  []string
	isRight bool
}

func (v verdict) claims() bool { return v.Status == engine.Converged || v.Status == engine.NoiseFloor }

type indexed func(x []float64, index int) float64

func (f indexed) Evaluate(_ context.Context, call engine.Call) (float64, error) {
	return f(call.X, call.Index), nil
}

func byDefault(ctx context.Context, f indexed, x0 []float64, seed uint64) engine.Result {
	result, _ := engine.Run(ctx, f, x0, engine.Settings{Seed: seed}, engine.Link{}) // the settings are valid
	return result
}

func judgeAll[T any](ctx context.Context, count int, judge func(k int) T) ([]T, error) {
	verdicts := make([]T, count)
	var group errgroup.Group
	group.SetLimit(runtime.GOMAXPROCS(0))
	for k := range count {
		group.Go(func() error {
			verdicts[k] = judge(k)
			return context.Cause(ctx)
		})
	}
	return verdicts, group.Wait()
}

// untidyTable judges that many generated objectives.
func untidyTable(ctx context.Context, firstSeed uint64, count int) ([][]string, error) {
	verdicts, err := judgeAll(ctx, count, func(k int) verdict {
		seed := seedOf(firstSeed, k)
		o := untidy.New(seed)
		result := byDefault(ctx, o.Observe, o.X0, seed)
		return verdict{result, []string{"all", string(o.Shape), string(o.Noise)}, o.IsRight(result.X)}
	})
	rows := [][]string{{"", "cases", "right", "and claimed", "false", "flat", "calls", "audit"}}
	for _, group := range groupsOf(untidy.Shapes(), untidy.Noises()) {
		t := tallyOf(verdicts, group)
		if t.runs > 0 {
			rows = append(rows, []string{
				group, strconv.Itoa(t.runs), percent(t.right, t.runs), percent(t.claimed-t.wrong, t.runs), percent(t.wrong, t.runs),
				strconv.Itoa(t.flat), perParameter(t.calls), perParameter(t.audits),
			})
		}
	}
	return rows, err
}

// claimsTable judges the successes on the test problems.
func claimsTable(ctx context.Context, chosen []problems.Problem, seeds []uint64) ([][]string, error) {
	settings := noiseSettings()
	verdicts, err := judgeAll(ctx, len(chosen)*len(settings)*len(seeds), func(k int) verdict {
		seed, noise, p := seeds[k%len(seeds)], settings[k/len(seeds)%len(settings)], chosen[k/len(seeds)/len(settings)]
		observe := func(x []float64, index int) float64 { return noise.Apply(p.F(x), x, seed, index) }
		v := verdict{Result: byDefault(ctx, observe, p.X0, seed), groups: []string{string(p.Set), "both"}}
		v.isRight = v.claims() && isLocalMinimum(ctx, p, noise, v.X)
		return v
	})
	rows := [][]string{{"set", "runs", "claimed", "false, of those", "audit"}}
	for _, group := range []string{string(problems.MoreWild), string(problems.Schittkowski), "both"} {
		t := tallyOf(verdicts, group)
		if t.claimed > 0 {
			rows = append(rows, []string{group, strconv.Itoa(t.runs), percent(t.claimed, t.runs), percent(t.wrong, t.claimed), perParameter(t.audits)})
		}
	}
	return rows, err
}

func isLocalMinimum(ctx context.Context, p problems.Problem, noise problems.Noise, x []float64) bool {
	level := noise.Xi / math.Sqrt(3)
	if noise.Kind == problems.StochasticMultiplicative || noise.Kind == problems.DeterministicMultiplicative {
		level *= math.Abs(p.F(x))
	}
	return gainsLittle(p, x, level, func(settings engine.Settings) (engine.Result, error) { return engine.Minimize(ctx, p.F, x, settings) })
}

// allowedNoises is how many times the noise a success may leave.
const allowedNoises = 30

// gainsLittle reports whether a solver that sees no noise, with ten times the budget, gains no more than that from x.
func gainsLittle(p problems.Problem, x []float64, level float64, solve func(engine.Settings) (engine.Result, error)) bool {
	const ofFirstGap, ofF = 1e-14, 1e-10 // which stand in for the noise of doubles
	f := p.F(x)
	limit := allowedNoises * max(level, ofFirstGap*(p.F(p.X0)-p.FStar), ofF*math.Abs(f))
	if f-p.FStar <= limit {
		return true
	}
	exact, _ := solve(engine.Settings{Budget: 10 * budgetPerParameter * len(x)}) // the settings are valid
	return f-p.F(exact.X) <= limit
}

type tally struct {
	// wrong counts the claims that are not right.
	runs, right, claimed, wrong, flat int
	// calls and audits hold the evaluations of each run, and of each claim's audit, for each parameter.
	calls, audits []float64
}

func tallyOf(verdicts []verdict, group string) tally {
	var t tally
	count := func(counter *int, isSo bool) {
		if isSo {
			*counter++
		}
	}
	for _, v := range verdicts {
		if !slices.Contains(v.groups, group) {
			continue
		}
		t.runs++
		count(&t.right, v.isRight)
		count(&t.claimed, v.claims())
		count(&t.wrong, v.claims() && !v.isRight)
		count(&t.flat, v.Status == engine.Flat)
		n := float64(len(v.X))
		t.calls = append(t.calls, float64(v.Evaluations)/n)
		if v.claims() && v.Audit != nil {
			t.audits = append(t.audits, float64(v.Audit.Evaluations)/n)
		}
	}
	return t
}

func percent(part, whole int) string { return fmt.Sprintf("%.1f", 100*float64(part)/float64(whole)) }

// perParameter is the median.
func perParameter(calls []float64) string {
	if len(calls) == 0 {
		return "-"
	}
	return fmt.Sprintf("%.0fn", numeric.Median(calls))
}
