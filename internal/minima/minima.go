// Package minima holds problems with several minima, each with a plausible start that leads to a wrong one.
package minima

import (
	"context"
	"fmt"
	"math"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
)

// Problem is a fit, a plain value or a design. The solver may see what [Problem.Task] gives only.
type Problem struct {
	Name             string
	X0, Lower, Upper []float64
	// Best lies in the best minimum.
	Best []float64
	// outputs gives a fit's predictions, or else f and then what must be at most 0.
	outputs func(x []float64) []float64
	// observed is nil unless this is a fit. scale is the size of the data's scatter, or of the differences between minima.
	observed []float64
	scale    float64
}

// Noise is what the program adds to each output.
type Noise string

// The noises. A random one is a hundredth of a fit's scatter, or of the differences between minima.
const (
	None      Noise = "none"
	Random    Noise = "random"
	SixDigits Noise = "6 digits"
)

// IsFit reports whether f is a sum of squares.
func (p Problem) IsFit() bool { return p.observed != nil }

// Value gives f and the violation, from the outputs at a point.
func (p Problem) Value(outputs []float64) (f, violation float64) {
	if p.IsFit() {
		return numeric.Square(numeric.Norm(numeric.Difference(outputs, p.observed))), 0
	}
	for _, excess := range outputs[1:] {
		violation += max(excess, 0)
	}
	return outputs[0], violation
}

// Outputs depend only on the point, the seed and the call's index.
func (p Problem) Outputs(x []float64, noise Noise, seed uint64, index int) []float64 {
	const share, digits = 0.01, 6
	outputs, random := p.outputs(x), numeric.Stream(seed, uint64(index))
	for i, exact := range outputs {
		switch noise {
		case Random:
			outputs[i] += share * p.scale * random.NormFloat64()
		case SixDigits:
			outputs[i] = numeric.ToDigits(exact, digits)
		}
	}
	return outputs
}

// Task is all that a solver is told.
func (p Problem) Task(noise Noise, seed uint64) (engine.Evaluator, engine.Settings) {
	settings := engine.Settings{Lower: p.Lower, Upper: p.Upper, Seed: seed}
	compute := func(_ context.Context, call engine.Call) ([]float64, error) {
		return p.Outputs(call.X, noise, seed, call.Index), nil
	}
	if p.IsFit() {
		return engine.Residuals{Compute: compute, Observed: p.observed}, settings
	}
	objective := engine.Responses{Names: []string{"f"}, Respond: func(_ context.Context, call engine.Call, responses []float64) error {
		copy(responses, p.Outputs(call.X, noise, seed, call.Index))
		return nil
	}}
	for i := 1; i < len(p.outputs(p.X0)); i++ {
		name := fmt.Sprint("c", i)
		objective.Names = append(objective.Names, name)
		settings.Constraints = append(settings.Constraints, engine.Constraint{Name: name, Relation: engine.AtMost})
	}
	return objective, settings
}

// Descend is the f of the minimum that a run without noise reaches from x.
func (p Problem) Descend(x []float64) float64 {
	objective, settings := p.Task(None, 1)
	return descend(objective, x, settings).F
}

func descend(objective engine.Evaluator, x []float64, settings engine.Settings) engine.Result {
	result, _ := engine.Run(context.Background(), objective, x, settings, engine.Link{}) // the settings are valid
	return result
}

// Judge returns the test of whether a point is in the best minimum: feasible within ten times a random noise, above it by
// no more than a fiftieth of what the given start leaves, and such that a run without noise goes on from there to its level.
func (p Problem) Judge() func(x []float64) bool {
	best := p.Descend(p.Best)
	allowed := (p.Descend(p.X0) - best) / 50
	return func(x []float64) bool {
		f, violation := p.Value(p.outputs(x))
		return f <= best+allowed && violation <= p.scale/10 && math.Abs(p.Descend(x)-best) <= allowed/50
	}
}
