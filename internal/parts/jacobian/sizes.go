package jacobian

import (
	"math"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/stencil"
)

// MoveTo lets the sizes follow the iterate.
func (g *Gauge) MoveTo(x []float64) {
	for j := range g.axes {
		a := &g.axes[j]
		a.size = a.base
		if !g.space.IsLog(j) {
			a.size = max(a.base, math.Abs(x[j]))
		}
		a.size = min(a.size, g.space.Width(j))
	}
}

// Admit lets the sizes be no smaller than those widths, which were found to change little.
func (g *Gauge) Admit(widths []float64) {
	for j, width := range widths {
		g.axes[j].base = max(g.axes[j].base, width)
	}
}

// Sizes has each variable's natural unit.
func (g *Gauge) Sizes() []float64 { return g.each(func(a axis) float64 { return a.size }) }

// shrinkTo lets a size that came from the start follow its variable down, step by step, while the outputs still feel it.
func (g *Gauge) shrinkTo(site Site) {
	const fastest, furthest, felt = 0.3, 1e-3, 100 // shares of the size and of the start; in e
	for j, start := range g.space.Start {
		a := &g.axes[j]
		if !g.space.HasUnit(j) && start != 0 && a.slope > 0 {
			a.base = min(a.base, max(math.Abs(site.X[j]), fastest*a.base, felt*site.Noise/a.slope, furthest*math.Abs(start)))
		}
	}
	g.MoveTo(site.X)
}

// enlargeFeeble deals with starts that say nothing of a size. Where a variable's size changes the outputs far less than
// another's does, it is moved further, and its size grows as much if they follow in proportion.
func (g *Gauge) enlargeFeeble(site Site, model *Model) error {
	const feeble, aim = 1e-3, 0.1 // shares of the strongest effect
	const leastGrowth, mostGrowth = 3, 1000
	const probed, straight = 0.03, 0.5 // shares of the new size, and of the slope
	strongest := numeric.Largest(g.each(func(a axis) float64 { return a.slope * a.size }))
	growths, intervals := make([]float64, len(g.axes)), make([]float64, len(g.axes))
	for j, a := range g.axes {
		effect := a.slope * a.size
		if effect > 0 && effect < feeble*strongest && !g.space.HasUnit(j) {
			growths[j] = min(aim*strongest/effect, mostGrowth, g.space.Width(j)/a.size)
		}
		if growths[j] > leastGrowth {
			intervals[j] = math.Copysign(probed*growths[j]*a.size, site.X[j])
		}
	}
	if numeric.Largest(intervals) == 0 {
		return nil
	}
	g.probe.ForgetLowest()
	if err := g.probe.Measure(stencil.Request{At: site.Point, Along: g.frame(), Intervals: intervals, Formula: stencil.Forward, KeepJumps: true}); err != nil {
		return err
	}
	for j, ray := range g.probe.Rays() {
		if intervals[j] == 0 || ray.Count == 0 {
			continue
		}
		a := &g.axes[j]
		departure := numeric.WeightedNorm(numeric.Difference(g.probe.Combine(j, ray.SlopeWeights()), model.Columns[j]), site.Weights)
		a.base = max(a.base, min(growths[j]*a.size, straight*ray.Width()*a.slope/departure))
	}
	g.MoveTo(site.X)
	return nil
}
