package level

import (
	"math"
	"math/rand/v2"
	"testing"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/space"
)

func bowl(x []float64) float64 { return numeric.Dot(x, x) }

// plain is a terrain of unit axes, and an observer that keeps the last share.
type plain struct{ share float64 }

func (*plain) Direction(weights []float64) ([]float64, float64) {
	return weights, numeric.Largest(weights)
}
func (*plain) Graininess() float64          { return 0 }
func (*plain) Sampled(Table, string, bool)  {}
func (p *plain) Proportional(share float64) { p.share = share }

func startMeter(t *testing.T, f func([]float64) float64, seed uint64) (*Meter, *partstest.Source) {
	sp := space.Unbounded(1.1, 2.3)
	source, terrain := partstest.New(sp, f), &plain{}
	m := &Meter{
		Level: New(nil), At: new(source.At(sp.Start...)), Source: source, Space: sp, Terrain: terrain, Observer: terrain,
		Random: rand.New(rand.NewPCG(seed, 0)), Count: 7, FirstSpacing: 3e-3, SpacingFactor: 100,
	}
	if err := m.Start(nil); err != nil {
		t.Fatal(err)
	}
	return m, source
}

func TestTheKindAndSizeOfTheNoiseAreFound(t *testing.T) {
	for name, c := range map[string]struct {
		f         func([]float64) float64
		kind      Kind
		low, high float64
	}{
		"smooth":  {bowl, Machine, 0, 1e-13},
		"random":  {partstest.Noisy(bowl, 1e-4, 1), Random, 2e-5, 4e-4},
		"rounded": {func(x []float64) float64 { return math.Round(bowl(x)*1e4) / 1e4 }, Deterministic, 2e-5, 1e-4},
	} {
		for seed := range uint64(10) {
			m, _ := startMeter(t, c.f, seed)
			kind, value := m.Level.Kind(m.At.F, m.At.F), m.Level.Value()
			if kind != c.kind || value < c.low || value > c.high {
				t.Errorf("%s, seed %d: kind %d, level %.2g", name, seed, kind, value)
			}
		}
	}
}

func TestNoiseThatFallsWithFIsThenFollowedWithoutCalls(t *testing.T) {
	factor := partstest.Noisy(func([]float64) float64 { return 1 }, 1e-3, 1)
	m, source := startMeter(t, func(x []float64) float64 { return bowl(x) * factor(x) }, 1)
	*m.At = source.At(0.011, 0.023)
	if err := m.Follow(1); err != nil {
		t.Fatal(err)
	}
	*m.At = source.At(1e-5, 0)
	calls := source.Calls()
	m.Refresh()
	share := m.Level.Value() / m.At.F
	if share < 2e-4 || share > 5e-3 || m.Observer.(*plain).share == 0 || source.Calls() != calls {
		t.Errorf("the noise is %.2g of f", share)
	}
}

func TestOneRowServesEveryOutputBetweenABoundAndFailures(t *testing.T) {
	sp := space.New([]space.Parameter{{Start: 0, Lower: -1, Upper: 1}})
	failsAhead := func(x []float64) float64 { return math.Sqrt(-x[0]) * 0 }
	source := partstest.New(sp, partstest.Noisy(failsAhead, 1e-6, 1), partstest.Noisy(bowl, 1, 2))
	row := Row{Through: source.At(0), Direction: []float64{1}, Spacing: 0.5, Count: 21, Centre: 10}
	sample, ok, err := row.Sample(source, sp)
	if !ok || err != nil {
		t.Fatalf("no sample: %v", err)
	}
	for output, want := range []float64{1e-6, 1} {
		if got := sample.Table(output).Level(); got < want/4 || got > 4*want {
			t.Errorf("output %d has a noise of %.2g", output, got)
		}
	}
}

func TestOnlyEstimatesThatAgreeArePooled(t *testing.T) {
	l := Level{weight: 3}
	if got := l.pool(1, 3, 1); math.Abs(got-math.Sqrt(3)) > 1e-12 || l.weight != 4 {
		t.Errorf("%v with a weight of %v", got, l.weight)
	}
	if got := l.pool(1, 30, 1); got != 30 || l.weight != 1 {
		t.Errorf("%v with a weight of %v", got, l.weight)
	}
}

func (*plain) Sampling(int, int) {}

func TestDigitsOnceSeenOutliveADiscardedTable(t *testing.T) {
	l := New(nil)
	l.ReadRounding([]float64{96.5522, 96.7013, 97.1495, 3.0001, 3.0004, 3.0009}) // short by chance
	earlier := *l
	l.ReadRounding([]float64{3.00691, 3.02763, 3.06216, 3.17265})
	l.revertTo(earlier)
	if got := l.Rounding().String(); got != "6 significant digits" {
		t.Errorf("the values are rounded to %s", got)
	}
}
