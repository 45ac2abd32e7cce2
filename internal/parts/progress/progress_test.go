package progress

import (
	"math"
	"math/rand/v2"
	"testing"

	"pgregory.net/rapid"

	"fdlm/internal/property"
)

// Under a noise of 1, the slopes of the first could be all noise, and those of the second could not.
var (
	lostGradient  = Gradient{Noise: 1, Predicted: 1, Spurious: 1, Complete: true, Unbiased: true}
	clearGradient = Gradient{Noise: 1, Predicted: 1e3, Spurious: 1, Complete: true, Unbiased: true}
)

func (w *Watch) noteTimes(count int, g Gradient) {
	for range count {
		w.Note(g)
	}
}

func TestIterationsUntilTheEnd(t *testing.T) {
	const never = 100
	for name, c := range map[string]struct {
		gradient   Gradient
		fall       float64
		isSharp    bool
		iterations int
	}{
		"lost slopes":            {lostGradient, 0, false, lostToStop},
		"nothing to average":     {lostGradient, 0, true, lostToSettle},
		"a useless gradient":     {Gradient{Noise: 1, Predicted: 0.01, Complete: true, Unbiased: true}, 0, false, lostToStop},
		"forward slopes":         {Gradient{Noise: 1, Predicted: 1, Spurious: 1, Complete: true}, 0, false, idleToStop},
		"a missing slope":        {Gradient{Noise: 1, Predicted: 1, Spurious: 1, Unbiased: true}, 0, false, idleToStop},
		"a prediction in vain":   {clearGradient, 0, false, idleToStop},
		"creeping":               {Gradient{Noise: 1, Predicted: 1e6, Complete: true, Unbiased: true}, 10, false, idleToStop},
		"slow but real progress": {clearGradient, 100, false, never},
	} {
		var watch Watch
		g, iterations := c.gradient, 0
		for ; !watch.IsFinished(c.isSharp) && iterations < never; iterations++ {
			g.F -= c.fall
			watch.Note(g)
		}
		if iterations != c.iterations {
			t.Errorf("%s: finished after %d iterations", name, iterations)
		}
	}
}

func TestOneClearGradientLeavesTheFloor(t *testing.T) {
	var watch Watch
	if watch.Note(lostGradient); !watch.AtFloor() || watch.HasSettled() {
		t.Error("one lost gradient is at the floor, but may be chance")
	}
	if watch.noteTimes(lostToSettle-1, lostGradient); !watch.HasSettled() {
		t.Error("several are no chance")
	}
	if watch.Note(clearGradient); watch.AtFloor() {
		t.Error("a clear gradient is at the floor")
	}
}

func TestACheckOfTheNoiseHoldsUntilFHasFallen(t *testing.T) {
	const later = 10 * checkGap
	var watch Watch
	if watch.noteTimes(lostToSettle, lostGradient); !watch.WantsCheck(0) {
		t.Fatal("the floor is taken without a check")
	}
	watch.Checked(0, 1, 1, 4)
	if watch.WantsCheck(later) || !watch.HasSettled() {
		t.Error("a check that agrees did not settle the floor")
	}
	lower := lostGradient
	lower.F = -2 * RealProgress
	watch.LeaveFloor()
	if watch.noteTimes(lostToSettle, lower); watch.WantsCheck(1) || !watch.WantsCheck(later) {
		t.Error("a lower floor wants its own check, but not at once")
	}
}

func TestAnotherNoiseStartsTheCountsOver(t *testing.T) {
	for _, after := range []float64{0.01, 100} {
		var watch Watch
		watch.noteTimes(lostToStop, lostGradient)
		if watch.Checked(0, 1, after, 4); watch.AtFloor() || watch.Idle() > 0 {
			t.Errorf("with a noise of %v: %+v", after, watch)
		}
	}
}

func TestAveragedStepsEndFarNearerThanFullOnes(t *testing.T) {
	const runs, rounds = 200, 40
	random, loss := rand.New(rand.NewPCG(1, 2)), 0.0
	for range runs { // f is x²/2, and its slope has an error of 1
		var average Average
		x := 1.0
		for range rounds {
			slope := x + random.NormFloat64()
			average.Add(Gradient{Predicted: slope * slope / 2, Spurious: 0.5}, 1)
			x -= average.Share * slope
		}
		loss += x * x / 2 / runs
	}
	if loss > 0.05 { // full steps lose 0.5
		t.Errorf("f ends %.2g above its minimum", loss)
	}
}

func TestAPredictionBeyondChanceRestartsTheMean(t *testing.T) {
	var average Average
	for range 30 {
		average.Add(lostGradient, 3)
	}
	settled := average.Share
	if average.Add(clearGradient, 3); settled > 0.2 || average.Share < 0.9 {
		t.Errorf("the share went from %v to %v", settled, average.Share)
	}
}

func TestAShareIsNeverMoreThanTheWholeStep(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		size := rapid.SampledFrom([]float64{0, 1e-100, 1e-3, 1, 50, 1e100})
		var average Average
		for range rapid.IntRange(1, 10).Draw(t, "rounds") {
			average.Add(Gradient{Predicted: size.Draw(t, "predicted"), Spurious: size.Draw(t, "spurious")}, 2)
			if !(average.Share > 0 && average.Share <= 1 && average.Loss >= 0) || math.IsInf(average.Loss, 0) {
				t.Fatalf("%+v", average)
			}
		}
	})
}
