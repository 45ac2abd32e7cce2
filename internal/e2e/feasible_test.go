package e2e

import (
	"encoding/json"
	"testing"
)

func TestSlicesMarkWhereAConstraintIsViolated(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	term := inTerminal(t, command(t, dir, "--x0", "3", "--responses", "cost,size", "--constraint", "size >= 2", "--jobs", "2", "--",
		"awk", `{printf "%.17g %.17g\n", $1^2, $1}`), 80, 24)
	term.await("FINISHED: minimum found")
	term.press("\ts", "Slice x1", "! infeasible")
	term.press("q")
	term.finish()

	var out struct {
		Slices []struct {
			X        []float64
			Feasible []bool
		}
	}
	if err := json.Unmarshal([]byte(fdlm(t, dir, "slice", "--json", "--points", "8", "--jobs", "3").stdout), &out); err != nil || len(out.Slices[0].Feasible) != 8 {
		t.Fatal(out, err)
	}
	for k, x := range out.Slices[0].X {
		if out.Slices[0].Feasible[k] != (x > 2) {
			t.Errorf("%+v", out)
		}
	}
	assertContains(t, fdlm(t, dir, "slice").stdout, "x infeasible")
}
