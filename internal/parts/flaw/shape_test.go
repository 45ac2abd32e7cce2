package flaw

import (
	"math"
	"math/rand/v2"
	"testing"

	"fdlm/internal/parts/level"
)

func TestShapesAreNamedAndSeldomWrongly(t *testing.T) {
	const seeds = 100
	for name, c := range map[string]struct {
		f     func(x float64) float64
		noise float64
		want  Shape
	}{
		"a parabola":   {func(x float64) float64 { return x * x }, 0, LooksSmooth},
		"a wall":       {func(x float64) float64 { return math.Exp(3 * x) }, 0, LooksSmooth},
		"a kink":       {func(x float64) float64 { return math.Abs(x) + x*x }, 0, LooksKinked},
		"a hinge":      {func(x float64) float64 { return max(0, x) }, 0, LooksKinked},
		"a noisy kink": {math.Abs, 0.002, LooksKinked},
		"a jump":       {func(x float64) float64 { return x*x + math.Copysign(1, x) }, 0.01, LooksBroken},
		"stairs":       {func(x float64) float64 { return math.Pow(math.Round(3*x), 2) }, 0, LooksStepped},
		"ripples":      {func(x float64) float64 { return x*x + 0.05*math.Sin(14*x) }, 0, LooksWavy},
		"scatter":      {func(x float64) float64 { return x * x }, 0.05, LooksRandom},
		"a constant":   {func(float64) float64 { return 1e300 }, 0, LooksConstant},
	} {
		named, wrong := 0, map[Shape]int{}
		for seed := range uint64(seeds) {
			random := rand.New(rand.NewPCG(seed, 1))
			shift, values := random.Float64()-0.5, make([]float64, 25)
			for k := range values {
				values[k] = c.f(float64(k)/12-1+shift) + c.noise*random.NormFloat64()
			}
			values[seed%25] = map[bool]float64{true: math.NaN(), false: values[seed%25]}[seed%4 == 0]
			kind := map[bool]level.Kind{true: level.Random, false: level.Deterministic}[c.noise > 0]
			if got := Read(values, kind).Shape; got == c.want {
				named++
			} else if got != "" {
				wrong[got]++
			}
		}
		if named < seeds*85/100 || len(wrong) > 0 {
			t.Errorf("%s is named %d times of %d, and wrongly as %v", name, named, seeds, wrong)
		}
	}
}

func TestASliceTellsFewDigitsFromOtherStairs(t *testing.T) {
	for want, stair := range map[Kind]float64{RoundedOutput: 1000, Steps: 64} {
		values := make([]float64, 25)
		for k := range values {
			values[k] = (3*stair + math.Round(float64(k)/4)) / stair
		}
		if found := Read(values, level.Deterministic).Finding; found == nil || found.Kind != want {
			t.Errorf("got %v, want %s", found, want)
		}
	}
}
