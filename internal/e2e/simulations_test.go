package e2e

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
)

// averaged is what --json adds for a run that went by means.
type averaged struct {
	Improvement *struct{ Value, Error float64 }
	Averaging   *struct {
		Bound, Saving *float64
		MeanError     float64 `json:"mean_error"`
	}
}

func (o outcome) averaged(t *testing.T) averaged {
	t.Helper()
	var a averaged
	if err := json.Unmarshal([]byte(o.stdout), &a); err != nil || a.Averaging == nil {
		t.Fatalf("the run did not go by means: %v\n%+v", err, o)
	}
	return a
}

// The clinic's mean cost, at its start and at its optimum.
const clinicAtStart, clinicAtBest = 2531, 1961

func TestTheQueueExampleConverges(t *testing.T) {
	needs(t, "python3")
	for _, flags := range []string{"", "--seeded"} {
		t.Run("flags "+flags, func(t *testing.T) {
			t.Parallel()
			dir, folder := t.TempDir(), filepath.Join(repoRoot, "examples", "queue")
			args := []string{"--config", filepath.Join(folder, "config.toml")}
			if flags == "" { // each call gets a day of its own, unknown to fdlm, and yet the test is repeatable
				args = append(args, shell(`while read x; do n=$((n+1)); echo "$x $n"; done | python3 "$1"`, filepath.Join(folder, "clinic.py"))...)
			}
			r, out := optimize(t, dir, "--out run "+flags, args)
			a := out.averaged(t)
			within := []float64{6, 1.5, 1.5} // the mean is flat along the desk's rate
			if flags != "" {
				within = []float64{1.5, 0.7, 0.5}
			}
			for i, best := range []float64{15, 11.2, 4.47} {
				if math.Abs(r.X[i]-best) > within[i] {
					t.Errorf("x = %v", r.X)
				}
			}
			gain := a.Improvement
			if r.Status != "budget" || math.Abs(*r.F-clinicAtBest) > 6**r.FError || math.Abs(gain.Value-(clinicAtStart-clinicAtBest)) > 6*gain.Error {
				t.Error(out.stdout)
			}
			if flags == "" {
				assertContains(t, fdlm(t, dir, "report", "run").stdout, "over the start", "--seeded")
				return
			}
			if a.Averaging.Bound == nil || *a.Averaging.Saving < 2 || len(r.XError) != 3 || fdlm(t, dir, "report", "--json", "run").stdout != out.stdout {
				t.Error(out.stdout)
			}
			assertContains(t, fdlm(t, dir, "report", "--plot", "run.svg", "run").stdout, "Minimum located", "fresh seeds", "over the start", "To halve what is left: fdlm resume")
			plot, _ := os.ReadFile(filepath.Join(dir, "run.svg"))
			assertContains(t, string(plot), "2 errors above")
		})
	}
}

func TestAToleranceEndsASimulation(t *testing.T) {
	dir := t.TempDir()
	r, out := optimize(t, dir, "--problem queue --seeded --budget 20000 --tolerance 0.05 --out run", nil)
	if bound := out.averaged(t).Averaging.Bound; r.Status != "converged" || r.Evaluations >= 20000 || bound == nil || *bound > 0.05 {
		t.Error(out.stdout)
	}
	assertContains(t, fdlm(t, dir, "report", "run").stdout, "Minimum found.", "within the tolerance of 0.05")
}

func TestAKilledLoudRunResumesWithTheSameSeeds(t *testing.T) {
	// The seed tilts the bowl and lifts it. Once 200 calls are noted, the file $HOLD keeps the workers from answering.
	worker := shell(`while read a b seed; do echo "$a $b $seed" >>calls; while [ -e "$HOLD" ] && [ $(wc -l <calls) -gt 200 ]; do sleep 0.05; done
		awk -v a=$a -v b=$b -v s=$seed 'BEGIN { printf "%.17g\n", ` + bowl + ` + (s % 97 - 48) / 5 + a * (s % 89 - 44) / 20 }'; done`)
	const flags = "--x0 3,1 --seeded --worker --jobs 3 --budget 400 --out run"
	unbroken, dir := t.TempDir(), t.TempDir()
	want, wantOut := optimize(t, unbroken, flags, worker)

	hold := writeFile(t, t.TempDir(), "hold", "")
	t.Setenv("HOLD", hold)
	cmd, _ := startInBackground(t, dir, append(strings.Fields(flags), worker...)...)
	waitFor(t, "the calls to be held", func() bool { return len(calls(dir)) > 200 })
	if err := cmd.Process.Kill(); err != nil || cmd.Wait() == nil || os.Remove(hold) != nil {
		t.Fatalf("the kill came too late: %v", err)
	}
	dead := fdlm(t, dir, "report", "--json", "run")
	if *dead.result(t).FError != dead.averaged(t).Averaging.MeanError {
		t.Errorf("the dead run does not give its mean: %s", dead.stdout)
	}

	out := fdlm(t, dir, "resume", "--json", "run")
	made := func(dir string) []string { return slices.Compact(slices.Sorted(slices.Values(calls(dir)))) }
	if !reflect.DeepEqual(out.result(t), want) || !reflect.DeepEqual(out.averaged(t), wantOut.averaged(t)) || !slices.Equal(made(dir), made(unbroken)) {
		t.Errorf("%s\n%s", out.stdout, wantOut.stdout)
	}
}
