package bench

import (
	"context"
	"slices"
	"strconv"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/untidy"
)

// seedOf gives each first seed a million generated cases of its own.
func seedOf(firstSeed uint64, k int) uint64 { return firstSeed*1_000_000 + uint64(k) }

// groupsOf lists the rows of a table of generated cases.
func groupsOf[Kind ~string](kinds []Kind, noises []untidy.Noise) []string {
	groups := []string{"all"}
	for _, kind := range kinds {
		groups = append(groups, string(kind))
	}
	for _, noise := range noises {
		groups = append(groups, string(noise))
	}
	return groups
}

// untidyVerdict is that of a generated fit or design.
type untidyVerdict struct {
	verdict
	isFalse bool
	// hasRightErrors is for a fit. The other two are for a design: isWorse compares it with the feasible calls of its run.
	hasRightErrors, isWronglyFeasible, isWorse bool
}

func judgeFit(ctx context.Context, f *untidy.Fit, settings engine.Settings) untidyVerdict {
	settings.Upper = f.Upper
	var v untidyVerdict
	v.Result, _ = engine.Run(ctx, f.Program(), f.X0, settings, engine.Link{}) // the settings are valid
	v.groups = []string{"all", string(f.Curve), string(f.Noise)}
	v.isRight = f.IsRight(v.X)
	v.isFalse = v.claims() && !f.IsMinimum(v.X)
	v.hasRightErrors = v.isRight && v.Fit != nil && f.HasRightErrors(v.Fit.Errors)
	return v
}

func judgeDesign(ctx context.Context, d *untidy.Design) untidyVerdict {
	var calls [][]float64
	program := watched(d.Program(), func(call engine.Call) { calls = append(calls, slices.Clone(call.X)) })
	var v untidyVerdict
	v.Result, _ = engine.Run(ctx, program, d.X0, d.Settings, engine.Link{}) // the settings are valid
	v.groups = []string{"all", string(d.Form), string(d.Noise)}
	v.isRight = d.IsRight(v.X)
	v.isFalse = v.claims() && !d.IsMinimum(v.X) || v.Status == engine.Infeasible
	v.isWronglyFeasible = v.Feasible != nil && *v.Feasible && !d.IsFeasible(v.X)
	v.isWorse = slices.ContainsFunc(calls, func(x []float64) bool { return d.IsClearlyWorse(v.X, x) })
	return v
}

// untidyRows has a row for each group. The last columns are the method's own.
func untidyRows(verdicts []untidyVerdict, groups, headings []string, own func(members []untidyVerdict) []string) [][]string {
	rows := [][]string{append([]string{"", "cases", "right", "and claimed", "false", "calls"}, headings...)}
	for _, group := range groups {
		members := slices.DeleteFunc(slices.Clone(verdicts), func(v untidyVerdict) bool { return !slices.Contains(v.groups, group) })
		if len(members) == 0 {
			continue
		}
		share := func(isSo func(untidyVerdict) bool) string { return percent(numeric.Count(members, isSo), len(members)) }
		var calls []float64
		for _, v := range members {
			calls = append(calls, float64(v.Evaluations)/float64(len(v.X)))
		}
		rows = append(rows, append([]string{
			group, strconv.Itoa(len(members)),
			share(func(v untidyVerdict) bool { return v.isRight }),
			share(func(v untidyVerdict) bool { return v.isRight && v.claims() }),
			share(func(v untidyVerdict) bool { return v.isFalse }),
			perParameter(calls),
		}, own(members)...))
	}
	return rows
}

func untidyFitTable(ctx context.Context, firstSeed uint64, count int) ([][]string, error) {
	verdicts, err := judgeAll(ctx, count, func(k int) untidyVerdict {
		seed := seedOf(firstSeed, k)
		return judgeFit(ctx, untidy.NewFit(seed, ""), engine.Settings{Seed: seed})
	})
	groups := groupsOf(untidy.Curves(), untidy.OutputNoises())
	return untidyRows(verdicts, groups, []string{"right, with all errors"}, func(members []untidyVerdict) []string {
		return []string{percent(numeric.Count(members, func(v untidyVerdict) bool { return v.hasRightErrors }), len(members))}
	}), err
}

func untidyDesignTable(ctx context.Context, firstSeed uint64, count int) ([][]string, error) {
	verdicts, err := judgeAll(ctx, count, func(k int) untidyVerdict {
		return judgeDesign(ctx, untidy.NewDesign(seedOf(firstSeed, k), ""))
	})
	groups := groupsOf(untidy.Forms(), untidy.OutputNoises())
	return untidyRows(verdicts, groups, []string{"wrongly feasible", "worse than a call"}, func(members []untidyVerdict) []string {
		return []string{
			strconv.Itoa(numeric.Count(members, func(v untidyVerdict) bool { return v.isWronglyFeasible })),
			strconv.Itoa(numeric.Count(members, func(v untidyVerdict) bool { return v.isWorse })),
		}
	}), err
}
