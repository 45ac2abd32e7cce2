package scan

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/stencil"
	"fdlm/internal/property"
)

const noise = 1e-3

// along scans a function of one variable from 0.
func along(f func(x float64) float64, goal Goal, guess float64, seed uint64) (Cut, [2]Side, int) {
	sp := partstest.Unbounded(0)
	source := partstest.New(sp, partstest.Noisy(func(x []float64) float64 { return f(x[0]) }, noise/2, seed))
	request := Request{
		At: source.At(0), Along: stencil.Axes{Space: sp, Lengths: []float64{1}}, Goal: goal, Guesses: []float64{guess},
		Limits: func(int) (float64, float64) { return 1e-14, 1e9 }, Noise: noise, Enough: 1,
	}
	cuts, _ := Widths(stencil.New(source, 1), request) // only the source's limit is an error
	sides, _ := Sides(source, request, cuts)
	return cuts[0], sides[0], source.Calls()
}

func TestTheWidthDoesNotDependOnTheGuess(t *testing.T) {
	shapes := map[string]func(u float64) float64{
		"bowl": numeric.Square, "cone": math.Abs,
		"well": func(u float64) float64 { return -0.05 * math.Expm1(-u*u) },
		"wall": func(u float64) float64 { return math.Expm1(u) - u },
	}
	property.Check(t, func(t *rapid.T) {
		shape := shapes[rapid.SampledFrom([]string{"bowl", "cone", "well", "wall"}).Draw(t, "shape")]
		unit := math.Pow(10, rapid.Float64Range(-7, 5).Draw(t, "unit"))
		guess := math.Pow(10, rapid.Float64Range(-7, 5).Draw(t, "guess"))
		cut, sides, calls := along(func(x float64) float64 { return shape(x / unit) }, Change, guess, rapid.Uint64Range(0, 99).Draw(t, "seed"))
		isNatural := cut.Response() >= leastSignal*noise && cut.Response() <= mostSignal*noise && cut.Width() < 3*unit
		if cut.Finding != Fits || !isNatural || sides[0].Ending != Rise || sides[1].Ending != Rise || calls > 50 {
			t.Fatalf("%+v with %+v, after %d calls", cut, sides, calls)
		}
	})
}

func TestFindings(t *testing.T) {
	for name, c := range map[string]struct {
		f       func(x float64) float64
		finding Finding
		sides   [2]Ending
	}{
		"no effect": {func(float64) float64 { return 1 }, Silent, [2]Ending{Level, Level}},
		"a slope":   {func(x float64) float64 { return -x }, Falls, [2]Ending{Rise, Fall}},
		"a plateau": {func(x float64) float64 { return numeric.Square(max(0, x)) }, Fits, [2]Ending{Level, Rise}},
		"failures":  {func(x float64) float64 { return numeric.Square(math.Sqrt(x)) }, Fits, [2]Ending{Edge, Rise}},
		"stairs":    {func(x float64) float64 { return numeric.Square(math.Round(x)) }, Stairs, [2]Ending{Rise, Rise}},
		"a jump":    {func(x float64) float64 { return x*x + 100*min(1, math.Floor(max(0, x*1e3))) }, Jumps, [2]Ending{Rise, Edge}},
	} {
		cut, sides, _ := along(c.f, Change, 0.013, 1)
		if cut.Finding != c.finding || sides[0].Ending != c.sides[0] || sides[1].Ending != c.sides[1] {
			t.Errorf("%s: %+v with %+v", name, cut, sides)
		}
	}
}

func TestABendIsFoundUnderASlope(t *testing.T) {
	cut, _, _ := along(func(x float64) float64 { return numeric.Square(x/1e4 - 0.5) }, Bend, 0.1, 1)
	curvature := cut.Bend() / numeric.Square(cut.Width())
	if cut.Finding != Fits || math.Abs(curvature/2e-8-1) > 0.3 {
		t.Errorf("%+v has a curvature of %g", cut, curvature)
	}
}
