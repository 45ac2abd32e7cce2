package e2e

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// Two objectives in awk: the bowl has its minimum of 3 at (1, -2), and the well its minimum of 0 at (0.3, 0.3).
const (
	bowl = `(a-1)^2 + 10*(b+2)^2 + 3`
	well = `100*((a-0.3)^2 + (b-0.3)^2)`
)

// awk is a command that has the point in a and b, and notes it in ./calls.
func awk(program string) []string {
	return []string{"--", "awk", `{a = $1; b = $2; print >>"calls"; close("calls"); ` + program + `}`}
}

func exactly(formula string) string { return `printf "%.17g\n", ` + formula }

func optimize(t *testing.T, dir, flags string, command []string) (result, outcome) {
	t.Helper()
	out := fdlm(t, dir, slices.Concat([]string{"--json"}, strings.Fields(flags), command)...)
	return out.result(t), out
}

func (r result) assertNear(t *testing.T, tolerance float64, want ...float64) {
	t.Helper()
	for i := range want {
		if !(math.Abs(r.X[i]-want[i]) <= tolerance) {
			t.Errorf("x = %v, want %v within %g: %s", r.X, want, tolerance, r.Message)
		}
	}
}

func calls(dir string) []string {
	data, _ := os.ReadFile(filepath.Join(dir, "calls"))
	return strings.Split(string(data), "\n")[:strings.Count(string(data), "\n")]
}

func assertContains(t *testing.T, text string, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(text, part) {
			t.Errorf("%q is not in:\n%s", part, text)
		}
	}
}

func TestObjectivesThatBreakOptimizers(t *testing.T) {
	for name, c := range map[string]struct {
		flags, program string
		want           []float64
		tolerance      float64
		summary        string
	}{
		"rounded output":      {"--x0 3,1", `printf "%.6g\n", ` + bowl, []float64{1, -2}, 3e-3, "rounding to 6 significant digits"},
		"ripples":             {"--x0 3,1", exactly(bowl + ` + 0.01*sin(1e5*a)*cos(1.3e5*b)`), []float64{1, -2}, 0.04, "deterministic"},
		"NaN beyond":          {"--x0 0.6,0.5", `if (a < 0) print "NaN"; else ` + exactly(well), []float64{0.3, 0.3}, 1e-6, "converged"},
		"crash beyond":        {"--x0 0.6,0.5 --method paper", `if (a < 0) exit 1; ` + exactly(well), []float64{0.3, 0.3}, 1e-6, "exit code 1"},
		"crash in a stencil":  {"--x0 0.6,0.5", `if (a > 0.6) exit 1; ` + exactly(well), []float64{0.3, 0.3}, 1e-6, "exit code 1"},
		"penalty":             {"--x0 0.6,0.5", `if (a > 0.6 || a < 0) print "1e25"; else ` + exactly(well), []float64{0.3, 0.3}, 1e-6, "converged"},
		"inert parameter":     {"--x0 3,1 --names gain,spare", exactly(`(a-1)^2 + 1`), []float64{1, 1}, 1e-6, "spare has no effect"},
		"optimum on a face":   {"--x0 1,0 --lower 0,-5 --upper 4,5", `if (a < 0 || a > 4 || b*b > 25) exit 1; ` + exactly(`a + a^1.5 + (b-1)^2`), []float64{0, 1}, 1e-6, ", 0 failed"},
		"fixed parameter":     {"--x0 3,1 --lower -inf,1 --upper inf,1", exactly(bowl), []float64{1, 1}, 1e-6, "fixed"},
		"badly scaled":        {"--x0 1e-9,1e6", exactly(`(a/1e-9 - 2)^2 + (b/1e6 - 3)^2`), []float64{2e-9, 3e6}, 1e-3, "x1  = 2e-9"},
		"maximized":           {"--x0 -1.2,1 --maximize", exactly(`-(` + bowl + `)`), []float64{1, -2}, 1e-6, " -3\n"},
		"Fortran, in colour":  {"--x0 3,1", `s = sprintf("%.9E", ` + bowl + `); sub(/E/, "D", s); printf "\033[1m  %s\033[0m\r\ndone\r\n", s`, []float64{1, -2}, 1e-3, "10 significant digits"},
		"value inside a line": {`--x0 3,1 --pattern cost=(\S+)`, `print "cost=1 at first"; printf "cost=%.12g J\n7\n", ` + bowl, []float64{1, -2}, 1e-4, "noise-floor"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			r, out := optimize(t, dir, c.flags, awk(c.program))
			if r.assertNear(t, c.tolerance, c.want...); out.exit != 0 || r.Evaluations != len(calls(dir)) {
				t.Errorf("exit %d after %d calls: %+v", out.exit, len(calls(dir)), r)
			}
			assertContains(t, fdlm(t, dir, "report").stdout, c.summary)
		})
	}
}

func TestHopelessObjectivesFailAndSayWhy(t *testing.T) {
	for name, c := range map[string]struct {
		command   []string
		status    string
		mostCalls int
		says      []string
	}{
		"always NaN":     {awk(`print "NaN"`), "failed", 3, []string{"awk", "exit code 0", "| NaN"}},
		"prints nothing": {awk(``), "failed", 3, []string{"awk", "exit code 0", "no line that holds one number"}},
		"only a banner":  {awk(`print "Solver 2.1"`), "failed", 3, []string{"| Solver 2.1", "--pattern"}},
		"crashes":        {awk(`print 5; print "no mesh" >"/dev/stderr"; exit 3`), "failed", 3, []string{"exit code 3", "| no mesh"}},
		"not found":      {[]string{"--", "no-such-simulator"}, "failed", 3, []string{"no-such-simulator", "not found"}},
		"stars":          {awk(`print 5; print "********"`), "failed", 3, []string{"********"}},
		"decimal comma":  {awk(`print 5; print "97,5"`), "failed", 3, []string{"97,5", "comma"}},
		"constant":       {awk(`print 5`), "flat", 130, []string{"responds to no parameter"}},
		"unbounded":      {awk(exactly(`-a - b`)), "failed", 200, []string{"falls without limit"}},
		"never flushes":  {[]string{"--worker", "--timeout", "5s", "--", "sed", "s/ .*//"}, "failed", 3, []string{"flush"}},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			r, out := optimize(t, t.TempDir(), "--x0 3,1", c.command)
			if out.exit != 1 || r.Status != c.status || r.Evaluations > c.mostCalls || (r.F == nil) != (c.mostCalls == 3) {
				t.Errorf("exit %d: %+v", out.exit, r)
			}
			assertContains(t, r.Message, c.says...)
			assertContains(t, out.stderr, c.says...)
		})
	}
}

func TestAHangingChildIsEndedAndCountsAsAFailure(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, dir, "sim.sh", `#!/bin/sh
case $1 in -*) sleep 1000 & echo $! >>pids; wait;; esac
exec awk -v a=$1 -v b=$2 'BEGIN {`+exactly(well)+`}'`)
	// The paper's first step is long enough to cross x1 = 0.
	r, _ := optimize(t, dir, "--x0 0.6,0.5 --timeout 1s --method paper", []string{"--", "./sim.sh", "{x}"})
	if r.assertNear(t, 1e-6, 0.3, 0.3); r.Failed == 0 {
		t.Errorf("%+v", r)
	}
	assertEnded(t, dir)
}

// assertEnded checks the processes listed in ./pids.
func assertEnded(t *testing.T, dir string) {
	t.Helper()
	pids, err := os.ReadFile(filepath.Join(dir, "pids"))
	if err != nil {
		t.Fatal(err)
	}
	for word := range strings.FieldsSeq(string(pids)) {
		if pid, _ := strconv.Atoi(word); isAlive(pid) {
			t.Errorf("process %d outlives the run", pid)
		}
	}
}

func TestJobsAndFoldersDoNotChangeTheResult(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	// The twelfth call, a lone trial, clears the scratch folder away, as a cleaning job might.
	writeFile(t, dir, "sim.sh", `#!/bin/sh
echo "$1 $2" >in.txt; sleep 0.01
awk '{a = $1; b = $2; `+exactly(bowl)+`}' in.txt
case $PWD in */eval-000012) rm -r "${PWD%/*}";; esac`)
	one, _ := optimize(t, dir, "--x0 3,1 --folders --budget 40", []string{"--", "./sim.sh", "{x}"})
	four, _ := optimize(t, dir, "--x0 3,1 --folders --budget 40 --jobs 4", []string{"--", "./sim.sh", "{x}"})
	workers, _ := optimize(t, dir, "--x0 3,1 --worker --budget 40 --jobs 4", shellWorker(bowl))
	if one.assertNear(t, 1e-6, 1, -2); !slices.Equal(one.X, four.X) || !slices.Equal(one.X, workers.X) || one.Failed+four.Failed > 0 {
		t.Errorf("%+v\n%+v\n%+v", one, four, workers)
	}
	_, shared := optimize(t, dir, "--x0 3,1 --budget 2 --jobs 4", []string{"--", "./sim.sh", "{x}"})
	assertContains(t, shared.stderr, "in.txt changed", "--folders")
}

func shellWorker(formula string) []string {
	return []string{"--", "sh", "-c", `echo $$ >>pids; while read a b; do echo "$a $b" >>calls; awk -v a=$a -v b=$b 'BEGIN {` + exactly(formula) + `}'; done`}
}

func TestAWorkerThatDiesIsRestarted(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	mortal := shellWorker(bowl)
	mortal[3] = strings.Replace(mortal[3], "do ", `do n=$((n+1)); [ $n = 9 ] && exit 7; `, 1)
	r, _ := optimize(t, dir, "--x0 3,1 --worker", mortal)
	if r.assertNear(t, 1e-6, 1, -2); r.Failed < 3 {
		t.Errorf("%+v", r)
	}
	assertEnded(t, dir)
}

func TestNoiseDiagnosis(t *testing.T) {
	for name, c := range map[string]struct {
		command []string
		kind    string
		noise   float64
		inert   []string
	}{
		"smooth":  {awk(exactly(`exp(a) + log(` + bowl + `)`)), "none", 5e-15, nil},
		"rounded": {awk(`printf "%.6g\n", ` + bowl), "deterministic", 2.9e-5, nil},
		"ripples": {awk(exactly(bowl + ` + 0.01*sin(1e5*a)*cos(1.3e5*b)`)), "deterministic", 5e-3, nil},
		"inert":   {awk(`printf "%.3f\n", a^2`), "deterministic", 2.9e-4, []string{"x2"}},
		"bounded": {append([]string{"--lower=3,0.99", "--upper=4,1"}, awk(`if (a < 3 || b > 1) exit 1; printf "%.4f\n", `+bowl)...), "deterministic", 2.9e-5, nil},
		"random":  {[]string{"--problem", "s201", "--noise", "stoch-add:1e-3"}, "random", 5.8e-4, nil},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			out := fdlm(t, dir, append([]string{"noise", "--json", "--x0", "3,1"}, c.command...)...)
			var got struct {
				Noise               float64
				Kind                string
				Inert               []string
				Evaluations, Failed int
			}
			if err := json.Unmarshal([]byte(out.stdout), &got); err != nil || got.Kind != c.kind || math.Abs(math.Log(got.Noise/c.noise)) > math.Log(3) ||
				!slices.Equal(got.Inert, c.inert) || got.Evaluations > map[bool]int{false: 150, true: 250}[name == "ripples"] || got.Failed > 0 {
				t.Errorf("%+v, %v: %s", got, err, out.stderr)
			}
			assertContains(t, fdlm(t, dir, append([]string{"noise", "--x0", "3,1"}, c.command...)...).stdout, "a call", "forward h", "spacing", "sign chg", "That slice")
		})
	}
}

func TestNoiseOnGivenValues(t *testing.T) {
	dir := t.TempDir()
	for values, want := range map[string]string{
		"5.0003 5.0098\r\n5.0201,5.0304 # note\n5.0397\n5.0502\n5.0599": `"verdict":"ok","order":2`,
		"1 1 1 1 1": `{"noise":0,"levels":[0,0,0,0],"verdict":"spacing-too-small","order":0}`,
		"1 2 3 4 5": `"verdict":"spacing-too-large"`,
	} {
		cmd := command(t, dir, "noise", "--values", "-", "--json")
		cmd.Stdin = strings.NewReader(values)
		if out, err := cmd.Output(); err != nil || !strings.Contains(string(out), want) {
			t.Errorf("%q: %s, %v", values, out, err)
		}
	}
	writeFile(t, dir, "values", "1\n1,5\n")
	if out := fdlm(t, dir, "noise", "--values", "values"); out.exit != 2 || !strings.Contains(out.stderr, "values:2") {
		t.Errorf("%+v", out)
	}
}

func TestCommandLine(t *testing.T) {
	dir := t.TempDir()
	for args, want := range map[string]string{
		"--budgte 3": "did you mean --budget?", "reprot": "did you mean report?", "./sim.sh": "goes after --", "resume": "no run under", "report nowhere": "not a run's folder",
		"--x0 1 --budget -1 -- touch called": "--budget", "bench --problems none": "--problems", "runs a b": "too many",
	} {
		if out := fdlm(t, dir, strings.Fields(args)...); out.exit != 2 || out.stdout != "" || !strings.Contains(out.stderr, want) {
			t.Errorf("%s: %+v", args, out)
		}
	}
	if left, _ := os.ReadDir(dir); len(left) > 0 {
		t.Errorf("wrong calls left %v", left)
	}

	demo := fdlm(t, dir, "--json", "--no-record")
	if r := demo.result(t); r.Recoveries == [5]int{} || r.Iterations < 30 || r.TrueF == nil || !strings.Contains(demo.stderr, "built-in demo") || strings.Count(demo.stderr, "\niter ") != r.Iterations+1 {
		t.Errorf("the demo: %+v", demo)
	}
	if first, second, again := fdlm(t, dir, "init"), fdlm(t, dir, "init"), fdlm(t, dir, "--json", "--no-record"); first.exit != 0 || second.exit == 0 || again.stdout != demo.stdout {
		t.Errorf("%+v\n%+v\n%+v", first, second, again)
	}
	var listed []struct {
		Name, Set string
		N         int
		X0        []float64
		F0, FStar float64
	}
	if err := json.Unmarshal([]byte(fdlm(t, dir, "problems", "--json").stdout), &listed); err != nil || fmt.Sprint(listed[0]) != "{s201 schittkowski 2 [8 9] 45 0}" {
		t.Errorf("%v: %v", listed, err)
	}
}

func TestBenchWritesItsTablesAndPlots(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	out := fdlm(t, dir, "bench", "--problems", "s334,mw07", "--seeds", "1", "--rosenbrock", "10")
	assertContains(t, out.stdout, "adaptive", "gonum Nelder-Mead", "pybobyqa (recorded)", "Performance profile", "Data profile", "no Recovery", "s334, stoch-add", "Extended Rosenbrock")
	assertContains(t, out.stderr, "100%")
	for name, want := range map[string]string{"runs.csv": "adaptive,mw07,det-mult,0.01,1,live", "s334.svg": "<svg", "more-wild-profiles.svg": "<svg", "rosenbrock.csv": "10,paper FD"} {
		data, _ := os.ReadFile(filepath.Join(dir, "fdlm-bench", name))
		assertContains(t, string(data), want)
	}
}
