package incumbent

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
	"fdlm/internal/property"
)

// steady is the same noise in every output, everywhere.
type steady struct {
	deviation float64
	isRandom  bool
}

func (s steady) OfF(gate.Point) float64              { return s.deviation }
func (s steady) OfLimit(roles.Limit) (float64, bool) { return s.deviation, s.isRandom }

// atMostZero limits the first output beside f.
var atMostZero = []roles.Limit{{Sign: 1}}

func point(x, f float64, rest ...float64) gate.Point {
	return gate.Point{X: []float64{x}, F: f, Rest: rest}
}

func (k *Keeper) see(points ...gate.Point) {
	for _, p := range points {
		k.Observe(gate.Repeated(p.X, 1), 0, p.F, p.Rest, len(p.X))
	}
}

func TestTheBestIsTheLowestFeasibleCallInAnyOrder(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		k := Keeper{Limits: atMostZero, Noise: steady{deviation: 1}}
		lowest, rest := math.Inf(1), []float64{0}
		var calls []gate.Point
		for x := range rapid.IntRange(0, 80).Draw(t, "calls") {
			// f falls beyond the limit, which fills the filter.
			rest[0] = float64(rapid.IntRange(-2, 40).Draw(t, "excess"))
			p := point(float64(x), float64(rapid.IntRange(0, 15).Draw(t, "f"))-10*rest[0], rest...)
			if rest[0] <= numeric.Clear/2 {
				lowest = min(lowest, p.F)
			}
			calls = append(calls, p.Clone())
			k.see(p)
		}
		best := k.Best()
		if best.F != lowest || len(k.filter) > mostKept {
			t.Fatalf("the best of %d is %v, not %v", len(k.filter), best.F, lowest)
		}
		if best.X == nil {
			return
		}
		if call := calls[int(best.X[0])]; call.F != best.F || !slices.Equal(call.Rest, best.Rest) {
			t.Fatalf("%v was kept as %v", call, best)
		}
	})
}

func TestAFullFilterKeepsTheOnlyFeasibleCall(t *testing.T) {
	k := Keeper{Limits: atMostZero, Noise: steady{deviation: 1e-3}}
	k.see(point(0, 5, -1))
	for excess := 1.0; excess < 5*mostKept; excess++ {
		k.see(point(excess, -excess, excess))
	}
	if k.Best().F != 5 || len(k.filter) != mostKept {
		t.Errorf("the best of %d is %v", len(k.filter), k.Best())
	}
}

func TestAPointOfAStencilIsWrittenOutWhenItIsTheBest(t *testing.T) {
	var k Keeper
	b := gate.Variations(3, []float64{1, 2, 3}, func(i int) (int, float64) { return i, 9 })
	for position, f := range []float64{5, 4, 6} {
		k.Observe(b, position, f, nil, 3)
	}
	if best := k.Best(); best.F != 4 || !slices.Equal(best.X, []float64{1, 9, 3}) {
		t.Error(best)
	}
}

func TestALimitIsExactUntilItsNoiseIsKnown(t *testing.T) {
	k := Keeper{Limits: []roles.Limit{{Bound: 1, Sign: 1, IsEquality: true}}}
	near, far := point(0, 0, 0.999), point(0, 0, 0.99)
	if k.IsFeasible(near, 1) || !k.IsFeasible(point(0, 0, 1), 1) {
		t.Error("without a noise, only the bound itself meets an equality")
	}
	if k.Noise = (steady{deviation: 1e-3}); !k.IsFeasible(near, 1) || k.IsFeasible(far, 1) {
		t.Error("one deviation off is feasible, and ten are not")
	}
}

func TestARandomLimitNeedsMoreDrawsNearItsTolerance(t *testing.T) {
	k := Keeper{Limits: atMostZero, Noise: steady{1, true}}
	if p := point(0, 0, 0.85*numeric.Clear); k.IsFeasible(p, 1) || !k.IsFeasible(p, 100) {
		t.Error("one draw may be luck, and the mean of 100 is not")
	}
}

func TestARepeatReplacesALuckyCall(t *testing.T) {
	k := Keeper{Noise: steady{1, true}}
	if k.see(point(1, -4), point(1, 0.5)); k.Best().F != 0.5 {
		t.Error(k.Best())
	}
}

func TestAnOutlierIsDisowned(t *testing.T) {
	var k Keeper
	k.see(point(1, -1e6))
	k.Disown(-1e6)
	if k.see(point(2, 3)); k.Best().F != 3 {
		t.Error(k.Best())
	}
}

func TestAConfirmedPointGivesWayUnlessItIsClearlyBetter(t *testing.T) {
	var k Keeper
	for _, c := range []struct{ f, want float64 }{{10, 10}, {10.5, 10.5}, {30, 10.5}, {2, 2}} {
		if k.Confirm(Estimate{Point: point(c.f, c.f), Draws: 1, Noise: 1}); k.Confirmed().F != c.want {
			t.Errorf("after %v it is %v", c.f, k.Confirmed().F)
		}
	}
}

// drawing gives a value of x, with a noise of 1, and counts the calls.
func drawing(seed uint64, calls *int) Draw {
	random := numeric.Stream(seed, 0)
	return func(x []float64, count int) (draws []gate.Point) {
		*calls += count
		for range count {
			draws = append(draws, point(x[0], x[0]+random.NormFloat64()))
		}
		return draws
	}
}

func TestFreshDrawsDecideBetweenTheIterateAndTheLowestCall(t *testing.T) {
	const draws = 12
	for name, c := range map[string]struct {
		lowest gate.Point
		want   float64
	}{
		"a lucky call":    {point(5, -20), 0},
		"a real gain":     {point(-20, -21), -20},
		"a gain in doubt": {point(-1, -3), 0},
		"a worse point":   {point(5, 4), 0},
		"the same, lucky": {point(0, -20), 0},
	} {
		for seed := range uint64(20) {
			k, calls := Keeper{Noise: steady{1, true}}, 0
			k.see(c.lowest)
			chosen := k.Choose(Estimate{Point: point(0, 0), Draws: 1, Noise: 1}, false, draws, drawing(seed, &calls))
			if chosen.X[0] != c.want || calls != draws || chosen.Draws < draws/2 || math.Abs(chosen.F-c.want) > 1.5 {
				t.Errorf("%s, seed %d: %v from %d of %d draws", name, seed, chosen.Point, chosen.Draws, calls)
			}
		}
	}
}

func TestWithoutDrawsALowestCallCountsOnlyIfItIsTrustedAndClear(t *testing.T) {
	for _, c := range []struct {
		f         float64
		isTrusted bool
		want      float64
	}{{-20, true, -20}, {-20, false, 0}, {-3, true, 0}} {
		k := Keeper{Noise: steady{deviation: 1}}
		k.see(point(1, c.f))
		if chosen := k.Choose(Estimate{Point: point(0, 0), Draws: 1, Noise: 1}, c.isTrusted, 0, nil); chosen.F != c.want {
			t.Errorf("%+v: %v", c, chosen.Point)
		}
	}
}

func TestAnIterateThatEndsAboveTheStartLosesToIt(t *testing.T) {
	k := Keeper{Noise: steady{deviation: 1}}
	k.Confirm(Estimate{Point: point(1, -20), Draws: 1, Noise: 1})
	if chosen := k.Choose(Estimate{Point: point(0, 0), Draws: 1, Noise: 1}, false, 0, nil); chosen.F != -20 {
		t.Error(chosen.Point)
	}
}

func TestLimitsComeBeforeF(t *testing.T) {
	for name, c := range map[string]struct {
		iterate, call gate.Point
		prices        []float64
		isCallChosen  bool
	}{
		"only the call is feasible":     {point(0, -100, 50), point(1, 100, -1), nil, true},
		"only the iterate is":           {point(0, 100, -1), point(1, -100, 50), nil, false},
		"the call is nearer":            {point(0, -100, 90), point(1, 100, 50), nil, true},
		"the call uses the tolerance":   {point(0, 0, 0), point(1, -100, 1), []float64{100}, false},
		"it gains more than that gives": {point(0, 0, 0), point(1, -200, 1), []float64{100}, true},
	} {
		k := Keeper{Limits: atMostZero, Noise: steady{deviation: 1}}
		k.see(c.call)
		chosen := k.Choose(Estimate{Point: c.iterate, Draws: 1, Noise: 1, Prices: c.prices}, true, 0, nil)
		if (chosen.X[0] == 1) != c.isCallChosen {
			t.Errorf("%s: %v", name, chosen.Point)
		}
	}
}

func TestDrawsThatAllFailLeaveTheIterate(t *testing.T) {
	k := Keeper{Noise: steady{1, true}}
	chosen := k.Choose(Estimate{Point: point(0, 7), Draws: 1, Noise: 1}, false, 9, func([]float64, int) []gate.Point { return nil })
	if chosen.F != 7 || chosen.Draws != 1 {
		t.Errorf("%+v", chosen)
	}
}

func TestACallThatOnlySeemsFeasibleDoesNotDriveOutASureOne(t *testing.T) {
	k := Keeper{Limits: atMostZero, Noise: steady{deviation: 1, isRandom: true}}
	k.Confirm(Estimate{Point: point(0, 1000, -50), Draws: 1, Noise: 1})
	k.see(point(1, 110, -10), point(2, 100, -0.1))
	truth := map[float64]gate.Point{0: point(0, 1000, -50), 1: point(1, 110, -10), 2: point(2, 100, 2.9)}
	draw := func(x []float64, count int) []gate.Point { return slices.Repeat([]gate.Point{truth[x[0]]}, count) }
	if best := k.Choose(Estimate{Point: truth[2], Draws: 1, Noise: 1}, true, 6, draw); best.X[0] != 1 {
		t.Errorf("%+v is chosen", best.Point)
	}
}

func TestARepeatThatDisownsTheBestCallLeavesTheOneBefore(t *testing.T) {
	k := Keeper{Limits: atMostZero, Noise: steady{deviation: 1, isRandom: true}}
	k.Confirm(Estimate{Point: point(0, 1000, -50), Draws: 1, Noise: 1})
	k.see(point(1, 110, -10), point(2, 100, -3), point(2, 100, 3))
	if best := k.Choose(Estimate{Point: point(2, 100, 3), Draws: 1, Noise: 1}, true, 0, nil); best.X[0] != 1 {
		t.Errorf("%+v is chosen", best.Point)
	}
}
