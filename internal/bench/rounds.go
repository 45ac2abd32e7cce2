package bench

import (
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"fdlm/engine"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/problems"
)

// examsOf has one for each of the chosen problems in that set, under each noise and seed.
func (p Plan) examsOf(set problems.Set, noises []problems.Noise, examine func(problems.Problem, problems.Noise, uint64) exam) (exams []exam) {
	for _, problem := range p.Problems {
		if problem.Set != set {
			continue
		}
		for _, noise := range noises {
			for _, seed := range p.Seeds {
				exams = append(exams, examine(problem, noise, seed))
			}
		}
	}
	return exams
}

func plainExam(p problems.Problem, noise problems.Noise, seed uint64) exam {
	e := exam{x0: p.X0, settings: engine.Settings{Seed: seed}, isSolved: solves(p)}
	e.isMinimum = func(x []float64) bool { return isLocalMinimum(context.Background(), p, noise, x) }
	observe := func(x []float64, index int) float64 { return noise.Apply(p.F(x), x, seed, index) }
	e.objective = indexed(observe).watched
	return e
}

// roundsTo counts the waits up to an evaluation, with that many jobs. It is infinite for an index of 0.
func (g grade) roundsTo(index, jobs int) float64 {
	if index == 0 {
		return math.Inf(1)
	}
	rounds := 0
	for _, b := range g.batches {
		rounds += gate.Rounds(max(0, min(b.Size, index-b.Evaluations)), jobs)
	}
	return float64(rounds)
}

// roundsTable compares that many jobs with a batch of that size.
func (p Plan) roundsTable(ctx context.Context) ([][]string, error) {
	middling := slices.DeleteFunc(noiseSettings(), func(noise problems.Noise) bool { return noise.Xi != 1e-6 && noise.Xi != 1e-4 })
	sets := []examSet{{string(problems.MoreWild), p.examsOf(problems.MoreWild, middling, plainExam)}}
	if p.Fits {
		sets = append(sets, examSet{Residuals, fitExams(p.Seeds)})
	}
	if p.Constrained {
		sets = append(sets, examSet{HockSchittkowski, constrainedExams(p.Seeds)})
	}
	rows := [][]string{{"set", "with", "to solve", "to end", "solved", "claimed", "false, of those"}}
	for _, s := range slices.DeleteFunc(sets, func(s examSet) bool { return s.exams == nil }) {
		for _, batch := range []int{0, p.Batch} {
			for k := range s.exams {
				s.exams[k].settings.Batch, s.exams[k].settings.Jobs = batch, 1
			}
			grades, err := sitAll(ctx, s.exams)
			if err != nil {
				return nil, err
			}
			var toSolve, toEnd []float64
			for _, g := range grades {
				toSolve, toEnd = append(toSolve, g.roundsTo(g.first, p.Batch)), append(toEnd, g.roundsTo(g.Evaluations, p.Batch))
			}
			flag := fmt.Sprint("--jobs ", p.Batch)
			if batch > 0 {
				flag = fmt.Sprint("--batch ", batch)
			}
			median := func(rounds []float64) string { return strconv.FormatFloat(numeric.Median(rounds), 'f', -1, 64) }
			rows = append(rows, append([]string{s.name, flag, median(toSolve), median(toEnd)}, gradeRow("", grades)[1:]...))
		}
	}
	return rows, nil
}
