package engine_test

import (
	"context"
	"fmt"
	"log"
	"math"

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
