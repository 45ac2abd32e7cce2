package quasi

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
	"fdlm/internal/property"
)

func TestLBFGSGuardsAndForgetsPairs(t *testing.T) {
	m := LBFGS{Memory: 2, Guard: 0.1}
	for _, y := range [][]float64{{-1, 0}, {0.05, 1}, {math.NaN(), 0}} {
		if m.Add([]float64{1, 0}, y) {
			t.Errorf("y = %v was stored", y)
		}
	}
	m.Add([]float64{1, 1}, []float64{9, 9}) // pushed out by the next two
	m.Add([]float64{1, 0}, []float64{2, 0})
	m.Add([]float64{0, 1}, []float64{0, 8})
	direction := make([]float64, 2)
	m.Descend(partstest.Unbounded(0, 0), []float64{0, 0}, direction, []float64{2, 2}, make([]bool, 2))
	if !slices.Equal(direction, []float64{-1, -0.25}) {
		t.Errorf("the Newton step is %v", direction)
	}
}

func bothModels(sp *space.Space, at *Coordinates) []Model {
	ones := func() []float64 { return numeric.Filled(sp.Dim(), 1.0) }
	return []Model{NewDense(sp, at, ones()), NewLimited(stencil.Axes{Space: sp, Lengths: ones()}, at, 5, 1e-8)}
}

// After a step s that changed the gradient from 0 to y, the secant equation Hy = s makes the next step -s.
func TestModelsMeetTheSecantEquationThroughAnyChangeOfDirections(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		s := numeric.RandomUnit(random, 3)
		y := floats.AddScaledTo(make([]float64, 3), numeric.RandomUnit(random, 3), 3, s)
		at := NewCoordinates(3)
		for _, m := range bothModels(partstest.Unbounded(0, 0, 0), at) {
			copy(at.Step, s)
			copy(at.Slope, y)
			m.Stretch([]float64{2, 0.3, 7})
			m.Learn()
			m.AlignWithSlope(make([]bool, 3))
			direction := make([]float64, 3)
			m.Plan(make([]float64, 3), direction)
			gradient := m.ByVariable(make([]float64, 3), make([]float64, 3)).Gradient
			if !floats.EqualApprox(direction, numeric.Scaled(-1, s), 1e-9) || !floats.EqualApprox(gradient, y, 1e-9) {
				t.Fatalf("%T steps by %v after %v, and has the gradient %v for %v", m, direction, s, gradient, y)
			}
		}
	})
}

func TestPlansDescendAndStayInTheBox(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		random := rand.New(rand.NewPCG(rapid.Uint64().Draw(t, "seed"), 0))
		parameters := make([]space.Parameter, 4)
		for i := range parameters {
			parameters[i] = space.Parameter{Lower: -rapid.SampledFrom([]float64{0, 0.1, 9}).Draw(t, "room"), Upper: 0.2}
		}
		sp, at := space.New(parameters), NewCoordinates(4)
		for _, m := range bothModels(sp, at) {
			clear(at.Previous)
			copy(at.Step, numeric.RandomUnit(random, 4))
			floats.AddScaledTo(at.Slope, numeric.RandomUnit(random, 4), 1.5, at.Step)
			gradient := slices.Clone(at.Slope)
			m.Learn()
			direction := make([]float64, 4)
			m.Plan(sp.Start, direction)
			for i, move := range direction {
				if math.Abs(sp.Clamp(i, move)-move) > 1e-12 || numeric.Dot(direction, gradient) > 1e-12 {
					t.Fatalf("%T plans %v against the gradient %v", m, direction, gradient)
				}
			}
		}
	})
}
