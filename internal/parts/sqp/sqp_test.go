package sqp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/roles"
	"fdlm/internal/parts/search"
	"fdlm/internal/parts/space"
	"fdlm/internal/property"
)

const noise = 1e-12

// bench drives a stepper as a method would, with slopes that cost no calls and a reach of 1.
type bench struct {
	*Stepper
	outputs func(x []float64) []float64
	// fails is nil, or says where the calls do.
	fails  func(x []float64) bool
	source *partstest.Source
	at     gate.Point
	// trials holds those of the latest search.
	trials []search.Trial
}

func newBench(sp *space.Space, goal Goal, outputs func(x []float64) []float64, limits ...roles.Limit) *bench {
	b := &bench{outputs: outputs}
	var rest []func([]float64) float64
	for i := range outputs(sp.Start) {
		rest = append(rest, func(x []float64) float64 { return outputs(x)[i] })
	}
	b.source = partstest.New(sp, func(x []float64) float64 {
		if b.fails != nil && b.fails(x) {
			return math.NaN()
		}
		return goal.Value(outputs(x))
	}, rest...)
	rules := search.Rules{Source: b.source, Space: sp, Armijo: 1e-4, Relaxation: 2, MaxTrials: 12}
	rules.OnTrial = func(_ search.Line, _ int, t search.Trial, _ search.Verdict) { b.trials = append(b.trials, t) }
	b.Stepper, b.at = New(rules, goal, limits), b.source.At(slices.Clone(sp.Start)...)
	b.linearize()
	return b
}

func (b *bench) modelAt(x []float64) jacobian.Model {
	const h = 1e-7
	m := jacobian.Model{X: slices.Clone(x), Outputs: b.outputs(x), Draws: 1, IsComplete: true}
	for _, axis := range numeric.Identity(len(x)) {
		move := numeric.Scaled(h, axis)
		change := numeric.Difference(b.outputs(numeric.Sum(x, move)), b.outputs(numeric.Difference(x, move)))
		m.Columns = append(m.Columns, numeric.Scaled(0.5/h, change))
		m.Differences = append(m.Differences, jacobian.Difference{Direction: axis, Dual: axis, Sensitivity: 1e3})
	}
	return m
}

func (b *bench) reachAndNoises() (reach, noises []float64) {
	return numeric.Filled(len(b.at.X), 1.0), numeric.Filled(len(b.at.Rest), noise)
}

// linearize keeps clear of the iterate once there are kinks.
func (b *bench) linearize() {
	x := b.at.X
	if b.HasKinks() {
		aside := numeric.RandomUnit(rand.New(rand.NewPCG(uint64(b.source.Calls()), 1)), len(x))
		x = numeric.Sum(x, numeric.Scaled(1e-5, aside))
	}
	reach, noises := b.reachAndNoises()
	b.Adopt(b.modelAt(x), b.at, reach, noises)
}

func (b *bench) holds(p gate.Point) bool { return b.violationAt(p) < 1e-9 }

func (b *bench) violationAt(p gate.Point) (worst float64) {
	for _, limit := range b.Limits {
		worst = max(worst, limit.Violation(limit.Excess(p.Rest)))
	}
	return worst
}

// search moves the iterate, and leaves the model as it is.
func (b *bench) search(atFloor bool) search.Outcome {
	b.trials = nil
	line := search.Line{From: b.at, Direction: b.Direction(), Slope: b.Planned().Slope}
	step, outcome, _ := b.Search(line, atFloor, b.holds) // the source has no limit
	if outcome != search.Failed {
		b.at = step.Point
	}
	return outcome
}

func (b *bench) iterate(count int) *bench {
	for range count {
		if b.search(false) == search.Failed {
			b.Reopen()
		}
		if beyond := b.Latest().Beyond; beyond != nil {
			b.AddCut(b.modelAt(beyond))
		} else {
			b.linearize()
		}
	}
	return b
}

func (b *bench) isAt(tolerance float64, x ...float64) bool {
	return numeric.Largest(numeric.Difference(b.at.X, x)) < tolerance
}

var first = Output{Sign: 1}

func fitOf(rows int) Fit { return Fit{roles.Roles{IsFit: true}.Squares(rows)} }

// onPlane is for x1 + x2 at (1, 1), with limits on x1 and on x2.
func onPlane(limits ...roles.Limit) *bench {
	return newBench(partstest.Unbounded(1, 1), first, func(x []float64) []float64 { return []float64{x[0] + x[1], x[0], x[1]} }, limits...)
}

func TestAPlanMeetsLimitsThatCanBeMet(t *testing.T) {
	b := onPlane(roles.Limit{Output: 1, Bound: 0.9, Sign: -1}, roles.Limit{Output: 2, Bound: 1.2, Sign: 1, IsEquality: true})
	plan := b.Planned()
	if !floats.EqualApprox(b.Direction(), []float64{-0.1, 0.2}, 1e-6) || plan.IsElastic || plan.Multipliers[0] <= 0 || plan.Multipliers[1] >= 0 || plan.Slope >= 0 {
		t.Errorf("%v by %+v", b.Direction(), plan)
	}
}

func TestAPlanIsElasticBetweenLimitsThatCannot(t *testing.T) {
	b := onPlane(roles.Limit{Output: 1, Bound: 1.3, Sign: 1}, roles.Limit{Output: 1, Bound: 1.6, Sign: -1})
	if move := b.Direction(); !b.Planned().IsElastic || move[0] < 0.2 || move[0] > 0.61 {
		t.Errorf("%v by %+v", move, b.Planned())
	}
}

func TestAnAveragedStepStillMeetsARepeatableLimitInFull(t *testing.T) {
	for isRandom, want := range map[bool]float64{true: 0.05, false: 0.2} {
		b := onPlane(roles.Limit{Output: 2, Bound: 1.2, Sign: 1, IsEquality: true})
		whole := b.Direction()
		b.Average(0.25, func(int) bool { return isRandom })
		if move := b.Direction(); !floats.EqualApprox(move, []float64{whole[0] / 4, want}, 1e-6) {
			t.Errorf("random %v: %v is averaged to %v", isRandom, whole, move)
		}
	}
}

func TestStepsOfALinearFitKeepTheirBoundsAndGainWhatTheyPredict(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		n, rows := rapid.IntRange(1, 4).Draw(t, "n"), rapid.SampledFrom([]int{1, 3, 6}).Draw(t, "rows")
		vector := rapid.SliceOfN(rapid.Map(rapid.IntRange(-5, 5), func(v int) float64 { return float64(v) }), rows, rows)
		offsets, columns := vector.Draw(t, "residuals"), rapid.SliceOfN(vector, n, n).Draw(t, "columns")
		residuals := func(x []float64) []float64 { return numeric.Sum(offsets, numeric.Combination(x, columns, rows)) }
		var parameters []space.Parameter
		for range n {
			below, above := rapid.SampledFrom([]float64{0, 0.1, math.Inf(1)}), rapid.SampledFrom([]float64{0.1, math.Inf(1)})
			parameters = append(parameters, space.Parameter{Lower: -below.Draw(t, "below"), Upper: above.Draw(t, "above")})
		}
		b := newBench(space.New(parameters), fitOf(rows), residuals)
		move, isHeld := b.Direction(), false
		for i, p := range parameters {
			if move[i] < p.Lower || move[i] > p.Upper {
				t.Fatalf("%v leaves its bounds", move)
			}
			isHeld = isHeld || b.Space.OnBound(i, move[i])
		}
		gain := b.at.F - b.Goal.Value(residuals(move))
		if numeric.Norm(move) > 2*b.radius && !isHeld || math.Abs(gain-b.Planned().Predicted) > 1e-5 {
			t.Fatalf("%v gains %v, and predicted %v", move, gain, b.Planned().Predicted)
		}
	})
}

func TestAFreeStepSolvesTheLeastSquaresProblem(t *testing.T) {
	line := func(x []float64) []float64 { return []float64{x[0] - 1, x[0] + x[1] - 2, x[0] + 2*x[1] - 4} }
	if b := newBench(partstest.Unbounded(1, 1), fitOf(3), line).iterate(1); !b.isAt(1e-7, 5.0/6, 1.5) || len(b.trials) != 1 {
		t.Errorf("%v after %d trials", b.at.X, len(b.trials))
	}
}

func TestExactStepsWidenTheTrustRegion(t *testing.T) {
	far := func(x []float64) []float64 { return []float64{x[0] - 300} }
	if b := newBench(partstest.Unbounded(0), fitOf(1), far).iterate(10); !b.isAt(1e-3, 300) {
		t.Error(b.at.X)
	}
}

func rosenbrock(x []float64) []float64 { return []float64{10 * (x[1] - x[0]*x[0]), 1 - x[0]} }

func TestBentStepsFollowACurvedValley(t *testing.T) {
	steep := func(x []float64) []float64 { return numeric.Products(rosenbrock(x), []float64{100, 1}) }
	if b := newBench(partstest.Unbounded(-1.2, 1.44), fitOf(2), steep).iterate(80); !b.isAt(1e-6, 1, 1) {
		t.Error(b.at.X)
	}
}

func TestSecantsCarryAFitOnWithoutAStencil(t *testing.T) {
	b := newBench(partstest.Unbounded(1, 1), fitOf(2), func(x []float64) []float64 { return []float64{x[0]*x[0] - 2, x[0]*x[1] - 1} })
	for range 7 {
		b.search(false)
		reach, noises := b.reachAndNoises()
		b.Follow(b.at, reach, noises)
	}
	if !b.isAt(1e-5, math.Sqrt2, 1/math.Sqrt2) || b.Measured().X[0] != 1 {
		t.Errorf("%v, by the stencil at %v", b.at.X, b.Measured().X)
	}
}

func TestLargeResidualsGetTheirSecondOrderTerm(t *testing.T) {
	// Gauss-Newton steps shorten the way to 0 by a tenth each.
	residuals := func(x []float64) []float64 { return []float64{x[0] + 1, 0.9*x[0]*x[0] + x[0] - 1} }
	if b := newBench(partstest.Unbounded(1), fitOf(2), residuals).iterate(15); !b.isAt(1e-4, 0) {
		t.Error(b.at.X)
	}
}

// onCircle is the example of the Maratos effect. Its minimum is (1, 0).
func onCircle(angle float64) *bench {
	outputs := func(x []float64) []float64 { return []float64{2*(numeric.Dot(x, x)-1) - x[0], numeric.Dot(x, x)} }
	return newBench(partstest.Unbounded(math.Cos(angle), math.Sin(angle)), first, outputs, roles.Limit{Output: 1, Bound: 1, Sign: 1, IsEquality: true})
}

func TestACurvedLimitIsFollowedToItsMinimumAndItsPrice(t *testing.T) {
	b := onCircle(2).iterate(15)
	if multiplier := b.Planned().Multipliers[0]; !b.isAt(1e-5, 1, 0) || math.Abs(multiplier+1.5) > 1e-4 || b.HasKinks() {
		t.Errorf("%v, with a multiplier of %v", b.at.X, multiplier)
	}
}

func TestACorrectionSavesAStepThatLeavesACurvedLimit(t *testing.T) {
	b := onCircle(0.1)
	if outcome := b.search(false); outcome != search.Satisfied || len(b.trials) != 2 {
		t.Fatalf("outcome %d after %d trials", outcome, len(b.trials))
	}
	whole := b.trials[0]
	if whole.Passes() || b.violationAt(b.at) > b.violationAt(whole.Point)/10 || math.Abs(b.at.X[1]-whole.X[1]) > 0.01 {
		t.Errorf("%v was corrected to %v", whole.Point, b.at)
	}
}

func TestAtTheFloorCorrectionsGoOnUntilTheLimitsHold(t *testing.T) {
	b := onCircle(0.1)
	if b.search(true); !b.holds(b.at) || b.at.X[1] > 0.09 {
		t.Errorf("%v after %d trials", b.at, len(b.trials))
	}
}

// truss lowers the weight of two members, and limits the larger of their stresses. The least is at (1, 2).
func truss(a, b float64) *bench {
	sp := space.New([]space.Parameter{{Start: a, Lower: 0.1, Upper: 100}, {Start: b, Lower: 0.1, Upper: 100}})
	outputs := func(x []float64) []float64 { return []float64{x[0] + x[1], max(1/x[0], 2/x[1])} }
	return newBench(sp, first, outputs, roles.Limit{Output: 1, Bound: 1, Sign: 1})
}

func TestEarlierPlanesLeadIntoTheCornerOfTheLargestStress(t *testing.T) {
	for _, start := range [][2]float64{{2, 3}, {1.5, 4}, {3, 2.5}, {0.8, 1.2}} {
		b, hasBoundTwice := truss(start[0], start[1]), false
		for k := 0; k < 15 && !b.isAt(1e-6, 1, 2); k++ {
			hasBoundTwice = slices.Contains(b.iterate(1).Planned().Kinks, 0) || hasBoundTwice
		}
		if !b.isAt(1e-6, 1, 2) || !slices.Equal(b.Kinked(), []int{0}) || !hasBoundTwice {
			t.Errorf("from %v: %v, with the kinks %v; two planes have bound: %v", start, b.at.X, b.Kinked(), hasBoundTwice)
		}
	}
}

func TestAStepFromFarBeyondAKinkLowersTheLargestPlaneAndNotTheirSum(t *testing.T) {
	outputs := func(x []float64) []float64 { return []float64{x[0] * x[0], 10 + max(x[0], -3*x[0]) + x[1]/5} }
	b := newBench(partstest.Unbounded(0.001, 0), first, outputs, roles.Limit{Output: 1, Sign: 1})
	b.noteKink(0)
	b.AddCut(b.modelAt([]float64{-0.001, 0}))
	if after := outputs(numeric.Sum(b.at.X, b.Direction()))[1]; after > 9.95 || !b.Planned().IsElastic {
		t.Errorf("%v leads from 10 to %v", b.Direction(), after)
	}
}

func TestMultipliersThatTheGoalCannotAccountForAreNotLearntFrom(t *testing.T) {
	for bound, isCredible := range map[float64]bool{1.0001: true, 1.5: false} {
		b := onPlane(roles.Limit{Output: 1, Bound: bound, Sign: -1})
		b.curvature.(*bfgs).matrix.SetSym(0, 0, 1e3)
		b.plan()
		if share := b.credibleShare(); (share == 1) != isCredible || share*b.Planned().Multipliers[0] > 5 {
			t.Errorf("for %v: %v of the multipliers %v", bound, share, b.Planned().Multipliers)
		}
	}
}

func TestAKinkThatIsLeftBehindIsForgotten(t *testing.T) {
	b := truss(2, 3).iterate(8)
	if !b.HasKinks() {
		t.Fatal("no kink was met")
	}
	b.outputs = func(x []float64) []float64 { return []float64{x[0] + x[1], 1 / x[0]} }
	b.at = gate.Point{X: []float64{1, 50}, F: 51, Rest: []float64{51, 1}}
	for range 30 {
		b.linearize()
	}
	if b.HasKinks() {
		t.Error("the limit still counts as kinked")
	}
}

func TestStepsSlideAlongAnEdgeWhereCallsFail(t *testing.T) {
	for _, start := range [][]float64{{-1, -1.3}, {-2, 0.4}, {-1.5, -2.3}} {
		// The way to (3, 0) meets the edge where f is above 3. Along it, the least is 2, at (2, 1).
		b := newBench(partstest.Unbounded(start...), fitOf(2), func(x []float64) []float64 { return []float64{x[0] - 3, x[1]} })
		b.fails = func(x []float64) bool { return x[0]-x[1] > 1 }
		if b.iterate(40); b.at.F > 2.2 || b.fails(b.at.X) {
			t.Errorf("from %v: f is %v at %v", start, b.at.F, b.at.X)
		}
	}
}

func TestOneFailureByChanceLeavesNoEdge(t *testing.T) {
	b := newBench(partstest.Unbounded(0, 0), fitOf(2), func(x []float64) []float64 { return []float64{x[0] - 3, x[1]} })
	b.fails = func([]float64) bool { return b.trials == nil }
	if b.iterate(1); !b.IsAtEdge() {
		t.Error("the failure was not noted")
	}
	b.fails = nil
	if b.iterate(20); !b.isAt(1e-6, 3, 0) || b.IsAtEdge() {
		t.Errorf("%v, with the failures %v", b.at.X, b.edge.failed)
	}
}

func TestTheViolationAloneLeadsBackToTheLimitsOrAsNearAsCanBe(t *testing.T) {
	outputs := func(x []float64) []float64 { return []float64{numeric.Dot(x, x), x[0]} }
	for least, want := range map[float64]float64{0.5: 0, 2: 0.82482} { // within the unit disc, and x1 at least that
		violation := Augmented{
			Limits:      []roles.Limit{{Bound: 1, Sign: 1}, {Output: 1, Bound: least, Sign: -1}},
			Multipliers: []float64{0, 0}, Penalties: []float64{2, 2},
		}
		if b := newBench(partstest.Unbounded(-3, 4), violation, outputs).iterate(30); math.Abs(b.at.F-want) > 1e-4 {
			t.Errorf("for %v: the violations' squares are %v at %v", least, b.at.F, b.at.X)
		}
	}
}

func TestOnlyAWeakDirectionIsAValleyAndTheModelLeadsBackToItsFloor(t *testing.T) {
	if firm := newBench(partstest.Unbounded(1, 1), fitOf(2), rosenbrock); firm.Valleys(firm.Goal, noise) != nil {
		t.Error("a fit that is well determined has a valley")
	}
	b := newBench(partstest.Unbounded(1, 1), fitOf(2), func(x []float64) []float64 { return []float64{x[0]*x[1] - 1, 2*x[0]*x[1] - 2} })
	valleys := b.Valleys(b.Goal, noise)
	if len(valleys) != 1 || math.Abs(valleys[0].Stride[0]/valleys[0].Stride[1]+1) > 1e-6 {
		t.Fatalf("a product has the valleys %v", valleys)
	}
	off := b.source.At(1.1, 0.9)
	move, predicted, err := valleys[0].Across(off)
	if back := b.source.At(numeric.Sum(off.X, move)...); err != nil || back.F > off.F/100 || math.Abs(predicted/off.F-1) > 0.01 {
		t.Errorf("f goes from %v to %v, and %v was predicted (%v)", off.F, back.F, predicted, err)
	}
}

func TestTheAugmentedLagrangianHasItsFactorsAsSlopes(t *testing.T) {
	const h = 1e-6
	a := Augmented{
		Goal: Output{Sign: -1}, Limits: []roles.Limit{{Output: 1, Bound: 1, Sign: -1}, {Output: 2, Sign: 1, IsEquality: true}},
		Multipliers: []float64{2, -1}, Penalties: []float64{10, 3},
	}
	for _, outputs := range [][]float64{{1, 0.5, 2}, {1, 1.1, -2}, {1, 5, 0}} {
		for i, factor := range a.Factors(outputs) {
			before := a.Value(outputs)
			outputs[i] += h
			if slope := (a.Value(outputs) - before) / h; math.Abs(slope-factor) > 1e-4 {
				t.Errorf("at %v, output %d has a slope of %v and a factor of %v", outputs, i, slope, factor)
			}
		}
	}
}
