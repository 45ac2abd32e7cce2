package bench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"fdlm/engine"
	"fdlm/problems"
)

// Simulations names the set of random simulations.
const Simulations = "simulations"

const (
	// runsPerSeed gives a median 21 runs with the default three seeds: single runs differ tenfold.
	runsPerSeed = 7
	// askedShare is the tolerance that some runs are given, as a share of the first gap.
	askedShare = 0.05
)

// replications are the numbers of calls that Nelder-Mead averages. It is credited with the best for each simulation.
var replications = []int{1, 3, 10, 30, 100}

// regime is how a simulation is run.
type regime struct {
	isSeeded     bool
	perParameter int
	hasTolerance bool
}

var (
	plainRegimes     = []regime{{false, 100, false}, {false, 1000, false}, {true, 100, false}, {true, 1000, false}}
	toleranceRegimes = []regime{{false, 1000, true}, {true, 1000, true}}
)

func (r regime) String() string {
	name := fmt.Sprintf("own seeds, %dn", r.perParameter)
	if r.isSeeded {
		name = fmt.Sprintf("shared, %dn", r.perParameter)
	}
	if r.hasTolerance {
		name += fmt.Sprintf(", to %g%%", 100*askedShare)
	}
	return name
}

// simulated is one run of a simulation.
type simulated struct {
	problems.Simulation
	regime
	seed uint64
	// Result is ours, and simplexLeft has the share of the first gap that Nelder-Mead leaves with each of replications.
	engine.Result
	simplexLeft []float64
}

func (s simulated) firstGap() float64       { return s.Mean(s.X0) - s.FStar }
func (s simulated) gap(x []float64) float64 { return max(0, s.Mean(x)-s.FStar) }
func (s simulated) left() float64           { return s.gap(s.X) / s.firstGap() }
func (s simulated) budget() int             { return s.perParameter * len(s.X0) }

// ownSeed is for the call of that index, where the solver chooses none.
func (s simulated) ownSeed(index int) int {
	return int(rand.NewPCG(s.seed, uint64(index)).Uint64() >> 1)
}

// Evaluate is all that the solver sees of the simulation.
func (s simulated) Evaluate(_ context.Context, call engine.Call) (float64, error) {
	if s.isSeeded {
		return s.Draw(call.X, call.Seed), nil
	}
	return s.Draw(call.X, s.ownSeed(call.Index)), nil
}

func (s simulated) solve(ctx context.Context) simulated {
	settings := engine.Settings{Lower: s.Lower, Upper: s.Upper, Budget: s.budget(), Seed: s.seed, Seeded: s.isSeeded}
	if s.hasTolerance {
		settings.Tolerance = askedShare * s.firstGap()
	} else {
		for _, m := range replications {
			s.simplexLeft = append(s.simplexLeft, s.gap(s.simplex(ctx, m))/s.firstGap())
		}
	}
	s.Result, _ = engine.Run(ctx, s, s.X0, settings, engine.Link{}) // the settings are valid
	return s
}

// simplex runs Nelder-Mead on means of m calls, as a careful user would: in units of the start, from a simplex
// wide enough to show through the noise, and clipped to the bounds. Shared seeds are the same m at every point.
func (s simulated) simplex(ctx context.Context, m int) []float64 {
	const width = 0.4 // of each parameter's start, or of 1 if that is 0
	point := func(u []float64) []float64 {
		x := slices.Clone(s.X0)
		for i, start := range x {
			unit := math.Abs(start)
			if unit == 0 {
				unit = 1
			}
			x[i] = min(max(start+u[i]*unit, s.Lower[i]), s.Upper[i])
		}
		return x
	}
	index := 0
	mean := func(u []float64) (f float64) {
		if s.isSeeded {
			index = 0
		}
		x := point(u)
		for range m {
			index++
			f += s.Draw(x, s.ownSeed(index)) / float64(m)
		}
		return f
	}
	method := gonums("", func() optimize.Method { return &optimize.NelderMead{SimplexSize: width} })
	return point(method.solve(ctx, task{f: mean, x0: make([]float64, len(s.X0)), budget: s.budget() / m}))
}

func simulateAll(ctx context.Context, chosen []problems.Simulation, regimes []regime, seeds []uint64) ([]simulated, error) {
	var runs []simulated
	for _, simulation := range chosen {
		for _, r := range regimes {
			for _, seed := range seeds {
				for k := range runsPerSeed {
					runs = append(runs, simulated{Simulation: simulation, regime: r, seed: seedOf(seed, k)})
				}
			}
		}
	}
	return judgeAll(ctx, len(runs), func(k int) simulated { return runs[k].solve(ctx) })
}

func (p *publisher) simulations(ctx context.Context) error {
	regimes := slices.Concat(plainRegimes, toleranceRegimes)
	runs, err := simulateAll(ctx, p.Simulations, regimes, p.Seeds)
	if err != nil {
		return err
	}
	p.table(Simulations, fmt.Sprintf("Simulations: percent of the first gap left, as the median of %d runs", runsPerSeed*len(p.Seeds)), "lr", leftTable(p.Simulations, runs))
	p.table(Simulations+"-claims", "Simulations: what the results claim, and the percent of it that holds", "lr", simulationClaimsTable(regimes, runs))
	p.file(Simulations+"-each", eachSimulation(p.Simulations, regimes, runs))
	return nil
}
