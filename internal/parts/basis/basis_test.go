package basis

import (
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
	"fdlm/internal/property"
)

var inf = math.Inf(1)

func TestTheFirstReachComesFromWhatIsKnownOfAParameter(t *testing.T) {
	for name, c := range map[string]struct {
		parameter space.Parameter
		want      float64
	}{
		"a start":       {space.Parameter{Start: -300, Lower: -inf, Upper: inf}, 300},
		"a start of 0":  {space.Parameter{Lower: -inf, Upper: inf}, 1},
		"a narrow box":  {space.Parameter{Start: 300, Lower: 299, Upper: 301}, 2},
		"a large scale": {space.Parameter{Start: 1e-3, Lower: -inf, Upper: inf, Scale: 50}, 1},
		"a logarithm":   {space.Parameter{Start: 1e9, Upper: inf, LogScale: true}, 1},
	} {
		if reach := New(space.New([]space.Parameter{c.parameter}), nil).Reach()[0]; reach != c.want {
			t.Errorf("%s gives a reach of %v", name, reach)
		}
	}
}

func TestTheReachHoldsTheSizeAndTheWayFromTheOriginWithinTheBox(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		place := rapid.Float64Range(-100, 100)
		sp := space.New([]space.Parameter{{Start: place.Draw(t, "start"), Lower: -100, Upper: rapid.SampledFrom([]float64{100, inf}).Draw(t, "upper")}})
		x, origin, size := place.Draw(t, "x"), place.Draw(t, "origin"), rapid.Float64Range(1e-9, 1e3).Draw(t, "size")
		b := New(sp, nil)
		b.Resize(0, size)
		b.Recentre(0, origin)
		b.MoveTo([]float64{x})
		reach := b.Reach()[0]
		if reach > sp.Width(0) || reach < min(size, sp.Width(0)) || reach < math.Abs(x-origin) || b.Magnitudes()[0] < max(reach, math.Abs(x)) {
			t.Fatalf("a reach of %v, and a magnitude of %v", reach, b.Magnitudes()[0])
		}
	})
}

func TestAVariableFarFromZeroKeepsASmallSizeOnceRecentred(t *testing.T) {
	b := New(partstest.Unbounded(1000), nil)
	b.Resize(0, 2)
	if b.MoveTo([]float64{1001}); b.Reach()[0] != 1001 {
		t.Errorf("around 0, the reach is %v", b.Reach())
	}
	b.Recentre(0, 1000)
	if b.MoveTo([]float64{1001}); b.Reach()[0] != 2 || b.Magnitudes()[0] != 1001 {
		t.Errorf("a reach of %v, and a magnitude of %v", b.Reach(), b.Magnitudes())
	}
}

func TestAdmittedWidthsFitAStencilAndShrinkNoSize(t *testing.T) {
	b := New(partstest.Unbounded(1, 1), nil)
	b.Admit([]float64{50, 1e-3})
	if math.Abs(WidestCentral*b.Size(0)-50) > 1e-9 || b.Size(1) != 1 {
		t.Errorf("the sizes are %v and %v", b.Size(0), b.Size(1))
	}
}

func TestAnExtentIsTheLargestMoveInReach(t *testing.T) {
	if extent := Extent([]float64{50, -2}, []float64{100, 1}); extent != 2 {
		t.Error(extent)
	}
}

// alongAxes has a basis at (1, 1), of which only the first variable has a strong effect.
func alongAxes() (*Basis, *partstest.Source, gate.Point, stencil.Axes) {
	sp := partstest.Unbounded(1, 1)
	source := partstest.New(sp, func(x []float64) float64 { return x[0]*x[0] + 1e-8*x[1]*x[1] })
	b := New(sp, stencil.New(source, 2))
	return b, source, source.At(1, 1), stencil.Axes{Space: sp, Lengths: b.Reach()}
}

func TestAPrefetchedStencilServesItsOwnPointAndFormulaOnce(t *testing.T) {
	b, _, at, axes := alongAxes()
	x := slices.Clone(at.X)
	b.Prefetch(stencil.Request{At: at, Along: axes, Intervals: []float64{0.1, 0.2}, Formula: stencil.Central})
	at.X[0] = 7 // the caller's memory serves again
	_, isElsewhere := b.Prefetched(at.X, stencil.Central)
	_, isForward := b.Prefetched(x, stencil.Forward)
	request, isFound := b.Prefetched(x, stencil.Central)
	if !isFound || isElsewhere || isForward {
		t.Fatalf("found %v, elsewhere %v, as a forward one %v", isFound, isElsewhere, isForward)
	}
	err := b.Measure(request)
	if _, isLeft := b.Prefetched(x, stencil.Central); err != nil || isLeft || !b.Stencil.Complete() {
		t.Errorf("left over %v: %v", isLeft, err)
	}
}

func TestAScanWidensOnlyTheDirectionsThatHaveAGuess(t *testing.T) {
	const noise = 1e-6
	b, source, at, axes := alongAxes()
	request := scan.Request{
		At: at, Along: axes, Guesses: []float64{0, 0}, Noise: noise, Enough: 30 * noise,
		Limits: func(int) (float64, float64) { return 1e-9, 1e6 },
	}
	if cuts, err := b.Scan(request); err != nil || len(cuts) != 2 || source.Calls() != 1 {
		t.Errorf("without a guess: %v after %d calls (%v)", cuts, source.Calls(), err)
	}
	request.Guesses[1] = 0.01
	if cuts, err := b.Scan(request); err != nil || cuts[0].Finding != scan.Unscanned || cuts[1].Response() < 5*noise {
		t.Errorf("%+v (%v)", cuts, err)
	}
}
