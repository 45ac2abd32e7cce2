package noise_test

import (
	"fmt"
	"log"

	"fdlm/engine/noise"
)

func ExampleECnoise() {
	values := []float64{5.0003, 5.0098, 5.0201, 5.0304, 5.0397, 5.0502, 5.0599}
	estimate, err := noise.ECnoise(values)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s: %.0e, from the differences of order %d\n", estimate.Verdict, estimate.Noise, estimate.Order)
	// Output: ok: 4e-04, from the differences of order 2
}
