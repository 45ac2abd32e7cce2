// Package jacobian measures the slopes of many outputs with one stencil, at intervals that suit their
// noise, as in Shi, Xuan, Oztoprak and Nocedal, "On the Numerical Performance of Derivative-Free Optimization
// Methods Based on Finite-Difference Approximations" (2021). Between two stencils, secants correct the slopes.
// Below, e is the norm of the outputs' noise, under the caller's weights.
package jacobian

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
)

// Model is a linear picture of the outputs around X.
type Model struct {
	X, Outputs []float64
	// Columns has the slopes of all outputs, for each variable.
	Columns [][]float64
	// Differences has one for each direction of the stencil.
	Differences []Difference
	// Draws is how many calls Outputs is the mean of.
	Draws int
	// IsComplete is true if no slope is missing.
	IsComplete bool
}

// Difference is how well the slopes along one direction are known. Its norms are weighted ones.
type Difference struct {
	// Dual gives the multiple of the Direction that a move holds.
	Direction, Dual []float64
	// Sensitivity is the error of the slopes for a noise of 1 at X, and Truncation the norm of their bias.
	Sensitivity, Truncation float64
	// Curvature is the norm of their derivative, or a limit on it, or 0 before a central difference.
	Curvature float64
}

// Clone shares nothing with the model that a secant changes.
func (m Model) Clone() Model {
	m.X = slices.Clone(m.X)
	m.Outputs = slices.Clone(m.Outputs)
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

// Error is that of a change over the move: ofNoise times what a noise of 1 gives it, and ofTruncation times its bias.
func (m Model) Error(move []float64, ofNoise, ofTruncation float64) float64 {
	total := 0.0
	for _, d := range m.Differences {
		total = math.Hypot(total, numeric.Dot(d.Dual, move)*d.Error(ofNoise, ofTruncation))
	}
	return total
}

// Error is [Model.Error] for a unit of the direction.
func (d Difference) Error(ofNoise, ofTruncation float64) float64 {
	return numeric.Finite(math.Hypot(d.Sensitivity*ofNoise, d.Truncation*ofTruncation))
}

// Curvature guesses the norm of the outputs' second derivative along a move, from those along the stencil's directions.
func (m Model) Curvature(move []float64) float64 {
	total := 0.0
	for _, d := range m.Differences {
		total += numeric.Square(numeric.Dot(d.Dual, move)) * d.Curvature
	}
	return numeric.Finite(total)
}

// Triangle is the R of the weighted Jacobian's QR factors, for moves in those sizes.
func (m Model) Triangle(weights, sizes []float64) *mat.Dense {
	const blockRows = 256 // a block fits the cache; each is factored below the R so far
	n := len(sizes)
	height := min(len(weights), max(blockRows, n))
	stack := mat.NewDense(n+height, n, nil)
	tau, work := make([]float64, n), make([]float64, 1)
	lapack64.Geqrf(stack.RawMatrix(), tau, work, -1)
	work = make([]float64, int(work[0]))
	for first := 0; first < len(weights); first += height {
		used := stack.RawMatrix()
		used.Rows = n + min(height, len(weights)-first)
		for row := n; row < used.Rows; row++ {
			entries, i := stack.RawRowView(row), first+row-n
			for j, column := range m.Columns {
				entries[j] = weights[i] * column[i] * sizes[j]
			}
		}
		lapack64.Geqrf(used, tau, work, len(work))
		for i := range n {
			clear(stack.RawRowView(i)[:i])
		}
	}
	return mat.DenseCopyOf(stack.Slice(0, n, 0, n))
}
