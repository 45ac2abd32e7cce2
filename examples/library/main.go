// This example calls the solver from Go, on a function that works in single precision.
//
//	go run ./examples/library
package main

import (
	"context"
	"fmt"
	"log"

	"fdlm/engine"
)

// valley has its minimum of 1 at (1, 1).
func valley(x []float64) float64 {
	a, b := float32(x[0]), float32(x[1])
	return float64(1 + 100*(b-a*a)*(b-a*a) + (1-a)*(1-a))
}

func main() {
	result, err := engine.Minimize(context.Background(), valley, []float64{-1.2, 1}, engine.Settings{Budget: 500})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s after %d evaluations: %s\n", result.Status, result.Evaluations, result.Message)
	fmt.Printf("f = %.6f at %.2f, with a noise from %v\n", result.F, result.X, result.Noise.Rounding)
}
