package engine

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"fdlm/internal/parts/numeric"

	"gonum.org/v1/gonum/stat"
)

// spoiler gives a prediction its noise.
type spoiler = func(y float64, random *rand.Rand) float64

// curveFit has data at t = 0.1, 0.2, ..., made at the truth with that scatter.
func curveFit(model func(b []float64, t float64) float64, truth []float64, rows int, scatter float64, seed uint64, spoil spoiler) Residuals {
	r, random := Residuals{}, numeric.Stream(seed, 0)
	for i := range rows {
		r.Observed = append(r.Observed, model(truth, float64(i+1)/10)+scatter*random.NormFloat64())
	}
	r.Compute = func(_ context.Context, call Call) ([]float64, error) {
		predictions, random := make([]float64, rows), numeric.Stream(seed, uint64(call.Index))
		for i := range predictions {
			predictions[i] = spoil(model(call.X, float64(i+1)/10), random)
		}
		return predictions, nil
	}
	return r
}

func decay(b []float64, t float64) float64 { return b[0]*math.Exp(-b[1]*t) + b[2] }

var decayTruth, decayStart = []float64{5, 1.3, 0.5}, []float64{1, 0.3, 0}

func exactly(y float64, _ *rand.Rand) float64 { return y }

func inSixDigits(y float64, _ *rand.Rand) float64 { return printed("%.6g", y) }

func scattered(deviation float64) spoiler {
	return func(y float64, random *rand.Rand) float64 { return y + deviation*random.NormFloat64() }
}

func solve(t failer, objective Evaluator, x0 []float64, settings Settings) Result {
	t.Helper()
	r, err := Run(context.Background(), objective, x0, settings, Link{})
	if err != nil {
		t.Fatalf("%v", err)
	}
	return r
}

func succeeded(r Result) bool { return r.Status == Converged || r.Status == NoiseFloor }

func TestAStraightLineHasTheTextbookErrors(t *testing.T) {
	const rows = 12
	line := curveFit(func(b []float64, t float64) float64 { return b[0] + b[1]*t }, []float64{2, -3}, rows, 0.1, 1, exactly)
	var times []float64
	for i := range rows {
		times = append(times, float64(i+1)/10)
	}
	intercept, slope := stat.LinearRegression(times, line.Observed, nil, false)
	spread := stat.Variance(times, nil) * (rows - 1)
	for _, sigma := range [][]float64{nil, slices.Repeat([]float64{0.2}, rows)} {
		line.Sigma = sigma
		r := solve(t, line, []float64{0, 0}, Settings{})
		assertNear(t, r, []float64{intercept, slope}, 1e-7)
		scatter := math.Sqrt(r.F / (rows - 2))
		if sigma != nil {
			scatter = 0.2
		}
		correlation := -mean(times) / math.Sqrt(dot(times, times)/rows)
		isRight := math.Abs(*r.Fit.Errors[1]*math.Sqrt(spread)/scatter-1) < 1e-4 && math.Abs(*r.Fit.Correlation[0][1]-correlation) < 1e-4
		if !isRight || r.Status != Converged || r.Fit.DegreesOfFreedom != rows-2 || (r.Fit.ChiSquared != nil) != (sigma != nil) {
			t.Errorf("%+v\n%+v", r, r.Fit)
		}
	}
}

func TestFitsComeThroughEveryKindOfNoise(t *testing.T) {
	for name, spoil := range map[string]func(float64, *rand.Rand) float64{
		"random":       scattered(1e-3),
		"proportional": func(y float64, random *rand.Rand) float64 { return y * (1 + 1e-3*random.NormFloat64()) },
		"digits":       func(y float64, _ *rand.Rand) float64 { return printed("%.4g", y) },
		"unseen grid":  func(y float64, _ *rand.Rand) float64 { return math.Round(y*987) / 987 },
		"ripples":      func(y float64, _ *rand.Rand) float64 { return y + 5e-4*math.Sin(9000*y) },
		"failures": func(y float64, random *rand.Rand) float64 {
			if random.Float64() < 0.002 {
				return math.NaN()
			}
			return y
		},
	} {
		for seed := range uint64(5) {
			want := solve(t, curveFit(decay, decayTruth, 30, 0.05, seed, exactly), decayTruth, Settings{})
			r := solve(t, curveFit(decay, decayTruth, 30, 0.05, seed, spoil), decayStart, Settings{Seed: seed})
			if !succeeded(r) || r.Fit == nil {
				t.Fatalf("%s, seed %d: %s", name, seed, r.Message)
			}
			for i, standard := range want.Fit.Errors {
				if math.Abs(r.X[i]-want.X[i]) > 0.2**standard || math.Abs(*r.Fit.Errors[i] / *standard - 1) > 0.1 {
					t.Errorf("%s, seed %d: x%d is %v +- %v, not %v +- %v", name, seed, i+1, r.X[i], *r.Fit.Errors[i], want.X[i], *standard)
				}
			}
		}
	}
}

func TestWhatTheDataDoNotDetermineIsNamed(t *testing.T) {
	product := func(b []float64, t float64) float64 { return b[0] * b[1] * math.Exp(-b[2]*t) }
	for _, spoil := range []func(float64, *rand.Rand) float64{exactly, scattered(1e-5)} {
		r := solve(t, curveFit(product, []float64{2, 3, 1, 0}, 20, 0.05, 1, spoil), []float64{1, 1, 0.5, 7}, Settings{Names: []string{"a", "b", "k", "unused"}})
		if r.Fit == nil || !reflect.DeepEqual(r.Fit.Undetermined, [][]int{{0, 1}, {3}}) || r.Fit.DegreesOfFreedom != 18 {
			t.Fatalf("%+v\n%+v", r, r.Fit)
		}
		if r.Fit.Errors[0] != nil || r.Fit.Errors[2] == nil || math.Abs(r.X[0]*r.X[1]-6) > 0.1 || !strings.Contains(strings.Join(r.Warnings, " "), "a and b, only a combination") {
			t.Errorf("%+v\n%+v", r, r.Fit)
		}
	}
}

func TestFewerResidualsThanParameters(t *testing.T) {
	r, err := Fit(t.Context(), func(x []float64) []float64 { return []float64{dot(x, x) - 4} }, []float64{1, 2, 3}, Settings{})
	if err != nil || r.F > 1e-20 || !succeeded(r) || r.Fit.DegreesOfFreedom != 0 || slices.ContainsFunc(r.Fit.Errors, func(e *float64) bool { return e != nil }) {
		t.Errorf("%v: %+v", err, r)
	}
}

func TestBoundsAndLogScalesInAFit(t *testing.T) {
	data, inf := curveFit(decay, decayTruth, 30, 0.05, 1, exactly), math.Inf(1)
	free := solve(t, data, decayStart, Settings{})
	onLog := solve(t, data, decayStart, Settings{LogScale: []bool{true, true, false}})
	if assertNear(t, onLog, free.X, 1e-3**free.Fit.Errors[2]); math.Abs(*onLog.Fit.Errors[1] / *free.Fit.Errors[1] - 1) > 1e-3 {
		t.Errorf("%v on a log scale, and %v without", *onLog.Fit.Errors[1], *free.Fit.Errors[1])
	}
	r := solve(t, data, decayStart, Settings{Lower: []float64{-inf, -inf, 0}, Upper: []float64{4, inf, 0}})
	if r.X[0] != 4 || r.Fit.Errors[0] != nil || r.Fit.Errors[1] == nil || r.Fit.Errors[2] != nil || r.Fit.DegreesOfFreedom != 29 || !succeeded(r) {
		t.Errorf("%+v\n%+v", r, r.Fit)
	}
}

func TestANoisyProgramIsNamedAsTheLimit(t *testing.T) {
	r := solve(t, curveFit(decay, decayTruth, 30, 0, 1, scattered(0.01)), decayStart, Settings{})
	if assertNear(t, r, decayTruth, 0.02); len(r.Fit.NoiseLimited) != 3 || !strings.Contains(r.Warnings[0], "noise, and not the data") {
		t.Errorf("%+v\n%+v", r, r.Fit)
	}
}

func TestACurvedValleyIsFollowedBeforeAnyClaim(t *testing.T) {
	// The floor is a parabola, and falls by 60 times the noise of f on the way to x1 = 2.
	for seed := range uint64(10) {
		r := solve(t, Residuals{Compute: func(_ context.Context, call Call) ([]float64, error) {
			x, random := call.X, numeric.Stream(seed, uint64(call.Index))
			return []float64{1e3*(x[1]-x[0]*x[0]) + 1e-3*random.NormFloat64(), 0.1*(x[0]-2) + 1e-3*random.NormFloat64()}, nil
		}}, []float64{1, 1}, Settings{Seed: seed, Budget: 600})
		if succeeded(r) && math.Abs(r.X[0]-2) > 0.2 {
			t.Errorf("seed %d claims %v: %s", seed, r.X, r.Message)
		}
	}
}

func TestTheOtherMethodsTakeTheSumOfSquares(t *testing.T) {
	data := curveFit(decay, decayTruth, 30, 0.05, 1, exactly)
	want := solve(t, data, decayStart, Settings{})
	eachPlainMethod(t, func(t *testing.T, method Method) {
		assertNear(t, solve(t, data, decayStart, Settings{Method: method, Budget: 1000}), want.X, 1e-3)
	})
}

func TestWrongFitsAreRefused(t *testing.T) {
	data := curveFit(decay, decayTruth, 3, 0, 1, exactly)
	for setting, wrong := range map[string]func(r *Residuals, s *Settings){
		"sigma":    func(r *Residuals, _ *Settings) { r.Sigma = []float64{1, 0, 1} },
		"observed": func(r *Residuals, _ *Settings) { r.Names = []string{"a", "b"} },
		"maximize": func(_ *Residuals, s *Settings) { s.Maximize = true },
	} {
		r, s := data, Settings{}
		wrong(&r, &s)
		_, err := Run(t.Context(), r, decayStart, s, Link{})
		if refusal, ok := errors.AsType[*SettingError](err); !ok || refusal.Setting != setting {
			t.Errorf("%s: %v", setting, err)
		}
	}
}
