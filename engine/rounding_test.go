package engine

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"testing"

	"fdlm/engine/noise"
)

func TestEveryPointLiesOnTheGridOfItsRounding(t *testing.T) {
	onGrid := func(x []float64) []float64 {
		a, _ := strconv.ParseFloat(strconv.FormatFloat(x[0], 'e', 4, 64), 64)
		b, _ := strconv.ParseFloat(strconv.FormatFloat(x[1], 'f', 4, 64), 64)
		return []float64{a, b}
	}
	for _, method := range []Method{Adaptive, Paper, LeastSquares} {
		settings := Settings{
			Method: method, Budget: 600, Lower: []float64{0.123451, math.Inf(-1)}, Upper: []float64{3.00009, 7}, LogScale: []bool{true, false},
			Rounding: []noise.Rounding{{Kind: noise.SignificantDigits, Digits: 5}, {Kind: noise.DecimalPlaces, Digits: 4}},
		}
		r, err := Fit(t.Context(), func(x []float64) []float64 {
			if !slices.Equal(x, onGrid(x)) || x[0] < settings.Lower[0] || x[0] > settings.Upper[0] {
				t.Fatalf("%s evaluates %v", method, x)
			}
			return []float64{x[0] - 1.2345678, 2 * (x[1] + 2.3456789)}
		}, []float64{3.00009, 1.234567}, settings)
		if err != nil || !slices.Equal(r.X, onGrid(r.X)) || r.F > 1e-5 && method != Paper {
			t.Errorf("%s: %+v, %v", method, r, err)
		}
		// A fit that has to find the rounding by itself takes several hundred calls.
		if method == LeastSquares && (r.Status != NoiseFloor || r.Evaluations > 150) {
			t.Errorf("%+v", r)
		}
	}
}

func TestARoundingMustLeaveAValueWithinTheBounds(t *testing.T) {
	settings := Settings{Lower: []float64{1.21}, Upper: []float64{1.29}, Rounding: []noise.Rounding{{Kind: noise.DecimalPlaces, Digits: 1}}}
	if wrong, _ := errors.AsType[*SettingError](settings.Validate([]float64{1.25})); wrong == nil || wrong.Setting != "rounding" {
		t.Error(wrong)
	}
}

func TestAFitOfTooManyParametersIsRefusedAtOnce(t *testing.T) {
	_, err := Fit(t.Context(), func(x []float64) []float64 {
		t.Fatal("it was evaluated")
		return x
	}, make([]float64, maxDense+1), Settings{})
	if _, isRefused := errors.AsType[*SettingError](err); !isRefused {
		t.Error(err)
	}
}
