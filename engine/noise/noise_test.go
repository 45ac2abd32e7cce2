package noise

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"slices"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/floats/scalar"
	"pgregory.net/rapid"

	"fdlm/internal/property"
)

// The vectors hold the answers of Moré and Wild's own code.
func TestECnoiseEqualsThePublishedCode(t *testing.T) {
	data, err := os.ReadFile("testdata/ecnoise-vectors.json")
	if err != nil {
		t.Fatal(err)
	}
	var vectors []struct {
		Name  string
		FVals []float64
		Estimate
	}
	if err := json.Unmarshal(data, &vectors); err != nil || len(vectors) == 0 {
		t.Fatalf("%d vectors, error %v", len(vectors), err)
	}
	near := func(a, b float64) bool { return scalar.EqualWithinRel(a, b, 1e-12) }
	for _, want := range vectors {
		got, err := ECnoise(want.FVals)
		if err != nil || got.Verdict != want.Verdict || got.Order != want.Order ||
			!near(got.Noise, want.Noise) || !slices.EqualFunc(got.Levels, want.Levels, near) {
			t.Errorf("%s: got %+v (error %v), want %+v", want.Name, got, err, want.Estimate)
		}
	}
}

func TestECnoiseRefusesUnusableValues(t *testing.T) {
	for _, values := range [][]float64{nil, {1, 2, 3}, {1, 2, math.NaN(), 4}, {1, 2, 3, math.Inf(1)}} {
		if _, err := ECnoise(values); err == nil {
			t.Errorf("%v was accepted", values)
		}
	}
}

func TestEstimateScalesWithTheValues(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		power := rapid.IntRange(-200, 200).Draw(t, "power")
		var values, scaled []float64
		for _, v := range rapid.SliceOfN(rapid.IntRange(-1000, 1000), MinValues, 12).Draw(t, "values") {
			values, scaled = append(values, float64(v)), append(scaled, math.Ldexp(float64(v), power))
		}
		plain, _ := ECnoiseAnyRange(values)
		got, _ := ECnoiseAnyRange(scaled)
		if got.Order != plain.Order || got.Noise != math.Ldexp(plain.Noise, power) {
			t.Fatalf("got %+v from %+v", got, plain)
		}
	})
}

func TestCurvature(t *testing.T) {
	along := func(f func(float64) float64) func(float64) (float64, float64) {
		return func(h float64) (float64, float64) { return f(-h), f(h) }
	}
	for _, want := range []float64{1e-3, 2, 1e6} {
		got, ok := Curvature(along(func(s float64) float64 { return 50 + want*s*s/2 }), 50, 1e-8, CurvatureTest{})
		if !ok || !scalar.EqualWithinRel(got, want, 1e-3) {
			t.Errorf("got %v, %v; want %v", got, ok, want)
		}
	}
	for name, f := range map[string]func(float64) float64{
		"constant": func(float64) float64 { return 1 },
		"failing":  func(float64) float64 { return math.NaN() },
		"kink":     func(s float64) float64 { return 1 + 1e3*math.Abs(s) },
	} {
		if got, ok := Curvature(along(f), 1, 1e-4, CurvatureTest{}); ok {
			t.Errorf("%s: trusted %v", name, got)
		}
	}
	if got := TableCurvature([]float64{0, 3, 12, 27}, 0.5); got != 24 {
		t.Errorf("the table's curvature is %v", got)
	}
}

func TestDetectRounding(t *testing.T) {
	printed := func(format string) func(float64) float64 {
		return func(v float64) float64 {
			v, _ = strconv.ParseFloat(fmt.Sprintf(format, v), 64)
			return v
		}
	}
	for _, c := range []struct {
		round   func(float64) float64
		want    Rounding
		quantum float64
	}{
		{printed("%.6g"), Rounding{SignificantDigits, 6}, 1e-5},
		{printed("%.3f"), Rounding{DecimalPlaces, 3}, 1e-3},
		{func(v float64) float64 { return float64(float32(v)) }, Rounding{Kind: SinglePrecision}, 0x1p-22},
		{printed("%.17g"), Rounding{}, 0},
	} {
		var values []float64
		for i := range 9 {
			values = append(values, c.round(math.Exp(0.61*float64(i)+0.1)))
		}
		if got := DetectRounding(values); got != c.want || got.Quantum(3) != c.quantum {
			t.Errorf("got %v with quantum %v, want %v", got, got.Quantum(3), c.want)
		}
	}
	if got := DetectRounding([]float64{97, 97, 97, 97}); got != (Rounding{}) {
		t.Errorf("one round value was read as %v", got)
	}
}
