// Package hock holds 33 constrained problems from Hock and Schittkowski, "Test Examples
// for Nonlinear Programming Codes" (1981), with the noise and the measure of error for them.
package hock

import (
	"context"
	"fmt"
	"math"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
)

// Problem has its reference minimum, above which a local method may rightly stop.
type Problem struct {
	Name             string
	X0, Lower, Upper []float64
	FStar            float64
	// Outputs gives f, then what must be at most 0, and last so many Equalities that must be 0.
	Outputs    func(x []float64) []float64
	Equalities int
}

// Noise is Gaussian, as a share of each output's typical size, or else rounding to so many digits. The zero value is none.
type Noise struct {
	Share  float64
	Digits int
}

// Noises lists those of the benchmark.
func Noises() []Noise { return []Noise{{}, {Share: 1e-6}, {Share: 1e-4}, {Share: 1e-2}, {Digits: 6}} }

func (n Noise) String() string {
	switch {
	case n.Share > 0:
		return fmt.Sprintf("add-1e%.0f", math.Log10(n.Share))
	case n.Digits > 0:
		return fmt.Sprintf("round%d", n.Digits)
	}
	return "none"
}

// Tolerance is the error within which a problem counts as solved.
func (n Noise) Tolerance() float64 { return max(1e-5, 3*n.Share) }

// typical is each output's size at the start, and at least 1.
func (p Problem) typical() []float64 {
	sizes := p.Outputs(p.X0)
	for i, output := range sizes {
		sizes[i] = max(1, math.Abs(output))
	}
	return sizes
}

// Violation is the largest at x, over that output's typical size.
func (p Problem) Violation(x []float64) float64 {
	outputs, sizes, worst := p.Outputs(x), p.typical(), 0.0
	for i := 1; i < len(outputs); i++ {
		if i >= len(outputs)-p.Equalities {
			outputs[i] = math.Abs(outputs[i])
		}
		worst = max(worst, outputs[i]/sizes[i])
	}
	return worst
}

// Error is the gap to the minimum, over the first one or f's typical size. At an infeasible point it is the larger of its size and the violation.
func (p Problem) Error(x []float64) float64 {
	gap := (p.Outputs(x)[0] - p.FStar) / max(math.Abs(p.Outputs(p.X0)[0]-p.FStar), p.typical()[0])
	violation := p.Violation(x)
	if violation > 0 {
		return max(violation, math.Abs(gap))
	}
	return gap
}

// Task is all that a solver is told. The draws depend only on the seed and the call's index.
func (p Problem) Task(noise Noise, seed uint64) (engine.Responses, engine.Settings) {
	sizes := p.typical()
	objective := engine.Responses{Names: []string{"f"}}
	settings := engine.Settings{Lower: p.Lower, Upper: p.Upper, Seed: seed}
	for i := 1; i < len(sizes); i++ {
		constraint := engine.Constraint{Name: fmt.Sprint("c", i), Relation: engine.AtMost}
		if i >= len(sizes)-p.Equalities {
			constraint.Relation = engine.EqualTo
		}
		objective.Names = append(objective.Names, constraint.Name)
		settings.Constraints = append(settings.Constraints, constraint)
	}
	objective.Respond = func(_ context.Context, call engine.Call, responses []float64) error {
		random := numeric.Stream(seed, uint64(call.Index))
		for i, output := range p.Outputs(call.X) {
			responses[i] = output + noise.Share*sizes[i]*random.NormFloat64()
			if noise.Digits > 0 {
				responses[i] = numeric.ToDigits(output, noise.Digits)
			}
		}
		return nil
	}
	return objective, settings
}
