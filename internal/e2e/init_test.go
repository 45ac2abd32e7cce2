package e2e

import (
	"slices"
	"testing"
)

func TestInitWritesTheRunThatItsCommandLineMeans(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	line := slices.Concat([]string{"--x0", "3,1", "--names", "a,b", "--lower", "1.5,-9", "--budget", "40", "--json"}, awk(exactly(`(a-1)^2 + (b+2)^2`)))
	want := fdlm(t, dir, line...).result(t)
	if out := fdlm(t, dir, append([]string{"init"}, line...)...); out.exit != 0 {
		t.Fatalf("%+v", out)
	}
	if got := fdlm(t, dir, "--out", "fdlm-runs/second").result(t); !slices.Equal(got.X, want.X) || got.Evaluations != want.Evaluations {
		t.Errorf("%+v\n%+v", got, want)
	}
	for _, use := range [][]string{{"report", "cond"}, {"attach", "cond"}, {"stop", "cond"}, {"resume", "cond"}, {"slice", "cond"}, {"compare", "cond", "awk"}} {
		if out := fdlm(t, dir, use...); out.exit != 0 {
			t.Errorf("%v: %+v", use, out)
		}
	}
}
