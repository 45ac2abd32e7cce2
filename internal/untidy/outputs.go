package untidy

import (
	"math"
	"math/rand/v2"

	"fdlm/internal/parts/numeric"
)

// SixDigits is the noise of a program that prints with %g.
const SixDigits Noise = "6 digits"

// OutputNoises lists those of the programs with several outputs: fits and designs.
func OutputNoises() []Noise { return []Noise{None, SixDigits, Gaussian, Relative, Repeatable} }

// disturbance is the noise of such a program.
type disturbance struct {
	Noise Noise
	seed  uint64
	// sizes has each output's standard deviation where it is its usual size, and usual that size.
	sizes, usual []float64
}

// apply spoils the exact outputs of call number index.
func (d disturbance) apply(outputs, x []float64, index int) []float64 {
	var random *rand.Rand
	if d.Noise == Repeatable {
		random = numeric.Stream(d.seed, hash(x))
	} else {
		random = numeric.Stream(d.seed, uint64(index))
	}
	for i, exact := range outputs {
		if d.Noise == SixDigits {
			outputs[i] = numeric.ToDigits(exact, 6)
		} else {
			outputs[i] += d.level(i, exact) * random.NormFloat64()
		}
	}
	return outputs
}

// level is the standard deviation of output i, where it has that exact value.
func (d disturbance) level(i int, exact float64) float64 {
	switch d.Noise {
	case None:
		return 0
	case SixDigits:
		return math.Pow(10, math.Floor(math.Log10(math.Abs(exact)))-5) / math.Sqrt(12)
	case Relative:
		return d.sizes[i] * math.Abs(exact) / d.usual[i]
	}
	return d.sizes[i]
}
