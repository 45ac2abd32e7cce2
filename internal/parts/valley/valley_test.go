package valley

import (
	"math"
	"testing"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/space"
)

const noise = 1e-6

// ground is a valley through (1, 1): f is the square of the wall, and the floor's height at the first variable.
type ground struct {
	wall func(x []float64) float64
	// normal is the wall's gradient at the centre.
	normal []float64
	height func(x float64) float64
}

func level(float64) float64 { return 0 }

func straight(height func(float64) float64) ground {
	return ground{func(x []float64) float64 { return x[1] - x[0] }, []float64{-1, 1}, height}
}

func parabola(height func(float64) float64) ground {
	return ground{func(x []float64) float64 { return x[1] - 1 - numeric.Square(x[0]-1) }, []float64{0, 1}, height}
}

func hyperbola(height func(float64) float64) ground {
	return ground{func(x []float64) float64 { return x[0]*x[1] - 1 }, []float64{1, 1}, height}
}

func (g ground) f(x []float64) float64 { return numeric.Square(g.wall(x)) + g.height(x[0]) }

// valley strides towards a larger first variable, and corrects by the Gauss-Newton step of the centre.
func (g ground) valley() Valley {
	across := func(from gate.Point) ([]float64, float64, error) {
		wall := g.wall(from.X)
		return numeric.Scaled(-wall/numeric.Dot(g.normal, g.normal), g.normal), wall * wall, nil
	}
	return Valley{Stride: []float64{0.03 * g.normal[1], -0.03 * g.normal[0]}, Across: across}
}

func (g ground) walker(sp *space.Space) (Walker, *partstest.Source) {
	source := partstest.New(sp, g.f)
	return Walker{Source: source, Space: sp, Centre: source.At(1, 1), Reach: []float64{1, 1}, Noise: noise}, source
}

func (g ground) follow(t *testing.T, sp *space.Space, sign float64) Floor {
	t.Helper()
	walker, _ := g.walker(sp)
	floor, err := walker.Follow(g.valley(), sign)
	if err != nil {
		t.Fatal(err)
	}
	return floor
}

func TestACurvedFloorFallsWhereTheStraightLineRises(t *testing.T) {
	g := parabola(func(x float64) float64 { return 1e-5 * numeric.Square(x-4) })
	for step := 0.03; step < 10; step *= 2 {
		if g.f([]float64{1 + step, 1}) < g.f([]float64{1, 1})-2*noise {
			t.Fatalf("the straight line falls too, at %v", step)
		}
	}
	ahead, back := g.follow(t, partstest.Unbounded(1, 1), 1), g.follow(t, partstest.Unbounded(1, 1), -1)
	if ahead.Ending != scan.Fall || ahead.Lowest.F > g.height(1)/2 || ahead.Lowest.F != g.f(ahead.Lowest.X) || ahead.Offset <= 0 {
		t.Errorf("ahead: %+v", ahead)
	}
	if back.Ending != scan.Rise || back.Offset >= 0 || back.IsLost {
		t.Errorf("back: %+v", back)
	}
}

func TestAMinimumRisesOnBothSides(t *testing.T) {
	height := func(x float64) float64 { return 1e-3 * numeric.Square(x-1) }
	for name, g := range map[string]ground{"straight": straight(height), "parabola": parabola(height), "hyperbola": hyperbola(height)} {
		for _, sign := range []float64{-1, 1} {
			if floor := g.follow(t, partstest.Unbounded(1, 1), sign); floor.Ending != scan.Rise || floor.Change < numeric.Clear*noise || floor.IsLost {
				t.Errorf("%s, side %v: %+v", name, sign, floor)
			}
		}
	}
}

func TestRedundantParametersStayLevelAllTheWay(t *testing.T) {
	for name, g := range map[string]ground{"a difference": straight(level), "a product": hyperbola(level)} {
		for _, sign := range []float64{-1, 1} {
			if floor := g.follow(t, partstest.Unbounded(1, 1), sign); floor.Ending != scan.Level || floor.IsLost {
				t.Errorf("%s, side %v: %+v", name, sign, floor)
			}
		}
	}
}

func TestAFallThatIsTwoDecadesAwayIsReached(t *testing.T) {
	height := func(x float64) float64 { return -1e-4 * max(0, math.Log(x/100)) }
	for name, g := range map[string]ground{"by amounts": straight(height), "by factors": hyperbola(height)} {
		if floor := g.follow(t, partstest.Unbounded(1, 1), 1); floor.Ending != scan.Fall || floor.Lowest.X[0] < 100 {
			t.Errorf("%s: %+v", name, floor)
		}
	}
}

func TestABoundEndsALevelFloor(t *testing.T) {
	box := space.Parameter{Start: 1, Lower: -3, Upper: 3}
	if floor := straight(level).follow(t, space.New([]space.Parameter{box, box}), 1); floor.Ending != scan.Bound || floor.IsLost {
		t.Errorf("%+v", floor)
	}
}

func TestAFloorThatEndsInFailuresIsLost(t *testing.T) {
	g := straight(func(x float64) float64 { return 0 * math.Sqrt(2-x) })
	if floor := g.follow(t, partstest.Unbounded(1, 1), 1); !floor.IsLost || floor.Ending != scan.Level {
		t.Errorf("%+v", floor)
	}
}

func TestTheEndOfTheRunIsPassedUp(t *testing.T) {
	g := hyperbola(level)
	for limit := 1; limit < 6; limit++ {
		walker, source := g.walker(partstest.Unbounded(1, 1))
		source.Limit = limit
		if _, err := walker.Follow(g.valley(), 1); err != partstest.ErrSpent {
			t.Errorf("with %d calls: %v", limit, err)
		}
	}
}
