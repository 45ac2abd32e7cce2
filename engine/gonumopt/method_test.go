package gonumopt_test

import (
	"fmt"
	"log"
	"math"
	"testing"

	"go.uber.org/goleak"
	"gonum.org/v1/gonum/optimize"
	"gonum.org/v1/gonum/optimize/functions"

	"fdlm/engine"
	"fdlm/engine/gonumopt"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

func ExampleMethod() {
	rounded := func(x []float64) float64 { return float64(float32(functions.Beale{}.Func(x) + 1)) }
	method := &gonumopt.Method{}
	result, err := optimize.Minimize(optimize.Problem{Func: rounded}, []float64{1, 0}, nil, method)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v at %.2f; the noise comes from %v\n", result.Status, result.X, method.Result.Noise.Rounding)
	// Output: MethodConverge at [3.00 0.50]; the noise comes from single precision (float32)
}

func TestEveryWayToEnd(t *testing.T) {
	rosenbrock, start := optimize.Problem{Func: functions.ExtendedRosenbrock{}.Func}, []float64{-1.2, 1}
	for _, concurrent := range []int{0, 4} {
		for limit := 1; limit < 60; limit++ {
			for want, c := range map[optimize.Status]optimize.Settings{
				optimize.FunctionEvaluationLimit: {FuncEvaluations: limit},
				optimize.IterationLimit:          {MajorIterations: 1 + limit/4},
			} {
				c.Concurrent = concurrent
				r, err := optimize.Minimize(rosenbrock, start, &c, &gonumopt.Method{})
				if err != nil || r.Status != want || limit > 1 && r.F != rosenbrock.Func(r.X) {
					t.Fatalf("limit %d, %d at once: %+v, %v", limit, concurrent, r, err)
				}
			}
		}
		method := &gonumopt.Method{Settings: engine.Settings{Budget: 500}}
		r, err := optimize.Minimize(rosenbrock, start, &optimize.Settings{Concurrent: concurrent}, method)
		if err != nil || r.Status != optimize.MethodConverge || r.F > 1e-15 || r.FuncEvaluations != method.Result.Evaluations {
			t.Errorf("%+v, %v", r, err)
		}
	}
	if _, err := optimize.Minimize(rosenbrock, start, nil, &gonumopt.Method{Settings: engine.Settings{Budget: -1}}); err == nil {
		t.Error("a negative budget was accepted")
	}
	if _, err := optimize.Minimize(optimize.Problem{Func: func([]float64) float64 { return math.NaN() }}, start, nil, &gonumopt.Method{}); err == nil {
		t.Error("a failure at the start went unreported")
	}
}
