package e2e

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"
)

// gatedWells is like gatedValley. Its best minimum is near (-1.04, 1), and it fails above b = 1.5.
const gatedWells = `#!/bin/sh
while read -r a b; do
	echo "$a $b" >>calls
	while [ -e gate ] && [ "$(wc -l <calls)" -ge "$(cat gate)" ]; do sleep 0.01; done
	awk -v a=$a -v b=$b 'BEGIN {if (b > 1.5) print "nan"; else printf "%.6g\n", (a^2-1)^2 + 0.3*a + (b-1)^2}'
done`

func wellFlags(more ...string) []string {
	return slices.Concat([]string{"--x0", "1.5,0", "--lower=-2", "--upper", "2", "--out", "run", "--worker"}, more, []string{"--", "./sim.sh"})
}

func newWells(t *testing.T) string {
	dir := t.TempDir()
	writeFile(t, dir, "sim.sh", gatedWells)
	return dir
}

type minimum struct {
	X      []float64
	F      float64
	Status string
	Found  int
}

func minimaOf(t *testing.T, out outcome) []minimum {
	t.Helper()
	var object struct{ Minima []minimum }
	if err := json.Unmarshal([]byte(out.stdout), &object); err != nil || len(object.Minima) == 0 {
		t.Fatalf("%v: %+v", err, out)
	}
	return object.Minima
}

func TestSeveralStartsSurviveKillsAndAreExtended(t *testing.T) {
	t.Parallel()
	unbroken := newWells(t)
	whole := fdlm(t, unbroken, append([]string{"--json"}, wellFlags("--starts", "8")...)...)
	want := minimaOf(t, whole)
	if r := whole.result(t); r.Status != "noise-floor" || math.Abs(r.X[0]+1.04) > 0.01 || r.Failed == 0 || len(want) != 2 {
		t.Fatalf("%+v", whole)
	}

	dir, args := newWells(t), append([]string{"--headless"}, wellFlags("--starts", "5", "--budget", "200")...)
	for _, call := range []int{30, 75, 120, 170} {
		setGate(t, dir, call)
		cmd, _ := startInBackground(t, dir, args...)
		awaitCalls(t, dir, call)
		if err := cmd.Process.Kill(); err != nil || cmd.Wait() == nil {
			t.Fatalf("the kill came too late: %v", err)
		}
		args = []string{"resume", "--headless", "run"}
	}
	setGate(t, dir, noGate)
	assertContains(t, fdlm(t, dir, "report", "run").stdout, "was cut off", "starts  end")
	assertContains(t, fdlm(t, dir, args...).stdout, "of 5 that were planned", "--budget 400")
	assertContains(t, fdlm(t, dir, "resume", "--headless", "--budget", "1000", "run").stdout, "of 5 starts led here;")
	got := minimaOf(t, fdlm(t, dir, "resume", "--json", "--starts", "8", "--jobs", "3", "run"))
	if !reflect.DeepEqual(got, want) || !slices.Equal(recordedEvaluations(t, dir), recordedEvaluations(t, unbroken)) {
		t.Errorf("%+v, and unbroken %+v", got, want)
	}

	fdlm(t, dir, "report", "--plot", "run.svg", "run")
	plot, _ := os.ReadFile(filepath.Join(dir, "run.svg"))
	assertContains(t, string(plot), "Starts", "minimum (")
}

func TestARunWithOneStartHasOneMinimumAndTakesNoMore(t *testing.T) {
	t.Parallel()
	dir := newWells(t)
	if got := minimaOf(t, fdlm(t, dir, append([]string{"--json"}, wellFlags()...)...)); len(got) != 1 || got[0].X[0] < 0 || got[0].Found != 1 {
		t.Errorf("%+v", got)
	}
	assertContains(t, fdlm(t, dir, "resume", "--starts", "4", "run").stderr, "begin a new run with --starts")
}

func TestTheSineExampleNeedsSeveralStarts(t *testing.T) {
	t.Parallel()
	config := filepath.Join(repoRoot, "examples", "sine", "config.toml")
	assertContains(t, fdlm(t, t.TempDir(), "--headless", "--config", config).stdout, "misfit", "--starts")
	fdlm(t, t.TempDir(), "--json", "--config", config, "--starts", "10").result(t).assertNear(t, 0.1, 2, 2.7, 0.8, 0.5)
}
