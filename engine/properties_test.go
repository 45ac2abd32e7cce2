package engine

import (
	"context"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/property"
)

// These are the five things that a result may say. The paper's method is held only to what the paper promises.

// task is one generated problem that every method can be set. Its f is the sum of the squares of the residuals, with a minimum of 1 at u = 0.
// The constrained method must also keep the limited output at or below 1, which does not move that minimum.
type task struct {
	method   Method
	settings Settings
	x0       []float64
	// A parameter is optimum + unit·u.
	optimum, units []float64
	residuals      func(u []float64) []float64
	limited        func(u []float64) float64
	// noiseAt is the standard deviation of each output, or nil for none.
	noiseAt func(u []float64) float64
	calls   [][]float64
}

func drawTask(t *rapid.T, method Method) *task {
	seed, n := rapid.Uint64Range(0, 1e6).Draw(t, "seed"), rapid.IntRange(2, 4).Draw(t, "parameters")
	k, random := &task{method: method, settings: Settings{Method: method, Seed: seed}}, numeric.Stream(seed, 0)
	var rows [][]float64
	for i := range n {
		k.units = append(k.units, math.Pow10(rapid.IntRange(-4, 4).Draw(t, "unit")))
		k.optimum = append(k.optimum, k.units[i]*(2+random.Float64()))
		k.x0 = append(k.x0, k.optimum[i]+k.units[i]*(1+random.Float64()))
		rows = append(rows, numeric.Scaled(0.5, numeric.RandomUnit(random, n)))
		rows[i][i]++
	}
	k.residuals = func(u []float64) []float64 { return append(numeric.Dots(rows, u), math.Cos(0.9), math.Sin(0.9)) }
	k.limited = func(u []float64) float64 { return 0.9 - u[0] }
	return k
}

func (k *task) variables(x []float64) []float64 {
	return numeric.Quotients(numeric.Difference(x, k.optimum), k.units)
}

func (k *task) truth(x []float64) float64 { return square(numeric.Norm(k.residuals(k.variables(x)))) }

func (k *task) violation(x []float64) float64 {
	if k.method != Constrained {
		return 0
	}
	return max(0, k.limited(k.variables(x))-1)
}

// noiseOfF is the true one at x.
func (k *task) noiseOfF(x []float64) float64 {
	if k.noiseAt == nil {
		return 0
	}
	noise := k.noiseAt(k.variables(x))
	if k.method == LeastSquares {
		noise *= 2 * math.Sqrt(k.truth(x))
	}
	return noise
}

func (k *task) outputs(_ context.Context, call Call) ([]float64, error) {
	k.calls = append(k.calls, slices.Clone(call.X))
	u, random := k.variables(call.X), numeric.Stream(k.settings.Seed, uint64(call.Index))
	outputs := []float64{k.truth(call.X), k.limited(u)}
	if k.method == LeastSquares {
		outputs = k.residuals(u)
	}
	for i := 0; i < len(outputs) && k.noiseAt != nil; i++ {
		outputs[i] += k.noiseAt(u) * random.NormFloat64()
	}
	return outputs, nil
}

func (k *task) solve(t failer) Result {
	var objective Evaluator = Residuals{Compute: k.outputs}
	switch k.method {
	case Adaptive, Paper:
		objective = evaluatorFunc(func(ctx context.Context, call Call) (float64, error) {
			outputs, err := k.outputs(ctx, call)
			return outputs[0], err
		})
	case Constrained:
		k.settings.Constraints = atMost(1)
		objective = Responses{Names: []string{"f", "c"}, Respond: func(ctx context.Context, call Call, responses []float64) error {
			outputs, err := k.outputs(ctx, call)
			copy(responses, outputs)
			return err
		}}
	}
	return solve(t, objective, k.x0, k.settings)
}

func checkEachMethod(t *testing.T, check func(t *rapid.T, k *task)) {
	eachMethod(t, func(t *testing.T, method Method) {
		property.Check(t, func(t *rapid.T) { check(t, drawTask(t, method)) })
	})
}

func TestAKinkAJumpOrASentinelIsNeverNoise(t *testing.T) {
	shapes := map[string]func(across float64) float64{
		"kink":     func(across float64) float64 { return 3 * max(0, across) },
		"jump":     func(across float64) float64 { return math.Sqrt(0.3) * math.Ceil(numeric.Clamp(across, 0, 1)) },
		"sentinel": func(across float64) float64 { return 1e3 * math.Ceil(numeric.Clamp(across, 0, 1)) },
	}
	checkEachMethod(t, func(t *rapid.T, k *task) {
		shape := shapes[rapid.SampledFrom([]string{"kink", "jump", "sentinel"}).Draw(t, "shape")]
		distance := rapid.SampledFrom([]float64{0, 1e-6, 1e-3, 0.02}).Draw(t, "distance from the minimum")
		smooth := k.residuals
		k.residuals = func(u []float64) []float64 { return append(smooth(u), shape(-u[1]-distance)) }
		k.limited = func(u []float64) float64 { return 1.05 - u[0] + shape(u[1]-u[0]-distance) }
		r := k.solve(t)
		if r.Noise.Kind == RandomNoise {
			t.Fatalf("exact outputs have %+v", r.Noise)
		}
		if k.method == Constrained && *r.Feasible && k.violation(r.X) > 1e-6 {
			t.Fatalf("a violation of %g is excused: %+v", k.violation(r.X), r.Constraints[0].Noise)
		}
		if k.method != Paper && claims(r) && r.Noise.Level > 1e-4 {
			t.Fatalf("%s, against a noise of %g", r.Status, r.Noise.Level)
		}
	})
}

func TestNoiseBelongsToAPlace(t *testing.T) {
	checkEachMethod(t, func(t *rapid.T, k *task) {
		atStart := rapid.SampledFrom([]float64{1e-6, 1e-2}).Draw(t, "noise at the start")
		const atMinimum, within = 1e-4, 20.0 // well inside the hundred times that the start is off
		way := numeric.Norm(k.variables(k.x0))
		k.noiseAt = func(u []float64) float64 {
			return atMinimum * math.Pow(atStart/atMinimum, min(1, square(numeric.Norm(u)/way)))
		}
		k.settings.Budget = 200 * len(k.x0)
		r := k.solve(t)
		if k.method != Paper && k.truth(r.X) > k.truth(k.x0) {
			t.Fatalf("the run went uphill, to %g", k.truth(r.X))
		}
		if k.method == Paper || !claims(r) {
			return
		}
		ratio := r.Noise.Level / k.noiseOfF(r.X)
		if gap := k.truth(r.X) - 1; ratio < 1/within || ratio > within || gap > 30*k.noiseOfF(r.X) {
			t.Fatalf("%s with %g left, and %.2g times the true noise", r.Status, gap, ratio)
		}
	})
}

func TestNothingPaidForIsLost(t *testing.T) {
	checkEachMethod(t, func(t *rapid.T, k *task) {
		noise := rapid.SampledFrom([]float64{0, 1e-6, 1e-3}).Draw(t, "noise")
		k.noiseAt = func([]float64) float64 { return noise }
		k.limited = func(u []float64) float64 { return 1.3 - u[0] }
		k.settings.Budget = rapid.IntRange(1, 150).Draw(t, "budget")
		r := k.solve(t)
		for _, x := range k.calls {
			margin := 30*k.noiseOfF(r.X) + 1e-9
			if k.violation(x) == 0 && (k.truth(r.X) > k.truth(x)+margin || k.violation(r.X) > 6*noise+1e-9) {
				t.Fatalf("%g with a violation of %g is returned, though a call had %g: %s", k.truth(r.X), k.violation(r.X), k.truth(x), r.Message)
			}
		}
	})
}

func TestSilenceIsNoMinimum(t *testing.T) {
	checkEachMethod(t, func(t *rapid.T, k *task) {
		// The last parameter starts far too small for any first stencil to feel it.
		last := len(k.x0) - 1
		k.x0[last] = k.units[last] * math.Pow10(rapid.IntRange(-8, -3).Draw(t, "start"))
		noise := rapid.SampledFrom([]float64{0, 1e-6, 1e-3}).Draw(t, "noise")
		k.noiseAt = func([]float64) float64 { return noise }
		r := k.solve(t)
		if k.method == Paper {
			if r.Audit != nil {
				t.Fatalf("the paper has no audit")
			}
			return
		}
		if claims(r) && k.truth(r.X)-1 > 30*k.noiseOfF(r.X)+1e-6 || r.Status == Flat || r.Inert != nil {
			t.Fatalf("%g is left, with %v inert: %s", k.truth(r.X)-1, r.Inert, r.Message)
		}
	})
}

func TestANumberComesWithWhatItRestsOn(t *testing.T) {
	checkEachMethod(t, func(t *rapid.T, k *task) {
		noise := rapid.SampledFrom([]float64{0, 1e-6, 1e-3}).Draw(t, "noise")
		k.noiseAt = func([]float64) float64 { return noise }
		k.limited = func(u []float64) float64 { return 1.3 - u[0] }
		k.settings.Budget = rapid.IntRange(1, 300).Draw(t, "budget")
		r := k.solve(t)
		if r.Audit != nil && (r.Audit.Bound != nil) != (r.Audit.Verdict == AuditClosed) {
			t.Fatalf("a bound does not go with its verdict: %+v", r.Audit)
		}
		if r.FError != nil && r.Draws > 2 && math.Abs(r.F-k.truth(r.X)) > 10**r.FError+1e-9 {
			t.Fatalf("f = %g ± %g is truly %g", r.F, *r.FError, k.truth(r.X))
		}
		if r.Fit != nil && k.truth(r.X) > 2 {
			t.Fatalf("standard errors are given at f = %g, more than one of them from the minimum", k.truth(r.X))
		}
		for _, c := range r.Constraints {
			// f - 1 goes with the square of the limit's distance from the free minimum, which is 0.3.
			price := -2 * (k.truth(r.X) - 1) / 0.3
			if c.Unpriced != "" && c.Price != 0 || c.Unpriced == "" && math.Abs(c.Price-price) > 0.3 {
				t.Fatalf("the price is about %g, not %g (%q): %s", price, c.Price, c.Unpriced, r.Message)
			}
		}
	})
}
