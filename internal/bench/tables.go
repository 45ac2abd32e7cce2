package bench

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"fdlm/internal/text"
	"fdlm/problems"
)

func only(runs []run, wanted func(run) bool) (chosen []run) {
	for _, r := range runs {
		if wanted(r) {
			chosen = append(chosen, r)
		}
	}
	return chosen
}

func solverNames(runs []run) (names []string) {
	for _, r := range runs {
		if !slices.Contains(names, r.solver) {
			names = append(names, r.solver)
		}
	}
	return names
}

func returned(r run) float64  { return r.returned }
func within20n(r run) float64 { return r.best[slices.Index(checkpoints[:], 20)] }

// percentSolved is NaN for no runs.
func percentSolved(runs []run, gap func(run) float64) float64 {
	return 100 * float64(len(only(runs, func(r run) bool { return gap(r) <= tolerance }))) / float64(len(runs))
}

func percentCell(runs []run, gap func(run) float64) string {
	percent := percentSolved(runs, gap)
	if !math.IsNaN(percent) {
		return fmt.Sprintf("%.1f", percent)
	}
	return "-"
}

// bestPeer is, on each instance, the best that any recorded peer did.
func bestPeer(recorded []run) (best []run) {
	position := map[instance]int{}
	for _, r := range recorded {
		i, known := position[r.instance]
		if !known {
			r.solver, position[r.instance] = "best peer of each case", len(best)
			best = append(best, r)
			continue
		}
		best[i].returned = math.Min(best[i].returned, r.returned)
		for k, gap := range r.best {
			best[i].best[k] = math.Min(best[i].best[k], gap)
		}
	}
	return best
}

// overview has the headline figures. Its last column tells a peer that ran only part of the set.
func overview(runs []run) [][]string {
	rows := [][]string{{"solver", "noisy", "within 20n", "smooth", "noisy, n<=12", "noisy cases"}}
	for _, name := range solverNames(runs) {
		own := only(runs, func(r run) bool { return r.solver == name })
		noisy, smooth := only(own, run.noisy), only(own, func(r run) bool { return !r.noisy() })
		cases := only(noisy, func(r run) bool { return r.seed == own[0].seed })
		rows = append(rows, []string{
			name, percentCell(noisy, returned), percentCell(noisy, within20n), percentCell(smooth, returned),
			percentCell(only(noisy, func(r run) bool { return r.n <= 12 }), returned), strconv.Itoa(len(cases)),
		})
	}
	return rows
}

// bySetting has a row for each noise, with the named solvers and the recorded peer that is best there.
func bySetting(runs []run, names []string) [][]string {
	rows := [][]string{slices.Concat([]string{"noise"}, names, []string{"best single peer", "(recorded)"})}
	for _, noise := range noiseSettings() {
		here := only(runs, func(r run) bool { return r.noise == noise })
		of := func(name string) []run { return only(here, func(r run) bool { return r.solver == name }) }
		row, peer := []string{noise.String()}, ""
		for _, name := range names {
			row = append(row, percentCell(of(name), returned))
		}
		for _, name := range solverNames(only(here, func(r run) bool { return r.recorded })) {
			if !(percentSolved(of(name), returned) <= percentSolved(of(peer), returned)) {
				peer = name
			}
		}
		rows = append(rows, append(row, percentCell(of(peer), returned), peer[:max(0, len(peer)-len(recordedMark))]))
	}
	return rows
}

// byKind has a row for each solver, and a column for each kind of noise.
func byKind(runs []run) [][]string {
	rows := [][]string{{"solver"}}
	for _, kind := range problems.NoiseKinds() {
		rows[0] = append(rows[0], string(kind))
	}
	for _, name := range slices.Sorted(slices.Values(solverNames(runs))) {
		row := []string{name}
		for _, kind := range problems.NoiseKinds() {
			row = append(row, percentCell(only(runs, func(r run) bool { return r.solver == name && r.noise.Kind == kind }), returned))
		}
		rows = append(rows, row)
	}
	return rows
}

// everyRun has the columns of the peers' files, and the seed and the source.
func everyRun(runs []run) [][]string {
	rows := [][]string{{"solver", "problem", "kind", "xi", "seed", "source", "returned"}}
	for _, perParameter := range checkpoints {
		rows[0] = append(rows[0], fmt.Sprintf("best_%dn", perParameter))
	}
	for _, r := range runs {
		row := []string{r.solver, r.problem, string(r.noise.Kind), text.Exact(r.noise.Xi), strconv.FormatUint(r.seed, 10), "live", text.Number(r.returned, 4)}
		if r.recorded {
			row[4], row[5] = "", "recorded"
		}
		for _, gap := range r.best {
			row = append(row, text.Number(gap, 4))
		}
		rows = append(rows, row)
	}
	return rows
}
