package jacobian

import (
	"math"
	"math/rand/v2"
	"testing"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
)

func TestSlopesLieWithinTheirErrors(t *testing.T) {
	const noise = 1e-6
	// The second start says nothing of that variable's size, and the third variable has no effect.
	start := []float64{2, 1e-12, 5}
	for _, formula := range []stencil.Formula{stencil.Forward, stencil.Central} {
		sp := space.Unbounded(start...)
		source := partstest.New(sp, func([]float64) float64 { return 0 },
			partstest.Noisy(func(x []float64) float64 { return x[0]*x[0] + x[1] }, noise, 1),
			partstest.Noisy(func(x []float64) float64 { return math.Sin(x[0]) - 3*x[1] }, noise, 2))
		gauge := NewGauge(sp, func() *stencil.Stencil { return stencil.New(source, 3) }, rand.New(rand.NewPCG(1, 2)))
		m, err := gauge.Measure(Site{Point: source.At(sp.Start...), Weights: []float64{1, 1}, Noise: math.Sqrt2 * noise, Formula: formula})
		if err != nil || !gauge.Inert()[2] || gauge.Sizes()[1] < 1e-6 {
			t.Fatalf("%v: inert %v, sizes %v", err, gauge.Inert(), gauge.Sizes())
		}
		for j, want := range [][]float64{{4, math.Cos(2)}, {1, -3}} {
			if miss := numeric.Norm(numeric.Difference(m.Columns[j], want)); miss > 4*math.Hypot(m.Sensitivities[j]*noise, m.Truncations[j]) || miss > 0.5 {
				t.Errorf("column %d is %v, not %v", j, m.Columns[j], want)
			}
		}
	}
}

func line(x, slope, sensitivity float64) Model {
	return Model{X: []float64{x}, Outputs: []float64{x * x}, Columns: [][]float64{{slope}}, Sensitivities: []float64{sensitivity}, Truncations: []float64{0}, Draws: 1}
}

func TestASecantLearnsTheSlopeWhereItEnds(t *testing.T) {
	m := line(1, 2, 1)
	NewSecant(m, []float64{1}, 1e-9).Learn(&m, []float64{2}, []float64{4}, []float64{1}, 1e-9, true)
	if slope := m.Columns[0][0]; slope <= 3 || slope > 4 { // Broyden's update would give the chord's 3
		t.Errorf("the slope of x² at 2 is taken as %v", slope)
	}
}

func TestAnAverageHasLessError(t *testing.T) {
	var a Average
	for k := range 8 {
		a.Add(line(1, 2+0.1*math.Pow(-1, float64(k)), 1), 3)
	}
	if math.Abs(a.Columns[0][0]-2) > 0.03 || a.Sensitivities[0] > 0.4 || a.Draws < 6 || a.Calls != 24 {
		t.Errorf("%+v", a)
	}
}
