package bench

import (
	"context"
	"slices"
	"strconv"

	"fdlm/engine"
	"fdlm/internal/hock"
	"fdlm/internal/parts/numeric"
)

// HockSchittkowski names the set of constrained problems.
const HockSchittkowski = "hock-schittkowski"

func constrainedExams(seeds []uint64) (exams []exam) {
	for _, p := range hock.All() {
		for _, noise := range hock.Noises() {
			for _, seed := range seeds {
				exams = append(exams, constrainedExam(p, noise, seed))
			}
		}
	}
	return exams
}

func constrainedExam(p hock.Problem, noise hock.Noise, seed uint64) exam {
	// A success is false if a solver that sees no noise gains this many tolerances, which is 30 times the noise.
	const allowed = 10
	task, settings := p.Task(noise, seed)
	e := exam{x0: p.X0, settings: settings}
	e.objective = func(see func(engine.Call)) engine.Evaluator { return watched(task, see) }
	e.isSolved = func(x []float64) bool { return p.Error(x) <= noise.Tolerance() }
	e.isFeasible = func(x []float64) bool { return p.Violation(x) <= noise.Tolerance() }
	e.isMinimum = func(x []float64) bool {
		if p.Error(x) <= allowed*noise.Tolerance() {
			return true
		}
		exact, _ := p.Task(hock.Noise{}, seed)
		best, _ := engine.Run(context.Background(), exact, x, settings, engine.Link{}) // the settings are valid
		return p.Error(x)-p.Error(best.X) <= allowed*noise.Tolerance()
	}
	return e
}

func constrainedTable(ctx context.Context, seeds []uint64) ([][]string, error) {
	grades, err := sitAll(ctx, constrainedExams(seeds))
	if err != nil {
		return nil, err
	}
	noises := hock.Noises()
	peers, err := peerRows(HockSchittkowski, func(name string) float64 {
		return noises[slices.IndexFunc(noises, func(n hock.Noise) bool { return n.String() == name })].Tolerance()
	}, "error_returned", "error_20n")
	own := append(gradeRow(string(engine.Constrained), grades, 20), strconv.Itoa(numeric.Count(grades, func(g grade) bool { return g.isWronglyFeasible })))
	rows := [][]string{{"solver", "returned", "20n", "claimed", "false, of those", "wrongly feasible"}, own}
	for _, peer := range peers {
		rows = append(rows, append(peer, "-"))
	}
	return rows, err
}
