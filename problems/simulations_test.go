package problems

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

func draws(s Simulation, x []float64, count int) []float64 {
	values := make([]float64, count)
	for i := range values {
		values[i] = s.Draw(x, i+1)
	}
	return values
}

// around returns a point within the bounds, up to reach times as far from the optimum as the start is.
func around(s Simulation, reach float64, random *rand.Rand) []float64 {
	x := make([]float64, len(s.X0))
	for i := range x {
		x[i] = s.XStar[i] + reach*(2*random.Float64()-1)*(s.X0[i]-s.XStar[i])
		x[i] = min(max(x[i], s.Lower[i]), s.Upper[i])
	}
	return x
}

func TestDrawsHaveTheirMean(t *testing.T) {
	const count = 10000
	random := rand.New(rand.NewPCG(1, 2))
	for _, s := range Simulations() {
		for _, x := range [][]float64{s.X0, s.XStar, around(s, 0.2, random), around(s, 1, random)} {
			mean, deviation := stat.MeanStdDev(draws(s, x, count), nil)
			if !(math.Abs(mean-s.Mean(x)) <= 4*deviation/math.Sqrt(count)) {
				t.Errorf("%s at %v: the draws give %g ± %g, and Mean %g", s.Name, x, mean, deviation/math.Sqrt(count), s.Mean(x))
			}
		}
	}
}

func TestNoPointHasALowerMeanThanXStar(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, s := range Simulations() {
		rounding := 1e-13 * (s.Mean(s.X0) - s.FStar)
		for _, reach := range []float64{1e-5, 1e-3, 0.1, 1, 10} {
			for range 200 {
				x := around(s, reach, random)
				// Along one axis too, where a steeper one cannot hide a slope.
				along, i := slices.Clone(s.XStar), random.IntN(len(x))
				along[i] = x[i]
				if least := min(s.Mean(x), s.Mean(along)); !(least >= s.FStar-rounding) {
					t.Fatalf("%s: %v or %v has the mean %g, below %g", s.Name, x, along, least, s.FStar)
				}
			}
		}
	}
}

func TestSimulationsAreLoudAndWithinTheirBounds(t *testing.T) {
	for _, s := range Simulations() {
		for i := range s.X0 {
			if min(s.X0[i], s.XStar[i]) < s.Lower[i] || max(s.X0[i], s.XStar[i]) > s.Upper[i] {
				t.Errorf("%s: parameter %d is outside its bounds", s.Name, i)
			}
		}
		gap := s.Mean(s.X0) - s.FStar
		first, last := stat.StdDev(draws(s, s.X0, 5000), nil)/gap, stat.StdDev(draws(s, s.XStar, 5000), nil)/gap
		t.Logf("%-11s n = %2d, gap %.3g, noise %.0f%% of it at the start and %.0f%% at %.3g", s.Name, len(s.X0), gap, 100*first, 100*last, s.XStar)
		if last < 0.02 || max(first, last) > 1.3 {
			t.Errorf("%s: the noise is %.2g of the gap at the start, and %.2g at the optimum", s.Name, first, last)
		}
	}
}

func TestASharedSeedHelpsAllButOne(t *testing.T) {
	for _, s := range Simulations() {
		here := draws(s, s.XStar, 2000)
		if !floats.Equal(here, draws(s, s.XStar, 2000)) {
			t.Errorf("%s: a seed does not repeat its draw", s.Name)
		}
		correlation := stat.Correlation(here, draws(s, around(s, 0.01, rand.New(rand.NewPCG(1, 2))), 2000), nil)
		if s.Name == "unshared" && math.Abs(correlation) > 0.1 || s.Name != "unshared" && correlation < 0.9 {
			t.Errorf("%s: draws at neighbouring points have the correlation %.2f", s.Name, correlation)
		}
	}
}
