package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
)

// fitLagrangian finds its slope and curvature, and their errors.
func (g *fitting) fitLagrangian() bool {
	factors := g.factors(g.next.Outputs)
	values, right := make([]float64, len(g.equations)), make([]float64, g.size())
	for k, e := range g.equations {
		values[k] = numeric.Dot(factors, e.values)
		floats.AddScaled(right, e.weight*values[k], e.row)
	}
	solution := numeric.Dots(g.inverse, right)
	misses := make([]float64, len(values))
	for k, e := range g.equations {
		misses[k] = values[k] - numeric.Dot(e.row, solution)
	}
	g.measureVariances(values, misses)
	vectors := g.findAxes(g.hessian(solution))
	if vectors == nil {
		return false
	}
	slope := slices.Clone(solution[:g.n])
	for k, limit := range g.Limits {
		for j := range slope {
			slope[j] -= limit.Sign * g.steady[k] * g.slopes[j][limit.Output]
		}
	}
	g.next.slope = numeric.Dots(vectors, slope)
	const leastError = 1e-4 // of the slope: an f that is exact and straight still needs a step of some length
	for j := range g.next.axes {
		g.next.axes[j].error += leastError*numeric.Norm(slope) + math.Sqrt(level.Tiny)
	}
	g.findScores(misses, vectors)
	return numeric.AllFinite(g.next.slope)
}

// measureVariances allows for the unknowns that each term's readings have gone to fit.
func (g *fitting) measureVariances(values, misses []float64) {
	const finest = 1e-8 // of the readings' own squares, so that an exact fit leaves weights within doubles
	var sums, counts [terms]float64
	for k, e := range g.equations {
		nearness := g.samples[e.sample].nearness
		sums[e.formula.term] += nearness * e.precision * misses[k] * misses[k]
		counts[e.formula.term] += nearness
	}
	samples := 1 / (1 - g.spare)
	free := [terms]float64{odd: g.spare, even: max(leastSpare, 1-float64(len(g.pairs))/float64(g.n)/samples), cubic: 1}
	least := finest * numeric.Square(numeric.Norm(values)) / float64(len(values))
	// A third of e counts as one more reading, since the first few of a count may all tie.
	ofNoise, e := [terms]float64{odd: 0.5, even: 6, cubic: 2.5}, g.noiseWithin()/3
	for t := range terms {
		g.next.variances[t] = numeric.Finite((sums[t]+ofNoise[t]*e*e)/(counts[t]*free[t]+1)) + least
	}
}

// findAxes adds what a sum of squares curves by itself. It returns the axes in the frame's coordinates.
func (g *fitting) findAxes(hessian *mat.SymDense) (vectors [][]float64) {
	next, spurious := &g.next, 0.0
	if stiffness := g.Goal.Stiffness(next.Outputs); stiffness != nil {
		for i, slopes := range g.slopes {
			weighted := numeric.Products(slopes, stiffness)
			for j := i; j < g.n; j++ {
				hessian.SetSym(i, j, hessian.At(i, j)+numeric.Dot(weighted, g.slopes[j]))
			}
		}
		spurious = numeric.Dot(stiffness, numeric.Products(next.Spreads, next.Spreads))
		// The slopes' errors are given for the noise between seeds, of which shared ones leave only a share.
		share := math.Sqrt(2 * g.varianceOfSlopes(stiffness) / spurious)
		for j := range next.Differences {
			next.Differences[j].Sensitivity *= min(1, numeric.Finite(share))
		}
	}
	bends, vectors := numeric.Eigen(hessian)
	for k, v := range vectors {
		ofBend := g.row(v, v, 0, 0)
		// The noise in the outputs' slopes passes for curvature when they are squared.
		ofSlopes := 0.0
		for j, d := range next.Differences {
			ofSlopes += numeric.Square(v[j]*d.Sensitivity) * spurious
		}
		next.axes = append(next.axes, axis{
			move: numeric.Combination(v, next.frame.moves, g.n), dual: numeric.Combination(v, next.frame.duals, g.n),
			bend:  bends[k] - min(ofSlopes, max(0, bends[k])),
			error: math.Sqrt(g.unitVariance(ofBend)*next.variances[odd]) + ofSlopes/2 + numeric.Epsilon*numeric.Largest(bends),
		})
	}
	return vectors
}

// unitVariance is that of a combination of the first unknowns, for an odd term's variance of 1.
func (g *fitting) unitVariance(combination []float64) float64 {
	variance := 0.0
	for i, weight := range combination {
		if weight != 0 {
			variance += weight * numeric.Dot(combination, g.inverse[i])
		}
	}
	return max(0, variance)
}

// findScores takes the errors from how the samples scatter, whatever the noise's law: the sandwich estimate of Huber and White.
func (g *fitting) findScores(misses []float64, vectors [][]float64) {
	next := &g.next
	pulls, draws := make([][]float64, len(g.samples)), 0.0
	for k, s := range g.samples {
		pulls[k] = make([]float64, g.size())
		draws += s.nearness * s.level.count
	}
	for k, e := range g.equations {
		floats.AddScaled(pulls[e.sample], e.weight*misses[k], e.row)
	}
	stiffness, ofNoise := g.Goal.Stiffness(next.Outputs), 0.0
	for k, s := range g.samples {
		slope := numeric.Dots(g.inverse[:g.n], pulls[k])
		ofLevel := numeric.Scaled(s.nearness*s.level.count/draws, numeric.Difference(s.level.values, next.Predict(s.at)))
		if stiffness != nil {
			floats.Add(slope, numeric.Dots(g.slopes, numeric.Products(stiffness, ofLevel)))
		}
		found := score{slope: numeric.Scaled(1/math.Sqrt(g.spare), numeric.Dots(vectors, slope))}
		for _, limit := range g.Limits {
			found.limits = append(found.limits, 0)
			if g.IsRandom(limit.Output) {
				found.limits[len(found.limits)-1] = limit.Sign * ofLevel[limit.Output] / math.Sqrt(g.spare)
			}
		}
		next.scores = append(next.scores, found)
		ofNoise += next.cost(found.slope)
	}
	// What the samples have not shown of a bias is still as large as it was supposed to be.
	ofBias := 0.0
	for j := range g.n {
		slope := numeric.Scaled(math.Sqrt(g.ridge[g.n+j]*next.variances[odd]), g.inverse[g.n+j][:g.n])
		found := score{slope: numeric.Dots(vectors, slope), limits: make([]float64, len(g.Limits))}
		next.scores = append(next.scores, found)
		ofBias += next.cost(found.slope)
	}
	next.wantsHalves = ofBias > ofNoise
}
