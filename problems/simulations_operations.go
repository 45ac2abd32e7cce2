package problems

import (
	"math"
	"math/bits"
	"math/rand/v2"

	"gonum.org/v1/gonum/stat/distuv"
)

// The simulations of operations research. Their numbers are the models' data.

// newsvendor buys x before a Weibull demand of shape 2 is known. At the start it buys nothing, and has no noise.
func newsvendor() Simulation {
	const cost, price, scale = 4, 8, 0.23
	return Simulation{
		Name: "newsvendor", X0: []float64{0}, Lower: []float64{0},
		XStar: []float64{scale * math.Sqrt(math.Log(price/cost))},
		Draw: replication(func(x []float64, random *rand.Rand) float64 {
			return cost*x[0] - price*min(x[0], scale*math.Sqrt(random.ExpFloat64()))
		}),
		Mean: func(x []float64) float64 {
			return cost*x[0] - price*min(x[0], scale*math.SqrtPi/2*math.Erf(math.Abs(x[0])/scale))
		},
	}
}

// products is a newsvendor of eight products. Their demands are lognormal, and share the day's footfall.
func products() Simulation {
	const footfall, own = 0.3, 0.4
	sigma := math.Hypot(footfall, own)
	demand := []float64{120, 45, 300, 18, 75, 210, 30, 95}
	price := []float64{5, 12, 2, 25, 9, 3, 16, 6}
	cost := []float64{2, 7, 0.5, 9, 6, 1, 4, 3}
	best := make([]float64, len(demand))
	for i := range best {
		best[i] = demand[i] * math.Exp(sigma*distuv.UnitNormal.Quantile(1-cost[i]/price[i])-sigma*sigma/2)
	}
	return Simulation{
		Name: "products", X0: cycle(len(demand), 100), Lower: cycle(len(demand), 0), XStar: best,
		Draw: replication(func(x []float64, random *rand.Rand) (f float64) {
			day := lognormal(random, footfall)
			for i, stock := range x {
				f += cost[i]*stock - price[i]*min(stock, demand[i]*day*lognormal(random, own))
			}
			return f
		}),
		Mean: func(x []float64) (f float64) {
			for i, stock := range x {
				z := math.Log(max(stock, 0)/demand[i])/sigma + sigma/2
				sold := demand[i]*distuv.UnitNormal.CDF(z-sigma) + stock*distuv.UnitNormal.Survival(z)
				f += cost[i]*stock - price[i]*sold
			}
			return f
		},
	}
}

// queue pays for the service rates of two M/M/1 queues, and for the time that customers spend in them.
// It is nearly linear above its optimum, and steep below, where the noise grows without limit.
func queue() Simulation {
	const customers = 100
	arrivals := []float64{1.5, 0.6}
	cost := []float64{1, 2.5}
	return Simulation{
		Name: "queue", X0: []float64{5, 3}, Lower: []float64{1.51, 0.61},
		XStar: []float64{arrivals[0] + 1/math.Sqrt(cost[0]), arrivals[1] + 1/math.Sqrt(cost[1])},
		Draw: replication(func(x []float64, random *rand.Rand) (f float64) {
			for i, rate := range x {
				// The first wait is drawn from the steady state, so that the mean has no warm-up in it.
				wait := max(0, (math.Log(arrivals[i]/rate)+random.ExpFloat64())/(rate-arrivals[i]))
				for range customers {
					stay := wait + random.ExpFloat64()/rate
					f += stay / customers
					wait = max(0, stay-random.ExpFloat64()/arrivals[i])
				}
				f += cost[i] * rate
			}
			return f
		}),
		Mean: func(x []float64) (f float64) {
			for i, rate := range x {
				f += 1/(rate-arrivals[i]) + cost[i]*rate
			}
			return f
		},
	}
}

// activities waits for the last of three exponential tasks with the means x, and pays for haste.
// Its noise is skewed, and grows with x.
func activities() Simulation {
	const longestOfThree = 1 + 1.0/2 + 1.0/3
	return Simulation{
		Name: "activities", X0: cycle(3, 8), Lower: cycle(3, 0.01), XStar: cycle(3, math.Sqrt(3/longestOfThree)),
		Draw: replication(func(x []float64, random *rand.Rand) float64 {
			var longest, haste float64
			for _, duration := range x {
				longest = max(longest, duration*random.ExpFloat64())
				haste += 1 / duration
			}
			return longest + haste
		}),
		Mean: func(x []float64) (f float64) {
			// The longest is the sum, with alternating signs, of the shortest of each subset.
			for subset := uint(1); subset < 1<<len(x); subset++ {
				rate := 0.0
				for i, duration := range x {
					rate += indicator(subset>>i&1 == 1) / duration
				}
				f -= math.Pow(-1, float64(bits.OnesCount(subset))) / rate
			}
			for _, duration := range x {
				f += 1 / duration
			}
			return f
		},
	}
}

// insurance spends x on prevention against four Pareto losses. Their variance is finite, and their skewness is not.
func insurance() Simulation {
	const tail = 2.5
	loss := []float64{12, 30, 8, 20}
	effort := []float64{2, 3, 1, 5} // what it costs to divide a loss by e
	best := make([]float64, len(loss))
	for i := range best {
		best[i] = effort[i] * math.Log(loss[i]/effort[i])
	}
	return Simulation{
		Name: "insurance", X0: cycle(len(loss), 1), Lower: cycle(len(loss), 0), XStar: best,
		Draw: replication(func(x []float64, random *rand.Rand) (f float64) {
			for i, spent := range x {
				pareto := (tail - 1) / tail * math.Exp(random.ExpFloat64()/tail)
				f += spent + loss[i]*math.Exp(-spent/effort[i])*pareto
			}
			return f
		}),
		Mean: func(x []float64) (f float64) {
			for i, spent := range x {
				f += spent + loss[i]*math.Exp(-spent/effort[i])
			}
			return f
		},
	}
}

// prices offers five goods, each to 25 customers who pay up to an exponential limit. Within one seed
// the profit is a saw, which rises with each price and jumps where a customer leaves.
func prices() Simulation {
	const customers = 25
	cost := []float64{4, 10, 2, 7, 15}
	limit := []float64{10, 18, 6, 25, 14}
	best := make([]float64, len(cost))
	for i := range best {
		best[i] = cost[i] + limit[i]
	}
	return Simulation{
		Name: "prices", X0: []float64{6, 14, 20, 10, 18}, Lower: cycle(len(cost), 0), Upper: cycle(len(cost), 100), XStar: best,
		Draw: replication(func(x []float64, random *rand.Rand) (f float64) {
			for i, price := range x {
				for range customers {
					f -= (price - cost[i]) * indicator(limit[i]*random.ExpFloat64() > price)
				}
			}
			return f
		}),
		Mean: func(x []float64) (f float64) {
			for i, price := range x {
				f -= (price - cost[i]) * customers * math.Exp(-max(price, 0)/limit[i])
			}
			return f
		},
	}
}

// portfolio holds up to 0.5 of each of six assets that share a market, for a quadratic utility over 120 months.
// At its optimum two holdings are on their lower bound, and one is on its upper.
func portfolio() Simulation {
	const months, aversion, market, most = 120, 4, 0.04, 0.5
	drift := []float64{0.012, 0.001, 0.009, -0.002, 0.010, 0.008}
	beta := []float64{0.6, 1.2, 0.9, 1.0, 1.1, 0.7}
	own := []float64{0.04, 0.07, 0.05, 0.06, 0.05, 0.06}
	mean := func(x []float64) float64 {
		var gain, exposure, variance float64
		for i, held := range x {
			gain += held * drift[i]
			exposure += held * beta[i] * market
			variance += held * held * own[i] * own[i]
		}
		return aversion/2*(gain*gain+exposure*exposure+variance) - gain
	}
	n := len(drift)
	return Simulation{
		Name: "portfolio", X0: []float64{0.1, 0.4, 0.1, 0.4, 0.1, 0.1}, Lower: cycle(n, 0), Upper: cycle(n, most),
		XStar: leastOfQuadratic(mean, n, 0, most), Mean: mean,
		Draw: replication(func(x []float64, random *rand.Rand) (f float64) {
			for range months {
				gain, common := 0.0, market*random.NormFloat64()
				for i, held := range x {
					gain += held * (drift[i] + beta[i]*common + own[i]*random.NormFloat64())
				}
				f += (aversion/2*gain*gain - gain) / months
			}
			return f
		}),
	}
}

// leastOfQuadratic minimizes a convex, well-conditioned quadratic in a cube, by exact steps along the axes.
func leastOfQuadratic(f func([]float64) float64, n int, lower, upper float64) []float64 {
	const sweeps = 100 // each gains a constant share, so these reach the rounding error
	x := make([]float64, n)
	for range sweeps {
		for i := range x {
			at := func(value float64) float64 {
				x[i] = value
				return f(x)
			}
			left, middle, right := at(-1), at(0), at(1)
			x[i] = min(max((left-right)/2/(left+right-2*middle), lower), upper)
		}
	}
	return x
}
