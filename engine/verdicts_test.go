package engine

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// verdictCase is an objective on which it is easy to claim too much, or to give up too soon.
type verdictCase struct {
	// truth is the objective without noise. observe gives one call's value, or is nil for truth itself.
	truth    Func
	observe  func(x []float64, f float64, random *rand.Rand) float64
	x0       []float64
	settings Settings
	// isRight judges the result, whose true value is f.
	isRight func(r Result, f float64) bool
	// mayMiss is how many seeds may end wrong without a claim, where about one run in ten does.
	mayMiss int
}

func gaussian(deviation float64) func([]float64, float64, *rand.Rand) float64 {
	return func(_ []float64, f float64, random *rand.Rand) float64 { return f + deviation*random.NormFloat64() }
}

func claims(r Result) bool { return r.Status == Converged || r.Status == NoiseFloor }

func below(limit float64) func(Result, float64) bool {
	return func(r Result, f float64) bool { return f < limit && r.Status != Flat && r.Inert == nil }
}

func belowOrNoClaim(limit float64) func(Result, float64) bool {
	return func(r Result, f float64) bool { return f < limit || !claims(r) && r.Status != Flat }
}

func mentions(r Result, word string) bool {
	return strings.Contains(r.Message+strings.Join(r.Warnings, " "), word)
}

func weightedBowl(x []float64) float64 {
	sum := 0.0
	for i, v := range x {
		sum += float64(i+1) * square(v-1)
	}
	return sum
}

func decayMisfit(x []float64) float64 {
	sum := 0.0
	for _, t := range []float64{1e3, 3e3, 1e4} {
		sum += square(math.Exp(-x[0]*t) - math.Exp(-3e-4*t))
	}
	return sum
}

func oxygenDemandMisfit(x []float64) float64 {
	sum := 0.0
	for k, t := range []float64{1, 2, 4, 6, 9} {
		sum += square(printed("%.6g", x[0]*(1-math.Exp(-x[1]*t))) - []float64{95, 160, 181, 215, 208}[k])
	}
	return sum
}

func coupledBowl(x []float64) float64 {
	u := []float64{(x[0] - 12) / 5, (x[1] + 0.4) / 0.3, (x[2] - 150) / 60, x[3] - 2.5}
	return dot(u, u) + 2*square(u[0]+u[1]) + 3*square(u[2]-u[3])
}

func shareOfHits(trials int, chance float64, random *rand.Rand) float64 {
	hits := 0
	for range trials {
		if random.Float64() < chance {
			hits++
		}
	}
	return float64(hits) / float64(trials)
}

func heavyProportionalNoise(keepGoing bool) verdictCase {
	return verdictCase{
		truth:   func(x []float64) float64 { return 1 + weightedBowl(x) },
		observe: func(_ []float64, f float64, random *rand.Rand) float64 { return f * (1 + 0.3*random.NormFloat64()) },
		x0:      []float64{3, -2, 4, 5}, settings: Settings{KeepGoing: keepGoing}, isRight: below(2.5), mayMiss: 2,
	}
}

var verdictCases = map[string]verdictCase{
	"a start far smaller than the way": {
		truth: func(x []float64) float64 { return square(x[0]-2) + square(x[1]-3) }, observe: gaussian(0.03),
		x0: []float64{0.001, 1}, isRight: below(0.1),
	},
	"a unit of 1000": {
		truth: func(x []float64) float64 { return square(x[0]/1000-1) + square(x[1]-2) }, observe: gaussian(0.001),
		x0: []float64{1, 1}, isRight: below(0.005),
	},
	"a unit of 1e15": {truth: func(x []float64) float64 { return square(x[0]/1e15 - 1) }, x0: []float64{1}, isRight: below(1e-12)},
	"a narrow dip beside a bound": {
		truth: func(x []float64) float64 { return math.Log(x[0]+4e-4) + 8e-4/(x[0]+4e-4) },
		x0:    []float64{0}, settings: Settings{Lower: []float64{0}},
		isRight: func(r Result, _ float64) bool { return math.Abs(r.X[0]-4e-4) < 1e-8 && r.Noise.Kind == NoNoise },
	},
	"a small rate, from its bound": {
		truth: decayMisfit, x0: []float64{0}, settings: Settings{Lower: []float64{0}},
		isRight: func(r Result, _ float64) bool { return math.Abs(r.X[0]-3e-4) < 1e-8 && r.Noise.Kind == NoNoise },
	},
	"a noise of 30%":                  heavyProportionalNoise(false),
	"a noise of 30%, with keep-going": heavyProportionalNoise(true),
	"a share of trials": {
		truth:   func(x []float64) float64 { return 0.1 + 0.8*square(x[0]) },
		observe: func(_ []float64, f float64, random *rand.Rand) float64 { return shareOfHits(100, f, random) },
		x0:      []float64{0.7}, settings: Settings{Lower: []float64{-1}, Upper: []float64{1}},
		isRight: func(r Result, f float64) bool { return f < 0.15 && r.Status != Flat && r.Status != Failed },
	},
	"shots that tie, near a maximum": {
		truth: func(x []float64) float64 { return math.Cos(x[0]) * math.Cos(x[1]) },
		observe: func(_ []float64, f float64, random *rand.Rand) float64 {
			return 2*shareOfHits(1024, (1+f)/2, random) - 1
		},
		x0: []float64{0.011, 0.012}, mayMiss: 3,
		isRight: func(r Result, f float64) bool {
			return f < -0.9 && r.Noise.Kind == RandomNoise && r.Noise.Rounding.Kind == ""
		},
	},
	"a saddle that no axis shows": {
		truth: func(x []float64) float64 { return -4 - 2*math.Sin(2*x[0])*math.Sin(4*x[1]) }, x0: []float64{0, 0}, isRight: below(-6 + 1e-6),
	},
	"a steep valley that holds the start": {
		truth: func(x []float64) float64 { return dot(x, x) + 1e6*square(x[0]+x[1]-11) }, observe: gaussian(0.01),
		x0: []float64{10, 1}, isRight: below(60.6),
	},
	"a kinked valley that holds the start": {
		truth: func(x []float64) float64 { return dot(x, x) + 1000*math.Abs(x[0]+x[1]-11) }, x0: []float64{10, 1}, isRight: belowOrNoClaim(60.501),
	},
	"calls that print 0": {
		truth: func(x []float64) float64 { return 10 + weightedBowl(x) },
		observe: func(_ []float64, f float64, random *rand.Rand) float64 {
			if random.Float64() < 0.02 {
				return 0
			}
			return f + 0.01*random.NormFloat64()
		},
		x0: []float64{3, -2, 4}, settings: Settings{KeepGoing: true},
		isRight: func(r Result, f float64) bool { return f < 10.03 && math.Abs(r.F-10) < 0.05 && mentions(r, "outlier") },
	},
	"a plateau of a fit": {truth: oxygenDemandMisfit, x0: []float64{1, 1}, isRight: belowOrNoClaim(344)},
	"a quartic with six digits": {
		truth: func(x []float64) float64 { return printed("%.6g", square(square(x[0]))+square(square(x[1]))) },
		x0:    []float64{5, 5}, settings: Settings{Budget: 2000},
		isRight: func(r Result, f float64) bool { return claims(r) && f < 1e-20 },
	},
	"a penalty beyond a line": {
		truth: func(x []float64) float64 {
			if x[0]+x[1] > 1 {
				return 1e10
			}
			return square(x[0]-2) + square(x[1]-1.5)
		},
		x0:      []float64{-1, 0.5},
		isRight: func(r Result, f float64) bool { return f < 3.126 || !claims(r) && mentions(r, "edge") },
	},
	"input read with two decimals": {
		truth: func(x []float64) float64 {
			return coupledBowl([]float64{printed("%.2f", x[0]), printed("%.2f", x[1]), printed("%.2f", x[2]), printed("%.2f", x[3])})
		},
		x0:      []float64{20, 0.2, 90, 1},
		isRight: func(r Result, f float64) bool { return f < 0.01 || !claims(r) && mentions(r, "rounded") },
	},
}

func TestVerdicts(t *testing.T) {
	for name, c := range verdictCases {
		t.Run(name, func(t *testing.T) {
			for seed := range uint64(verdictSeeds) {
				random := rand.New(rand.NewPCG(seed, 11))
				c.settings.Seed = seed
				r := minimize(t, func(x []float64) float64 {
					if c.observe == nil {
						return c.truth(x)
					}
					return c.observe(x, c.truth(x), random)
				}, c.x0, c.settings)
				f := c.truth(r.X)
				if c.isRight(r, f) {
					continue
				}
				if c.mayMiss--; c.mayMiss < 0 || claims(r) {
					t.Errorf("seed %d: f = %.6g at %.4g, %s after %d, %+v: %s %q", seed, f, r.X, r.Status, r.Evaluations, r.Noise, r.Message, r.Warnings)
				}
			}
		})
	}
}

const verdictSeeds = 10

func TestTheFloorIsOnlyAnnouncedAfterAnAudit(t *testing.T) {
	callsPerParameter := 0
	for seed := range uint64(verdictSeeds) {
		p, objective := noisyProblem("s271", "stoch-add:1e-3", seed)
		r, events := record(objective, p.X0, Settings{Seed: seed, KeepGoing: true})
		closing := slices.IndexFunc(events, func(e Event) bool {
			audited, ok := e.(Audited)
			return ok && audited.Audit.Verdict == AuditClosed
		})
		if closing < 0 || slices.ContainsFunc(eventsOf[Iterated](events[:closing]), func(i Iterated) bool { return i.AtFloor }) {
			t.Fatalf("seed %d: the audit is event %d", seed, closing)
		}
		if *r.Gain != *r.Audit.Bound || p.F(r.X) > *r.Gain {
			t.Errorf("seed %d: %g is left, with a bound of %g", seed, p.F(r.X), *r.Gain)
		}
		callsPerParameter += r.Spent.Audit / len(p.X0)
	}
	if mean := callsPerParameter / verdictSeeds; mean > 15 {
		t.Errorf("the audits of a run take %dn calls", mean)
	}
}

func TestOpenDirectionsAreNamed(t *testing.T) {
	for want, f := range map[string]Func{
		"level towards larger rate": func(x []float64) float64 { return square(x[0]-1) + square(max(0, 2-x[1])) },
		"jumps, towards smaller rate": func(x []float64) float64 {
			return square(x[0]-1) + square(math.Sqrt(x[1]))
		},
	} {
		for seed := range uint64(verdictSeeds) {
			r := minimize(t, withGaussianNoise(f, 1e-3, seed), bowlStart, Settings{Seed: seed, Names: []string{"gain", "rate"}, Budget: 1000})
			if r.Status != Stalled || !strings.Contains(r.Message, want) || r.Audit.Verdict != AuditOpen || r.Audit.Bound != nil {
				t.Errorf("seed %d: %s at %v: %s", seed, r.Status, r.X, r.Message)
			}
		}
	}
}

func TestADriftIsNamed(t *testing.T) {
	for seed := range uint64(verdictSeeds) {
		for _, rate := range []float64{0, 2e-4, -2e-4} {
			noisy := withGaussianNoise(bowl, 1e-3, seed)
			drifting := indexed(func(x []float64, index int) float64 { return noisy(x) + rate*float64(index) })
			r, _ := Run(t.Context(), drifting, bowlStart, Settings{Seed: seed}, Link{})
			if mentions(r, "drifts") != (rate != 0) || bowl(r.X) > 3.05 {
				t.Errorf("rate %g, seed %d: f = %g, %q", rate, seed, bowl(r.X), r.Warnings)
			}
		}
	}
}

func TestMoreBudgetBuysAccuracyUnderRandomNoise(t *testing.T) {
	meanGap := func(budget int) float64 {
		total := 0.0
		for seed := range uint64(30) {
			r := minimize(t, withGaussianNoise(bowl, 0.1, seed), bowlStart, Settings{Seed: seed, KeepGoing: true, Budget: budget})
			total += bowl(r.X) - 3
		}
		return total / 30
	}
	if short, long := meanGap(200), meanGap(5000); long > short/5 {
		t.Errorf("the gap is %.2g after 200 calls, and %.2g after 5000", short, long)
	}
}

func TestAnOutlierDoesNotMeetTheTarget(t *testing.T) {
	printsZero := indexed(func(x []float64, index int) float64 {
		if index == 15 {
			return 0
		}
		return bowl(x)
	})
	r, _ := Run(t.Context(), printsZero, bowlStart, Settings{Target: new(1.0)}, Link{})
	if r.F < 3 || !mentions(r, "outlier") {
		t.Errorf("%+v", r)
	}
}

func TestMinimaThatAreEasilyLeftUnshown(t *testing.T) {
	for name, c := range map[string]struct{ problem, noise string }{
		"a flat one at 0, which a walk by factors never passes": {"s256", "stoch-add:1e-2"},
		"one in ripples that are found after small rises":       {"mw40", "det-add:1e-4"},
	} {
		shown := 0
		for seed := range uint64(40) {
			p, objective := noisyProblem(c.problem, c.noise, seed)
			if claims(solve(t, objective, p.X0, Settings{Seed: seed})) {
				shown++
			}
		}
		if shown < 30 {
			t.Errorf("%s: shown in %d of 40 runs", name, shown)
		}
	}
}
