package search

import (
	"math"
	"slices"
	"testing"

	"fdlm/internal/parts/partstest"
)

// bench is a line from x = 0 along +1, where the slope is said to be -1.
type bench struct {
	source   *partstest.Source
	rules    Rules
	line     Line
	verdicts []Verdict
}

func newBench(f func(x float64) float64) *bench {
	sp := partstest.Unbounded(0)
	b := &bench{source: partstest.New(sp, func(x []float64) float64 { return f(x[0]) })}
	b.line = Line{From: b.source.At(0), Direction: []float64{1}, Slope: -1, IntervalStep: 1e-6}
	b.rules = Rules{Source: b.source, Space: sp, Armijo: 1e-4, Relaxation: 2, MaxTrials: 10}
	b.rules.OnTrial = func(_ Line, _ int, _ Trial, verdict Verdict) { b.verdicts = append(b.verdicts, verdict) }
	return b
}

type searchCase struct {
	f        func(float64) float64
	outcome  Outcome
	length   float64
	verdicts []Verdict
}

func (c searchCase) check(t *testing.T, name string, search func(*bench) (Step, Outcome, error)) {
	b := newBench(c.f)
	taken, outcome, err := search(b)
	if err != nil || outcome != c.outcome || math.Abs(taken.Length-c.length) > 1e-12 || !slices.Equal(b.verdicts, c.verdicts) {
		t.Errorf("%s: outcome %d at %v after %v: %v", name, outcome, taken.Length, b.verdicts, err)
	}
	b = newBench(c.f)
	b.source.Limit = 1
	if _, _, err := search(b); err != partstest.ErrSpent || b.verdicts != nil {
		t.Errorf("%s: the end of the run gave %v after %v", name, err, b.verdicts)
	}
}

func TestWolfeOutcomes(t *testing.T) {
	for name, c := range map[string]searchCase{
		"at once":     {func(x float64) float64 { return x*x/2 - x }, Satisfied, 1, []Verdict{Accepted}},
		"bisected":    {func(x float64) float64 { return 1.5*x*x - x }, Satisfied, 0.5, []Verdict{TooLong, Accepted}},
		"expanded":    {func(x float64) float64 { return 0.03*x*x - x }, Satisfied, 2, []Verdict{TooShort, Accepted}},
		"relaxed":     {func(x float64) float64 { return min(x, 0.015) }, Satisfied, 0.5, []Verdict{TooLong, WithinNoise}},
		"failing":     {func(x float64) float64 { return x*x - x + 0*math.Sqrt(0.7-x) }, Satisfied, 0.5, []Verdict{NoValue, Accepted}},
		"Armijo only": {func(x float64) float64 { return -x }, ArmijoOnly, 512, slices.Repeat([]Verdict{TooShort}, 10)},
		"hopeless":    {func(x float64) float64 { return 100 * x }, Failed, 0, slices.Repeat([]Verdict{TooLong}, 10)},
	} {
		c.check(t, name, func(b *bench) (Step, Outcome, error) {
			w := Wolfe{Rules: b.rules, First: 1, Shrink: 0.5, Expand: 2, Curvature: 0.9}
			return w.Search(b.line, 0.01)
		})
	}
}

func TestParabolicOutcomes(t *testing.T) {
	for name, c := range map[string]searchCase{
		"at once":   {func(x float64) float64 { return x*x/2 - x }, Satisfied, 1, []Verdict{Accepted}},
		"shortened": {func(x float64) float64 { return 1.25*x*x - x }, Satisfied, 0.4, []Verdict{TooLong, Accepted}},
		"extended":  {func(x float64) float64 { return 0.025*x*x - x }, Satisfied, 20, []Verdict{Accepted, Accepted, Accepted}},
		"overshot":  {func(x float64) float64 { return max(-x, 3*x-8) }, Satisfied, 1, []Verdict{Accepted, TooLong}},
		"failing":   {func(x float64) float64 { return x*x - x + 0*math.Sqrt(0.7-x) }, Satisfied, 0.3, []Verdict{NoValue, Accepted}},
		"hopeless":  {func(x float64) float64 { return 100 * x }, Failed, 0, slices.Repeat([]Verdict{TooLong}, 6)},
	} {
		c.check(t, name, func(b *bench) (Step, Outcome, error) {
			p := Parabolic{Rules: b.rules}
			return p.Search(b.line, Plan{First: 1, Noise: 0.01})
		})
	}
}

func TestRisesAreForgivenOnceAndNotAtEveryStep(t *testing.T) {
	const noise, steps = 1.0, 200
	b := newBench(math.Abs)
	p := Parabolic{Rules: b.rules}
	// walk searches along that direction again and again, and is told each time that it leads down.
	walk := func(direction float64, count int) float64 {
		b.line.Direction[0] = direction
		for range count {
			if step, outcome, _ := p.Search(b.line, Plan{First: 1, Noise: noise, AtFloor: true}); outcome != Failed {
				b.line.From = step.Point
			}
		}
		return b.line.From.F
	}
	first := walk(1, steps)
	if first < noise || first > 20*noise {
		t.Fatalf("%d steps uphill rise by %v", steps, first)
	}
	if low := walk(-first/4, 4); low > 1e-9 {
		t.Fatalf("the way back ends at %v", low)
	}
	if again := walk(1, steps); math.Abs(again-first) > noise {
		t.Errorf("after the way back they rise by %v, and at first by %v", again, first)
	}
}

func TestANoiseThatGrowsUphillForgivesNoMore(t *testing.T) {
	r, f := Rules{Relaxation: 2}, 100.0
	for range 200 {
		noise := f / 100
		rise := r.Slack(noise, 0, true)
		r.Accept(Trial{Change: rise}, noise)
		f += rise
	}
	if f == 100 || f > 120 {
		t.Errorf("f has gone from 100 to %v", f)
	}
}

func TestAStepThatShouldGainClearlyIsForgivenNothing(t *testing.T) {
	r := Rules{Relaxation: 2}
	if large, small := r.Slack(1, 100, false), r.Slack(1, 1, false); large != 0 || small != 2 {
		t.Errorf("a large one has a slack of %v, and a small one %v", large, small)
	}
}
