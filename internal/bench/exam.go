package bench

import (
	"context"
	"math"
	"slices"
	"strconv"
	"sync"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
)

// exam is a problem under one noise and seed, for a run with the default settings.
type exam struct {
	x0       []float64
	settings engine.Settings
	// objective shows each call to see.
	objective func(see func(engine.Call)) engine.Evaluator
	// isSolved goes by true values, and so does isMinimum, which is asked only about successes.
	isSolved, isMinimum func(x []float64) bool
	// isFeasible is nil without constraints.
	isFeasible func(x []float64) bool
}

// watched shows each call to see.
func watched(program engine.Responses, see func(engine.Call)) engine.Responses {
	return engine.Responses{Names: program.Names, Respond: func(ctx context.Context, call engine.Call, responses []float64) error {
		see(call)
		return program.Respond(ctx, call, responses)
	}}
}

// watched shows each call to see.
func (f indexed) watched(see func(engine.Call)) engine.Evaluator {
	return indexed(func(x []float64, index int) float64 {
		see(engine.Call{Index: index, X: x})
		return f(x, index)
	})
}

// grade is how an exam went. first is the index of the first call at a solution, or 0.
type grade struct {
	verdict
	isReturned, isWronglyFeasible bool
	first                         int
	batches                       []engine.Progress
}

func (e exam) sit(ctx context.Context) grade {
	var g grade
	objective := e.objective(func(call engine.Call) {
		if g.first == 0 && e.isSolved(call.X) {
			g.first = call.Index
		}
	})
	events := make(chan engine.Event, 256)
	var watching sync.WaitGroup
	watching.Go(func() {
		for event := range events {
			if batch, isBatch := event.(engine.Progress); isBatch {
				g.batches = append(g.batches, batch)
			}
		}
	})
	g.Result, _ = engine.Run(ctx, objective, e.x0, e.settings, engine.Link{Events: events}) // the settings are valid
	watching.Wait()
	g.isReturned = e.isSolved(g.X)
	g.isRight = g.claims() && e.isMinimum(g.X)
	g.isWronglyFeasible = g.Feasible != nil && *g.Feasible && !e.isFeasible(g.X)
	return g
}

func sitAll(ctx context.Context, exams []exam) ([]grade, error) {
	return judgeAll(ctx, len(exams), func(k int) grade { return exams[k].sit(ctx) })
}

// gradeRow has the percent solved at the returned point and within so many calls for each parameter, and that of claims.
func gradeRow(name string, grades []grade, within ...int) []string {
	row := []string{name, percent(numeric.Count(grades, func(g grade) bool { return g.isReturned }), len(grades))}
	for _, perParameter := range within {
		solved := numeric.Count(grades, func(g grade) bool { return g.first > 0 && g.first <= perParameter*len(g.X) })
		row = append(row, percent(solved, len(grades)))
	}
	claims := numeric.Count(grades, grade.claims)
	return append(row, percent(claims, len(grades)), percent(claims-numeric.Count(grades, func(g grade) bool { return g.isRight }), max(claims, 1)))
}

// peerRows has the percent of each recorded peer's cases in which the figures of those columns are within the tolerance
// of the case's noise. A tolerance that is NaN leaves the case out.
func peerRows(set string, tolerance func(noise string) float64, columns ...string) ([][]string, error) {
	const solverColumn, noiseColumn = 0, 2
	records, err := readPeers(set)
	if err != nil {
		return nil, err
	}
	var names []string
	cases := map[string][][]string{}
	for _, record := range records[1:] {
		if math.IsNaN(tolerance(record[noiseColumn])) {
			continue
		}
		if cases[record[solverColumn]] == nil {
			names = append(names, record[solverColumn])
		}
		cases[record[solverColumn]] = append(cases[record[solverColumn]], record)
	}
	var rows [][]string
	for _, name := range names {
		row := []string{name + recordedMark}
		for _, column := range columns {
			position := slices.Index(records[0], column)
			solved := numeric.Count(cases[name], func(record []string) bool {
				figure, err := strconv.ParseFloat(record[position], 64)
				return err == nil && figure <= tolerance(record[noiseColumn])
			})
			row = append(row, percent(solved, len(cases[name])))
		}
		rows = append(rows, append(row, "-", "-"))
	}
	return rows, nil
}
