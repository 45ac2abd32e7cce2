package engine

import (
	"math"
	"reflect"
	"slices"
	"testing"

	"fdlm/problems"
)

func TestTheExpectedGapIsNearTheTrueOne(t *testing.T) {
	for _, noise := range []string{"stoch-add:1e-3", "stoch-add:1e-6", "det-add:1e-4"} {
		var ofExpected, ofBound []float64
		for _, problem := range problems.All() {
			if len(problem.X0) > 12 {
				continue
			}
			p, objective := noisyProblem(problem.Name, noise, 1)
			r := solve(t, objective, p.X0, Settings{Seed: 1, Budget: 3000})
			gap := p.F(r.X) - p.FStar
			// The minima are listed to six digits, and some runs find another.
			if r.Status == NoiseFloor && gap > 1e-5*math.Abs(p.FStar) && gap < 100**r.Audit.Bound {
				ofExpected, ofBound = append(ofExpected, *r.Audit.Expected/gap), append(ofBound, *r.Audit.Bound/gap)
			}
		}
		slices.Sort(ofExpected)
		slices.Sort(ofBound)
		n := len(ofExpected)
		t.Logf("%s, %d runs: expected over true has quartiles %.2g, %.2g and %.2g; the bound's median is %.2g", noise, n, ofExpected[n/4], ofExpected[n/2], ofExpected[3*n/4], ofBound[n/2])
		if ofExpected[n/2] < 1.0/3 || ofExpected[n/2] > 3 {
			t.Errorf("%s: %.2g", noise, ofExpected)
		}
	}
}

func TestAFitsErrorsAreToldAsItGoesAndChangeNothing(t *testing.T) {
	fit := func() Residuals { return curveFit(decay, decayTruth, 30, 0.05, 1, inSixDigits) }
	watched, events := record(fit(), decayStart, Settings{})
	if unwatched := solve(t, fit(), decayStart, Settings{}); !reflect.DeepEqual(watched, unwatched) {
		t.Errorf("%+v\n%+v", watched, unwatched)
	}
	iterates := eventsOf[Iterated](events)
	first, last := iterates[0].Errors, iterates[len(iterates)-1].Errors
	for i, final := range watched.Fit.Errors {
		if first[i] == nil || math.Abs(*last[i] / *final - 1) > 0.01 {
			t.Errorf("x%d: from %v to %v, and %v in the result", i+1, first[i], *last[i], *final)
		}
	}
}

// BenchmarkWatchedFit shows what the events cost, and the standard errors among them.
func BenchmarkWatchedFit(b *testing.B) {
	const n, rows = 20, 1000
	truth, start := make([]float64, n), make([]float64, n)
	for i := range truth {
		truth[i], start[i] = 1/float64(i+1), 0.1
	}
	waves := func(p []float64, t float64) (y float64) {
		for i, height := range p {
			y += height * (1 + height) * math.Sin(t*float64(i+1))
		}
		return y
	}
	fit := curveFit(waves, truth, rows, 0.05, 1, exactly)
	b.Run("unwatched", func(b *testing.B) {
		for b.Loop() {
			solve(b, fit, start, Settings{})
		}
	})
	b.Run("watched", func(b *testing.B) {
		for b.Loop() {
			record(fit, start, Settings{})
		}
	})
}
