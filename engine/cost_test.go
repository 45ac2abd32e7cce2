package engine

import (
	"context"
	"math"
	"testing"

	"fdlm/internal/parts/numeric"
)

// The limits here lie just above what the runs take, so that each way to save calls is missed if it goes.

func TestRunsEndSoonAfterTheirAnswer(t *testing.T) {
	disc := func(x []float64) (f, c float64) { return x[0] + 2*x[1], x[0]*x[0] + x[1]*x[1] }
	fit := func(spoil spoiler) func(seed uint64) Result {
		return func(seed uint64) Result {
			return solve(t, curveFit(decay, decayTruth, 30, 0.05, seed, spoil), decayStart, Settings{Seed: seed})
		}
	}
	plain := func(noise float64) func(seed uint64) Result {
		return func(seed uint64) Result {
			curved := func(x []float64) float64 { return bowl(x) + 0.1*square(square(x[0]-1)) }
			return minimize(t, withGaussianNoise(curved, noise, seed), bowlStart, Settings{Seed: seed})
		}
	}
	design := func(noise float64) func(seed uint64) Result {
		return func(seed uint64) Result {
			return solve(t, limited(disc, noise, noise, seed), []float64{0.3, 0.2}, Settings{Seed: seed, Constraints: atMost(1)})
		}
	}
	rough := func(seed uint64) Result {
		data := curveFit(decay, decayTruth, 30, 0.05, seed, exactly)
		return solve(t, withRepeatableNoise(data, 1e-3), decayStart, Settings{Seed: seed})
	}
	for name, c := range map[string]struct {
		run  func(seed uint64) Result
		most float64
	}{
		"an exact fit": {fit(exactly), 57}, "a rounded fit": {fit(inSixDigits), 55}, "a noisy fit": {fit(scattered(1e-4)), 56}, "a rough fit": {rough, 159},
		"an exact value": {plain(0), 64}, "a noisy value": {plain(1e-4), 67}, "an exact design": {design(0), 73}, "a noisy design": {design(1e-5), 108},
	} {
		var calls []float64
		for seed := range uint64(21) {
			r := c.run(seed)
			if calls = append(calls, float64(r.Evaluations)); !succeeded(r) {
				t.Errorf("%s, seed %d: %s", name, seed, r.Message)
			}
		}
		if mean := numeric.Mean(calls); mean > c.most {
			t.Errorf("%s takes %.1f calls, and should take at most %g", name, mean, c.most)
		}
	}
}

func withRepeatableNoise(data Residuals, deviation float64) Residuals {
	exact := data.Compute
	data.Compute = func(ctx context.Context, call Call) ([]float64, error) {
		predictions, err := exact(ctx, call)
		random := numeric.Stream(math.Float64bits(call.X[0]+call.X[2]), math.Float64bits(call.X[1]))
		for i := range predictions {
			predictions[i] += deviation * random.NormFloat64()
		}
		return predictions, err
	}
	return data
}

func TestAFitEndsWithinAThousandthOfItsErrorsUnlessAskedForMore(t *testing.T) {
	data := curveFit(decay, decayTruth, 30, 0.05, 1, exactly)
	usual, fine := solve(t, data, decayStart, Settings{}), solve(t, data, decayStart, Settings{Tolerance: 1e-12})
	if usual.Status != Converged || fine.Status != Converged || *fine.Gain > 1e-12 || usual.F-fine.F > *usual.Gain {
		t.Errorf("%s\n%s", usual.Message, fine.Message)
	}
	for i, standardError := range usual.Fit.Errors {
		if math.Abs(usual.X[i]-fine.X[i]) > 1e-3**standardError {
			t.Errorf("%v, and with all digits %v", usual.X, fine.X)
		}
	}
}

func TestAFitDoesNotEndEarlyOnSlopesThatAreTooRoughForItsErrors(t *testing.T) {
	product := func(b []float64, t float64) float64 { return b[0] * b[1] * math.Exp(-b[2]*t) }
	r, events := record(curveFit(product, []float64{2, 3, 1}, 30, 0.05, 1, exactly), []float64{1, 1, 0.5}, Settings{})
	audits := len(eventsOf[Audited](events))
	if !succeeded(r) || audits != 1 || *r.Gain > 1e-9*r.F {
		t.Errorf("after %d audits: %s", audits, r.Message)
	}
}
