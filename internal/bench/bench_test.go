package bench

import (
	"math"
	"slices"
	"strconv"
	"testing"

	"fdlm/problems"
)

func TestProfilesUseTheLowestValueThatAnyoneReached(t *testing.T) {
	easy, hard := instance{problem: "easy", n: 1}, instance{problem: "hard", n: 4}
	runs := []run{
		{instance: easy, solver: "a", trace: []improvement{{1, 1}, {10, 0.5}, {20, 0}}},
		{instance: easy, solver: "b", trace: []improvement{{1, 1}, {60, 0.05}}},
		{instance: hard, solver: "a", trace: []improvement{{1, 1}, {5, 0.7}}},
		{instance: hard, solver: "b", trace: []improvement{{1, 1}, {40, 0.64}, {50, 0.6}}},
	}
	needed := measureCosts(runs, 0.11).needed
	if !slices.Equal(needed["a"], []float64{20, math.Inf(1)}) || !slices.Equal(needed["b"], []float64{60, 40}) {
		t.Errorf("%v", needed)
	}
	b := performanceProfile("", runs, 0.11).Curves[1]
	for i, ratio := range b.X {
		if want := map[bool]float64{false: 50, true: 100}[ratio >= 3]; b.Y[i] != want {
			t.Errorf("at %v: %v", ratio, b.Y[i])
		}
	}
}

func TestEverySolverKeepsToItsBudget(t *testing.T) {
	p, _ := problems.Find("s297")
	for _, s := range slices.Concat(contenders, withoutRecovery) {
		calls := 0
		x := s.solve(t.Context(), task{f: func(x []float64) float64 { calls++; return p.F(x) }, x0: p.X0, budget: 333})
		if calls != 333 || p.F(x) >= p.F(p.X0) {
			t.Errorf("%s: %d calls reached %v", s.name, calls, p.F(x))
		}
	}
}

// One seed keeps this quick; `fdlm bench` has the mean of three.
func TestAccuracyOnMoreWild(t *testing.T) {
	chosen := slices.DeleteFunc(problems.All(), func(p problems.Problem) bool { return p.Set != problems.MoreWild })
	live, err := solveAll(t.Context(), []solver{adaptive, paperForward, paperCentral}, chosen, []uint64{1}, func(int, int) {})
	recorded, peersErr := recordedRuns(problems.MoreWild, chosen)
	if err != nil || peersErr != nil {
		t.Fatal(err, peersErr)
	}
	noisy := only(slices.Concat(live, recorded), run.noisy)
	for name, least := range map[string]float64{adaptive.name: 85, paperForward.name: 59, paperCentral.name: 64, "pybobyqa (recorded)": 77.2} {
		if got := percentSolved(only(noisy, func(r run) bool { return r.solver == name }), returned); !(got >= least) {
			t.Errorf("%s solves %.1f%%, not %v%%", name, got, least)
		}
	}
	if got := percentSolved(only(noisy, func(r run) bool { return r.solver == adaptive.name }), within20n); got < 46 {
		t.Errorf("within 20n evaluations, %.1f%%", got)
	}
}

func TestAccuracyOfFitsAndUnderConstraints(t *testing.T) {
	// Each row begins with the percent solved at the returned point.
	solved := func(rows [][]string, name string) float64 {
		row := rows[slices.IndexFunc(rows, func(row []string) bool { return row[0] == name })]
		value, _ := strconv.ParseFloat(row[1], 64)
		return value
	}
	fits, err := fitTable(t.Context(), []uint64{1})
	if err != nil || solved(fits, "least-squares") < 87 || solved(fits, "dfols-scaled (recorded)") != 79.6 {
		t.Errorf("%v: %v", err, fits)
	}
	designs, err := constrainedTable(t.Context(), []uint64{1})
	if err != nil || solved(designs, "constrained") < 92 || solved(designs, "cobyqa-scaled (recorded)") != 72.7 || designs[1][5] != "0" {
		t.Errorf("%v: %v", err, designs)
	}
}

func TestABatchSavesRounds(t *testing.T) {
	var chosen []problems.Problem
	for _, name := range []string{"mw07", "mw13", "mw15", "mw27", "mw39"} {
		p, _ := problems.Find(name)
		chosen = append(chosen, p)
	}
	rows, err := Plan{Problems: chosen, Seeds: []uint64{1}, Batch: 32}.roundsTable(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	byJobs, _ := strconv.ParseFloat(rows[1][2], 64)
	byBatch, _ := strconv.ParseFloat(rows[2][2], 64)
	if !(byBatch < byJobs/2) {
		t.Errorf("%v", rows)
	}
}
