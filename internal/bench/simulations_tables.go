package bench

import (
	"math"
	"slices"
	"strconv"

	"gonum.org/v1/gonum/stat"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
	"fdlm/problems"
)

// leastPercent is the floor of a median, so that one exact hit does not rule a geometric mean.
const leastPercent = 1e-4

func under(r regime, runs []simulated) []simulated {
	return slices.DeleteFunc(slices.Clone(runs), func(s simulated) bool { return s.regime != r })
}

func named(name string, runs []simulated) []simulated {
	return slices.DeleteFunc(slices.Clone(runs), func(s simulated) bool { return s.Name != name })
}

func medianOf(runs []simulated, value func(simulated) float64) float64 {
	values := make([]float64, len(runs))
	for i, s := range runs {
		values[i] = value(s)
	}
	return numeric.Median(values)
}

func percentLeft(runs []simulated) float64 {
	return max(100*medianOf(runs, simulated.left), leastPercent)
}

// simplexPercentLeft is for the best number of replications, m.
func simplexPercentLeft(runs []simulated) (least float64, m int) {
	least = math.Inf(1)
	for k, count := range replications {
		if left := 100 * medianOf(runs, func(s simulated) float64 { return s.simplexLeft[k] }); left < least {
			least, m = left, count
		}
	}
	return max(least, leastPercent), m
}

// leftTable has a row for each simulation, and then the geometric means of ours and of Nelder-Mead's.
func leftTable(chosen []problems.Simulation, runs []simulated) [][]string {
	rows := [][]string{{"", "n"}}
	for _, simulation := range chosen {
		rows = append(rows, []string{simulation.Name, strconv.Itoa(len(simulation.X0))})
	}
	rows = append(rows, []string{"geometric mean", ""}, []string{"Nelder-Mead, best m", ""})
	for _, r := range plainRegimes {
		var own, simplex []float64
		for _, simulation := range chosen {
			here := named(simulation.Name, under(r, runs))
			left, _ := simplexPercentLeft(here)
			own, simplex = append(own, percentLeft(here)), append(simplex, left)
		}
		rows[0] = append(rows[0], r.String())
		for i, left := range append(own, stat.GeometricMean(own, nil), stat.GeometricMean(simplex, nil)) {
			rows[i+1] = append(rows[i+1], text.Number(left, 3))
		}
	}
	return rows
}

// score counts statements, and those of them that are true.
type score struct{ made, held int }

func (s *score) add(holds bool) {
	s.made++
	if holds {
		s.held++
	}
}

func (s score) percent() string {
	if s.made == 0 {
		return "-"
	}
	return percent(s.held, s.made)
}

var claimColumns = []string{"runs", "successes", "worse", "bounds", "hold", "converged", "hold", "2 f_error", "x_error given", "2 x_error"}

// claimCells judges what those runs say. A result without f_error counts as a miss; x_error is judged by parameter.
func claimCells(runs []simulated) []string {
	var improved, bounds, tolerances, fErrors, located, xErrors score
	for _, s := range runs {
		if s.Status == engine.Converged || s.Status == engine.NoiseFloor {
			improved.add(s.left() <= 1)
			if s.Gain != nil {
				bounds.add(s.gap(s.X) <= *s.Gain)
			}
		}
		if s.hasTolerance && s.Status == engine.Converged {
			tolerances.add(s.left() <= askedShare)
		}
		fErrors.add(s.FError != nil && math.Abs(s.F-s.Mean(s.X)) <= 2**s.FError)
		before := xErrors.made
		for i, e := range s.XError {
			if e != nil {
				xErrors.add(math.Abs(s.X[i]-s.XStar[i]) <= 2**e)
			}
		}
		located.add(xErrors.made > before)
	}
	return []string{
		strconv.Itoa(len(runs)), strconv.Itoa(improved.made), strconv.Itoa(improved.made - improved.held),
		strconv.Itoa(bounds.made), bounds.percent(), strconv.Itoa(tolerances.made), tolerances.percent(),
		fErrors.percent(), located.percent(), xErrors.percent(),
	}
}

func simulationClaimsTable(regimes []regime, runs []simulated) [][]string {
	rows := [][]string{append([]string{""}, claimColumns...)}
	for _, r := range regimes {
		rows = append(rows, append([]string{r.String()}, claimCells(under(r, runs))...))
	}
	return rows
}

// eachSimulation has both tables' figures for each simulation and regime.
func eachSimulation(chosen []problems.Simulation, regimes []regime, runs []simulated) [][]string {
	rows := [][]string{append([]string{"simulation", "n", "regime", "left", "worst left", "calls", "Nelder-Mead left", "best m"}, claimColumns...)}
	for _, simulation := range chosen {
		for _, r := range regimes {
			here, worst := named(simulation.Name, under(r, runs)), 0.0
			for _, s := range here {
				worst = max(worst, 100*s.left())
			}
			calls := medianOf(here, func(s simulated) float64 { return float64(s.Evaluations) })
			own := []string{simulation.Name, strconv.Itoa(len(simulation.X0)), r.String(), text.Number(percentLeft(here), 3), text.Number(worst, 3), text.Exact(calls)}
			simplex := []string{"", ""}
			if !r.hasTolerance {
				left, m := simplexPercentLeft(here)
				simplex = []string{text.Number(left, 3), strconv.Itoa(m)}
			}
			rows = append(rows, slices.Concat(own, simplex, claimCells(here)))
		}
	}
	return rows
}
