package stencil

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/floats/scalar"
	"gonum.org/v1/gonum/stat"
	"pgregory.net/rapid"

	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/space"
	"fdlm/internal/property"
)

type function = func(x []float64) float64

func measure(sp *space.Space, h float64, formula Formula, f function, rest ...function) *Stencil {
	source := partstest.New(sp, f, rest...)
	st := New(source, 1)
	_ = st.Measure(Request{At: source.At(sp.Start...), Along: Axes{sp, []float64{1}}, Intervals: []float64{h}, Formula: formula, Noise: 1e-3})
	return st
}

func TestTwoValuesGiveEveryOutputsParabolaInAnyBox(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		room := rapid.SampledFrom([]float64{0, 0.01, 0.07, 0.15, 5})
		sp := space.New([]space.Parameter{{Start: 1, Lower: 1 - room.Draw(t, "below"), Upper: 1.01 + room.Draw(t, "above")}})
		h := rapid.SampledFrom([]float64{0.1, -0.1}).Draw(t, "h")
		st := measure(sp, h, Central, func(x []float64) float64 { return 3 * x[0] * x[0] }, func(x []float64) float64 { return 9 - x[0]*x[0] })
		r := st.Rays()[0]
		slope, sensitivity := r.Slope(0)
		if ofF := []float64{slope, r.Bend() / (r.Offsets[0] * r.Offsets[0])}; !floats.EqualApprox(ofF, []float64{6, 6}, 1e-8) {
			t.Fatalf("f has the slope and the curvature %v", ofF)
		}
		if ofRest := append(r.Combine(r.SlopeWeights()), r.Combine(r.CurvatureWeights())...); !floats.EqualApprox(ofRest, []float64{-2, -2}, 1e-8) {
			t.Fatalf("the other output has the slope and the curvature %v", ofRest)
		}
		if ofWeights := Sensitivity(r.SlopeWeights()); !scalar.EqualWithinRel(ofWeights, sensitivity, 1e-9) {
			t.Fatalf("the sensitivity is %v for f, and %v for the other output", sensitivity, ofWeights)
		}
	})
}

func TestAFailureOrAJumpIsReplacedOnTheOtherSide(t *testing.T) {
	for _, refusal := range []float64{math.NaN(), 1e4} {
		st := measure(partstest.Unbounded(0), 0.1, Central, func(x []float64) float64 {
			if x[0] > 0 {
				return refusal
			}
			return 2 * x[0]
		})
		slope, _ := st.Rays()[0].Slope(0)
		if !scalar.EqualWithinAbs(slope, 2, 1e-12) || st.Lowest().X[0] != -0.1 {
			t.Errorf("%v: slope %v, lowest %v", refusal, slope, st.Lowest())
		}
	}
}

func TestStatedErrorsAreTheScatterOfTheSlopes(t *testing.T) {
	for _, formula := range []Formula{Forward, Central} {
		var scores []float64
		for seed := range uint64(1000) {
			f := partstest.Noisy(func(x []float64) float64 { return x[0] }, 1e-3, seed)
			slope, sensitivity := measure(partstest.Unbounded(0), 0.1, formula, f).Rays()[0].Slope(0)
			scores = append(scores, (slope-1)/(sensitivity*1e-3))
		}
		if spread := stat.StdDev(scores, nil); math.Abs(spread-1) > 0.08 {
			t.Errorf("formula %d: the scatter is %.2f times the error", formula, spread)
		}
	}
}
