package history

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/parts/flaw"
	"fdlm/internal/parts/numeric"
)

// reported tells of each call, as a session does.
type reported struct {
	f      engine.Func
	events chan<- engine.Event
}

func (r reported) Evaluate(_ context.Context, call engine.Call) (float64, error) {
	f := r.f(call.X)
	r.events <- feed.Evaluated{Index: call.Index, Purpose: call.Purpose, X: slices.Clone(call.X), F: &f}
	return f, nil
}

func runProgram(t *testing.T, f engine.Func, settings engine.Settings) *History {
	h, events, x0 := New(), make(chan engine.Event, 1<<16), []float64{3, 1}
	settings.Names = []string{"a", "b"}
	h.Apply(feed.Entry{Event: feed.Opened{Names: settings.Names, X0: x0}})
	if _, err := engine.Run(t.Context(), reported{f, events}, x0, settings, engine.Link{Events: events}); err != nil {
		t.Fatal(err)
	}
	for event := range events {
		h.Apply(feed.Entry{Event: event})
	}
	return h
}

func TestARunNamesStairsFromItsOwnCalls(t *testing.T) {
	const seeds = 20
	for want, f := range map[flaw.Kind]engine.Func{
		flaw.RoundedInput: func(x []float64) float64 {
			return bowl([]float64{numeric.ToDigits(x[0], 3) - 0.234, numeric.ToDigits(x[1], 3) + 0.345})
		},
		flaw.Steps: func(x []float64) float64 { return math.Exp(0.002 * math.Floor(math.Log(bowl(x))/0.002)) },
	} {
		named := 0
		for seed := range uint64(seeds) {
			found := runProgram(t, f, engine.Settings{Seed: seed}).Findings()
			if len(found) == 1 && found[0].Kind == want {
				named++
			} else if len(found) > 0 {
				t.Errorf("%s, seed %d: %v", want, seed, found)
			}
		}
		if named < seeds*85/100 {
			t.Errorf("%s is named in %d of %d", want, named, seeds)
		}
	}
}

func TestANoticeWithAConcernIsAFinding(t *testing.T) {
	h := New()
	if found := h.Findings(); found == nil || len(found) > 0 {
		t.Errorf("a new run has %#v", found)
	}
	h.Apply(feed.Entry{Event: feed.Notice{Text: "Only a hint."}})
	h.Apply(feed.Entry{Event: feed.Notice{Concern: "outputs", Text: "It prints two. The last is taken. Add --column 1."}})
	if want := []flaw.Finding{{Kind: "outputs", Message: "It prints two. The last is taken.", Advice: "Add --column 1."}}; !slices.Equal(h.Findings(), want) {
		t.Errorf("%v", h.Findings())
	}
	h.Apply(feed.Entry{Event: feed.Restarted{Edited: true, Reason: "sim.py changed."}})
	if warnings := h.Outcome().Warnings; !flaw.Has(h.Findings(), flaw.Kind(Edited)) || len(warnings) != 1 || !strings.HasPrefix(warnings[0], "sim.py changed.") {
		t.Errorf("after an edit: %v, %v", h.Findings(), warnings)
	}
}

func TestMoreBudgetIsPromisedOnlyWhereItHelps(t *testing.T) {
	f := func(x []float64) float64 {
		return numeric.ToDigits(3+100*numeric.Square(x[1]-x[0]*x[0]/3)+numeric.Square(1-x[0]), 6)
	}
	promised, atMinimum := 0, 0
	for budget := 20; ; budget += 3 {
		h := runProgram(t, f, engine.Settings{Budget: budget})
		if h.Result.Status != engine.BudgetSpent {
			break
		}
		promises := slices.ContainsFunc(h.Diagnose(), func(f Finding) bool { return strings.HasPrefix(f.Fact, "More budget would help") })
		switch left := h.Now.F - 3; {
		case promises && left == 0, !promises && left > 0.01:
			t.Errorf("with %d calls and %g left: %v", budget, left, h.Diagnose())
		case promises:
			promised++
		case left == 0:
			atMinimum++
		}
	}
	if promised == 0 || atMinimum == 0 {
		t.Errorf("%d runs were on their way, and %d at the minimum", promised, atMinimum)
	}
}
