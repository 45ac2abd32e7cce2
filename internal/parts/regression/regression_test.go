package regression

import (
	"math"
	"math/rand/v2"
	"testing"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/search"
)

// walk is a regression on a function with Gaussian noise, and where it stands.
type walk struct {
	*Regression
	t  *testing.T
	at gate.Point
}

func startWalk(t *testing.T, f func(x []float64) float64, noise, width float64, x0 ...float64) *walk {
	random, sp, n := rand.New(rand.NewPCG(1, 2)), partstest.Unbounded(x0...), len(x0)
	config := Config{
		Space: sp, Random: random, HasCrossTerms: true,
		Source:   partstest.New(sp, partstest.Noisy(f, noise, 1)),
		IsRandom: func(int) bool { return true }, OnRepeats: func(...gate.Point) {},
	}
	start := Start{Moves: numeric.Identity(n), Widths: numeric.Filled(n, width), Noises: []float64{noise}, Outputs: []float64{f(x0)}}
	for i := range n {
		start.Moves[i][i] = width / math.Sqrt(noise)
	}
	return &walk{New(config, start), t, gate.Point{X: x0, F: f(x0)}}
}

func (w *walk) take(rounds int) {
	rules := search.Rules{Source: w.Source, MaxTrials: 8, OnTrial: func(search.Line, int, search.Trial, search.Verdict) {}}
	for range rounds {
		if err := w.Round(w.at.X); err != nil {
			w.t.Fatal(err)
		}
		move, predicted := w.Step()
		step, err := w.Search(rules, search.Line{From: w.at, Direction: move, Slope: -2 * predicted}, nil)
		if err != nil {
			w.t.Fatal(err)
		}
		w.at = step.Point
	}
}

func (w *walk) verdict() Verdict { return w.Judge(w.at.X, w.OutputsAt(w.at.X)) }

func TestTurnedStencilsFindATiltedValley(t *testing.T) {
	valley := func(x []float64) float64 { return 100*numeric.Square(x[0]-x[1]) + numeric.Square(x[0]+x[1]) }
	w := startWalk(t, valley, 1e-3, 0.1, 0, 0)
	if w.take(2); w.axes[0].bend/numeric.Square(numeric.Norm(w.axes[0].move)) > 100 {
		t.Errorf("after two rounds: %+v", w.axes)
	}
	if w.take(30); !w.verdict().IsShown || w.verdict().Errors[0] > 0.06 {
		t.Errorf("f = %g: %+v", valley(w.at.X), w.verdict())
	}
}

func TestTheBiasOfWideStencilsIsTakenOut(t *testing.T) {
	skewed := func(x []float64) float64 { return math.Exp(x[0]) - x[0] }
	w := startWalk(t, skewed, 1, 1.5, 0.5)
	if w.take(110); math.Abs(w.at.X[0]) > 0.04 || math.Abs(w.at.X[0]) > 3*w.verdict().Errors[0] {
		t.Errorf("x = %v: %+v", w.at.X, w.verdict())
	}
}

func TestALongStepIsTriedBeforeItMeetsAWall(t *testing.T) {
	wall := func(x []float64) float64 { return -x[0] + 1e3*max(0, x[0]-10) }
	w := startWalk(t, wall, 0.01, 0.5, 1)
	for range 15 {
		if w.take(1); w.at.X[0] > 10.1 {
			t.Fatalf("x = %v", w.at.X)
		}
	}
}

func TestAStepThatGainsAsPredictedIsExtended(t *testing.T) {
	w := startWalk(t, func(x []float64) float64 { return math.Abs(x[0] - 100) }, 0.01, 0.1, 0)
	if w.take(3); w.at.X[0] < 30 {
		t.Errorf("x = %v", w.at.X)
	}
}

func TestAStepLeavesAMaximum(t *testing.T) {
	w := startWalk(t, func(x []float64) float64 { return math.Cos(x[0]) }, 1e-4, 0.5, 0)
	if w.take(4); math.Abs(w.at.X[0]) < 0.1 {
		t.Errorf("x = %v", w.at.X)
	}
}

func TestAStencilThatShowsNothingWidens(t *testing.T) {
	w := startWalk(t, func(x []float64) float64 { return x[0] * x[0] / 100 }, 1, 0.5, 0)
	if w.take(40); w.Widths()[0] < 3 {
		t.Errorf("widths %v", w.Widths())
	}
}

func TestSamplesFromFarAwayCountLittle(t *testing.T) {
	wall := func(x []float64) float64 { return math.Exp(x[0]) - x[0] }
	w := startWalk(t, wall, 0.1, 0.5, 8)
	if w.take(30); math.Abs(w.at.X[0]) > 0.1 {
		t.Errorf("x = %v", w.at.X)
	}
}

func TestTheSamplesDoNotGrowWithTheCalls(t *testing.T) {
	w := startWalk(t, func(x []float64) float64 { return x[0] * x[0] }, 1, 1, 1)
	if w.take(100); len(w.samples) > mostSamples || w.Seeds < 5000 {
		t.Errorf("%d samples hold %.0f seeds", len(w.samples), w.Seeds)
	}
}

func TestNothingIsShownOnALevelF(t *testing.T) {
	w := startWalk(t, func([]float64) float64 { return 5 }, 1, 1, 1, 1, 1)
	if w.take(40); w.verdict().IsShown {
		t.Errorf("%+v", w.verdict())
	}
}
