package squares

import (
	"math"
	"math/rand/v2"
	"reflect"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
	"fdlm/internal/property"
)

// linear is the fit of those residuals and columns, by differences of one unit along the axes, and without noise.
func linear(residuals []float64, columns ...[]float64) Fit {
	m := jacobian.Model{X: make([]float64, len(columns)), Outputs: residuals, Columns: columns, Draws: 1}
	for _, axis := range numeric.Identity(len(columns)) {
		m.Differences = append(m.Differences, jacobian.Difference{Direction: axis, Dual: axis, Sensitivity: 1})
	}
	return Fit{Model: m, Squares: roles.Roles{IsFit: true}.Squares(len(residuals)), Noises: make([]float64, len(residuals))}
}

func threePoints() Fit { return linear([]float64{-1, -2, -4}, []float64{1, 1, 1}, []float64{0, 1, 2}) }

func TestTheCovarianceInvertsTheNormalMatrix(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		n, rows := rapid.IntRange(1, 4).Draw(t, "n"), rapid.SampledFrom([]int{8, 600}).Draw(t, "rows")
		random := numeric.Stream(rapid.Uint64().Draw(t, "seed"), 0)
		units := rapid.SliceOfN(rapid.SampledFrom([]float64{1, 1e-8, 1e8}), n, n).Draw(t, "units")
		var columns, inUnits [][]float64
		for _, unit := range units {
			column := numeric.RandomUnit(random, rows)
			columns, inUnits = append(columns, column), append(inUnits, numeric.Scaled(unit, column))
		}
		c, ok := linear(make([]float64, rows), inUnits...).Covariance(nil)
		if !ok || c.Rank != n || c.Loose != nil {
			t.Fatalf("%+v", c)
		}
		inverse := numeric.Congruent(c.Inverse, units)
		for i, want := range numeric.Identity(n) {
			got := numeric.Dots(columns, numeric.Combination(mat.Col(nil, i, inverse), columns, rows))
			if numeric.Largest(numeric.Difference(got, want)) > 1e-9 {
				t.Fatalf("column %d of the product is %v", i, got)
			}
		}
	})
}

func TestColumnsThatRepeatEachOtherAreLoose(t *testing.T) {
	f := linear([]float64{1, 2, 3}, []float64{1, 1, 1}, []float64{0, 1, 2}, []float64{2, 2, 2})
	if c, _ := f.Covariance(nil); c.Rank != 2 || !reflect.DeepEqual(c.Loose, [][]int{{0, 2}}) || math.Abs(c.Inverse.At(1, 1)-0.5) > 1e-9 {
		t.Errorf("%+v", c)
	}
}

func TestAColumnThatIsLostInTheNoiseIsLoose(t *testing.T) {
	f := linear([]float64{1, 2, 3}, []float64{1, 1, 1}, []float64{-1e-4, 0, 1e-4})
	for noise, want := range map[float64][][]int{1e-8: nil, 1e-3: {{1}}} {
		numeric.Fill(f.Noises, noise)
		if c, _ := f.Covariance(nil); !reflect.DeepEqual(c.Loose, want) || c.Rank != 2-len(want) {
			t.Errorf("under a noise of %g: %+v", noise, c)
		}
	}
}

func TestALimitThatBindsTakesAFreedomAway(t *testing.T) {
	c, ok := threePoints().Covariance([][]float64{{0, 1}})
	if !ok || c.Rank != 1 || !mat.EqualApprox(c.Inverse, mat.NewSymDense(2, []float64{1.0 / 3, 0, 0, 0}), 1e-12) {
		t.Errorf("%v", mat.Formatted(c.Inverse))
	}
	if c, ok := threePoints().Covariance(numeric.Identity(2)); !ok || c.Rank != 0 {
		t.Errorf("at a vertex: %+v", c)
	}
}

func TestMoreStencilsLeaveLessOfTheNoise(t *testing.T) {
	f := threePoints()
	numeric.Fill(f.Noises, 1e-3)
	one, _ := f.Covariance(nil)
	f.Stencils = 4
	if four, _ := f.Covariance(nil); !(math.Abs(one.OfNoise[0]/four.OfNoise[0]-2) < 1e-9) {
		t.Errorf("%v from one, and %v from four", one.OfNoise, four.OfNoise)
	}
}

func TestWhatIsLeftIsTheGainOfAGaussNewtonStep(t *testing.T) {
	f := threePoints()
	c, _ := f.Covariance(nil)
	want := f.Sum(f.Outputs) - f.Sum(f.Predict([]float64{5.0 / 6, 1.5}))
	if left := f.Left(c, f.X); math.Abs(left-want) > 1e-9 {
		t.Errorf("%v is left, not %v", left, want)
	}
}

// lineThrough fits a straight line to the data, which lie at equal steps.
func lineThrough(data []float64) (Fit, Covariance) {
	ones, steps := numeric.Filled(len(data), 1.0), make([]float64, len(data))
	for k := range steps {
		steps[k] = float64(k) - float64(len(data)-1)/2
	}
	columns := [][]float64{ones, steps}
	best := []float64{numeric.Mean(data), numeric.Dot(steps, data) / numeric.Dot(steps, steps)}
	f := linear(numeric.Difference(numeric.Combination(best, columns, len(data)), data), columns...)
	c, _ := f.Covariance(nil)
	return f, c
}

// scattered has a standard deviation of 1 around the curve, whose argument goes from -1 to 1.
func scattered(rows int, seed uint64, curve func(x float64) float64) []float64 {
	random, data := rand.New(rand.NewPCG(seed, 3)), make([]float64, rows)
	for k := range data {
		data[k] = curve(2*float64(k)/float64(rows-1)-1) + random.NormFloat64()
	}
	return data
}

func straight(x float64) float64 { return 3 + 20*x }

func bent(x float64) float64 { return 20 * x * x }

func TestASoundFitSeldomShowsAPatternOrAFarRow(t *testing.T) {
	for _, rows := range []int{8, 15, 100} {
		alarms := 0
		for seed := range uint64(300) {
			f, c := lineThrough(scattered(rows, seed, straight))
			if f.Pattern(f.Outputs, nil, c.Rank) != 0 || f.FarRows(f.Outputs, c, 0) != nil {
				alarms++
			}
		}
		if alarms > 9 {
			t.Errorf("%d of 300 fits of %d rows raise an alarm", alarms, rows)
		}
	}
}

func TestAMissingTermShowsAsAPatternAlongTheAxis(t *testing.T) {
	f, c := lineThrough(scattered(60, 1, bent))
	if pattern := f.Pattern(f.Outputs, nil, c.Rank); pattern < 0.7 {
		t.Errorf("neighbours have a correlation of %v", pattern)
	}
	var shuffled, axis []float64
	for _, row := range rand.New(rand.NewPCG(1, 1)).Perm(60) {
		shuffled, axis = append(shuffled, f.Outputs[row]), append(axis, float64(row))
	}
	if f.Pattern(shuffled, nil, c.Rank) != 0 || f.Pattern(shuffled, axis, c.Rank) < 0.7 {
		t.Error("shuffled rows must show it along the axis only")
	}
}

func TestResidualsThatAreTheProgramsNoiseShowNothing(t *testing.T) {
	f, c := lineThrough(scattered(60, 1, bent))
	numeric.Fill(f.Noises, 5)
	if pattern := f.Pattern(f.Outputs, nil, c.Rank); pattern != 0 {
		t.Errorf("neighbours have a correlation of %v", pattern)
	}
}

func TestFarRowsAreListedTheFurthestFirst(t *testing.T) {
	for name, c := range map[string]struct {
		rows   int
		errors map[int]float64
		least  float64
		want   []int
	}{
		"three that hide each other":    {100, map[int]float64{10: 30, 50: -50, 80: 40}, 0, []int{50, 80, 10}},
		"one that pulls a small fit":    {10, map[int]float64{9: 100}, 0, []int{9}},
		"one within the stated scatter": {100, map[int]float64{10: 30}, 10, nil},
		"too few rows to tell":          {5, map[int]float64{2: 1000}, 0, nil},
	} {
		data := scattered(c.rows, 1, straight)
		for row, by := range c.errors {
			data[row] += by
		}
		f, covariance := lineThrough(data)
		var rows []int
		for _, far := range f.FarRows(f.Outputs, covariance, c.least) {
			rows = append(rows, far.Row)
		}
		if !reflect.DeepEqual(rows, c.want) {
			t.Errorf("%s: the rows %v are far", name, rows)
		}
	}
}
