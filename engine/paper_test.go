package engine

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/search"
)

func TestSmoothGradientsEqualGonums(t *testing.T) {
	f := func(x []float64) float64 { return math.Exp(x[0]) * math.Sin(3*x[1]) }
	x0 := []float64{0.5, -0.25}
	for formula, reference := range map[Differences]*fd.Settings{
		Forward: {Formula: fd.Forward, Step: math.Sqrt(epsilon)},
		Central: {Formula: fd.Central, Step: math.Cbrt(epsilon)},
	} {
		_, events := record(Func(f), x0, Settings{Method: Paper, Differences: formula, NoiseLevel: new(0.0)})
		first := eventsOf[Iterated](events)[0]
		if want := fd.Gradient(nil, f, x0, reference); !floats.EqualApprox(first.Gradient, want, 1e-9) || first.Interval != reference.Step {
			t.Errorf("%s: %v at %g, want %v", formula, first.Gradient, first.Interval, want)
		}
	}
}

func TestNoisyIntervalsFollowThePaper(t *testing.T) {
	const e, curvature = 1e-8, 6.0
	f := Func(func(x []float64) float64 { return 100 + curvature/2*dot(x, x) })
	for formula, want := range map[Differences]float64{Forward: math.Pow(8, 0.25) * math.Sqrt(e/curvature), Central: math.Cbrt(3 * e / curvature)} {
		_, events := record(f, bowlStart, Settings{Method: Paper, Differences: formula, NoiseLevel: new(e)})
		if got := eventsOf[Iterated](events)[0].Interval; !scalar.EqualWithinRel(got, want, 1e-6) {
			t.Errorf("%s: %g, want %g", formula, got, want)
		}
	}
}

func TestSpacingIsRetriedAsECnoiseAsks(t *testing.T) {
	_, events := record(Func(func(x []float64) float64 { return printed("%.4g", bowl(x)) }), bowlStart, Settings{Method: Paper})
	tables := eventsOf[NoiseSampled](events)
	if first, second := tables[0], tables[1]; first.Estimate.Verdict != "spacing-too-small" || first.Final || second.Spacing != 100*first.Spacing {
		t.Errorf("%+v\n%+v", first, second)
	}
}

func solverAt(t *testing.T, f func(x float64) float64) (*solver, chan Event) {
	events := make(chan Event, 1000)
	settings := Settings{Method: Paper, NoiseLevel: new(0.01)}.WithDefaults(1)
	s := newSolver(newCourse(t.Context(), Func(func(x []float64) float64 { return f(x[0]) }), nil, settings, Link{Events: events}), settings.space([]float64{0}), 0)
	if err := s.evaluateStart(); err != nil {
		t.Fatal(err)
	}
	return s, events
}

// withStencilPoint is a method whose stencil has that best point.
type withStencilPoint struct {
	method
	best gate.Point
}

func (m withStencilPoint) stencilBest() gate.Point { return m.best }

func TestRecoveryCases(t *testing.T) {
	const near, onStencil = 0.03125, -0.07
	for want, c := range map[RecoveryCase]struct{ interval, atNear, atStencil, x float64 }{
		NewInterval:   {5, 0, 0, 0},
		SmallStep:     {0.1, -1e-3, -1, near},
		LowerStep:     {0.1, -1e-7, 0, near},
		StencilPoint:  {0.1, -1e-7, -1e-3, onStencil},
		NoiseMeasured: {0.1, 1e-3, 1e-3, 0},
	} {
		s, events := solverAt(t, func(x float64) float64 {
			if x == near {
				return c.atNear
			}
			return x * x
		})
		s.now.interval = c.interval
		s.method = withStencilPoint{s.method, gate.Point{X: []float64{onStencil}, F: c.atStencil}}
		taken, err := s.recoverFrom(search.Line{From: s.now.Point, Direction: []float64{1}, Slope: -1, IntervalStep: near})
		if err != nil {
			t.Fatal(err)
		}
		var last Event
		for len(events) > 0 {
			last = <-events
		}
		changed := s.now.interval != c.interval
		if taken.recovery != want || taken.X[0] != c.x || last.(Recovered).Case != want || s.report.recoveries[want-1] != 1 ||
			changed != (want == NewInterval || want == NoiseMeasured) || s.report.spent.Recovery != s.calls.issued()-1 {
			t.Errorf("case %d: %+v, interval %v, %+v", want, taken, s.now.interval, last)
		}
	}
}

func TestWholeRunsReachEveryRecoveryCase(t *testing.T) {
	eachPlainMethod(t, func(t *testing.T, method Method) {
		var total [5]int
		for seed := range uint64(40) {
			for _, noise := range []string{"stoch-mult:1e-2", "det-add:1e-2", "stoch-add:1e-4"} {
				for _, name := range []string{"mw07", "mw18", "s208", "s209", "s211"} {
					p, objective := noisyProblem(name, noise, seed)
					// Case 3 lies between the Armijo line and no change at all, so a small c₁ leaves it no room.
					settings := Settings{Method: method, Seed: seed, KeepGoing: true, Tuning: Tuning{Armijo: 0.7, Relaxation: new(0.0)}}
					r, _ := Run(t.Context(), objective, p.X0, settings, Link{})
					for i, count := range r.Recoveries {
						total[i] += count
					}
				}
			}
		}
		if slices.Contains(total[:], 0) {
			t.Errorf("the cases came up %v times", total)
		}
	})
}

func TestWithoutRecoveryAFailedSearchEndsTheRun(t *testing.T) {
	p, objective := noisyProblem("s271", "stoch-mult:1e-2", 1)
	settings := Settings{Method: Paper, KeepGoing: true, Tuning: Tuning{NoRecovery: true}, NoiseLevel: new(1e-6)}
	r, events := record(objective, p.X0, settings)
	searches := eventsOf[Searched](events)
	if r.Status != Stalled || r.Recoveries != [5]int{} || searches[len(searches)-1].Outcome != SearchFailed {
		t.Errorf("%+v", r)
	}
}

func TestEachStagnationTestEndsARun(t *testing.T) {
	for _, test := range []StagnationTest{AverageChange, RelativeGap, NoisePower, LastChange} {
		tuning := Tuning{Stagnation: test}
		if test == AverageChange || test == RelativeGap {
			tuning.StagnationTolerance = new(1e-5)
		}
		settings := Settings{Method: Paper, Budget: 1000, Tuning: tuning}
		if r := minimize(t, withGaussianNoise(bowl, 1e-6, 1), bowlStart, settings); r.Status != NoiseFloor || bowl(r.X) > 3.001 {
			t.Errorf("%s: %+v", test, r)
		}
		settings.KeepGoing = true
		if r := minimize(t, withGaussianNoise(bowl, 1e-6, 1), bowlStart, settings); r.Status != BudgetSpent {
			t.Errorf("%s, kept going: %+v", test, r)
		}
	}
}

// Theorems 4.1 and 4.2 promise φ(x₊) - η ≤ ρ(φ(x) - η) at every iteration, for φ* = 0.
func TestConvergenceTheorems(t *testing.T) {
	const mu, lipschitz, noiseBound, c1, tau = 1.0, 10.0, 1e-6, 0.2, 0.5
	curvatures := []float64{mu, 2, 5, lipschitz}
	phi := func(x []float64) float64 { return dot(curvatures, floats.MulTo(make([]float64, 4), x, x)) / 2 }
	for _, search := range []LineSearch{FixedStep, Backtracking} {
		for seed := range uint64(10) {
			random := rand.New(rand.NewPCG(seed, 0))
			f := Func(func(x []float64) float64 { return phi(x) + noiseBound*(2*random.Float64()-1) })
			tuning := Tuning{Memory: new(0), LineSearch: search, Armijo: c1, Shrink: tau, MaxTrials: 60}
			if search == FixedStep {
				tuning.Step = 1 / lipschitz
			}
			allowance := 1.5 * noiseBound // ε_A
			_, events := record(f, []float64{5, -4, 3, -2}, Settings{Method: Paper, Seed: seed, Budget: 2000, KeepGoing: true, NoiseLevel: &allowance, Tuning: tuning})
			iterates := eventsOf[Iterated](events)

			h := iterates[0].Interval
			gradientBound := math.Sqrt(4) * (lipschitz*h/2 + 2*noiseBound/h)
			rho, eta := 1-mu/lipschitz, square(gradientBound)/(2*mu)
			if search == Backtracking {
				rho = 1 - 32*mu*tau*c1*c1*c1/lipschitz
				eta = square(gradientBound)/(2*mu*square(1-4*c1)) + lipschitz/(16*mu*tau*c1*c1*c1)*(allowance+noiseBound)
			}
			for k := 1; k < len(iterates); k++ {
				if before, after := phi(iterates[k-1].X), phi(iterates[k].X); after-eta > rho*(before-eta) {
					t.Fatalf("%s, seed %d, iteration %d: %g after %g, with η = %g", search, seed, k, after, before, eta)
				}
			}
			if last := phi(iterates[len(iterates)-1].X); len(iterates) < 200 || last > eta || eta > 0.01 {
				t.Errorf("%s: %g after %d iterations, with η = %g", search, last, len(iterates), eta)
			}
		}
	}
}
