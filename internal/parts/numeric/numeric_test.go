package numeric

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFiniteKeepsSignsAndLeavesItsInputAlone(t *testing.T) {
	values := []float64{math.NaN(), math.Inf(-1), math.Inf(1), 2}
	got := FiniteCopy(values)
	if !slices.Equal(got, []float64{0, -math.MaxFloat64, math.MaxFloat64, 2}) || AllFinite(values) {
		t.Errorf("%v became %v", values, got)
	}
}

func TestMeanOfHugeValuesDoesNotOverflow(t *testing.T) {
	if got := Mean([]float64{1e308, 1e308}); got != 1e308 {
		t.Errorf("got %v", got)
	}
}

func TestRandomUnitsHaveLengthOneAndNoPreferredSide(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var firsts []float64
	for range 1000 {
		u := RandomUnit(random, 3)
		if math.Abs(Dot(u, u)-1) > 1e-12 {
			t.Fatalf("%v is no unit vector", u)
		}
		firsts = append(firsts, u[0])
	}
	if bias := Mean(firsts); math.Abs(bias) > 0.06 {
		t.Errorf("the bias is %v", bias)
	}
}
