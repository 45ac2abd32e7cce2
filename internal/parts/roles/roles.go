// Package roles says what each of a program's outputs is for: the value, a residual, or a limited quantity.
// The solver and the record both make f of the outputs here, and so agree to the bit.
package roles

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
)

// Limit keeps one output on one side of a bound, or on it.
type Limit struct {
	Output int
	Bound  float64
	// Sign is 1 for an upper bound or an equality, and -1 for a lower bound.
	Sign       float64
	IsEquality bool
}

// Excess is above 0 beyond the bound.
func (l Limit) Excess(outputs []float64) float64 { return l.Sign * (outputs[l.Output] - l.Bound) }

// Violation is 0 for an excess that the limit admits.
func (l Limit) Violation(excess float64) float64 {
	if l.IsEquality {
		return math.Abs(excess)
	}
	return max(0, excess)
}

// Roles describes the outputs of one objective.
type Roles struct {
	// Value is the position of f, unless this is a fit. Then f is the sum of squares of the outputs that have no limit.
	Value int
	IsFit bool
	// Observed and Sigma are nil, or have an entry for each of those outputs.
	Observed, Sigma []float64
	Limits          []Limit
}

// Fitted lists the positions of the residuals among that many outputs.
func (r Roles) Fitted(outputs int) []int {
	if !r.IsFit {
		return nil
	}
	fitted := make([]int, 0, outputs)
	for position := range outputs {
		if !slices.ContainsFunc(r.Limits, func(l Limit) bool { return l.Output == position }) {
			fitted = append(fitted, position)
		}
	}
	return fitted
}

// Squares describes the residuals among that many outputs, which must suit the data.
func (r Roles) Squares(outputs int) Squares {
	s := Squares{Rows: r.Fitted(outputs), Weights: make([]float64, outputs), Targets: make([]float64, outputs)}
	for row, position := range s.Rows {
		s.Weights[position] = 1
		if r.Sigma != nil {
			s.Weights[position] = 1 / r.Sigma[row]
		}
		if r.Observed != nil {
			s.Targets[position] = r.Observed[row]
		}
	}
	return s
}

// F makes the value of one call.
func (r Roles) F(outputs []float64) float64 {
	if r.IsFit {
		return r.Squares(len(outputs)).Sum(outputs)
	}
	return outputs[r.Value]
}

// Squares makes a residual of each output. Those that are not among Rows have a weight of 0.
type Squares struct {
	Rows             []int
	Weights, Targets []float64
}

// Residuals has one for each output.
func (s Squares) Residuals(outputs []float64) []float64 {
	residuals := make([]float64, len(outputs))
	for i, output := range outputs {
		residuals[i] = s.Weights[i] * (output - s.Targets[i])
	}
	return residuals
}

// Sum adds up the residuals' squares.
func (s Squares) Sum(outputs []float64) float64 {
	sum := 0.0
	for _, i := range s.Rows {
		residual := s.Weights[i] * (outputs[i] - s.Targets[i])
		sum += residual * residual
	}
	return sum
}

// Noise is that of the sum, where each output has its own.
func (s Squares) Noise(outputs, noises []float64) float64 {
	spread := make([]float64, len(s.Rows))
	for row, i := range s.Rows {
		residual, noise := s.Weights[i]*(outputs[i]-s.Targets[i]), s.Weights[i]*noises[i]
		spread[row] = noise * math.Sqrt(4*residual*residual+2*noise*noise)
	}
	return numeric.Norm(spread)
}

// NoiseOfRows is the one of each output that gives a sum of that size that noise.
func (s Squares) NoiseOfRows(sum, noise float64) float64 {
	rows := float64(len(s.Rows))
	weighted := noise / math.Sqrt(2*sum+math.Hypot(2*sum, noise*math.Sqrt(2*rows)))
	return numeric.Finite(weighted * math.Sqrt(rows) / numeric.Norm(s.Weights))
}

// Factors is how much the sum changes with each output.
func (s Squares) Factors(outputs []float64) []float64 {
	return numeric.Scaled(2, numeric.Products(s.Residuals(outputs), s.Weights))
}
