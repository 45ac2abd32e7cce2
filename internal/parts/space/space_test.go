package space

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/property"
)

var inf = math.Inf(1)

func TestVariablesAreScaledLoggedOrLeftOut(t *testing.T) {
	sp := New([]Parameter{
		{Start: 7, Lower: 7, Upper: 7},
		{Start: 500, Lower: -inf, Upper: inf, Scale: 100},
		{Start: 1, Lower: 0, Upper: inf, LogScale: true},
	})
	if !slices.Equal(sp.Start, []float64{5, 0}) || sp.Bounded {
		t.Errorf("the variables start at %v, bounded %v", sp.Start, sp.Bounded)
	}
	if x := sp.Parameters([]float64{2, 1}); !slices.Equal(x, []float64{7, 200, math.Exp(1)}) {
		t.Errorf("the parameters are %v", x)
	}
	stretches := sp.PerParameter(func(i int) float64 { return sp.Stretch(i, 1) })
	if !slices.Equal(stretches, []float64{0, 100, math.Exp(1)}) {
		t.Errorf("the stretches are %v", stretches)
	}
	if positions := sp.Positions([]bool{false, true}); !slices.Equal(positions, []int{2}) {
		t.Errorf("the second variable is parameter %v", positions)
	}
}

func TestNoVariableMapsOutsideItsBounds(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		lower := rapid.Float64Range(1e-6, 1e6).Draw(t, "lower")
		p := Parameter{Lower: lower, Start: 1.3 * lower, Upper: 7.1 * lower, LogScale: rapid.Bool().Draw(t, "log")}
		if !p.LogScale {
			p.Scale = rapid.Float64Range(1e-3, 1e3).Draw(t, "scale")
		}
		sp := New([]Parameter{p})
		x := sp.Parameter(0, rapid.Float64().Draw(t, "z"))
		if !(p.Lower <= x && x <= p.Upper) {
			t.Fatalf("%v is outside %+v", x, p)
		}
		if sp.Parameter(0, sp.Start[0]) != p.Start || sp.Parameter(0, sp.Lower[0]) != p.Lower || sp.Parameter(0, sp.Upper[0]) != p.Upper {
			t.Fatalf("the start or a bound of %+v is not met exactly", p)
		}
	})
}

func TestAStepOfAllTheRoomLandsOnABound(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		sp := New([]Parameter{{Start: 0.3, Lower: 0.1, Upper: 0.7}, {Start: 1, Lower: -2, Upper: 3}})
		direction := []float64{rapid.Float64Range(0.01, 9).Draw(t, "first"), rapid.Float64Range(-9, 9).Draw(t, "second")}
		back, ahead := sp.Room(sp.Start, direction)
		for _, step := range []float64{-back, ahead} {
			z := make([]float64, 2)
			sp.Advance(z, sp.Start, step, direction)
			if !sp.Blocks(0, z[0], step*direction[0]) && !sp.Blocks(1, z[1], step*direction[1]) {
				t.Fatalf("%v is not on a bound", z)
			}
		}
	})
}
