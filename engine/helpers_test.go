package engine

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"
	"testing"

	"go.uber.org/goleak"

	"fdlm/internal/parts/numeric"
	"fdlm/problems"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const epsilon = numeric.Epsilon

var (
	square, dot, mean = numeric.Square, numeric.Dot, numeric.Mean
	clamp, allFinite  = numeric.Clamp, numeric.AllFinite
)

var plainMethods = []Method{Adaptive, Paper}

// bowl has its minimum of 3 at (1, -2), and is 97 at bowlStart.
func bowl(x []float64) float64 { return square(x[0]-1) + 10*square(x[1]+2) + 3 }

// well has its minimum of 0 at (0.3, 0.3).
func well(x []float64) float64 { return 100 * (square(x[0]-0.3) + square(x[1]-0.3)) }

var bowlStart, bowlMinimum, wellStart, wellMinimum = []float64{3, 1}, []float64{1, -2}, []float64{0.6, 0.5}, []float64{0.3, 0.3}

func withGaussianNoise(f Func, deviation float64, seed uint64) Func {
	random := rand.New(rand.NewPCG(seed, 7))
	return func(x []float64) float64 { return f(x) + deviation*random.NormFloat64() }
}

func printed(format string, v float64) float64 {
	v, _ = strconv.ParseFloat(fmt.Sprintf(format, v), 64)
	return v
}

type evaluatorFunc func(ctx context.Context, call Call) (float64, error)

func (f evaluatorFunc) Evaluate(ctx context.Context, call Call) (float64, error) { return f(ctx, call) }

// noisyProblem's values depend on the index, and so not on the order of the calls.
func noisyProblem(name, noise string, seed uint64) (problems.Problem, Evaluator) {
	p, _ := problems.Find(name)
	model, _ := problems.ParseNoise(noise)
	return p, evaluatorFunc(func(_ context.Context, call Call) (float64, error) {
		return model.Apply(p.F(call.X), call.X, seed, call.Index), nil
	})
}

// failer is the part of testing.T that property tests offer too.
type failer interface {
	Helper()
	Fatalf(format string, args ...any)
}

func minimize(t failer, f Func, x0 []float64, settings Settings) Result {
	t.Helper()
	result, err := Minimize(context.Background(), f, x0, settings)
	if err != nil {
		t.Fatalf("%v", err)
	}
	return result
}

// liveRun is a solver in a goroutine of its own.
type liveRun struct {
	events   chan Event
	controls chan Control
	seen     []Event
	result   chan Result
}

func startRun(objective Evaluator, x0 []float64, settings Settings, link Link) *liveRun {
	r := &liveRun{events: make(chan Event), controls: make(chan Control), result: make(chan Result, 1)}
	link.Events, link.Controls = r.events, r.controls
	go func() {
		result, err := Run(context.Background(), objective, x0, settings, link)
		if err != nil {
			result.Message = err.Error()
		}
		r.result <- result
	}()
	return r
}

func (r *liveRun) finish() (Result, []Event) {
	for event := range r.events {
		r.seen = append(r.seen, event)
	}
	return <-r.result, r.seen
}

func record(objective Evaluator, x0 []float64, settings Settings) (Result, []Event) {
	return startRun(objective, x0, settings, Link{}).finish()
}

// next reads on to the next event of that type.
func next[E Event](t failer, r *liveRun) E {
	t.Helper()
	for event := range r.events {
		r.seen = append(r.seen, event)
		if wanted, ok := event.(E); ok {
			return wanted
		}
	}
	var none E
	t.Fatalf("the run ended without a %T: %s", none, (<-r.result).Message)
	return none
}

func eventsOf[E Event](events []Event) (matching []E) {
	for _, event := range events {
		if wanted, ok := event.(E); ok {
			matching = append(matching, wanted)
		}
	}
	return matching
}

func assertNear(t failer, r Result, want []float64, tolerance float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(r.X[i]-want[i]) <= tolerance) {
			t.Fatalf("x = %v, want %v within %g (%s after %d: %s)", r.X, want, tolerance, r.Status, r.Evaluations, r.Message)
		}
	}
}

func eachMethod(t *testing.T, test func(t *testing.T, method Method)) {
	for _, method := range []Method{Adaptive, Paper, LeastSquares, Constrained} {
		t.Run(string(method), func(t *testing.T) { test(t, method) })
	}
}

// eachPlainMethod covers those that take a single value.
func eachPlainMethod(t *testing.T, test func(t *testing.T, method Method)) {
	for _, method := range plainMethods {
		t.Run(string(method), func(t *testing.T) { test(t, method) })
	}
}

// eachModel covers the adaptive method's two models, and the paper's.
func eachModel(t *testing.T, test func(t *testing.T, settings Settings)) {
	for name, settings := range map[string]Settings{"dense": {}, "limited": {Tuning: Tuning{DenseLimit: new(0)}}, "paper": {Method: Paper}} {
		t.Run(name, func(t *testing.T) { test(t, settings) })
	}
}

// indexed is an objective whose value may depend on the call's index.
func indexed(f func(x []float64, index int) float64) Evaluator {
	return evaluatorFunc(func(_ context.Context, call Call) (float64, error) { return f(call.X, call.Index), nil })
}
