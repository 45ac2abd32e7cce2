package audit

import (
	"math"
	"math/rand/v2"
	"testing"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/valley"
)

const noise = 1e-3

var square = numeric.Square

// examineAt audits x with the guesses of a solver that knows nothing but the noise.
func examineAt(t *testing.T, f func(x []float64) float64, x []float64, seed uint64, isSpanned bool, adjust ...func(*Request)) (Report, int) {
	sp := partstest.Unbounded(x...)
	source := partstest.New(sp, partstest.Noisy(f, noise, seed))
	at := source.At(x...)
	r := Request{
		Space: sp, Source: source, Random: rand.New(rand.NewPCG(seed, 1)), At: at, Rival: at, Noise: noise, IsRandom: true,
		Reach: numeric.Filled(len(x), 1.0), Widths: numeric.Filled(len(x), 0.1), OnProgress: func([]Direction) {},
	}
	if f(numeric.Filled(len(x), 7.0)) != f(x) {
		r.Gained = 100
	}
	for i := 0; isSpanned && i < len(x); i++ {
		r.Hints = append(r.Hints, make([]float64, len(x)))
		r.Hints[i][i] = 0.1
	}
	for _, change := range adjust {
		change(&r)
	}
	found, err := Run(r)
	if err != nil {
		t.Fatal(err)
	}
	return found, source.Calls()
}

func bowl(x []float64) float64 { return numeric.Dot(x, x) }

func TestVerdicts(t *testing.T) {
	for name, c := range map[string]struct {
		f    func(x []float64) float64
		want Verdict
	}{
		"a bowl":           {bowl, Closed},
		"a cone":           {numeric.Norm, Closed},
		"a saddle":         {func(x []float64) float64 { return bowl(x) - 3*x[0]*x[1] }, Lower},
		"a hidden slope":   {func(x []float64) float64 { return square(x[0]) + square(x[1]/1e6-1) }, Lower},
		"a steep valley":   {func(x []float64) float64 { return 1e6*square(x[0]-x[1]) + square(x[0]-1) }, Lower},
		"a kinked valley":  {func(x []float64) float64 { return 100*math.Abs(x[0]-x[1]) + square(x[0]-1) }, Lower},
		"a curved valley":  {func(x []float64) float64 { return 1e4*square(x[1]-x[0]*x[0]) + square(x[0]/20-1) }, Lower},
		"a product":        {func(x []float64) float64 { return math.Sin(x[0]) * math.Sin(x[1]) }, Lower},
		"a plateau beside": {func(x []float64) float64 { return square(x[0]) + square(max(0, x[1])) }, Open},
		"a constant":       {func([]float64) float64 { return 1 }, Flat},
	} {
		for seed := uint64(10); seed < 20; seed++ {
			found, _ := examineAt(t, c.f, []float64{0, 0}, seed, true)
			isNoLower := found.Verdict == Lower && c.f(found.Best.X) >= c.f([]float64{0, 0})
			if found.Verdict != c.want || isNoLower {
				t.Errorf("%s, seed %d: verdict %d at %v", name, seed, found.Verdict, found.Best.X)
			}
		}
	}
}

func TestTheBoundHolds(t *testing.T) {
	closed := 0
	for seed := range uint64(200) {
		x := numeric.Scaled(math.Sqrt(noise*float64(seed%8)), numeric.RandomUnit(rand.New(rand.NewPCG(seed, 2)), 4))
		found, _ := examineAt(t, bowl, x, seed, true)
		if found.Verdict != Closed {
			continue
		}
		closed++
		if bowl(found.Best.X) > found.Bound || found.Bound > 70*noise {
			t.Errorf("seed %d: %g is left, with a bound of %g", seed, bowl(found.Best.X), found.Bound)
		}
	}
	if closed < 50 {
		t.Errorf("only %d were closed", closed)
	}
}

func TestManyVariablesCostLinearlyMuch(t *testing.T) {
	const n = 300
	found, calls := examineAt(t, bowl, make([]float64, n), 1, false)
	if found.Verdict != Closed || calls > 15*n {
		t.Errorf("verdict %d after %d calls", found.Verdict, calls)
	}
	valley := func(x []float64) float64 { return bowl(x) + 1e4*square(x[7]-x[200]) - x[7] }
	if found, _ := examineAt(t, valley, make([]float64, n), 1, false); found.Verdict != Lower {
		t.Errorf("a valley in two of them has verdict %d", found.Verdict)
	}
}

func TestANarrowCurvedValleyIsSeldomTakenForAMinimum(t *testing.T) {
	closed := 0
	for _, steepness := range []float64{1e2, 1e4, 1e5, 1e6} {
		f := func(x []float64) float64 { return steepness*square(x[1]-x[0]*x[0]) + square(x[0]/100-1) }
		for seed := range uint64(25) {
			if found, _ := examineAt(t, f, []float64{0, 0}, seed, true); found.Verdict == Closed {
				closed++
			}
		}
	}
	if closed > 10 {
		t.Errorf("%d of 100 audits closed a point on the way down", closed)
	}
}

// alongParabola tells an audit at the origin of the floor on which x2 is x1², with walls of that steepness.
func alongParabola(steepness float64) func(*Request) {
	across := func(from gate.Point) ([]float64, float64, error) {
		wall := from.X[1] - square(from.X[0])
		return []float64{0, -wall}, steepness * wall * wall, nil
	}
	return func(r *Request) {
		r.IsInformed, r.Valleys = true, []valley.Valley{{Stride: []float64{0.03, 0}, Across: across}}
	}
}

func TestAGivenValleyIsWalkedToItsEnd(t *testing.T) {
	const steepness = 1e4
	for name, c := range map[string]struct {
		height func(x float64) float64
		want   Verdict
	}{
		"it rises on both sides": {square, Closed},
		"it falls":               {func(x float64) float64 { return square(x/50 - 1) }, Lower},
		"it rises on one side":   {func(x float64) float64 { return square(min(x, 0)) }, Open},
		"it is lost":             {func(x float64) float64 { return 0 * math.Sqrt(4-x*x) }, Open},
		"it is level throughout": {func(float64) float64 { return 0 }, Closed},
	} {
		f := func(x []float64) float64 { return steepness*square(x[1]-x[0]*x[0]) + c.height(x[0]) }
		for seed := range uint64(10) {
			if found, _ := examineAt(t, f, []float64{0, 0}, seed, true, alongParabola(steepness)); found.Verdict != c.want {
				t.Errorf("%s, seed %d: verdict %d at %v", name, seed, found.Verdict, found.Best.X)
			}
		}
	}
}

func TestADirectionTooWeakForTheGuessesIsNotClosed(t *testing.T) {
	f := func(x []float64) float64 { return square(x[0]-x[1]) + square((x[0]+x[1])/1e4-1) }
	for seed := range uint64(10) {
		if found, _ := examineAt(t, f, []float64{0, 0}, seed, true); found.Verdict != Lower && found.Verdict != Open {
			t.Errorf("seed %d: verdict %d", seed, found.Verdict)
		}
	}
}

func TestAVariableWithoutEffectLeavesAMinimumClosed(t *testing.T) {
	found, _ := examineAt(t, func(x []float64) float64 { return square(x[0]) }, []float64{0, 5}, 1, true)
	if found.Verdict != Closed || found.Directions[0].Finding == scan.Silent || found.Directions[1].Finding != scan.Silent {
		t.Errorf("verdict %d, with %+v", found.Verdict, found.Directions)
	}
}

func TestADipManyDecadesNearerToZeroIsFound(t *testing.T) {
	f := func(x []float64) float64 { return square(x[0]) - math.Exp(-square(math.Log(math.Abs(x[1])+1e-99))/20) }
	for seed := range uint64(10) {
		if found, _ := examineAt(t, f, []float64{0, 1e12}, seed, true, func(r *Request) { r.Reach[1] = 1e12 }); found.Verdict != Lower {
			t.Errorf("seed %d: verdict %d", seed, found.Verdict)
		}
	}
}

func TestOneRippleOfARepeatableSlopeIsNoMinimum(t *testing.T) {
	f := func(x []float64) float64 { return min(1e5*square(x[0]), 1) - 100*square(x[0]) }
	repeatable := func(r *Request) {
		source := partstest.New(r.Space, f)
		r.Source, r.At, r.IsRandom, r.Least = source, source.At(0), false, noise
		r.Rival, r.Widths[0], r.Hints[0][0] = r.At, 4e-4, 4e-4
	}
	if found, _ := examineAt(t, f, []float64{0}, 1, true, repeatable); found.Verdict != Lower {
		t.Errorf("verdict %d", found.Verdict)
	}
}

func TestARivalWinsOnlyIfItIsLowerAgain(t *testing.T) {
	f := func(x []float64) float64 { return min(bowl(x), bowl(numeric.Difference(x, []float64{30, 40}))-1) }
	for x, want := range map[[2]float64]Verdict{{30, 40}: Lower, {0.1, 0}: Closed} {
		found, _ := examineAt(t, f, []float64{0, 0}, 1, true, func(r *Request) { r.Rival = gate.Point{X: x[:], F: -1} })
		if found.Verdict != want {
			t.Errorf("a rival at %v gives the verdict %d", x, found.Verdict)
		}
	}
}

func TestAValleyThatTwistsIsSeldomTakenForAMinimum(t *testing.T) {
	twisted := func(x []float64) float64 {
		return 1e3*square(x[1]-math.Sin(3*x[0]+1)+math.Sin(1)) + square(x[0]/20-1)
	}
	closed := 0
	for seed := range uint64(600) {
		found, _ := examineAt(t, twisted, []float64{0, 0}, seed, true)
		if found.Verdict == Closed {
			closed++
		}
	}
	if closed > 90 { // about an eighth; the scans alone close a fifth
		t.Errorf("%d of 600 audits closed a point on the way down", closed)
	}
}
