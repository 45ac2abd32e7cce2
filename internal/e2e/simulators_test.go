package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func hasWarning(r result, words string) bool {
	return slices.ContainsFunc(r.Warnings, func(warning string) bool { return strings.Contains(warning, words) })
}

func TestAFormatRoundsWhatTheSolverReturns(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, dir, "in.txt", "{a:.3e} {b:+9.2f}\n")
	program := []string{"--", "awk", `{print >>"calls"; printf "%.17g\n", ($1 - 1.23456)^2 + ($2 + 2.34567)^2}`}
	optimize(t, dir, "--x0 3.14159,1 --names a,b --upper -,1.004 --stdin in.txt --budget 9", program)
	r := fdlm(t, dir, "resume", "--json", "--budget", "600").result(t)
	seen := calls(dir)
	if r.assertNear(t, 0.011, 1.235, -2.35); seen[0] != "3.142e+00     +1.00" || !slices.Contains(seen, fmt.Sprintf("%.3e %+9.2f", r.X[0], r.X[1])) ||
		fmt.Sprint(r.X[0]) != fmt.Sprintf("%.4g", r.X[0]) || r.Evaluations != len(seen) || r.Status != "noise-floor" {
		t.Errorf("%+v after %s", r, seen[0])
	}
	assertContains(t, fdlm(t, dir, "--x0", "1e-5", "--", "echo", "{x1:.3f}").stderr, "fine enough to tell the start 1e-05 from 0")
}

func TestANumberThatIsReadInPartIsNoticed(t *testing.T) {
	t.Parallel()
	for _, c := range []struct {
		field, read string
		isCut       bool
	}{{"{k}", "substr($1, 1, 20)", true}, {"{k:.8e}", "substr($1, 1, 20)", false}, {"{k}", "$1", false}} {
		dir := t.TempDir()
		writeFile(t, dir, "in.txt", c.field+"\n")
		r, _ := optimize(t, dir, "--x0 5e-5 --names k --template in.txt", []string{"--", "awk", `{printf "%.17g\n", (` + c.read + `/2e-5 - 1)^2}`, "in.txt"})
		if hasWarning(r, "{k:.8e}") != c.isCut {
			t.Errorf("%+v: %+v", c, r)
		}
		if !c.isCut {
			r.assertNear(t, 1e-10, 2e-5)
		}
	}
}

func TestCalculiXIsGivenAFormat(t *testing.T) {
	needs(t, "ccx")
	dir := t.TempDir()
	deck, err := os.ReadFile(filepath.Join(repoRoot, "examples", "cantilever", "cantilever.inp"))
	if err != nil {
		t.Fatal(err)
	}
	fields := strings.NewReplacer("{root:.8e}", "0.05", "{middle:.8e}", "0.04", "{tip:.8e}", "0.03", "2, 200", "2, {k}")
	writeFile(t, dir, "beam.inp", fields.Replace(string(deck)))
	r, _ := optimize(t, dir, `--x0 5.123456789012345e-05 --names k --template beam.inp --output-file beam.dat --pattern ^\s+13\s+\S+\s+(\S+) --budget 1`, []string{"--", "ccx", "beam"})
	if !hasWarning(r, "{k:.8e}") {
		t.Errorf("%+v", r)
	}
}

func TestWordsThatTellOfAFailure(t *testing.T) {
	t.Parallel()
	const value = `printf "%.17g\n", (a - 1)^2 + (b + 2)^2`
	for flags, program := range map[string][]string{
		"":                  awk(`if (a > 3) {print "Convergence failed"; print -99} else ` + value),
		"--fail-on Never":   awk(`if (a > 3) {print "Convergence failed" >"/dev/stderr"; print -99} else ` + value),
		"--output-file out": awk(`if (a > 3) print "Convergence failed\n-99" >"out"; else ` + value + ` >"out"`),
		"--worker":          {"--", "sh", "-c", `while read a b; do awk -v a=$a -v b=$b 'BEGIN {if (a > 3) print "Convergence failed"; else ` + value + `}'; done`},
	} {
		dir := t.TempDir()
		r, _ := optimize(t, dir, "--x0 3,1 --fail-on gence.failed "+flags, program)
		r.assertNear(t, 1e-5, 1, -2)
		assertContains(t, fdlm(t, dir, "report", "--csv").stdout, "which --fail-on takes for a failure")
	}
}

func TestShorthandsAndFixedParameters(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	program := awk(`printf "%.17g %.17g %.17g\n", a*a + b*b + $3*$3, 1 - a, 2 - b`)
	out := fdlm(t, dir, slices.Concat([]string{"--json", "--x0", "3*5", "--names", "k1..k3", "--lower", "-,2*0", "--fix", "k3", "--responses", "cost,c1..c2", "--constraint", "c* <= 0"}, program)...)
	r := out.result(t)
	if r.assertNear(t, 1e-4, 1, 2, 5); len(r.Constraints) != 2 || r.X[2] != 5 {
		t.Errorf("%+v", r)
	}
	for flag, want := range map[string]string{"--fix=z": `none is called "z"`, "--x0=999999999*1": "the limit is 100000", "--responses=r1..r999999999": "the limit is 1000"} {
		assertContains(t, fdlm(t, dir, "--x0", "1", flag, "--", "true").stderr, want)
	}
}

func TestDenseRunsHaveALimit(t *testing.T) {
	t.Parallel()
	for _, flags := range []string{"--residuals", "--responses f,c --constraint c<=0"} {
		out := fdlm(t, t.TempDir(), strings.Fields("--x0 20000*1 "+flags+" -- true")...)
		if assertContains(t, out.stderr, "--x0 has 20000 free parameters, and the limit for a fit or a constrained run is 5000"); out.exit != 2 {
			t.Error(out.exit)
		}
	}
	_, out := optimize(t, t.TempDir(), "--x0 3,1 --residuals --max-time 1s", awk(`for (k = 0; k < 100000; k++) printf "%d ", a + k`))
	assertContains(t, out.stderr, "may grow to 0.4 GB")
}

func TestANOMADDriversUnusedOutputs(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	driver := awk(`printf "%.17g\n%s\n%.17g\n", (a - 1)^2 + (b + 2)^2, (a > 2 ? "-" : "nan"), 1.5 - a`)
	r, _ := optimize(t, dir, "--x0 3,1 --protocol nomad", driver)
	r.assertNear(t, 1e-5, 1, -2)
	optimize(t, dir, "--x0 3,1 --protocol nomad --responses f,extra,c --constraint c<=0 --budget 9 --out run", driver)
	r = fdlm(t, dir, "resume", "--json", "--budget", "200", "run").result(t)
	_, hasExtra := r.Responses["extra"]
	if r.assertNear(t, 1e-4, 1.5, -2); r.Failed > 0 || hasExtra {
		t.Errorf("%+v", r)
	}
	assertContains(t, fdlm(t, dir, "report", "run").stdout, "has no value")
}

func TestADakotaDriversVariablesAndExitCode(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, dir, "driver.sh", `#!/bin/sh
awk 'NR == 2 {a = $1} NR == 3 {for (k = 1; k <= $1; k++) printf "%.17g\n", a - k}' "$DAKOTA_PARAMETERS_FILE" >"$DAKOTA_RESULTS_FILE"
exit 1`)
	const flags = "--x0 9 --protocol dakota --residuals "
	driver := []string{"--", "./driver.sh"}
	r, _ := optimize(t, dir, flags, driver)
	assertContains(t, r.Message, "Dakota would take them and go on", "--ignore-exit-code")
	if r, _ = optimize(t, dir, flags+"--ignore-exit-code", driver); !hasWarning(r, "--responses r1..r") {
		t.Errorf("%+v", r)
	}
	r, _ = optimize(t, dir, flags+"--ignore-exit-code --responses r1..r3", driver)
	r.assertNear(t, 1e-6, 2)
}

func TestAWorkersLoneNaNIsAFailure(t *testing.T) {
	t.Parallel()
	worker := []string{"--", "sh", "-c", `while read a; do awk -v a=$a 'BEGIN {if (a > 3) print "nan"; else printf "%.17g 7\n", (a - 1)^2}'; done`}
	r, _ := optimize(t, t.TempDir(), "--x0 3 --worker --responses f,g", worker)
	if r.assertNear(t, 1e-6, 1); r.Failed == 0 {
		t.Errorf("%+v", r)
	}
}

func TestARunSaysWhatItHasRead(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, dir, "d.csv", "Run 7\n"+strings.Replace(lineData, "2,5.1", "1.5,NaN\n2,5.1", 1)+"Mean,4.98\n")
	for _, times := range []string{"0 1 2 3 4", "0 1 1.5 2 3 4"} {
		program := awk(`n = split("` + times + `", t); for (k = 1; k <= n; k++) printf "%.17g\n", a + b*t[k]`)
		assertContains(t, fdlm(t, dir, append(strings.Fields("--x0 3,1 --data d.csv"), program...)...).stderr, "d.csv:5: y has no value", "--skip-missing")
		_, out := optimize(t, dir, "--x0 3,1 --data d.csv --skip-missing --budget 5", program)
		assertContains(t, out.stderr, "Read 5 rows of d.csv (lines 3 to 8): y is fitted against t. Left out: 1 row with a missing value", "line 9 (Mean) below")
		assertLine(t, fdlm(t, dir, "resume", "--json", "--budget", "200").result(t))
	}
	writeFile(t, dir, "d.csv", strings.Replace(lineData, "0,1.0", "control,1.0", 1))
	if r, _ := optimize(t, dir, "--x0 3,1 --data d.csv --budget 1", awk(`print 1, 2, 3, 4, 5`)); !hasWarning(r, "d.csv:2 (control,1.0) is fitted") {
		t.Errorf("%+v", r)
	}
}

func TestTheLimitsOfSlurmsSteps(t *testing.T) {
	startSlurm(t)
	const mostSteps = 6
	settings, err := os.OpenFile(os.Getenv("SLURM_CONF"), os.O_APPEND|os.O_WRONLY, 0)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := fmt.Fprintf(settings, "MaxStepCount=%d\n", mostSteps); err != nil || settings.Close() != nil {
		t.Fatal(err)
	}
	run(t, "/", "scontrol", "reconfigure")
	within := func(t *testing.T, allocation, flags string) (result, string) {
		dir := t.TempDir()
		args := slices.Concat([]string{"-c", `"$@" 2>log; true`, "sh", "timeout", "60"}, strings.Fields(allocation), []string{binary}, strings.Fields("--json --x0 3,1 --slurm "+flags), awk(exactly(bowl)))
		r := outcome{stdout: run(t, dir, "sh", args...)}.result(t)
		log, _ := os.ReadFile(filepath.Join(dir, "log"))
		return r, string(log)
	}
	t.Run("inside a step that holds all", func(t *testing.T) {
		r, log := within(t, "srun -n1 -c2", "--budget 4 --jobs 2")
		if assertContains(t, log, "--overlap"); r.Evaluations != 4 || r.Failed > 0 {
			t.Errorf("%+v", r)
		}
	})
	t.Run("inside a step that holds the memory", func(t *testing.T) {
		_, log := within(t, "salloc -Q -n2 --mem=200 srun -n1 --exact", "--budget 1 --max-time 5s")
		assertContains(t, log, "another step holds")
	})
	t.Run("spare CPUs", func(t *testing.T) {
		_, log := within(t, "salloc -Q -n8", "--budget 1 --jobs 2")
		assertContains(t, log, "has 8 CPUs, and the evaluations use 2", "'-c 4'")
	})
	t.Run("the count of steps", func(t *testing.T) {
		r, _ := within(t, "salloc -Q -n1", "--budget 100")
		if assertContains(t, r.Message, "MaxStepCount"); !hasWarning(r, fmt.Sprintf("allows a job %d", mostSteps)) {
			t.Errorf("%+v", r)
		}
	})
}
