package problems

import (
	"math"
	"math/rand/v2"
)

// Simulation is a random model that gives one replication a call, and whose mean is known exactly.
// Its noise is of the order of all that there is to gain. Its functions are safe for concurrent use.
type Simulation struct {
	Name string
	X0   []float64
	// Lower and Upper have an entry for each parameter, which is infinite where there is no bound.
	// Outside them the model may have no meaning.
	Lower, Upper []float64
	// Draw is one replication. It depends on x and the seed alone.
	Draw func(x []float64, seed int) float64
	// Mean is the mean of Draw over all seeds.
	Mean func(x []float64) float64
	// XStar is where Mean is least within the bounds, and FStar is that mean.
	XStar []float64
	FStar float64
}

// Simulations returns fourteen simulations of different kinds, with 1 to 12 parameters.
func Simulations() []Simulation {
	all := []Simulation{
		newsvendor(), coin(), queue(), target(), likelihood(), activities(), reactor(),
		insurance(), defects(), unshared(), prices(), portfolio(), products(), regression(),
	}
	for i := range all {
		s := &all[i]
		if s.Lower == nil {
			s.Lower = cycle(len(s.X0), math.Inf(-1))
		}
		if s.Upper == nil {
			s.Upper = cycle(len(s.X0), math.Inf(1))
		}
		s.FStar = s.Mean(s.XStar)
	}
	return all
}

// replication gives a model the random numbers of its seed.
func replication(model func(x []float64, random *rand.Rand) float64) func([]float64, int) float64 {
	return func(x []float64, seed int) float64 {
		source := stream(uint64(seed), 0)
		return model(x, rand.New(&source))
	}
}

// lognormal has the mean 1, and its logarithm the standard deviation sigma.
func lognormal(random *rand.Rand, sigma float64) float64 {
	return math.Exp(sigma*random.NormFloat64() - sigma*sigma/2)
}

func indicator(holds bool) float64 {
	if holds {
		return 1
	}
	return 0
}
