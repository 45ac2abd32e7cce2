package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
)

// fitting is the state of one fit. Its slopes are in the half axes of the frame.
type fitting struct {
	*Regression
	design
	next      Model
	equations []equation
	// ridge holds the unknowns that the samples say little about.
	ridge   []float64
	inverse [][]float64
	// slopes has those of all outputs, for each half axis.
	slopes [][]float64
	// spare is the share of the samples that the fit leaves free to scatter.
	spare float64
}

// fit is one weighted regression over all samples. Its weights come from the model before.
func (r *Regression) fit(x []float64, f frame) (Model, bool) {
	g := &fitting{Regression: r, design: newDesign(len(x), r.HasCrossTerms)}
	g.next = Model{Model: jacobian.Model{X: slices.Clone(x), IsComplete: true}, Multipliers: r.Multipliers, steady: r.steady, frame: f}
	g.equations = g.design.equations(r.samples, x, f)
	g.weighSamples()
	g.weighEquations()
	if g.inverse = g.design.inverse(g.equations, g.ridge); g.inverse == nil {
		return Model{}, false
	}
	g.fitLevel()
	g.fitSlopes()
	g.poolNoises()
	g.findSlopeErrors()
	return g.next, g.fitLagrangian() && numeric.AllFinite(g.next.Outputs)
}

// fitLevel finds each output's mean at x.
func (g *fitting) fitLevel() {
	next, outputs := &g.next, len(g.Outputs)
	var draws, squaredDraws float64
	for _, s := range g.samples {
		draws += s.nearness * s.level.count
		squaredDraws += s.nearness * s.nearness * s.level.count
	}
	next.Outputs, next.Draws = make([]float64, outputs), int(math.Round(draws*draws/squaredDraws))
	// The level's draws were taken elsewhere. carry gives how much the model differs there, on average.
	carry := make([]float64, g.size())
	for _, s := range g.samples {
		share, away := s.nearness*s.level.count/draws, next.frame.coordinates(numeric.Difference(s.at, next.X))
		floats.AddScaled(next.Outputs, share, s.level.values)
		floats.AddScaled(carry, share, g.row(away, numeric.Scaled(0.5, away), 1, 0))
	}
	carry = numeric.Dots(g.inverse, carry)
	for _, e := range g.equations {
		floats.AddScaled(next.Outputs, -e.weight*numeric.Dot(carry, e.row), e.values)
	}
	if newest := g.samples[len(g.samples)-1]; slices.Equal(newest.at, next.X) {
		for _, limit := range g.Limits {
			if !g.IsRandom(limit.Output) {
				next.Outputs[limit.Output] = newest.level.values[limit.Output]
			}
		}
	}
}

// fitSlopes finds those of each output, and how much a noise of 1 moves them.
func (g *fitting) fitSlopes() {
	next, outputs := &g.next, len(g.Outputs)
	for range g.n {
		g.slopes = append(g.slopes, make([]float64, outputs))
	}
	sensitivities := make([]float64, g.n)
	for _, e := range g.equations {
		for j, gain := range numeric.Dots(g.inverse[:g.n], e.row) {
			floats.AddScaled(g.slopes[j], e.weight*gain, e.values)
			if e.formula.term == odd {
				sensitivities[j] += numeric.Square(e.weight*gain) / 2 / e.count
			}
		}
	}
	for i := range g.n {
		column := make([]float64, outputs)
		for j, dual := range next.frame.duals {
			floats.AddScaled(column, dual[i], g.slopes[j])
		}
		next.Columns = append(next.Columns, column)
		next.Differences = append(next.Differences, jacobian.Difference{
			Direction: next.frame.moves[i], Dual: next.frame.duals[i], Sensitivity: math.Sqrt(sensitivities[i]),
		})
	}
}

// poolNoises lets the noise that was known before count for a few draws, since the first rounds have few.
func (g *fitting) poolNoises() {
	const earlierDraws = 4 // at first, and one fewer with each round
	pool := func(known []float64, of func(*sample) mean) []float64 {
		sum, weight := make([]float64, len(known)), 0.0
		if g.rounds < earlierDraws {
			weight = float64(earlierDraws - g.rounds)
			floats.AddScaled(sum, weight, numeric.Products(known, known))
		}
		for _, s := range g.samples {
			if m := of(s); m.count > 0 {
				floats.AddScaled(sum, s.nearness*m.count, m.values)
				weight += s.nearness * m.count
			}
		}
		for i := range sum {
			sum[i] = numeric.Finite(math.Sqrt(sum[i] / weight))
		}
		return sum
	}
	next := &g.next
	next.Spreads = pool(g.start.Noises, func(s *sample) mean { return s.scatter })
	next.Roughness = pool(make([]float64, len(g.Outputs)), func(s *sample) mean { return s.rough })
	next.Errors = numeric.Scaled(1/math.Sqrt(float64(next.Draws)), next.Spreads)
	for i := range next.Spreads {
		if !g.IsRandom(i) { // no repeat shows such a noise
			next.Spreads[i], next.Errors[i] = g.start.Noises[i], 0
		}
	}
}

// findSlopeErrors does not trust the scatter of a few readings, which may all tie.
func (g *fitting) findSlopeErrors() {
	sensitivity := 0.0
	for _, d := range g.next.Differences {
		sensitivity = math.Hypot(sensitivity, d.Sensitivity/math.Sqrt(float64(g.n)))
	}
	g.next.slopeErrors = make([]float64, len(g.Limits))
	for k, limit := range g.Limits {
		if g.IsRandom(limit.Output) {
			weights := make([]float64, len(g.Outputs))
			weights[limit.Output] = 2
			noise := max(math.Sqrt(g.varianceOfSlopes(weights)), g.next.Spreads[limit.Output]/math.Sqrt(g.next.Seeds))
			g.next.slopeErrors[k] = sensitivity * noise
		}
	}
}

// varianceOfSlopes sums that of an odd term over the outputs, with those weights.
func (g *fitting) varianceOfSlopes(weights []float64) float64 {
	sum, count := 0.0, 0.0
	for _, e := range g.equations {
		if e.formula.term == odd {
			miss := numeric.Difference(e.values, numeric.Combination(e.row, g.slopes, len(weights)))
			sum += e.weight * numeric.Dot(weights, numeric.Products(miss, miss))
			count += g.samples[e.sample].nearness
		}
	}
	return numeric.Finite(sum / count / g.spare)
}
