package engine

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/diff/fd"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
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

// searchOn runs one search from x = 0 along +1, where the slope is said to be -1 and the noise 0.01.
func searchOn(t *testing.T, f func(x float64) float64) (step, SearchOutcome, []TrialVerdict) {
	s, events := solverAt(t, f)
	taken, outcome := s.method.search(line{direction: []float64{1}, slope: -1, intervalStep: 1e-6})
	var verdicts []TrialVerdict
	for len(events) > 0 {
		if trial, ok := (<-events).(Tried); ok {
			verdicts = append(verdicts, trial.Verdict)
		}
	}
	return taken, outcome, verdicts
}

func solverAt(t *testing.T, f func(x float64) float64) (*solver, chan Event) {
	events := make(chan Event, 1000)
	settings := Settings{Method: Paper, NoiseLevel: new(0.01)}.WithDefaults(1)
	s := newSolver(t.Context(), Func(func(x []float64) float64 { return f(x[0]) }), []float64{0}, settings, Link{Events: events})
	s.evaluateStart()
	return s, events
}

func TestLineSearchOutcomes(t *testing.T) {
	for name, c := range map[string]struct {
		f        func(float64) float64
		outcome  SearchOutcome
		length   float64
		verdicts []TrialVerdict
	}{
		"at once":     {func(x float64) float64 { return x*x/2 - x }, SearchSatisfied, 1, []TrialVerdict{TrialAccepted}},
		"bisected":    {func(x float64) float64 { return 1.5*x*x - x }, SearchSatisfied, 0.5, []TrialVerdict{TrialTooLong, TrialAccepted}},
		"expanded":    {func(x float64) float64 { return 0.03*x*x - x }, SearchSatisfied, 2, []TrialVerdict{TrialTooShort, TrialAccepted}},
		"relaxed":     {func(x float64) float64 { return min(x, 0.015) }, SearchSatisfied, 0.5, []TrialVerdict{TrialTooLong, TrialWithinNoise}},
		"failing":     {func(x float64) float64 { return x*x - x + 0*math.Sqrt(0.7-x) }, SearchSatisfied, 0.5, []TrialVerdict{TrialFailed, TrialAccepted}},
		"Armijo only": {func(x float64) float64 { return -x }, SearchArmijoOnly, 512, slices.Repeat([]TrialVerdict{TrialTooShort}, 10)},
		"hopeless":    {func(x float64) float64 { return 100 * x }, SearchFailed, 0, slices.Repeat([]TrialVerdict{TrialTooLong}, 10)},
	} {
		if taken, outcome, verdicts := searchOn(t, c.f); outcome != c.outcome || taken.length != c.length || !slices.Equal(verdicts, c.verdicts) {
			t.Errorf("%s: %s at %v after %v", name, outcome, taken.length, verdicts)
		}
	}
}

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
		s.interval, s.stencilBest = c.interval, point{[]float64{onStencil}, c.atStencil}
		taken := s.recoverFrom(line{direction: []float64{1}, slope: -1, intervalStep: near})
		var last Event
		for len(events) > 0 {
			last = <-events
		}
		changed := s.interval != c.interval
		if taken.recovery != want || taken.x[0] != c.x || last.(Recovered).Case != want || s.recoveries[want-1] != 1 ||
			changed != (want == NewInterval || want == NoiseMeasured) || s.gate.spent.Recovery != s.gate.issued-1 {
			t.Errorf("case %d: %+v, interval %v, %+v", want, taken, s.interval, last)
		}
	}
}

func TestWholeRunsReachEveryRecoveryCase(t *testing.T) {
	eachMethod(t, func(t *testing.T, method Method) {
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

func TestCurvatureGuard(t *testing.T) {
	m := lbfgs{memory: 2, guard: 0.1}
	for _, y := range [][]float64{{-1, 0}, {0.05, 1}, {math.NaN(), 0}} {
		if m.add([]float64{1, 0}, y) {
			t.Errorf("y = %v was stored", y)
		}
	}
	m.add([]float64{1, 1}, []float64{9, 9}) // pushed out by the next two
	m.add([]float64{1, 0}, []float64{2, 0})
	m.add([]float64{0, 1}, []float64{0, 8})
	direction := make([]float64, 2)
	if m.descend(direction, []float64{2, 2}, make([]bool, 2)); !reflect.DeepEqual(direction, []float64{-1, -0.25}) {
		t.Errorf("the Newton step is %v", direction)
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
