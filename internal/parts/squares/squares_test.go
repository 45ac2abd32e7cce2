package squares

import (
	"math"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
	"fdlm/internal/property"
)

// linear is the problem of those residuals and columns, without noise.
func linear(residuals []float64, columns ...[]float64) (jacobian.Model, Quadratic) {
	n := len(columns)
	m := jacobian.Model{X: make([]float64, n), Outputs: residuals, Columns: columns, Sensitivities: make([]float64, n), Truncations: make([]float64, n), Draws: 1}
	return m, NewQuadratic(m, roles.Roles{IsFit: true}.Squares(len(residuals)), numeric.Filled(n, 1.0), Noise{})
}

func TestStepsKeepTheirLimitsAndTheirPromise(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		n, rows := rapid.IntRange(1, 4).Draw(t, "n"), rapid.SampledFrom([]int{1, 3, 6, 600}).Draw(t, "rows")
		vector := rapid.SliceOfN(rapid.Map(rapid.IntRange(-5, 5), func(v int) float64 { return float64(v) }), rows, rows)
		m, q := linear(vector.Draw(t, "residuals"), rapid.SliceOfN(vector, n, n).Draw(t, "columns")...)
		room := rapid.SliceOfN(rapid.SampledFrom([]float64{0, 0.1, math.Inf(1)}), n, n)
		lower, upper, radius := numeric.Scaled(-1, room.Draw(t, "below")), room.Draw(t, "above"), rapid.SampledFrom([]float64{0.01, 1, 1e3}).Draw(t, "radius")
		step := q.Step(radius, lower, upper)
		for j, move := range step.Move {
			if move < lower[j]-1e-12 || move > upper[j]+1e-12 {
				t.Fatalf("%v leaves its bounds", step.Move)
			}
		}
		after := m.Predict(step.Move)
		gain := numeric.Dot(m.Outputs, m.Outputs) - numeric.Dot(after, after)
		if numeric.Norm(step.Move) > 1.1*radius || math.Abs(gain-step.Gain) > 1e-8 {
			t.Fatalf("%v gains %v, and promised %v", step.Move, gain, step.Gain)
		}
	})
}

func TestAFreeStepSolvesTheLeastSquaresProblem(t *testing.T) {
	_, q := linear([]float64{-1, -2, -4}, []float64{1, 1, 1}, []float64{0, 1, 2})
	far := numeric.Filled(2, math.Inf(1))
	if step := q.Step(100, numeric.Scaled(-1, far), far); !floats.EqualApprox(step.Move, []float64{5.0 / 6, 1.5}, 1e-12) || step.IsDamped {
		t.Errorf("%+v", step)
	}
	c, _ := q.Covariance(nil)
	if !mat.EqualApprox(c.Inverse, mat.NewSymDense(2, []float64{5.0 / 6, -0.5, -0.5, 0.5}), 1e-12) || c.Rank != 2 {
		t.Errorf("%v", mat.Formatted(c.Inverse))
	}
}

func TestColumnsThatRepeatEachOtherAreLoose(t *testing.T) {
	_, q := linear([]float64{1, 2, 3}, []float64{1, 1, 1}, []float64{0, 1, 2}, []float64{2, 2, 2})
	if c, _ := q.Covariance(nil); c.Rank != 2 || !reflect.DeepEqual(c.Loose, [][]int{{0, 2}}) || math.Abs(c.Inverse.At(1, 1)-0.5) > 1e-9 {
		t.Errorf("%+v", c)
	}
}
