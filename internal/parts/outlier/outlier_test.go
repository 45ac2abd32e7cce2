package outlier

import (
	"math"
	"slices"
	"testing"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/partstest"
)

func TestOnlyAValueThatDoesNotComeAgainIsReplaced(t *testing.T) {
	step := func(x []float64) float64 { return 1 + 50*math.Floor(x[0]) }
	source := partstest.New(partstest.Unbounded(0), partstest.Noisy(step, 0.01, 1))
	points := gate.Points(3, func(k int, z []float64) { z[0] = float64(k) / 2 })
	values := gate.NewValues(3, 1)
	copy(values.F, []float64{1.01, -40, 51})
	var guard Guard
	vetted, err := guard.Vet(source, points, values, 1, 0.01, func(gate.Values, int) (float64, float64) { return 1, 0.1 })
	if err != nil || vetted.F[0] != 1.01 || math.Abs(vetted.F[1]-1) > 0.05 || vetted.F[2] != 51 || guard.Met() != 1 || source.Calls() != 4 {
		t.Errorf("%v, with %d outliers after %d calls (%v)", vetted.F, guard.Met(), source.Calls(), err)
	}
}

func TestFalseAlarmsGrowRare(t *testing.T) {
	source := partstest.New(partstest.Unbounded(0), func([]float64) float64 { return 1000 })
	var guard Guard
	for range 100 {
		if guard.Surprises(1000, 1) {
			if _, err := guard.Settle(source, gate.Point{X: []float64{0}, F: 1000}, 0, 0.01); err != nil {
				t.Fatal(err)
			}
		}
	}
	if source.Calls() == 0 || source.Calls() > 5 || guard.HasMet() {
		t.Errorf("%d repeats, and %d outliers", source.Calls(), guard.Met())
	}
}

func TestSpikesDoNotTiltTheLine(t *testing.T) {
	usual, change := OnLine([]float64{90, 1.01, 1.99, 3, -70, 5.02, 5.99})(gate.Values{}, 4)
	if math.Abs(usual-4) > 0.05 || change > 0.2 {
		t.Errorf("it expects %g, give or take %g", usual, change)
	}
}

func drawsOf(values ...float64) (draws []gate.Point) {
	for _, f := range values {
		draws = append(draws, gate.Point{X: []float64{0}, F: f})
	}
	return draws
}

func TestDrawsAreSifted(t *testing.T) {
	var guard Guard
	kept := gate.ValuesOf(guard.Sift(drawsOf(10.01, 0, 9.98, 10, 300), 0.01))
	if !slices.Equal(kept, []float64{10.01, 9.98, 10}) || guard.Met() != 2 {
		t.Errorf("%v are kept, with %d outliers", kept, guard.Met())
	}
}

func TestTwoDrawsThatDisagreeGetAVote(t *testing.T) {
	source := partstest.New(partstest.Unbounded(0), partstest.Noisy(func([]float64) float64 { return 10 }, 0.01, 1))
	var guard Guard
	if kept := guard.Sift(drawsOf(-50, 10), 0.01); len(kept) != 2 {
		t.Errorf("one of two draws was outvoted: %v", kept)
	}
	kept, err := guard.Vote(source, drawsOf(-50, 10), 0.01)
	if err != nil || slices.Min(gate.ValuesOf(kept)) < 9.9 || guard.Met() != 1 {
		t.Errorf("%v are kept, with %d outliers (%v)", kept, guard.Met(), err)
	}
}

func TestScatterThatIsNoOutlierIsPassedOn(t *testing.T) {
	source := partstest.New(partstest.Unbounded(0), partstest.Noisy(func([]float64) float64 { return 10 }, 1, 1))
	pairs := 0
	guard := Guard{OnScatter: func(...gate.Point) { pairs++ }}
	if _, err := guard.Settle(source, drawsOf(11)[0], 10, 1e-6); err != nil || pairs != 1 || guard.HasMet() {
		t.Errorf("%d pairs, and %d outliers (%v)", pairs, guard.Met(), err)
	}
}
