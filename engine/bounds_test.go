package engine

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"fdlm/internal/property"
)

func insideOnly(t failer, f Func, settings Settings) Func {
	return func(x []float64) float64 {
		for i, v := range x {
			if lower, upper := settings.bounds(i); !(lower <= v && v <= upper) {
				t.Fatalf("%v is outside [%v, %v]", x, settings.Lower, settings.Upper)
			}
		}
		return f(x)
	}
}

func TestOptimaOnFacesAndCorners(t *testing.T) {
	inf := math.Inf(1)
	cusp := func(x []float64) float64 { return x[0] + math.Pow(x[0], 1.5) + square(x[1]-1) }
	banana := func(x []float64) float64 { return 100*square(x[1]-square(x[0])) + square(1-x[0]) }
	for name, c := range map[string]struct {
		f                      Func
		x0, lower, upper, want []float64
	}{
		"cusp":           {cusp, []float64{1, 0}, []float64{0, -5}, []float64{4, 5}, []float64{0, 1}},
		"fixed":          {bowl, bowlStart, []float64{-inf, 1}, []float64{inf, 1}, []float64{1, 1}},
		"all fixed":      {bowl, bowlStart, bowlStart, bowlStart, bowlStart},
		"corner":         {bowl, bowlStart, []float64{2, 0}, nil, []float64{2, 0}},
		"start is best":  {bowl, bowlStart, bowlStart, nil, bowlStart},
		"from a corner":  {bowl, bowlStart, nil, bowlStart, bowlMinimum},
		"thin":           {bowl, bowlStart, []float64{-inf, 1 - 1e-9}, []float64{inf, 1}, []float64{1, 1}},
		"one double":     {bowl, bowlStart, []float64{-inf, 1}, []float64{inf, math.Nextafter(1, 2)}, []float64{1, 1}},
		"curved valley":  {banana, []float64{-1.2, 1}, nil, []float64{0.5, inf}, []float64{0.5, 0.25}},
		"straight slope": {floats.Sum, bowlStart, []float64{-1e3, -7}, nil, []float64{-1e3, -7}},
	} {
		t.Run(name, func(t *testing.T) {
			eachModel(t, func(t *testing.T, settings Settings) {
				settings.Lower, settings.Upper, settings.Budget = c.lower, c.upper, 600
				for settings.Seed = range 10 {
					r := minimize(t, insideOnly(t, c.f, settings), c.x0, settings)
					if assertNear(t, r, c.want, 1e-4); r.Status != Converged && r.Status != NoiseFloor {
						t.Errorf("seed %d: %s: %s", settings.Seed, r.Status, r.Message)
					}
					if conjugate := settings.Method != Paper && settings.Tuning.DenseLimit == nil; conjugate {
						r = minimize(t, insideOnly(t, withGaussianNoise(c.f, 1e-4, settings.Seed), settings), c.x0, settings)
						if gap := c.f(r.X) - c.f(c.want); gap > 1e-3 {
							t.Errorf("seed %d with noise: gap %.2g at %v: %s", settings.Seed, gap, r.X, r.Message)
						}
					}
				}
			})
		})
	}
}

// The minimum is built first: each slope is 0, or presses against a bound placed there.
func TestCoupledQuadraticsAreSolvedInAnyBox(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		tenths := func(low, high int) float64 { return float64(rapid.IntRange(low, high).Draw(t, "tenths")) / 10 }
		n := rapid.IntRange(1, 6).Draw(t, "n")
		settings := Settings{Budget: 300 * n, Lower: make([]float64, n), Upper: make([]float64, n), Seed: rapid.Uint64().Draw(t, "seed")}
		switch rapid.IntRange(0, 2).Draw(t, "model") {
		case 1:
			settings.Method = Paper
		case 2:
			settings.Tuning.DenseLimit = new(0)
		}
		best, x0, slope, coupling := make([]float64, n), make([]float64, n), make([]float64, n), make([]float64, n)
		for i := range n {
			best[i], slope[i], coupling[i] = tenths(-30, 30), tenths(-2, 2)*10, tenths(-30, 30)
			settings.Lower[i], settings.Upper[i] = best[i]-tenths(1, 30), best[i]+tenths(1, 30)
			if slope[i] > 0 {
				settings.Lower[i] = best[i]
			} else if slope[i] < 0 {
				settings.Upper[i] = best[i]
			}
			x0[i] = clamp(tenths(-60, 60), settings.Lower[i], settings.Upper[i])
		}
		f := func(x []float64) float64 {
			offset := floats.SubTo(make([]float64, n), x, best)
			return 1 + dot(offset, offset) + square(dot(coupling, offset)) + dot(slope, offset)
		}
		if r := minimize(t, insideOnly(t, f, settings), x0, settings); r.F-1 > 1e-6 {
			t.Fatalf("gap %g at %v, want %v, from %v: %s", r.F-1, r.X, best, x0, r.Message)
		}
	})
}
