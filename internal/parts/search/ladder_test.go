package search

import (
	"math"
	"slices"
	"testing"

	"fdlm/internal/parts/gate"
)

// round is a source that plans for so many points at a time, and a stencil of so many calls that notes where it is prefetched.
type round struct {
	gate.Source
	width, calls int
	stencils     []float64
}

func (r *round) Width() int { return r.width }

type stencilOf struct{ *round }

func (s stencilOf) Calls() int           { return s.calls }
func (s stencilOf) Prefetch(x []float64) { s.stencils = append(s.stencils, x[0]) }

// inRounds searches with those sizes of a round and a stencil.
func (b *bench) inRounds(t *testing.T, width, calls int) (Step, Outcome, *round) {
	r := &round{Source: b.source, width: width, calls: calls}
	b.rules.Source, b.rules.NextStencil, b.source.Batches = r, stencilOf{r}, 0
	p := Parabolic{Rules: b.rules}
	step, outcome, err := p.Search(b.line, Plan{First: 1, Noise: 1e-9})
	if err != nil {
		t.Fatal(err)
	}
	return step, outcome, r
}

// leastAt has a slope of -1 at 0.
func leastAt(length float64) func(float64) float64 {
	return func(x float64) float64 { return x*x/(2*length) - x }
}

func TestALadderFindsAStepOfAnyLengthInOneRound(t *testing.T) {
	for _, length := range []float64{0.005, 0.1, 1, 4, 25} {
		f := leastAt(length)
		b := newBench(f)
		step, outcome, _ := b.inRounds(t, 16, 1600)
		if outcome != Satisfied || step.F > 0.7*f(length) || b.source.Batches != 1 {
			t.Errorf("for %v: outcome %d at %v, after %d rounds", length, outcome, step.Length, b.source.Batches)
		}
		if len(b.verdicts) != b.source.Calls()-1 || slices.Index(b.verdicts, Accepted) != len(b.verdicts)-1 {
			t.Errorf("for %v: the verdicts are %v", length, b.verdicts)
		}
	}
}

func TestALadderThatIsAllTooLongIsFollowedByAShorterOne(t *testing.T) {
	b := newBench(leastAt(1e-4))
	if step, outcome, _ := b.inRounds(t, 8, 800); outcome != Satisfied || step.F >= 0 || b.source.Batches < 2 || b.source.Batches > 4 {
		t.Errorf("outcome %d at %v, after %d rounds", outcome, step.Length, b.source.Batches)
	}
}

func TestALadderStepsShortOfFailures(t *testing.T) {
	b := newBench(func(x float64) float64 { return -x + 0*math.Sqrt(0.7-x) })
	if step, outcome, _ := b.inRounds(t, 16, 1600); outcome != Satisfied || step.Length < 0.3 || step.Length > 0.7 {
		t.Errorf("outcome %d at %v", outcome, step.Length)
	}
}

func TestARungWhoseStencilIsAtHandWinsUnlessAnotherIsFarBetter(t *testing.T) {
	for length, isAtHand := range map[float64]bool{1.3: true, 10: false} {
		step, _, r := newBench(leastAt(length)).inRounds(t, 40, 25)
		if len(r.stencils) != 1 || slices.Contains(r.stencils, step.X[0]) != isAtHand {
			t.Errorf("for %v: a step of %v, with stencils at %v", length, step.Length, r.stencils)
		}
	}
}

func TestALadderAndItsStencilsNeedNoExtraRound(t *testing.T) {
	for width := narrowestLadder; width <= 40; width++ {
		for calls := 1; calls <= 50; calls++ {
			b := newBench(leastAt(1))
			_, _, r := b.inRounds(t, width, calls)
			trials := b.source.Calls() - 1
			rounds, allowed := gate.Rounds(trials+len(r.stencils)*calls, width), 1
			if r.stencils != nil {
				allowed = gate.Rounds(calls, width)
			}
			if rounds > allowed || trials < min(FewestRungs, width/2) {
				t.Fatalf("a width of %d takes %d trials and %d stencils of %d calls", width, trials, len(r.stencils), calls)
			}
		}
	}
}
