package regression

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
)

// leastSpare limits the correction of a variance for the unknowns that were fitted, while there are hardly more readings than those.
const leastSpare = 0.25

// weighSamples lets a distant sample count less: its slope is carried to x by a curvature that is only roughly right.
func (g *fitting) weighSamples() {
	const roughly = 0.45 // the share by which it may be wrong; tuned
	distance := func(s *sample) float64 {
		away, total := numeric.Difference(s.centre, g.next.X), 0.0
		for _, a := range g.axes {
			total += a.raised() * numeric.Square(numeric.Dot(a.dual, away))
		}
		return total
	}
	nearest := distance(g.samples[len(g.samples)-1])
	// carried is the variance that a unit of distance adds to a slope, over that which the slope has.
	carried := numeric.Finite(numeric.Square(roughly) * numeric.Mean(g.earlierBends()) / float64(g.n) / g.slopeVariance())
	var seeds, squaredSeeds, squaredSamples float64
	for _, s := range g.samples {
		s.nearness = 1 / (1 + carried*max(0, distance(s)-nearest))
		seeds += s.nearness * s.seeds
		squaredSeeds += s.nearness * s.nearness * s.seeds
		squaredSamples += numeric.Square(s.nearness * s.seeds)
	}
	g.next.Seeds = seeds * seeds / squaredSeeds
	g.spare = max(1-squaredSamples/(seeds*seeds), leastSpare)
}

// earlierBends has the curvature of the model before, along each half axis of the new frame.
func (g *fitting) earlierBends() []float64 {
	bends := make([]float64, g.n)
	for j, move := range g.next.frame.moves {
		for _, a := range g.axes {
			bends[j] += a.raised() * numeric.Square(numeric.Dot(a.dual, move))
		}
	}
	return bends
}

// weighEquations takes the odd term's variance for the unit, so that no weight has the units of f.
func (g *fitting) weighEquations() {
	variances, bends := g.variances, g.earlierBends()
	if g.X == nil {
		variances, bends = g.firstGuesses()
	}
	if !(slices.Min(variances[:]) > 0) {
		variances = [terms]float64{1, 1, 1}
	}
	for k := range g.equations {
		e := &g.equations[k]
		e.weight = e.precision * g.samples[e.sample].nearness * variances[odd] / variances[e.formula.term]
	}
	g.setRidge(variances, numeric.Norm(bends)/math.Sqrt(float64(g.n)))
}

// setRidge says how large the unknowns are supposed to be, beside that usual curvature. A Hessian that is positive has no
// entry far beyond it, and the samples show it long before they show the entries.
func (g *fitting) setRidge(variances [terms]float64, bend float64) {
	// As shares of it: a bias, and one under a light noise; an entry of the diagonal; that of a sum of squares, whose slopes give most of its curvature. All tuned.
	const ofBias, ofLightBias, ofEntry, ofSquares = 0.07, 0.03, 0.6, 0.2
	const slightest = 1e-9 // keeps an unknown at 0 that no reading has a say in
	weightOf := func(share float64) float64 {
		return variances[odd] / (numeric.Square(share*bend) + slightest*variances[odd])
	}
	g.ridge = numeric.Filled(g.size(), slightest)
	bias := weightOf(ofBias)
	if g.start.IsLight {
		bias = weightOf(ofLightBias)
	}
	numeric.Fill(g.ridge[g.n:2*g.n], bias)
	entry := weightOf(ofEntry)
	if g.Goal.Stiffness(g.Outputs) != nil {
		entry = weightOf(ofSquares)
		g.ridge[g.common()] = entry
	}
	for k, pair := range g.pairs {
		g.ridge[2*g.n+k] = entry
		if pair[0] != pair[1] { // all of a row's together are about as large as its diagonal
			g.ridge[2*g.n+k] *= 2 * float64(g.n)
		}
	}
}

// firstGuesses takes all of the readings for noise.
func (g *fitting) firstGuesses() (variances [terms]float64, bends []float64) {
	factors := g.factors(g.Outputs)
	var squares, evens []float64
	for _, e := range g.equations {
		value := numeric.Dot(factors, e.values)
		squares = append(squares, value*value)
		if e.formula.term == even {
			evens = append(evens, value)
		}
	}
	variance := 2 * numeric.Mean(squares)
	return [terms]float64{variance, variance, variance}, numeric.Filled(g.n, numeric.Norm(evens)/math.Sqrt(float64(len(evens)+1)))
}
