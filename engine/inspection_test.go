package engine

import (
	"context"
	"math"
	"slices"
	"strings"
	"testing"
)

func twoKinks(x []float64) float64 { return math.Abs(x[0]-1) + 3*math.Abs(x[0]+x[1]+2) }

func TestAStuckRunNamesItsObstacle(t *testing.T) {
	for name, c := range map[string]struct {
		f     func(x []float64) float64
		kind  Concern
		words string
	}{
		"a kink": {twoKinks, Kink, "along a + b"},
		"an edge": {func(x []float64) float64 {
			return (x[0]+1)*(x[0]+1) + 10*(x[1]+2)*(x[1]+2) + 0*math.Sqrt(x[0])
		}, Edge, "Give --lower 0 for a."},
	} {
		const seeds = 10
		named := 0
		for seed := range uint64(seeds) {
			r, _ := Minimize(t.Context(), c.f, []float64{3, 1}, Settings{Names: []string{"a", "b"}, Seed: seed})
			if len(r.Findings) == 1 && r.Findings[0].Kind == c.kind && strings.Contains(r.Warnings[0], c.words) && strings.Contains(r.Message, "held up by "+name) {
				named++
			} else {
				t.Logf("%s, seed %d: %s %v", name, seed, r.Message, r.Findings)
			}
			if r.Evaluations > 200 || r.Spent.Slice > 80 {
				t.Errorf("%s, seed %d: %+v", name, seed, r.Spent)
			}
		}
		if named < seeds*8/10 {
			t.Errorf("%s is named in %d of %d runs", name, named, seeds)
		}
	}
}

// ofSearch keeps the points of the search, and fails the calls of an inspection if asked to.
type ofSearch struct {
	failsAside bool
	points     [][]float64
	lowest     float64
}

func (o *ofSearch) Evaluate(_ context.Context, call Call) (float64, error) {
	if call.Purpose != ForSlice {
		o.points = append(o.points, slices.Clone(call.X))
	} else if o.failsAside {
		return math.NaN(), nil
	}
	o.lowest = min(o.lowest, twoKinks(call.X))
	return twoKinks(call.X), nil
}

func TestAnInspectionChangesNoDecisionAndLosesNoCall(t *testing.T) {
	run := func(o *ofSearch, settings Settings) Result {
		o.lowest = math.Inf(1)
		r, _ := Run(t.Context(), o, []float64{3, 1}, settings, Link{})
		return r
	}
	blind := &ofSearch{failsAside: true}
	run(blind, Settings{Budget: 400})
	inspected := 0
	for budget := 60; budget <= 260; budget += 5 { // some of these walls stand within the inspection
		seeing := &ofSearch{}
		r := run(seeing, Settings{Budget: budget})
		inspected += min(1, r.Spent.Slice)
		if r.Evaluations > budget || r.F > seeing.lowest+1e-9 || !slices.EqualFunc(seeing.points, blind.points[:len(seeing.points)], slices.Equal) {
			t.Fatalf("with a budget of %d: %+v", budget, r)
		}
	}
	if paper := run(&ofSearch{}, Settings{Method: Paper}); inspected == 0 || paper.Spent.Slice > 0 {
		t.Errorf("%d runs were inspected, and the paper's method spent %+v", inspected, paper.Spent)
	}
}
