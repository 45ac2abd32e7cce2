package engine_test

import (
	"context"
	"fmt"
	"log"
	"math"
	"math/rand/v2"

	"fdlm/engine"
)

// simulate knows its result to three decimal places only.
func simulate(x []float64) float64 {
	exact := math.Pow(x[0]-1, 2) + 10*math.Pow(x[1]+2, 2) + 3
	return math.Round(exact*1000) / 1000
}

func ExampleMinimize() {
	result, err := engine.Minimize(context.Background(), simulate, []float64{3, 1}, engine.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: f = %.3f at %.1f\n", result.Status, result.F, result.X)
	fmt.Println("The output is rounded to", result.Noise.Rounding)
	// Output:
	// noise-floor: f = 3.000 at [1.0 -2.0]
	// The output is rounded to 3 decimal places
}

func ExampleMinimize_bounds() {
	settings := engine.Settings{Lower: []float64{2, math.Inf(-1)}, Budget: 150, Jobs: 4}
	result, err := engine.Minimize(context.Background(), simulate, []float64{3, 1}, settings)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.1f\n", result.X)
	// Output: [2.0 -2.0]
}

func ExampleRun() {
	events, done := make(chan engine.Event), make(chan struct{})
	go func() {
		defer close(done)
		for event := range events {
			if change, ok := event.(engine.Switched); ok {
				fmt.Println(change.From, "->", change.To)
			}
		}
	}()
	_, err := engine.Run(context.Background(), engine.Func(simulate), []float64{3, 1}, engine.Settings{}, engine.Link{Events: events})
	if <-done; err != nil {
		log.Fatal(err)
	}
	// Output:
	// forward -> central
	// central -> forward
	// forward -> central
}

// newsvendor is the cost of one day with a random demand, for a stock of x.
type newsvendor struct{}

func (newsvendor) Evaluate(_ context.Context, call engine.Call) (float64, error) {
	demand := 100 * rand.New(rand.NewPCG(uint64(call.Seed), 0)).Float64()
	return call.X[0] - 2*min(call.X[0], demand), nil
}

func ExampleRun_simulation() {
	settings := engine.Settings{Seeded: true, Tolerance: 0.5, Lower: []float64{0}, Budget: 20_000}
	result, err := engine.Run(context.Background(), newsvendor{}, []float64{20}, settings, engine.Link{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: stock about %.0f\n", result.Status, 10*math.Round(result.X[0]/10))
	// Output: converged: stock about 50
}
