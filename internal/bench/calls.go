package bench

import (
	"context"
	"slices"
	"strconv"

	"fdlm/engine"
	"fdlm/internal/untidy"
	"fdlm/problems"
)

// roughShare of the first gap is where a plain run has its answer, and the tolerance of those that are given one.
const roughShare = 1e-3

// examSet is a row of a table.
type examSet struct {
	name  string
	exams []exam
}

// callSets lists every set that the plan asks for. The plain ones come twice: as they are, and with a tolerance.
func (p Plan) callSets() []examSet {
	var sets []examSet
	for _, hasTolerance := range []bool{false, true} {
		suffix := map[bool]string{true: ", with a tolerance"}[hasTolerance]
		rough := func(problem problems.Problem, noise problems.Noise, seed uint64) exam {
			return roughExam(problem, noise, seed, hasTolerance)
		}
		for _, set := range []problems.Set{problems.MoreWild, problems.Schittkowski} {
			sets = append(sets, examSet{string(set) + suffix, p.examsOf(set, noiseSettings(), rough)})
		}
		sets = append(sets, p.generated("untidy"+suffix, func(seed uint64) exam { return untidyExam(seed, hasTolerance) }))
	}
	if p.Fits {
		sets = append(sets, examSet{Residuals, fitExams(p.Seeds)})
	}
	sets = append(sets, p.generated("untidy fits", untidyFitExam))
	if p.Constrained {
		sets = append(sets, examSet{HockSchittkowski, constrainedExams(p.Seeds)})
	}
	sets = append(sets, p.generated("untidy designs", untidyDesignExam))
	return slices.DeleteFunc(sets, func(s examSet) bool { return s.exams == nil })
}

func (p Plan) generated(name string, generate func(seed uint64) exam) examSet {
	set := examSet{name: name}
	for k := range p.Untidy {
		set.exams = append(set.exams, generate(seedOf(p.Seeds[0], k)))
	}
	return set
}

func roughExam(p problems.Problem, noise problems.Noise, seed uint64, hasTolerance bool) exam {
	e, allowed := plainExam(p, noise, seed), roughShare*(p.F(p.X0)-p.FStar)
	e.isSolved = func(x []float64) bool { return p.F(x)-p.FStar <= allowed }
	if isMinimum := e.isMinimum; hasTolerance {
		e.settings.Tolerance = allowed
		e.isMinimum = func(x []float64) bool {
			descend := func(settings engine.Settings) (engine.Result, error) {
				return engine.Minimize(context.Background(), p.F, x, settings)
			}
			return gainsLittle(p, x, allowed/allowedNoises, descend) || isMinimum(x)
		}
	}
	return e
}

func untidyExam(seed uint64, hasTolerance bool) exam {
	o := untidy.New(seed)
	e := exam{x0: o.X0, settings: engine.Settings{Seed: seed}, isMinimum: o.IsRight}
	e.isSolved = func(x []float64) bool { return o.Gap(x) <= roughShare || o.IsRight(x) }
	e.objective = indexed(o.Observe).watched
	if hasTolerance {
		e.settings.Tolerance, e.isMinimum = o.InUnitsOfF(roughShare), e.isSolved
	}
	return e
}

func untidyFitExam(seed uint64) exam {
	f := untidy.NewFit(seed, "")
	e := exam{x0: f.X0, settings: engine.Settings{Seed: seed, Upper: f.Upper}, isSolved: f.IsRight, isMinimum: f.IsMinimum}
	e.objective = func(see func(engine.Call)) engine.Evaluator {
		program := f.Program()
		compute := program.Compute
		program.Compute = func(ctx context.Context, call engine.Call) ([]float64, error) {
			see(call)
			return compute(ctx, call)
		}
		return program
	}
	return e
}

func untidyDesignExam(seed uint64) exam {
	d := untidy.NewDesign(seed, "")
	e := exam{x0: d.X0, settings: d.Settings, isSolved: d.IsRight, isMinimum: d.IsMinimum, isFeasible: d.IsFeasible}
	e.objective = func(see func(engine.Call)) engine.Evaluator { return watched(d.Program(), see) }
	return e
}

// callsTable says when a run has its answer, and when it ends. The medians are over the successes at a point that solves the case.
func (p Plan) callsTable(ctx context.Context) ([][]string, error) {
	rows := [][]string{{"set", "runs", "to the answer", "to the end", "audits", "solved", "claimed", "false, of those"}}
	for _, set := range p.callSets() {
		grades, err := sitAll(ctx, set.exams)
		if err != nil {
			return nil, err
		}
		rows = append(rows, slices.Concat([]string{set.name, strconv.Itoa(len(grades))}, medianCalls(grades), gradeRow("", grades)[1:]))
	}
	return rows, nil
}

func medianCalls(grades []grade) []string {
	var toAnswer, toEnd, audits []float64
	for _, g := range grades {
		if n := float64(len(g.X)); g.claims() && g.isReturned {
			toAnswer, toEnd, audits = append(toAnswer, float64(g.first)/n), append(toEnd, float64(g.Evaluations)/n), append(audits, float64(g.Spent.Audit)/n)
		}
	}
	return []string{perParameter(toAnswer), perParameter(toEnd), perParameter(audits)}
}
