package audit

import (
	"math"
	"testing"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/partstest"
)

// knowing gives the guesses of a solver whose model of the bowl is right but for that factor in width.
func knowing(factor float64) func(*Request) {
	return func(r *Request) {
		width := factor * math.Sqrt(Rise*noise)
		r.Widths = numeric.Filled(len(r.Widths), width)
		for i := range r.Hints {
			r.Hints[i][i] = width
		}
	}
}

// exactly takes the noise out of the values, and leaves the solver's belief in a repeatable one.
func exactly(f func([]float64) float64) func(*Request) {
	return func(r *Request) {
		source := partstest.New(r.Space, f)
		r.Source, r.At, r.IsRandom, r.IsRounding = source, source.At(r.At.X...), false, true
		r.Rival = r.At
	}
}

// costOf audits the origin of three variables without noise.
func costOf(t *testing.T, f func([]float64) float64, adjust ...func(*Request)) (Verdict, int) {
	var source *partstest.Source
	keep := func(r *Request) { source = r.Source.(*partstest.Source) }
	found, _ := examineAt(t, f, []float64{0, 0, 0}, 1, true, append([]func(*Request){exactly(f), keep}, adjust...)...)
	return found.Verdict, source.Calls() - 1
}

func tilted(x []float64) float64 { return bowl(x) + 0.6*x[0]*x[1] }

func TestAModelThatIsBorneOutMakesTheAuditCheap(t *testing.T) {
	const centre, axes, hints, corners, further = 1, 6, 6, 5, 4
	if verdict, calls := costOf(t, bowl, knowing(1)); verdict != Closed || calls > centre+axes+hints+corners+further {
		t.Errorf("verdict %d after %d calls", verdict, calls)
	}
	if verdict, calls := costOf(t, bowl, knowing(1.6)); verdict != Closed || calls < centre+2*axes+2*hints+corners {
		t.Errorf("with a wrong model, verdict %d after only %d calls", verdict, calls)
	}
}

func TestANoiseThatNoDigitsShowIsMeasured(t *testing.T) {
	if verdict, _ := costOf(t, bowl, knowing(1), func(r *Request) { r.IsRounding = false }); verdict != Misjudged {
		t.Errorf("verdict %d on a noise that is not there", verdict)
	}
}

func TestAboveTheFloorTwoCornersShowATilt(t *testing.T) {
	_, atFloor := costOf(t, tilted, knowing(1))
	verdict, above := costOf(t, tilted, knowing(1), func(r *Request) { r.Negligible, r.Least = noise, noise })
	if verdict != Closed || above != atFloor-3 {
		t.Errorf("verdict %d after %d calls, and %d at the floor", verdict, above, atFloor)
	}
}

func TestRoughHintsAreNotScannedUnlessTheAxesBearThemOut(t *testing.T) {
	rough := func(r *Request) { r.AreHintsRough = true }
	_, with := costOf(t, bowl, knowing(5))
	if verdict, without := costOf(t, bowl, knowing(5), rough); verdict != Closed || without > with-6 {
		t.Errorf("verdict %d after %d calls, and %d with the hints", verdict, without, with)
	}
}

func TestAHastyAuditLeavesAValleyToTheSolver(t *testing.T) {
	valley := func(x []float64) float64 { return bowl(x) + 1.9*x[0]*x[1] }
	hasty := func(r *Request) { r.IsHasty = true }
	for _, c := range []struct {
		f      func([]float64) float64
		adjust func(*Request)
		want   Verdict
	}{{valley, hasty, Deferred}, {valley, knowing(1), Closed}, {tilted, hasty, Closed}} {
		if verdict, _ := costOf(t, c.f, knowing(1), c.adjust); verdict != c.want {
			t.Errorf("verdict %d, not %d", verdict, c.want)
		}
	}
}

func TestAPullThatCancelsTheTiltAtOneCornerIsSeen(t *testing.T) {
	width := math.Sqrt(Rise * noise)
	curved := func(x []float64) float64 { return bowl(x) + 1.6*x[0]*x[1]*(x[0]/width-1) }
	if verdict, _ := costOf(t, curved, knowing(1)); verdict != Lower {
		t.Errorf("verdict %d", verdict)
	}
}
