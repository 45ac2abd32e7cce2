package bench

import (
	"context"
	"math"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
	"fdlm/problems"
)

// Residuals names the set of Moré and Wild's problems as fits.
const Residuals = "more-wild-residuals"

// residualNoise is Gaussian, and is added to each residual, or is that share of it.
type residualNoise struct {
	size       float64
	isRelative bool
}

func (n residualNoise) of(residual float64) float64 {
	if n.isRelative {
		return n.size * residual
	}
	return n.size
}

func fitExams(seeds []uint64) (exams []exam) {
	for _, p := range problems.All() {
		if p.Set != problems.MoreWild {
			continue
		}
		for _, size := range []float64{1e-6, 1e-4, 1e-2} {
			for _, seed := range seeds {
				exams = append(exams, fitExam(p, residualNoise{size, false}, seed), fitExam(p, residualNoise{size, true}, seed))
			}
		}
	}
	return exams
}

func fitExam(p problems.Problem, noise residualNoise, seed uint64) exam {
	residuals := p.Residuals()
	e := exam{x0: p.X0, settings: engine.Settings{Seed: seed}, isSolved: solves(p)}
	e.objective = func(see func(engine.Call)) engine.Evaluator {
		return engine.Residuals{Compute: func(_ context.Context, call engine.Call) ([]float64, error) {
			see(call)
			outputs, random := residuals(call.X), numeric.Stream(seed, uint64(call.Index))
			for i, exact := range outputs {
				outputs[i] += noise.of(exact) * random.NormFloat64()
			}
			return outputs, nil
		}}
	}
	e.isMinimum = func(x []float64) bool {
		level := 0.0
		for _, r := range residuals(x) {
			level = math.Hypot(level, noise.of(r)*math.Hypot(2*r, math.Sqrt2*noise.of(r)))
		}
		return gainsLittle(p, x, level, func(settings engine.Settings) (engine.Result, error) {
			return engine.Fit(context.Background(), residuals, x, settings)
		})
	}
	return e
}

func solves(p problems.Problem) func(x []float64) bool {
	first := p.F(p.X0) - p.FStar
	return func(x []float64) bool { return p.F(x)-p.FStar <= tolerance*first }
}

func fitTable(ctx context.Context, seeds []uint64) ([][]string, error) {
	grades, err := sitAll(ctx, fitExams(seeds))
	if err != nil {
		return nil, err
	}
	peers, err := peerRows(Residuals, func(noise string) float64 {
		if noise == "smooth" {
			return math.NaN()
		}
		return tolerance
	}, "gap_returned", "gap_5n", "gap_10n", "gap_20n")
	heading := []string{"solver", "returned", "5n", "10n", "20n", "claimed", "false, of those"}
	return append([][]string{heading, gradeRow(string(engine.LeastSquares), grades, 5, 10, 20)}, peers...), err
}

// coverageTable fits a decay to simulated data, through a program that prints six digits, and counts how often two standard errors cover the truth.
func coverageTable(ctx context.Context, firstSeed uint64) ([][]string, error) {
	const fits, rows, scatter = 1000, 40, 0.05
	names, truth := []string{"height", "rate", "offset"}, []float64{5, 1.3, 0.5}
	predict := func(b []float64) []float64 {
		predictions := make([]float64, rows)
		for i := range predictions {
			predictions[i] = numeric.ToDigits(b[0]*math.Exp(-b[1]*float64(i)/10)+b[2], 6)
		}
		return predictions
	}
	results, err := judgeAll(ctx, fits, func(k int) engine.Result {
		data, random := predict(truth), numeric.Stream(firstSeed, uint64(k))
		for i := range data {
			data[i] += scatter * random.NormFloat64()
		}
		program := engine.Residuals{Observed: data, Compute: func(_ context.Context, call engine.Call) ([]float64, error) { return predict(call.X), nil }}
		result, _ := engine.Run(ctx, program, []float64{1, 0.3, 0}, engine.Settings{Seed: uint64(k)}, engine.Link{}) // the settings are valid
		return result
	})
	table := [][]string{{"parameter", "covered"}}
	for i, name := range names {
		covered := numeric.Count(results, func(r engine.Result) bool {
			return r.Fit != nil && r.Fit.Errors[i] != nil && math.Abs(r.X[i]-truth[i]) <= 2**r.Fit.Errors[i]
		})
		table = append(table, []string{name, percent(covered, fits)})
	}
	return table, err
}
