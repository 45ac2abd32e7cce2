package audit

import (
	"math"
	"math/rand/v2"
	"testing"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/space"
)

const noise = 1e-3

var square = numeric.Square

// examineAt audits x with the guesses of a solver that knows nothing but the noise.
func examineAt(t *testing.T, f func(x []float64) float64, x []float64, seed uint64, isSpanned bool) (Report, int) {
	sp := space.Unbounded(x...)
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
		if bowl(found.Best.X) > found.Bound || found.Bound > 40*noise {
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

func TestAValleyThatTwistsIsSeldomTakenForAMinimum(t *testing.T) {
	twisted := func(x []float64) float64 {
		return 1e3*square(x[1]-math.Sin(3*x[0]+1)+math.Sin(1)) + square(x[0]/20-1)
	}
	closed := 0
	for seed := range uint64(40) {
		found, _ := examineAt(t, twisted, []float64{0, 0}, seed, true)
		if found.Verdict == Closed {
			closed++
		}
	}
	if closed > 2 { // the scans alone close a fifth
		t.Errorf("%d of 40 audits closed a point on the way down", closed)
	}
}
