package problems

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
)

// NoiseKind is one of the paper's four noise models. With u in [-1, 1], an additive
// model gives f + ξu and a multiplicative one f·(1 + ξu).
type NoiseKind string

// In the stochastic models u is uniform; in the deterministic ones it is a
// rapidly oscillating function of x.
const (
	StochasticAdditive          NoiseKind = "stoch-add"
	StochasticMultiplicative    NoiseKind = "stoch-mult"
	DeterministicAdditive       NoiseKind = "det-add"
	DeterministicMultiplicative NoiseKind = "det-mult"
)

// NoiseKinds lists the four models.
func NoiseKinds() []NoiseKind {
	return []NoiseKind{StochasticAdditive, StochasticMultiplicative, DeterministicAdditive, DeterministicMultiplicative}
}

// Noise is a noise model with its amplitude ξ. The zero value adds nothing.
type Noise struct {
	Kind NoiseKind
	Xi   float64
}

// ParseNoise reads the form "stoch-add:1e-4".
func ParseNoise(text string) (Noise, error) {
	kind, amplitude, _ := strings.Cut(text, ":")
	if !slices.Contains(NoiseKinds(), NoiseKind(kind)) {
		return Noise{}, fmt.Errorf("%q is no kind of noise: use stoch-add, stoch-mult, det-add or det-mult, as in stoch-add:1e-4", kind)
	}
	xi, err := strconv.ParseFloat(amplitude, 64)
	if err != nil || !(xi >= 0) || math.IsInf(xi, 0) {
		return Noise{}, fmt.Errorf("%q needs a finite amplitude of 0 or more, as in %s:1e-4", text, kind)
	}
	return Noise{NoiseKind(kind), xi}, nil
}

// String is the form that [ParseNoise] reads, or "smooth".
func (n Noise) String() string {
	if n.Kind == "" {
		return "smooth"
	}
	return fmt.Sprintf("%s:%g", n.Kind, n.Xi)
}

// Apply adds the noise to f, the smooth value at x. A stochastic draw depends on
// the seed and the evaluation's index alone, and not on the order of the calls.
func (n Noise) Apply(f float64, x []float64, seed uint64, index int) float64 {
	switch n.Kind {
	case StochasticAdditive:
		return f + n.Xi*uniform(seed, index)
	case StochasticMultiplicative:
		return f * (1 + n.Xi*uniform(seed, index))
	case DeterministicAdditive:
		return f + n.Xi*oscillation(x)
	case DeterministicMultiplicative:
		return f * (1 + n.Xi*oscillation(x))
	}
	return f
}

func uniform(seed uint64, index int) float64 {
	source := stream(seed, uint64(index))
	return float64(source.Uint64()>>11)*0x1p-52 - 1
}

func stream(seed, index uint64) (source rand.PCG) {
	// Seeding one generator from another keeps neighbouring seeds and indices unrelated.
	source.Seed(seed, index)
	source.Seed(source.Uint64(), source.Uint64())
	return source
}

// oscillation is the deterministic noise of Moré and Wild (2009).
func oscillation(x []float64) float64 {
	phase := 0.9*math.Sin(100*floats.Norm(x, 1))*math.Cos(100*floats.Norm(x, math.Inf(1))) + 0.1*math.Cos(floats.Norm(x, 2))
	return chebyshev(3, phase)
}
