package conjugate

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/stencil"
)

// trough has its minimum of 0 at (1, 1), and ignores a third variable.
func trough(x []float64) float64 {
	return numeric.Square(x[0]+x[1]-2) + 100*numeric.Square(x[0]-x[1])
}

type walk struct {
	*testing.T
	slopes *Differencer
	source *partstest.Source
	site   Site
}

func startWalk(t *testing.T, noise float64, x0 ...float64) *walk {
	sp := partstest.Unbounded(x0...)
	source := partstest.New(sp, partstest.Noisy(trough, noise, 1))
	config := Config{Basis: basis.New(sp, stencil.New(source, sp.Dim())), Random: rand.New(rand.NewPCG(1, 1)), DenseLimit: 9}
	w := &walk{t, New(config), source, Site{Point: source.At(x0...), Noise: noise}}
	survey, err := w.slopes.Survey(w.site, stencil.Central)
	w.must(err)
	survey.Finish(w.site)
	return w
}

func (w *walk) must(err error) {
	if err != nil {
		w.Fatal(err)
	}
}

func (w *walk) advance(length float64) {
	descent, _ := w.slopes.Plan(w.site.X)
	w.site.Point = w.source.At(floats.AddScaledTo(make([]float64, len(descent)), w.site.X, length, descent)...)
	w.slopes.Advance(w.site.X, length)
}

func (w *walk) descend(iterations int) {
	for range iterations {
		w.advance(1)
		w.must(w.slopes.Measure(w.site, stencil.Central))
		w.slopes.Learn(stencil.Central, w.site.Noise)
	}
}

func TestTheSurveyFindsTheGradientAndWhatHasNoEffect(t *testing.T) {
	w := startWalk(t, 1e-9, 3, 2, 5)
	gradient := w.slopes.ByVariable().Gradient
	if !floats.EqualApprox(gradient, []float64{206, -194, 0}, 1e-4) || !slices.Equal(w.slopes.Inert, []bool{false, false, true}) {
		t.Errorf("gradient %v, inert %v", gradient, w.slopes.Inert)
	}
}

func TestFullStepsLearnAQuadratic(t *testing.T) {
	w := startWalk(t, 1e-9, 3, 2)
	w.descend(12)
	// With the other following, either variable raises f by 400/101 of its squared move.
	want := math.Sqrt(1e-9 * 101 / 400)
	resolution := w.slopes.Resolution(1e-9)
	if trough(w.site.X) > 1e-8 || math.Abs(resolution[0]/want-1) > 0.3 {
		t.Errorf("f = %g, resolution %v, want %g", trough(w.site.X), resolution, want)
	}
}

func TestTheSurveyCorrectsSizes(t *testing.T) {
	for _, start := range []float64{1e-9, 1e-6} {
		reach := startWalk(t, 1e-3, start, 2).slopes.Reach()
		if reach[0] < 0.3 || reach[0] > 30 {
			t.Errorf("from %g, the sizes are %v", start, reach)
		}
	}
}
