package e2e

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

type slicesResult struct {
	Slices []struct {
		Along, Shape string
		X            []float64
		F            []*float64
	}
}

func slicesOf(t *testing.T, dir string, args ...string) slicesResult {
	t.Helper()
	var got slicesResult
	out := fdlm(t, dir, append([]string{"slice", "--json"}, args...)...)
	if err := json.Unmarshal([]byte(out.stdout), &got); err != nil {
		t.Fatalf("%v: %+v", err, out)
	}
	return got
}

func TestSliceOfAnObjectiveAndOfARun(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	stairs := awk(exactly(`int(10*a)^2 + (b+2)^2`))
	got := slicesOf(t, dir, append([]string{"--x0", "3,1", "--upper", "inf,1", "--plot", "f.svg"}, stairs...)...).Slices
	if len(got) != 2 || got[0].Shape != "a staircase" || got[1].Shape != "smooth" || slices.Max(got[1].X) != 1 || *got[1].F[24] != 909 {
		t.Errorf("%+v", got)
	}
	if _, err := os.Stat(filepath.Join(dir, "f.svg")); err != nil {
		t.Error(err)
	}
	fdlm(t, dir, "--problem", "mw07", "--budget", "400", "--json")
	got = slicesOf(t, dir, "--along", "x2", "--points", "5", "--width", "0.5").Slices
	if len(got) != 1 || got[0].Along != "x2" || math.Abs(got[0].X[0]-0.5) > 1e-6 || *got[0].F[2] > 1e-9 {
		t.Errorf("%+v", got)
	}
	assertContains(t, fdlm(t, dir, "slice").stdout, "f along x1, through 1", "parabola")
	if out := fdlm(t, dir, "slice", "--along", "x3"); out.exit != 2 || !strings.Contains(out.stderr, "x1 and x2") {
		t.Errorf("%+v", out)
	}
}

func TestCompare(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	for _, method := range []string{"adaptive", "paper"} {
		fdlm(t, dir, "--problem", "s271", "--noise", "stoch-add:1e-3", "--method", method, "--out", method, "--json")
	}
	out := fdlm(t, dir, "compare", "adaptive", "paper", "--plot", "both.png")
	assertContains(t, out.stdout, "1 adaptive", "2 paper", "noise-floor", "solver.method")
	var got struct {
		Runs     []result
		Settings map[string][]string
	}
	err := json.Unmarshal([]byte(fdlm(t, dir, "compare", "--json", "adaptive", "paper").stdout), &got)
	if err != nil || len(got.Runs) != 2 || got.Settings["solver.method"][1] != "paper" || got.Settings["objective.problem"] != nil || out.exit != 0 {
		t.Errorf("%+v, %v", got, err)
	}
}

func TestTheDemoShowsItsStoryOnAnySeed(t *testing.T) {
	t.Parallel()
	for seed := range 10 {
		out := fdlm(t, t.TempDir(), "--json", "--no-record", "--seed", strconv.Itoa(seed+100))
		if r := out.result(t); r.Status != "noise-floor" || r.Recoveries[0] == 0 {
			t.Errorf("seed %d: %+v", seed, r)
		}
	}
}
