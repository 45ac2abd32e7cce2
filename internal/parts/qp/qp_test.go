package qp

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"pgregory.net/rapid"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/property"
)

// drawRows has small whole entries, so that rows repeat, oppose each other and meet in one point. The strict ones hold at the origin.
func drawRows(t *rapid.T, vector *rapid.Generator[[]float64]) []Row {
	return rapid.SliceOfN(rapid.Custom(func(t *rapid.T) Row {
		size := math.Pow10(rapid.IntRange(-3, 3).Draw(t, "size"))
		row := Row{Normal: numeric.Scaled(size, vector.Draw(t, "normal")), Offset: size * float64(rapid.IntRange(-3, 3).Draw(t, "offset"))}
		row.High = rapid.SampledFrom([]float64{0, 0.5, 10, 1e3, math.Inf(1)}).Draw(t, "penalty") / size
		if math.IsInf(row.High, 1) {
			row.Offset = -math.Abs(row.Offset)
		} else if rapid.Bool().Draw(t, "equality") {
			row.Low = -row.High
		}
		return row
	}), 0, 14).Draw(t, "rows")
}

func TestSolutionsMeetTheOptimalityConditions(t *testing.T) {
	const tolerance = 1e-7
	property.Check(t, func(t *rapid.T) {
		n := rapid.IntRange(1, 6).Draw(t, "n")
		vector := rapid.SliceOfN(rapid.Map(rapid.IntRange(-3, 3), func(v int) float64 { return float64(v) }), n, n)
		curvatures := rapid.SliceOfN(rapid.SampledFrom([]float64{1, 1e-3, 7, 100}), n, n).Draw(t, "curvatures")
		gradient, rows := vector.Draw(t, "gradient"), drawRows(t, vector)
		s, ok := Solve(curvatures, gradient, rows)
		if !ok {
			t.Fatalf("no solution")
		}
		slope, forces := numeric.Sum(gradient, numeric.Products(curvatures, s.Move)), 1.0
		for k, row := range rows {
			multiplier, length := s.Multipliers[k], numeric.Norm(row.Normal)
			floats.AddScaled(slope, multiplier, row.Normal)
			forces += math.Abs(multiplier) * length
			excess, slack := row.Excess(s.Move), tolerance*length*(1+numeric.Norm(s.Move))
			isComplementary := (excess <= slack || multiplier == row.High) && (excess >= -slack || multiplier == row.Low)
			if multiplier < row.Low || multiplier > row.High || !isComplementary || slices.Contains(s.Active, k) && math.Abs(excess) > slack {
				t.Fatalf("row %d has an excess of %v and a multiplier of %v", k, excess, multiplier)
			}
		}
		if numeric.Norm(slope) > tolerance*forces {
			t.Fatalf("the Lagrangian's slope is %v", slope)
		}
	})
}

func TestWhatCannotBeSolvedIsRefused(t *testing.T) {
	strict := func(normal, offset float64) Row {
		return Row{Normal: []float64{normal}, Offset: offset, High: math.Inf(1)}
	}
	if _, ok := Solve([]float64{1}, []float64{0}, []Row{strict(1, 1), strict(-1, 1)}); ok {
		t.Error("d <= -1 and d >= 1 were both met")
	}
	if _, ok := Solve([]float64{-1}, []float64{0}, nil); ok {
		t.Error("a concave program was solved")
	}
}

func TestAnElasticRowGivesWayOnceItsPenaltyIsOutweighed(t *testing.T) {
	for penalty, want := range map[float64]float64{1: 4, 3: 2, 10: 1} { // (d - 5)²/2, with d <= 1
		s, ok := Solve([]float64{1}, []float64{-5}, []Row{{Normal: []float64{1}, Offset: -1, High: penalty}})
		if !ok || math.Abs(s.Move[0]-want) > 1e-12 {
			t.Errorf("a penalty of %v gives %v, not %v", penalty, s.Move, want)
		}
	}
}

func TestAReductionCountsOnlyTheMovesThatAreLeftFree(t *testing.T) {
	s, ok := Solve([]float64{1, 4}, []float64{-5, 0}, []Row{{Normal: []float64{1, 0}, High: math.Inf(1)}})
	if reduction := s.Reduction([]float64{100, 6}); !ok || math.Abs(reduction-4.5) > 1e-12 {
		t.Errorf("the reduction is %v, with the rows %v active", reduction, s.Active)
	}
}
