package history

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"
	"time"

	"pgregory.net/rapid"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/property"
)

func bowl(x []float64) float64 { return (x[0]-1)*(x[0]-1) + 10*(x[1]+2)*(x[1]+2) + 3 }

func run(t *testing.T, f engine.Func, settings engine.Settings) *History {
	h, events, x0 := New(), make(chan engine.Event, 1<<16), []float64{3, 1}
	h.Apply(feed.Entry{Event: feed.Opened{Names: []string{"a", "b"}, X0: x0, Lower: settings.Lower, Maximize: settings.Maximize, BuiltIn: true}})
	if _, err := engine.Run(t.Context(), f, x0, settings, engine.Link{Events: events}); err != nil {
		t.Fatal(err)
	}
	for event := range events {
		h.Apply(feed.Entry{Event: event})
	}
	return h
}

// Each run must show exactly its conditions, and so lacks all the others.
func TestDiagnosis(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	noisy := func(x []float64) float64 { return bowl(x) + 1e-3*random.NormFloat64() }
	failWhere := func(fails func(x []float64) bool) engine.Func {
		return func(x []float64) float64 {
			if fails(x) {
				return math.NaN()
			}
			return bowl(x)
		}
	}
	calls := 0
	for name, c := range map[string]struct {
		f        engine.Func
		settings engine.Settings
		want     []Condition
	}{
		"smooth":              {bowl, engine.Settings{}, []Condition{Settled}},
		"noisy":               {noisy, engine.Settings{}, []Condition{AtFloor, Noisy}},
		"short of budget":     {bowl, engine.Settings{Budget: 15}, []Condition{NeedsBudget}},
		"spent at the floor":  {noisy, engine.Settings{KeepGoing: true, Budget: 400}, []Condition{AtFloor, Noisy}},
		"inert":               {func(x []float64) float64 { return bowl([]float64{x[0], 0}) }, engine.Settings{}, []Condition{InertInputs, Settled}},
		"pinned":              {bowl, engine.Settings{Lower: []float64{2, -9}}, []Condition{Pinned, Settled}},
		"pinned, maximizing":  {func(x []float64) float64 { return -bowl(x) }, engine.Settings{Lower: []float64{2, -9}, Maximize: true}, []Condition{Pinned, Settled}},
		"bounds out of reach": {bowl, engine.Settings{Lower: []float64{-9, -9}}, []Condition{Settled}},
		"flaky":               {failWhere(func([]float64) bool { calls++; return calls%4 == 0 }), engine.Settings{Retries: 1}, []Condition{ManyFailures, Settled}},
		"walled in":           {failWhere(func(x []float64) bool { return x[0]+x[1] < 1 }), engine.Settings{Budget: 5000}, []Condition{Warned, Stuck}},
		"flat":                {func([]float64) float64 { return 1 }, engine.Settings{}, []Condition{Broken}},
		"rounded": {func(x []float64) float64 {
			f, _ := strconv.ParseFloat(fmt.Sprintf("%.6g", bowl(x)), 64)
			return f
		}, engine.Settings{}, []Condition{Rounded, AtFloor}},
	} {
		var got []Condition
		findings := run(t, c.f, c.settings).Diagnose()
		for _, finding := range findings {
			got = append(got, finding.Condition)
		}
		if !slices.Equal(got, c.want) {
			t.Errorf("%s: got %+v, want %v", name, findings, c.want)
		}
	}
	if early := run(t, bowl, engine.Settings{}).DiagnoseMoment(1); len(early) != 1 || early[0].Condition != Improving {
		t.Errorf("an early moment has %+v", early)
	}
}

func TestSeriesKnowsEveryRange(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		values := rapid.SliceOfN(rapid.OneOf(rapid.Float64(), rapid.Just(math.NaN())), rapid.IntRange(0, 600).Draw(t, "length"), 700).Draw(t, "values")
		series := Series{value: func(i int) float64 { return values[i] }}
		for range values {
			series.grow()
		}
		from := rapid.IntRange(0, len(values)).Draw(t, "from")
		to := len(values) - rapid.IntRange(0, len(values)-from).Draw(t, "left out")
		want := NoSpan
		for _, v := range values[from:to] {
			want = want.Join(Point(v))
		}
		if got := series.Span(from, to); got != want {
			t.Fatalf("got %v, want %v", got, want)
		}
	})
}

func TestElapsedTimeLeavesOutPausesAndGaps(t *testing.T) {
	h := New()
	for seconds, event := range []engine.Event{
		feed.Opened{}, engine.Started{}, engine.Steered{Control: engine.Control{Action: engine.Pause}},
		engine.Steered{Control: engine.Control{Action: engine.Continue}}, feed.Resumed{}, engine.Finished{},
	} {
		h.Apply(feed.Entry{Time: time.Unix(int64(seconds), 0), Event: event})
	}
	if h.Elapsed != 3*time.Second || h.State != Finished {
		t.Errorf("%v, %s", h.Elapsed, h.State)
	}
}

func TestAnUnfinishedRunGivesItsBestFeasibleCall(t *testing.T) {
	limit, h := engine.Constraint{Name: "g", Relation: engine.AtMost, Limit: 1}, New()
	h.Apply(feed.Entry{Event: feed.Opened{Names: []string{"a"}, X0: []float64{9}, Responses: []string{"f", "g"}, Constraints: []engine.Constraint{limit}}})
	for index, outputs := range [][]float64{{9, 0}, {1, 2}, {4, 0.5}, {5, 1}} {
		h.Apply(feed.Entry{Event: feed.Evaluated{Index: index + 1, X: outputs[:1], F: &outputs[0], Responses: outputs}})
	}
	h.Apply(feed.Entry{Event: engine.Iterated{X: []float64{9}, F: 9, Constraints: []engine.ConstraintState{{Constraint: limit, Holds: true}}}})
	if r := h.Outcome(); r.F != 4 || !*r.Feasible || r.Constraints[0].Value != 0.5 || r.Constraints[0].Unpriced == "" {
		t.Errorf("%+v", r)
	}
}
