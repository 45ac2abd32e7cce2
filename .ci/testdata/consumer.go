// This program stands for a user's, in a module of its own.
package main

import (
	"context"
	"fmt"
	"log"

	"gonum.org/v1/gonum/optimize"

	"fdlm/engine"
	"fdlm/engine/gonumopt"
)

func bowl(x []float64) float64 {
	return float64(float32((x[0]-1)*(x[0]-1) + 10*(x[1]+2)*(x[1]+2) + 3))
}

func main() {
	direct, err := engine.Minimize(context.Background(), bowl, []float64{3, 1}, engine.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	adapted, err := optimize.Minimize(optimize.Problem{Func: bowl}, []float64{3, 1}, nil, &gonumopt.Method{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s %.1f %v %.1f\n", direct.Status, direct.X, adapted.Status, adapted.X)
}
