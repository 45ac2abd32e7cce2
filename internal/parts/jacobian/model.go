// Package jacobian measures the slopes of many outputs with one stencil, at intervals that suit their
// noise, as in Shi, Xuan, Oztoprak and Nocedal, "On the Numerical Performance of Derivative-Free Optimization
// Methods Based on Finite-Difference Approximations" (2021). Between two stencils, secants correct the slopes.
// Below, e is the norm of the outputs' noise, under the caller's weights.
package jacobian

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/numeric"
)

// Model is a linear picture of the outputs around X.
type Model struct {
	X, Outputs []float64
	// Columns has the slopes of all outputs, for each variable.
	Columns [][]float64
	// Sensitivities is the error of each variable's slopes for a noise of 1, and Truncations the weighted norm of their bias.
	Sensitivities, Truncations []float64
	// Draws is how many calls Outputs is the mean of, in effect.
	Draws float64
	// IsCentral is true if every slope rests on two values, and IsComplete if none is missing.
	IsCentral, IsComplete bool
}

// Clone shares no memory with the model.
func (m Model) Clone() Model {
	m.X = slices.Clone(m.X)
	m.Outputs = slices.Clone(m.Outputs)
	m.Sensitivities = slices.Clone(m.Sensitivities)
	m.Truncations = slices.Clone(m.Truncations)
	m.Columns = slices.Clone(m.Columns)
	for j, column := range m.Columns {
		m.Columns[j] = slices.Clone(column)
	}
	return m
}

// Change is that of the outputs over a move.
func (m Model) Change(move []float64) []float64 {
	change := make([]float64, len(m.Outputs))
	for j, column := range m.Columns {
		floats.AddScaled(change, move[j], column)
	}
	return change
}

// Predict gives the outputs at x.
func (m Model) Predict(x []float64) []float64 {
	outputs := m.Change(numeric.Difference(x, m.X))
	floats.Add(outputs, m.Outputs)
	return outputs
}

// Gradient is that of the outputs' sum, with those factors.
func (m Model) Gradient(factors []float64) []float64 {
	gradient := make([]float64, len(m.Columns))
	for j, column := range m.Columns {
		gradient[j] = numeric.Finite(numeric.Dot(column, factors))
	}
	return gradient
}

// Row is the gradient of one output.
func (m Model) Row(output int) []float64 {
	row := make([]float64, len(m.Columns))
	for j, column := range m.Columns {
		row[j] = column[output]
	}
	return row
}

// Blend moves the model by that share towards another. The mean of models at nearby points
// is one at their mean, with less noise.
func (m *Model) Blend(other Model, share float64) {
	blend := func(own, others []float64) {
		for i, v := range others {
			own[i] += share * (v - own[i])
		}
	}
	blend(m.X, other.X)
	blend(m.Outputs, other.Outputs)
	blend(m.Truncations, other.Truncations)
	for j, column := range m.Columns {
		// A slope from a far narrower interval would only add noise.
		own := min(share, 2/(1+numeric.Square(other.Sensitivities[j]/m.Sensitivities[j])))
		if other.Sensitivities[j] < m.Sensitivities[j] {
			own = max(share, 0.5/(1+numeric.Square(other.Sensitivities[j]/m.Sensitivities[j])))
		}
		if !(own > 0) {
			continue
		}
		for i, slope := range other.Columns[j] {
			column[i] += own * (slope - column[i])
		}
		m.Sensitivities[j] = math.Hypot((1-own)*m.Sensitivities[j], own*other.Sensitivities[j])
	}
	m.Draws = 1 / (numeric.Square(1-share)/m.Draws + share*share/other.Draws)
	m.IsCentral, m.IsComplete = other.IsCentral, other.IsComplete
}

// ColumnErrors has the weighted norm of each column's error under that noise, for variables in those sizes.
func (m Model) ColumnErrors(sizes []float64, noise float64) []float64 {
	errors := make([]float64, len(sizes))
	for j, size := range sizes {
		errors[j] = size * math.Hypot(m.Sensitivities[j]*noise, m.Truncations[j])
	}
	return errors
}

// Graininess is each output's noise from the rounding of doubles, in variables of those magnitudes.
func (m Model) Graininess(magnitudes []float64) []float64 {
	grain := make([]float64, len(m.Outputs))
	for j, column := range m.Columns {
		for i, slope := range column {
			grain[i] += numeric.Epsilon * magnitudes[j] * math.Abs(slope)
		}
	}
	return grain
}

// Chance is the gain that a model's errors alone would make it promise, and so what a step by it loses.
type Chance struct{ OfSlopes, OfValues float64 }

// Total adds both parts.
func (c Chance) Total() float64 { return numeric.Finite(c.OfSlopes + c.OfValues) }
