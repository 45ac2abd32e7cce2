package multistart

import (
	"math"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/space"
	"fdlm/internal/property"
)

// drawn has the first parameter's values in a few samples.
func drawn(p space.Parameter, width int) (values []float64) {
	sp := space.New([]space.Parameter{p})
	region, random, z := NewRegion(sp), numeric.Stream(1, 0), []float64{0}
	for range 60 {
		sample := region.Sample(random, width)
		for k := range sample.Size {
			sample.Write(k, z)
			values = append(values, sp.Parameter(0, z[0]))
		}
	}
	return values
}

func TestPointsFillTheirRoundsWithinTheBounds(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		p := space.Parameter{Start: rapid.SampledFrom([]float64{0, 1e-7, 3, -2e5, 1e300}).Draw(t, "start")}
		room := rapid.SampledFrom([]float64{0, 1, 1e12, 1e305, math.Inf(1)})
		size := max(math.Abs(p.Start), 1)
		p.Lower, p.Upper = p.Start-size*room.Draw(t, "below"), p.Start+size*(0.5+room.Draw(t, "above"))
		p.LogScale = p.Start > 0 && rapid.Bool().Draw(t, "log")
		width := rapid.IntRange(1, 9).Draw(t, "width")
		values := drawn(p, width)
		inside := numeric.Count(values, func(v float64) bool { return v > p.Lower && v < p.Upper && v != p.Start })
		if len(values)%(60*width) != 0 || !numeric.AllFinite(values) || inside < len(values)*9/10 {
			t.Fatalf("%d of %d lie inside: %v", inside, len(values), values[:6])
		}
	})
}

func TestWideBoundsDoNotHideTheStartsOwnDecade(t *testing.T) {
	for _, p := range []space.Parameter{{Start: 5, Lower: -1e10, Upper: 1e10}, {Start: 5, Lower: 0, Upper: 1e10}, {Start: 500, Lower: 0.1, Upper: 1000}} {
		values := drawn(p, 1)
		if near := numeric.Count(values, func(v float64) bool { return v > 1 && v < 10 }); near < len(values)/8 {
			t.Errorf("%+v: %d of %d", p, near, len(values))
		}
	}
}

func TestAStartLagsOnceItsPaceAndItsModelFallShort(t *testing.T) {
	leader := Standing{Point: gate.Point{X: []float64{0, 0}, F: 1}, Error: 0.01, IsFeasible: true}
	for _, c := range []struct {
		before, now, predicted float64
		lags                   bool
	}{{9, 5, 0, false}, {5.5, 5, 0, true}, {5.5, 5, 2, false}, {1.001, 1, 0, true}, {0.5, 0.5, 0, false}} {
		var trail Trail
		trail.Add(10, c.before)
		trail.Add(20, c.now)
		now := leader
		now.F = c.now
		if trail.Lags(now, leader, c.predicted) != c.lags {
			t.Errorf("%+v", c)
		}
	}
}

func TestTheWayJoinsOnlyTheEndsOfOneBowl(t *testing.T) {
	waves := func(x []float64) float64 { return -math.Cos(x[0]) }
	pit := func(x []float64) float64 { return -math.Exp(-x[0] * x[0]) }
	for _, c := range []struct {
		f     func([]float64) float64
		from  float64
		joins bool
	}{{waves, 0.5, true}, {waves, 2 * math.Pi, false}, {waves, 4 * math.Pi, false}, {pit, 30, false}} {
		source := partstest.New(partstest.Unbounded(1), c.f)
		way := Way{Source: source}
		joins, err := way.Joins(Standing{Point: source.At(c.from), Noise: 1e-6}, Standing{Point: source.At(0), Noise: 1e-6})
		if joins != c.joins || err != nil {
			t.Errorf("from %v: %v, %v", c.from, joins, err)
		}
	}
}
