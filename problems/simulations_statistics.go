package problems

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mathext"
	"gonum.org/v1/gonum/stat/distuv"
)

// The simulations of trials, processes and estimation. Their numbers are the models' data.

// coin gives 0 or 1.
func coin() Simulation {
	chance := func(x []float64) float64 { return min(0.1+0.8*x[0]*x[0], 1) }
	return Simulation{
		Name: "coin", X0: []float64{0.7}, Lower: []float64{-1}, Upper: []float64{1}, XStar: []float64{0}, Mean: chance,
		Draw: replication(func(x []float64, random *rand.Rand) float64 { return indicator(random.Float64() < chance(x)) }),
	}
}

// target gives 1 for a shot that misses a tilted rectangle, and 0 for a hit. Far away it is level at 1.
func target() Simulation {
	const half = 1.5 // half of each side, in standard deviations of a shot
	centre := []float64{3, -2}
	offsets := func(x []float64) [2]float64 {
		a, b := x[0]-centre[0], x[1]-centre[1]
		return [2]float64{0.8*a + 0.6*b, 0.3*a - 0.4*b}
	}
	return Simulation{
		Name: "target", X0: []float64{0.5, -1.5}, XStar: centre,
		Draw: replication(func(x []float64, random *rand.Rand) (miss float64) {
			for _, offset := range offsets(x) {
				miss = max(miss, indicator(math.Abs(offset+random.NormFloat64()) > half))
			}
			return miss
		}),
		Mean: func(x []float64) float64 {
			hit := 1.0
			for _, offset := range offsets(x) {
				hit *= distuv.UnitNormal.CDF(half-offset) - distuv.UnitNormal.CDF(-half-offset)
			}
			return 1 - hit
		},
	}
}

// likelihood is minus the log-likelihood of one gamma variate, by shape and scale. Its valley is curved.
func likelihood() Simulation {
	const shape, scale = 3, 2
	loss := func(x []float64, y, logY float64) float64 {
		logGamma, _ := math.Lgamma(x[0])
		return logGamma + x[0]*math.Log(x[1]) - (x[0]-1)*logY + y/x[1]
	}
	return Simulation{
		Name: "likelihood", X0: []float64{1, 1}, Lower: cycle(2, 0.1), Upper: cycle(2, 20), XStar: []float64{shape, scale},
		Draw: replication(func(x []float64, random *rand.Rand) float64 {
			y := 0.0
			for range shape {
				y += scale * random.ExpFloat64()
			}
			return loss(x, y, math.Log(y))
		}),
		Mean: func(x []float64) float64 { return loss(x, shape*scale, mathext.Digamma(shape)+math.Log(scale)) },
	}
}

// reactor has odd units: a dose near 1e-5, a pressure near 1e4 and a time near 100, for a cost near 1e6.
// Each of its four costs has a lognormal price.
func reactor() Simulation {
	const unit, sigma = 2.5e5, 0.3
	best := []float64{2.4e-5, 3.1e4, 90}
	// In each parameter the exponents add up to 0, which puts the minimum at best.
	costs := func(x []float64) [4]float64 {
		dose, pressure, time := x[0]/best[0], x[1]/best[1], x[2]/best[2]
		return [4]float64{dose * pressure, time / dose, 1 / pressure, 1 / time}
	}
	return Simulation{
		Name: "reactor", X0: []float64{1e-5, 1e4, 200}, Lower: []float64{1e-7, 100, 1}, XStar: best,
		Draw: replication(func(x []float64, random *rand.Rand) (f float64) {
			for _, cost := range costs(x) {
				f += unit * cost * lognormal(random, sigma)
			}
			return f
		}),
		Mean: func(x []float64) (f float64) {
			for _, cost := range costs(x) {
				f += unit * cost
			}
			return f
		},
	}
}

// defects is a Poisson count, whose rate rises as four coupled settings of a machine leave their best values.
func defects() Simulation {
	best := []float64{210, 55, 1.8, 12}
	leeway := []float64{25, 15, 0.6, 5}
	rate := func(x []float64) float64 {
		var sum, squares float64
		for i := range x {
			off := (x[i] - best[i]) / leeway[i]
			sum += off
			squares += off * off
		}
		return 6 * math.Sqrt(1+squares+sum*sum)
	}
	return Simulation{
		Name: "defects", X0: []float64{180, 40, 2.5, 8}, Lower: []float64{120, 10, 0.5, 1}, Upper: []float64{300, 120, 5, 40},
		XStar: best, Mean: rate,
		Draw: replication(func(x []float64, random *rand.Rand) float64 {
			return distuv.Poisson{Lambda: rate(x), Src: random}.Rand()
		}),
	}
}

// unshared is a bent chain with normal noise. Any change of x puts its random numbers out of step,
// so a shared seed does not help.
func unshared() Simulation {
	const sigma = 0.5
	mean := func(x []float64) float64 {
		f := (x[0] - 1) * (x[0] - 1)
		for i := 1; i < len(x); i++ {
			bend := x[i] - (1+x[i-1]*x[i-1])/2
			f += bend * bend
		}
		return f
	}
	return Simulation{
		Name: "unshared", X0: []float64{-1, 2, 0.5, -0.5}, XStar: cycle(4, 1), Mean: mean,
		Draw: func(x []float64, seed int) float64 {
			source := stream(uint64(seed), 0)
			for _, value := range x {
				source = stream(source.Uint64(), math.Float64bits(value))
			}
			return mean(x) + sigma*rand.New(&source).NormFloat64()
		},
	}
}

// regression is the mean squared error of twelve coefficients on 20 fresh rows. Neighbouring columns are
// correlated and their sizes differ, for a condition number of about 600.
func regression() Simulation {
	const rows, correlation, sigma = 20, 0.9, 2
	best := []float64{1.5, -0.8, 2, 0.5, -1.2, 3, 0.7, -2, 1, 2.5, -0.6, 1.8}
	size := cycle(len(best), 1, 2, 0.5)
	return Simulation{
		Name: "regression", X0: cycle(len(best), 0), XStar: best,
		Draw: replication(func(x []float64, random *rand.Rand) (f float64) {
			for range rows {
				miss, column := sigma*random.NormFloat64(), random.NormFloat64()
				for i := range x {
					miss += (x[i] - best[i]) * size[i] * column
					column = correlation*column + math.Sqrt(1-correlation*correlation)*random.NormFloat64()
				}
				f += miss * miss / rows
			}
			return f
		}),
		Mean: func(x []float64) float64 {
			f, before := float64(sigma*sigma), 0.0
			for i := range x {
				off := (x[i] - best[i]) * size[i]
				f += off * (off + 2*before)
				before = correlation * (before + off)
			}
			return f
		},
	}
}
