package level

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/roles"
)

const seeds = 20

type function = func(x []float64) float64

var start = []float64{1.1234567891234, 2.3456789123456}

func bowl(x []float64) float64 { return numeric.Dot(x, x) }

// rough adds a repeatable noise, which no spacing makes smooth.
func rough(f function, deviation float64) function {
	return func(x []float64) float64 {
		return f(x) + deviation*numeric.Stream(math.Float64bits(x[0]), math.Float64bits(x[1])).NormFloat64()
	}
}

// mostly fails if more than a tenth of the seeds give a complaint. A table is that far off now and then, whatever the constants.
func mostly(t *testing.T, complain func(seed uint64) string) {
	t.Helper()
	var complaints []string
	for seed := range uint64(2 * seeds) {
		if complaint := complain(seed); complaint != "" {
			complaints = append(complaints, fmt.Sprintf("seed %d: %s", seed, complaint))
		}
	}
	if len(complaints) > 2*seeds/10 {
		t.Error(strings.Join(complaints, "\n"))
	}
}

// isNear allows for the few degrees of freedom in a table.
func isNear(got, want float64) bool { return got > want/6 && got < 4*want }

// plain is a scaling by unit axes, and an observer that keeps the last share.
type plain struct{ share float64 }

func (*plain) Direction(weights []float64) ([]float64, float64) {
	return weights, numeric.Largest(weights)
}
func (*plain) RoundingError(int) float64    { return 0 }
func (*plain) Sampling(int, int)            {}
func (*plain) Sampled(Table, string, bool)  {}
func (p *plain) Proportional(share float64) { p.share = share }

// bench is a meter at the start.
type bench struct {
	*Meter
	t      *testing.T
	source *partstest.Source
}

// newBench makes each output a kind of its own, unless adjust changes that.
func newBench(t *testing.T, seed uint64, adjust func(*Config), f function, rest ...function) bench {
	sp, axes := partstest.Unbounded(start...), &plain{}
	source := partstest.New(sp, f, rest...)
	config := Config{
		Noise: &Noise{}, At: new(source.At(sp.Start...)), Source: source, Space: sp, Scaling: axes, Observer: axes,
		Random: rand.New(rand.NewPCG(seed, 0)), Count: 7, FirstSpacing: 3e-3, SpacingFactor: 100,
	}
	for output := range 1 + len(rest) {
		config.Kinds = append(config.Kinds, []int{output})
	}
	if adjust != nil {
		adjust(&config)
	}
	return bench{NewMeter(config), t, source}
}

func started(t *testing.T, seed uint64, f function, rest ...function) bench {
	b := newBench(t, seed, nil, f, rest...)
	b.must(b.Start(nil))
	return b
}

func (b bench) must(err error) {
	b.t.Helper()
	if err != nil {
		b.t.Fatal(err)
	}
}

func (b bench) repeat(count int) {
	_, _, err := b.Repeat(count)
	b.must(err)
}

func (b bench) moveTo(x ...float64) {
	*b.At = b.source.At(x...)
	b.Refresh()
}

func TestTheKindAndSizeOfTheNoiseAreFound(t *testing.T) {
	for name, c := range map[string]struct {
		f         function
		kind      Kind
		low, high float64
	}{
		"smooth":     {bowl, Machine, 0, 1e-13},
		"random":     {partstest.Noisy(bowl, 1e-4, 1), Random, 1.5e-5, 4e-4},
		"repeatable": {rough(bowl, 1e-4), Deterministic, 1.5e-5, 4e-4},
		"rounded":    {func(x []float64) float64 { return math.Round(bowl(x)*1e4) / 1e4 }, Deterministic, 2e-5, 1e-4},
	} {
		mostly(t, func(seed uint64) string {
			b := started(t, seed, c.f)
			if kind := b.Noise.Kind(b.At.F, b.At.F); kind != c.kind {
				t.Errorf("%s, seed %d: kind %d", name, seed, kind)
			}
			if b.Noise.Value < c.low || b.Noise.Value > c.high {
				return fmt.Sprintf("%s has a level of %.2g", name, b.Noise.Value)
			}
			return ""
		})
	}
}

func TestEachOutputHasItsOwnNoise(t *testing.T) {
	mostly(t, func(seed uint64) string {
		b := newBench(t, seed, nil, bowl, partstest.Noisy(bowl, 1e-2, seed), rough(bowl, 1e-6))
		b.repeat(8)
		b.must(b.Survey(""))
		if b.Noise.Value > 1e-13 || b.IsRandom(0) || !b.IsRandom(1) || b.IsRandom(2) {
			t.Errorf("seed %d: f has %+v, and the others are random: %v, %v", seed, *b.Noise, b.IsRandom(1), b.IsRandom(2))
		}
		if rest := b.OfRest(*b.At); !isNear(rest[0], 1e-2) || !isNear(rest[1], 1e-6) {
			return fmt.Sprintf("the noises are %.2g", rest)
		}
		return ""
	})
}

func TestOneRepeatMeasuresManyResidualsWell(t *testing.T) {
	const rows, deviation = 200, 1e-3
	squares := roles.Roles{IsFit: true}.Squares(rows)
	var residuals []function
	var members []int
	for row := range rows {
		residuals = append(residuals, partstest.Noisy(func([]float64) float64 { return 1 + float64(row%10) }, deviation, uint64(row)))
		members = append(members, 1+row)
	}
	b := newBench(t, 1, func(c *Config) { c.Kinds, c.Fit = [][]int{members}, &squares }, bowl, residuals...)
	b.repeat(1)
	ofF := 2 * deviation * numeric.Norm(b.At.Rest)
	if math.Abs(b.Of(1, 1)/deviation-1) > 0.2 || math.Abs(b.Noise.Value/ofF-1) > 0.2 || b.WantsRepeat() {
		t.Errorf("a residual has a noise of %.2g, and their sum of squares %.2g", b.Of(1, 1), b.Noise.Value)
	}
}

func TestAKinkAJumpOrASentinelIsNoNoise(t *testing.T) {
	for name, spoil := range map[string]func(f, beyond float64) float64{
		"a kink": func(f, beyond float64) float64 { return f + math.Abs(beyond) },
		"a jump": func(f, beyond float64) float64 { return f + math.Copysign(1, beyond) },
		"a sentinel": func(f, beyond float64) float64 {
			if beyond > 0 {
				return 1e10
			}
			return f
		},
	} {
		for _, distance := range []float64{0, 1e-7, 1e-4, 0.004, 0.01} {
			f := func(x []float64) float64 { return spoil(bowl(x), x[0]-start[0]-distance) }
			for seed := range uint64(seeds) {
				for output, b := range []bench{newBench(t, seed, nil, f), newBench(t, seed, nil, bowl, f)} {
					b.repeat(1)
					b.must(b.Survey(""))
					if noise := b.Of(output, bowl(start)); noise > 1e-9 {
						t.Errorf("%s in output %d at a distance of %v, seed %d: a noise of %.2g", name, output, distance, seed, noise)
					}
				}
			}
		}
	}
}

func TestANarrowPeakIsShapeAndRoughnessIsNot(t *testing.T) {
	peak := func(x []float64) float64 { return 1 + math.Exp(-bowl(numeric.Difference(x, start))/1e-5) }
	mostly(t, func(seed uint64) string {
		b := started(t, seed, peak)
		first := b.Noise.Value
		if b.must(b.Narrow()); first < 1e-3 || b.Noise.Value > 1e-12 {
			return fmt.Sprintf("the peak's noise went from %.2g to %.2g", first, b.Noise.Value)
		}
		b = started(t, seed, rough(bowl, 1e-3))
		if b.must(b.Narrow()); !isNear(b.Noise.Value, 1e-3) {
			return fmt.Sprintf("the roughness is taken as %.2g", b.Noise.Value)
		}
		return ""
	})
}

func TestSignificantDigitsGiveTheNoiseAtEverySize(t *testing.T) {
	b := started(t, 1, func(x []float64) float64 { return numeric.ToDigits(bowl(x), 6) })
	first := b.Noise.Value
	b.moveTo(numeric.Scaled(1e-3, start)...)
	if b.Noise.Rounding.String() != "6 significant digits" || !isNear(first, 3e-6) || !isNear(b.Noise.Value, 3e-12) {
		t.Errorf("%v: the noise went from %.2g to %.2g", b.Noise.Rounding, first, b.Noise.Value)
	}
}

func TestATableOfTiesIsWidenedUntilItShowsTheStairs(t *testing.T) {
	const stair = math.Pi / 1000
	mostly(t, func(seed uint64) string {
		b := newBench(t, seed, nil, func(x []float64) float64 { return stair * math.Round(bowl(x)/stair) })
		b.Correct(1e-10, false)
		if b.must(b.Measure(nil, "")); !isNear(b.Noise.Value, stair/math.Sqrt(12)) || b.Noise.IsRandom {
			return fmt.Sprintf("%+v", *b.Noise)
		}
		return ""
	})
}

func TestCountsThatOftenTieAreStillRandom(t *testing.T) {
	missed := 0
	for seed := range uint64(100) {
		random := numeric.Stream(seed, 1)
		if b := started(t, seed, func([]float64) float64 { return 100 + float64(random.IntN(3)) }); !b.Noise.IsRandom {
			missed++
		}
	}
	if missed > 8 { // the first repeat alone misses a third
		t.Errorf("%d of 100 were taken as repeatable", missed)
	}
}

func TestAGivenNoiseStandsAndCostsNoTable(t *testing.T) {
	for _, f := range []function{bowl, rough(bowl, 1), partstest.Noisy(bowl, 1e-6, 1)} {
		b := newBench(t, 1, func(c *Config) { *c.Noise = Noise{Value: 0.01, IsGiven: true} }, f)
		b.must(b.Start(nil))
		b.must(b.Survey(""))
		b.moveTo(1e-3, 0)
		b.must(b.Follow())
		b.must(b.Measure(nil, ""))
		if b.Noise.Value != 0.01 || b.source.Calls() >= b.Count || b.HasRepeatable() {
			t.Errorf("%+v after %d calls", *b.Noise, b.source.Calls())
		}
	}
}

func TestNoiseIsFollowedWithoutCallsOnceItsLawIsKnown(t *testing.T) {
	one := func([]float64) float64 { return 1 }
	timesBowl := func(factor function) function { return func(x []float64) float64 { return bowl(x) * factor(x) } }
	for name, c := range map[string]struct {
		f    function
		want float64
	}{
		"random and proportional":     {timesBowl(partstest.Noisy(one, 1e-6, 1)), 1e-16},
		"repeatable and proportional": {timesBowl(rough(one, 1e-6)), 1e-16},
		"random and constant":         {partstest.Noisy(bowl, 1e-6, 1), 1e-6},
	} {
		mostly(t, func(seed uint64) string {
			b := started(t, seed, c.f)
			b.moveTo(0.011, 0.023)
			b.must(b.Follow())
			b.moveTo(1e-5, 0)
			calls := b.source.Calls()
			b.must(b.Follow())
			if !isNear(b.Noise.Value, c.want) || b.source.Calls() != calls {
				return fmt.Sprintf("%s: a noise of %.2g after %d more calls", name, b.Noise.Value, b.source.Calls()-calls)
			}
			if share := b.Observer.(*plain).share; !b.Noise.IsRandom && !isNear(share, 1e-6) {
				return fmt.Sprintf("%s: a share of %.2g was reported", name, share)
			}
			return ""
		})
	}
}

func TestRipplesThatAreSmoothUpCloseShowFurtherOut(t *testing.T) {
	for _, depth := range []float64{0, 1e-3} {
		rippled := func(x []float64) float64 { return bowl(x) + depth*(math.Sin(2e3*x[0])+math.Sin(3e3*x[1])) }
		found := 0
		for seed := range uint64(seeds) {
			b := newBench(t, seed, func(c *Config) { c.FirstSpacing = 1e-7 }, rippled)
			b.must(b.Start(nil))
			before := b.Noise.Value
			isFound, err := b.LookForRipples()
			b.must(err)
			if isFound && isNear(b.Noise.Value, depth) && isNear(b.Ripples(), depth) {
				found++
			}
			if depth == 0 && (isFound || b.Noise.Value != before) || before > 1e-12 {
				t.Errorf("depth %v, seed %d: the noise went from %.2g to %.2g", depth, seed, before, b.Noise.Value)
			}
		}
		if depth > 0 && found < seeds*3/4 { // a row may keep step with them
			t.Errorf("the ripples were found %d times in %d", found, seeds)
		}
	}
}

func TestRipplesThatDwarfFBelongToTheTablesOwnValues(t *testing.T) {
	f := func(x []float64) float64 {
		return 1e-20 + bowl(numeric.Difference(x, start))*(1+0.01*math.Sin(2e3*x[0]+3e3*x[1]))
	}
	for seed := range uint64(seeds) {
		b := newBench(t, seed, func(c *Config) { c.FirstSpacing = 1e-9 }, f)
		b.must(b.Start(nil))
		if _, err := b.LookForRipples(); b.Noise.Value > b.At.F || err != nil {
			t.Errorf("seed %d: a noise of %.2g, where f is %.2g (%v)", seed, b.Noise.Value, b.At.F, err)
		}
	}
}

func TestARepeatReplacesALuckyValue(t *testing.T) {
	b := started(t, 1, partstest.Noisy(bowl, 0.01, 1))
	lucky := bowl(start) - 0.04
	b.At.F = lucky
	mean, draws, err := b.Repeat(15)
	if err != nil || draws != 16 || b.At.F == lucky || math.Abs(mean.F-bowl(start)) > 0.01 {
		t.Errorf("the value is %v, and the mean of %d is %v (%v)", b.At.F, draws, mean.F, err)
	}
}

func TestAnOutlierMakesNoNoiseRandom(t *testing.T) {
	b := newBench(t, 1, func(c *Config) { c.Guard = &outlier.Guard{} }, bowl)
	b.must(b.Start(nil))
	b.At.F = -50
	if b.repeat(1); b.Noise.IsRandom || b.Noise.Value > 1e-13 || b.At.F != bowl(start) || b.Guard.Met() != 1 {
		t.Errorf("%+v at a value of %v", *b.Noise, b.At.F)
	}
}

func TestACorrectionReplacesWhatTheTablesShowed(t *testing.T) {
	b := started(t, 1, rough(bowl, 1e-6))
	if b.Correct(0.01, true); math.Abs(b.Noise.Value-0.01) > 1e-12 || !b.Noise.IsRandom {
		t.Errorf("%+v", *b.Noise)
	}
}

func TestAScatterIsPooledUnlessItIsFarLarger(t *testing.T) {
	b := started(t, 1, partstest.Noisy(bowl, 0.01, 1))
	known, at := b.Noise.Value, gate.Point{F: b.At.F}
	near, far := b.With(at, 2*known, 4)/known, b.With(at, 100*known, 4)/known
	if near < 1.1 || near > 1.9 || math.Abs(far-100) > 1e-9 {
		t.Errorf("twice the noise gives %v times, and 100 times gives %v", near, far)
	}
}

func TestThreeDrawsThatLieCloseByChanceKeepTheNoise(t *testing.T) {
	b := started(t, 1, partstest.Noisy(bowl, 0.01, 1))
	known, at := b.Noise.Value, gate.Point{F: b.At.F}
	chance, fallen := b.With(at, known/30, 2)/known, b.With(at, known/1e4, 9)/known
	if chance < 0.5 || fallen > 1e-3 {
		t.Errorf("a thirtieth of the noise gives %v times, and a ten-thousandth gives %v", chance, fallen)
	}
}

func TestTheEndOfTheRunIsPassedUp(t *testing.T) {
	for _, f := range []function{rough(bowl, 1e-3), partstest.Noisy(bowl, 1e-3, 1)} {
		for limit := 1; limit < 8; limit++ {
			b := newBench(t, 1, nil, f)
			b.source.Limit = limit
			if err := b.Start(nil); err != partstest.ErrSpent {
				t.Errorf("with %d calls: %v", limit, err)
			}
		}
	}
}

func TestTheWallsOfAValleyAreNoRipples(t *testing.T) {
	mostly(t, func(seed uint64) string {
		steep := func(x []float64) float64 {
			return (1 + 1e6*bowl(numeric.Difference(x, start))) * rough(func([]float64) float64 { return 1 }, 0.01)(x)
		}
		b := newBench(t, seed, func(c *Config) { c.FirstSpacing = 1e-5 }, steep)
		first := b.levels[0]
		for _, size := range []float64{1e4, 100, 1} { // as a run on its way down has found it
			first.add(0.01*size, size, telling)
		}
		b.Refresh()
		isFound, err := b.LookForRipples()
		if b.must(err); isFound {
			return fmt.Sprintf("a noise of %g at f = 1", b.Noise.Value)
		}
		return ""
	})
}
