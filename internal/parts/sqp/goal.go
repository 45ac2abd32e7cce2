package sqp

import (
	"math"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// Goal is what is minimized: a sum with a term for each output.
type Goal interface {
	Value(outputs []float64) float64
	// Factors is its first derivative by each output, and Stiffness its second, or nil if that is 0.
	Factors(outputs []float64) []float64
	Stiffness(outputs []float64) []float64
}

// NoiseOf is that of a goal that changes by those factors, where each output has its own.
func NoiseOf(goal Goal, outputs, factors, noises []float64) float64 {
	noise := numeric.WeightedNorm(noises, factors)
	if stiffness := goal.Stiffness(outputs); stiffness != nil {
		noise = math.Hypot(noise, numeric.WeightedNorm(numeric.Products(noises, noises), stiffness)/math.Sqrt2)
	}
	return max(numeric.Finite(noise), 4*numeric.Epsilon*math.Abs(goal.Value(outputs)))
}

// Output is the goal of one output, times its sign.
type Output struct {
	Position int
	Sign     float64
}

// Value implements [Goal].
func (o Output) Value(outputs []float64) float64 { return o.Sign * outputs[o.Position] }

// Factors implements [Goal].
func (o Output) Factors(outputs []float64) []float64 {
	factors := make([]float64, len(outputs))
	factors[o.Position] = o.Sign
	return factors
}

// Stiffness implements [Goal].
func (Output) Stiffness([]float64) []float64 { return nil }

// Fit is the goal of a sum of squares.
type Fit struct{ roles.Squares }

// Value implements [Goal].
func (f Fit) Value(outputs []float64) float64 { return f.Sum(outputs) }

// Stiffness implements [Goal].
func (f Fit) Stiffness([]float64) []float64 {
	return numeric.Scaled(2, numeric.Products(f.Weights, f.Weights))
}

// Augmented is the augmented Lagrangian of Powell, Hestenes and Rockafellar. No feasible point lies
// below it, so where it has a minimum at a feasible point, that is a constrained one.
// Without a goal and multipliers it is the sum of the violations' squares.
type Augmented struct {
	// Goal may be nil.
	Goal                   Goal
	Limits                 []roles.Limit
	Multipliers, Penalties []float64
}

// force is the derivative of limit k's term by its excess.
func (a Augmented) force(k int, outputs []float64) (force float64, isSlack bool) {
	force = a.Multipliers[k] + a.Penalties[k]*a.Limits[k].Excess(outputs)
	if force <= 0 && !a.Limits[k].IsEquality {
		return 0, true
	}
	return force, false
}

// Value implements [Goal].
func (a Augmented) Value(outputs []float64) float64 {
	value := 0.0
	if a.Goal != nil {
		value = a.Goal.Value(outputs)
	}
	for k, limit := range a.Limits {
		excess := limit.Excess(outputs)
		if _, isSlack := a.force(k, outputs); isSlack {
			excess = numeric.Finite(-a.Multipliers[k] / a.Penalties[k])
		}
		value += excess * (a.Multipliers[k] + a.Penalties[k]*excess/2)
	}
	return numeric.Finite(value)
}

// Factors implements [Goal].
func (a Augmented) Factors(outputs []float64) []float64 {
	factors := make([]float64, len(outputs))
	if a.Goal != nil {
		factors = a.Goal.Factors(outputs)
	}
	for k, limit := range a.Limits {
		force, _ := a.force(k, outputs)
		factors[limit.Output] += limit.Sign * force
	}
	return factors
}

// Stiffness implements [Goal].
func (a Augmented) Stiffness(outputs []float64) []float64 {
	stiffness := make([]float64, len(outputs))
	if a.Goal != nil {
		copy(stiffness, a.Goal.Stiffness(outputs))
	}
	for k, limit := range a.Limits {
		if _, isSlack := a.force(k, outputs); !isSlack {
			stiffness[limit.Output] += a.Penalties[k]
		}
	}
	return stiffness
}
