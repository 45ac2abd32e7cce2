package jacobian

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"
	"pgregory.net/rapid"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
	"fdlm/internal/property"
)

type function = func(x []float64) float64

// bench differences outputs that all have the same noise and weight.
type bench struct {
	*Differencer
	t      *testing.T
	source *partstest.Source
	noise  float64
}

func newBench(t *testing.T, sp *space.Space, noise float64, seed uint64, outputs ...function) bench {
	var noisy []function
	for k, output := range outputs {
		noisy = append(noisy, partstest.Noisy(output, noise, seed*1000+uint64(k)))
	}
	source := partstest.New(sp, func([]float64) float64 { return 0 }, noisy...)
	d := &Differencer{Basis: basis.New(sp, stencil.New(source, sp.Dim())), Random: rand.New(rand.NewPCG(seed, 2))}
	return bench{d, t, source, noise}
}

func (b bench) siteAt(formula stencil.Formula, x ...float64) Site {
	b.MoveTo(x)
	p := b.source.At(x...)
	e := b.noise * math.Sqrt(float64(len(p.Rest)))
	return Site{
		Point: p, Weights: numeric.Filled(len(p.Rest), 1.0), Noise: e, NoiseAt: func([]float64) float64 { return e },
		Scale: numeric.Norm(p.Rest), Formula: formula,
	}
}

// measure takes so many stencils, and returns the last one's model.
func (b bench) measure(site Site, count int) (m Model) {
	b.t.Helper()
	for range count {
		var err error
		if m, err = b.Measure(site); err != nil {
			b.t.Fatal(err)
		}
	}
	return m
}

func TestSlopesLieWithinTheirErrors(t *testing.T) {
	// The second start says nothing of that variable's size, and the third variable has no effect.
	start := []float64{2, 1e-12, 5}
	for _, formula := range []stencil.Formula{stencil.Forward, stencil.Central} {
		for seed := range uint64(10) {
			b := newBench(t, partstest.Unbounded(start...), 1e-6, seed,
				func(x []float64) float64 { return x[0]*x[0] + x[1] }, func(x []float64) float64 { return math.Sin(x[0]) - 3*x[1] })
			m := b.measure(b.siteAt(formula, start...), 1)
			if !slices.Equal(b.Inert, []bool{false, false, true}) || b.Size(1) < 1e-6 || !m.IsComplete {
				t.Fatalf("formula %d, seed %d: inert %v, and a size of %v", formula, seed, b.Inert, b.Size(1))
			}
			for j, want := range [][]float64{{4, math.Cos(2)}, {1, -3}, {0, 0}} {
				miss := numeric.Norm(numeric.Difference(m.Columns[j], want))
				if miss > 4*m.Error(numeric.Identity(3)[j], math.Sqrt2*b.noise, 1) || miss > numeric.Norm(want) {
					t.Errorf("formula %d, seed %d: column %d is %v, not %v", formula, seed, j, m.Columns[j], want)
				}
			}
		}
	}
}

func TestTurnedDirectionsResolveALineOnJulianDates(t *testing.T) {
	const epoch = 2460000
	var outputs []function
	var days []float64
	for day := -5.0; day <= 5; day++ {
		days, outputs = append(days, day), append(outputs, func(x []float64) float64 { return math.Tanh(x[0] + x[1]*(epoch+day)) })
	}
	start := []float64{-1e-3 * epoch, 1e-3}
	// A move that tilts the line about the middle day is what is left of two columns that agree to six digits.
	tilt := []float64{-epoch, 1}
	for seed := range uint64(10) {
		misses := map[bool]float64{}
		for _, turns := range []bool{false, true} {
			b := newBench(t, partstest.Unbounded(start...), 1e-6, seed, outputs...)
			b.Turns = turns
			m := b.measure(b.siteAt(stencil.Central, start...), 10)
			misses[turns] = numeric.Norm(numeric.Difference(m.Change(tilt), days)) / numeric.Norm(days)
		}
		if misses[true] > 0.05 || misses[false] < 1 {
			t.Errorf("seed %d: the tilt is missed by %.2g of itself, and along the axes by %.2g", seed, misses[true], misses[false])
		}
	}
}

func TestAVariableOnItsBoundKeepsItsAxis(t *testing.T) {
	free := space.Parameter{Start: 1, Lower: math.Inf(-1), Upper: math.Inf(1)}
	sp := space.New([]space.Parameter{free, free, {Start: 1, Lower: 1, Upper: 9}})
	b := newBench(t, sp, 1e-9, 1, func(x []float64) float64 { return x[0] + x[1] + x[2] },
		func(x []float64) float64 { return x[0] + 2*x[1] + 3*x[2] }, func(x []float64) float64 { return x[0] - x[2] })
	b.Turns = true
	m := b.measure(b.siteAt(stencil.Central, 1, 1, 1), 2)
	turned, held := m.Differences[0].Direction, m.Differences[2].Direction
	if turned[0]*turned[1] == 0 || turned[2] != 0 || held[0] != 0 || held[1] != 0 {
		t.Errorf("the directions are %v and %v", turned, held)
	}
	if row := m.Row(1); numeric.Largest(numeric.Difference(row, []float64{1, 2, 3})) > 1e-3 {
		t.Errorf("the second output has the slopes %v", row)
	}
}

func TestAWeakVariableThatIsNeededGrowsIfTheOutputsFollow(t *testing.T) {
	const start = 1e-4
	for name, c := range map[string]struct {
		effect          func(float64) float64
		isNeeded, grows bool
	}{
		"straight":   {func(x float64) float64 { return x }, true, true},
		"not needed": {func(x float64) float64 { return x }, false, false},
		"saturating": {func(x float64) float64 { return start * math.Tanh(x/start) }, true, false},
	} {
		b := newBench(t, partstest.Unbounded(1, start), 1e-12, 1, func(x []float64) float64 { return x[0] + c.effect(x[1]) })
		site := b.siteAt(stencil.Forward, 1, start)
		if c.isNeeded {
			site.Needed = site.Weights
		}
		if b.measure(site, 1); (b.Size(1) > 10*start) != c.grows || b.Size(0) != 1 {
			t.Errorf("%s: the sizes are %v and %v", name, b.Size(0), b.Size(1))
		}
	}
}

func TestASizeFollowsItsVariableDown(t *testing.T) {
	b := newBench(t, partstest.Unbounded(100), 1e-9, 1, func(x []float64) float64 { return math.Log(x[0]) })
	if b.measure(b.siteAt(stencil.Central, 0.5), 12); b.Reach()[0] > 1 {
		t.Errorf("at 0.5, the reach is %v", b.Reach())
	}
}

func TestASizeThatSwampsTheOutputsFallsAtOnce(t *testing.T) {
	b := newBench(t, partstest.Unbounded(0), 1e-9, 1, func(x []float64) float64 { return 1 + x[0]*2020*2020*2020 })
	b.Turns = true
	if b.measure(b.siteAt(stencil.Forward, 0), 1); b.Size(0) > 1e-4 {
		t.Errorf("the factor of a year's cube has a size of %v", b.Size(0))
	}
}

func TestAnInertVariableIsSeenOnceItMatters(t *testing.T) {
	b := newBench(t, partstest.Unbounded(0, 1), 1e-9, 1, func(x []float64) float64 { return x[0] * x[1] })
	if b.measure(b.siteAt(stencil.Central, 0, 1), 1); !b.Inert[1] {
		t.Fatal("a variable times 0 has an effect")
	}
	if m := b.measure(b.siteAt(stencil.Central, 2, 1), 1); b.Inert[1] || math.Abs(m.Columns[1][0]-2) > 1e-3 {
		t.Errorf("inert %v, with the slopes %v", b.Inert, m.Columns)
	}
}

func TestAStencilNearAKinkIsNarrower(t *testing.T) {
	b := newBench(t, partstest.Unbounded(1), 1e-6, 1, func(x []float64) float64 { return x[0] })
	site := b.siteAt(stencil.Central, 1)
	b.measure(site, 2)
	usual := b.Moves()[0]
	site.IsNearKink = true
	if b.measure(site, 1); b.Moves()[0] > usual/2 {
		t.Errorf("it moves by %v, and elsewhere by %v", b.Moves()[0], usual)
	}
}

func TestTheTriangleHasTheWeightedJacobiansNormalMatrix(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		n, rows := rapid.IntRange(1, 5).Draw(t, "n"), rapid.SampledFrom([]int{1, 3, 256, 257, 600}).Draw(t, "rows")
		random := numeric.Stream(rapid.Uint64().Draw(t, "seed"), 0)
		weights, sizes := numeric.RandomUnit(random, rows), numeric.RandomUnit(random, n)
		m := Model{Outputs: make([]float64, rows)}
		for range n {
			m.Columns = append(m.Columns, numeric.RandomUnit(random, rows))
		}
		u := numeric.RandomUnit(random, n)
		var image mat.VecDense
		image.MulVec(m.Triangle(weights, sizes), mat.NewVecDense(n, u))
		if got, want := mat.Norm(&image, 2), numeric.WeightedNorm(m.Change(numeric.Products(u, sizes)), weights); math.Abs(got-want) > 1e-12 {
			t.Fatalf("a move changes the outputs by %v, not %v", got, want)
		}
	})
}

// square is the model of x² + y at (1, 0), with that error in each slope for a noise of 1.
func square(sensitivity float64) Model {
	m := Model{X: []float64{1, 0}, Outputs: []float64{1}, Columns: [][]float64{{2}, {1}}, Draws: 4}
	for _, axis := range numeric.Identity(2) {
		m.Differences = append(m.Differences, Difference{Direction: axis, Dual: axis, Sensitivity: sensitivity})
	}
	return m
}

// afterSecant takes in an output at (x, 0).
func afterSecant(m Model, x, output, noise float64, moves bool) Model {
	NewSecant(m, []float64{1, 1}, noise).Learn(&m, []float64{x, 0}, []float64{output}, []float64{1}, noise, moves)
	return m
}

func TestASecantLearnsTheSlopeWhereItEnds(t *testing.T) {
	m := afterSecant(square(1), 2, 4, 1e-9, true)
	if slope := m.Columns[0][0]; slope <= 3 || slope > 4 { // Broyden's update would give the chord's 3
		t.Errorf("the slope of x² at 2 is taken as %v", slope)
	}
	if m.X[0] != 2 || m.Outputs[0] != 4 || m.Draws != 1 || m.Columns[1][0] != 1 {
		t.Errorf("%+v", m)
	}
}

func TestATrialThatIsNotTakenCorrectsOnlyASlopeInDoubt(t *testing.T) {
	sure, unsure := afterSecant(square(1), 2, 4, 1e-3, false), afterSecant(square(1e4), 2, 4, 1e-3, false)
	if math.Abs(sure.Columns[0][0]-2) > 1e-3 || math.Abs(unsure.Columns[0][0]-3) > 0.1 || sure.X[0] != 1 {
		t.Errorf("a sure slope becomes %v, and an unsure one %v", sure.Columns[0], unsure.Columns[0])
	}
}

func TestASecantOfNoLengthChangesNoSlope(t *testing.T) {
	if m := afterSecant(square(1), 1, 1.001, 1e-3, true); !slices.Equal(m.Row(0), []float64{2, 1}) {
		t.Error(m.Columns)
	}
}
