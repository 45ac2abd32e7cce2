package level

import (
	"math"
	"testing"

	"fdlm/internal/parts/partstest"
	"fdlm/internal/parts/space"
)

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
		if got := sample.Table(output).Level(); !isNear(got, want) {
			t.Errorf("output %d has a noise of %.2g", output, got)
		}
	}
}

func TestOnlySamplesThatAgreeArePooled(t *testing.T) {
	for drawn, isPooled := range map[float64]bool{0.5: true, 2: true, 100: false, 0.01: false} {
		var l Level
		var sample samples
		l.replace(1, 1e3)
		sample.add(drawn, 1e3, enoughWeight)
		l.pool(sample, 1e3)
		isBetween := l.deviation() > 1.1*min(1, drawn) && l.deviation() < 0.9*max(1, drawn)
		if isBetween != isPooled || !isPooled && math.Abs(l.deviation()/drawn-1) > 1e-9 {
			t.Errorf("a noise of 1 and a sample of %v give %v", drawn, l.deviation())
		}
	}
}

func TestLaterValuesCorrectDigitsThatWereShortByChance(t *testing.T) {
	var d Digits
	d.Read([]float64{96.5522, 96.7013, 97.1495, 3.0001, 3.0004, 3.0009})
	for range 20 {
		d.Read([]float64{3.00691, 3.02763, 3.06216, 3.17265})
	}
	if got := d.String(); got != "6 significant digits" {
		t.Errorf("the values are rounded to %s", got)
	}
}

func TestAnAnchorTellsDriftFromNoise(t *testing.T) {
	for _, drift := range []float64{0, 0.5} {
		for seed := range uint64(seeds) {
			offset := 0.0
			source := partstest.New(partstest.Unbounded(1), partstest.Noisy(func([]float64) float64 { return offset }, 0.01, seed))
			anchor := Anchor{source.At(1), 0.01}
			offset = drift
			if shift, err := anchor.Shift(source); err != nil || math.Abs(shift-drift) > drift/5 {
				t.Errorf("seed %d: a drift of %v is taken as %v (%v)", seed, drift, shift, err)
			}
		}
	}
}
