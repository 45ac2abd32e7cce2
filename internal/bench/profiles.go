package bench

import (
	"math"
	"slices"

	"fdlm/internal/figure"
)

// costs maps each solver to the evaluations that it needed on each instance.
type costs struct {
	solvers   []string
	instances []instance
	needed    map[string][]float64
}

// measureCosts applies the test of Moré and Wild, f₀ - f ≥ (1-τ)(f₀ - f_L), where f_L is the
// lowest value that any of these runs reached on the instance.
func measureCosts(runs []run, tau float64) costs {
	c := costs{solvers: solverNames(runs), needed: map[string][]float64{}}
	lowest, position := map[instance]float64{}, map[instance]int{}
	for _, r := range runs {
		if _, known := position[r.instance]; !known {
			position[r.instance], lowest[r.instance], c.instances = len(c.instances), 1, append(c.instances, r.instance)
		}
		lowest[r.instance] = min(lowest[r.instance], r.trace[len(r.trace)-1].gap)
	}
	for _, name := range c.solvers {
		c.needed[name] = slices.Repeat([]float64{math.Inf(1)}, len(c.instances))
	}
	for _, r := range runs {
		c.needed[r.solver][position[r.instance]] = r.evaluationsTo(lowest[r.instance] + tau*(1-lowest[r.instance]))
	}
	return c
}

// profile is, for each solver, the percentage of instances whose cost in those units is at most x.
func (c costs) profile(unit func(i int) float64, from, to float64) (curves []figure.Curve) {
	const points = 120
	for _, name := range c.solvers {
		ratios := make([]float64, len(c.instances))
		for i, needed := range c.needed[name] {
			ratios[i] = needed / unit(i)
			if math.IsNaN(ratios[i]) {
				ratios[i] = math.Inf(1)
			}
		}
		slices.Sort(ratios)
		curve := figure.Curve{Name: name}
		for k := range points + 1 {
			x := from * math.Pow(to/from, float64(k)/points)
			solved, _ := slices.BinarySearch(ratios, math.Nextafter(x, math.Inf(1)))
			curve.Add(x, 100*float64(solved)/float64(len(ratios)))
		}
		curves = append(curves, curve)
	}
	return curves
}

// performanceProfile is that of Dolan and Moré: costs are relative to the cheapest solver's.
func performanceProfile(title string, runs []run, tau float64) figure.Figure {
	c := measureCosts(runs, tau)
	cheapest := func(i int) float64 {
		least := math.Inf(1)
		for _, needed := range c.needed {
			least = min(least, needed[i])
		}
		return least
	}
	return figure.Figure{Title: "Performance profile: " + title, XLabel: "evaluations / those of the best solver", YLabel: "percent solved", LogX: true, Curves: c.profile(cheapest, 1, 32)}
}

// dataProfile is that of Moré and Wild: costs are in simplex gradients, of n+1 evaluations.
func dataProfile(title string, runs []run, tau float64) figure.Figure {
	c := measureCosts(runs, tau)
	simplex := func(i int) float64 { return float64(c.instances[i].n + 1) }
	return figure.Figure{Title: "Data profile: " + title, XLabel: "evaluations / (n+1)", YLabel: "percent solved", LogX: true, Curves: c.profile(simplex, 1, budgetPerParameter)}
}

// peerProfile sets all solvers side by side, at the checkpoints and against the known minimum.
func peerProfile(title string, runs []run) figure.Figure {
	f := figure.Figure{Title: "Solved within a budget: " + title, XLabel: "evaluations / n", YLabel: "percent solved", LogX: true}
	for _, name := range solverNames(runs) {
		curve, own := figure.Curve{Name: name, Dotted: true}, only(runs, func(r run) bool { return r.solver == name })
		for i, perParameter := range checkpoints {
			curve.Add(float64(perParameter), percentSolved(own, func(r run) float64 { return r.best[i] }))
		}
		f.Curves = append(f.Curves, curve)
	}
	return f
}

// historyFigure is the least true gap of each run against its evaluations.
func historyFigure(title string, runs []run) figure.Figure {
	f := figure.Figure{Title: title, XLabel: "evals", YLabel: "true gap / first gap", LogY: true}
	for _, r := range runs {
		curve := figure.Curve{Name: r.solver}
		for _, step := range append(slices.Clip(r.trace), improvement{budgetPerParameter * r.n, r.trace[len(r.trace)-1].gap}) {
			curve.Add(float64(step.evaluations), max(step.gap, 1e-16))
		}
		f.Curves = append(f.Curves, curve)
	}
	return f
}
