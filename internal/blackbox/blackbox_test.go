package blackbox

import (
	"context"
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"fdlm/engine"
	"fdlm/internal/output"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

// newObjective puts the files into a new folder, and the script as ./sim.sh.
func newObjective(t *testing.T, spec Spec, script string, files map[string]string) *Objective {
	t.Helper()
	spec.Dir = filepath.Join(t.TempDir(), "my dir")
	if err := os.Mkdir(spec.Dir, 0o777); err != nil {
		t.Fatal(err)
	}
	write(t, spec.Dir, "sim.sh", "#!/bin/sh\n"+script)
	for name, content := range files {
		write(t, spec.Dir, name, content)
	}
	if spec.Command == nil {
		spec.Command = []string{"./sim.sh"}
	}
	if spec.Names == nil {
		spec.Names = []string{"a", "b"}
	}
	o, err := New(spec, Options{Scratch: filepath.Join(spec.Dir, "work")})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { o.Release() })
	return o
}

func write(t *testing.T, dir, name, content string) {
	if err := os.WriteFile(filepath.Join(dir, name), []byte(content), 0o755); err != nil {
		t.Fatal(err)
	}
}

func at(x ...float64) engine.Call { return engine.Call{Index: 7, X: x} }

func wantValue(t *testing.T, o *Objective, want float64, x ...float64) {
	t.Helper()
	if got, err := o.Evaluate(t.Context(), at(x...)); err != nil || got != want {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func wantFailure(t *testing.T, o *Objective, x []float64, parts ...string) *Failure {
	t.Helper()
	_, err := o.Evaluate(t.Context(), at(x...))
	failure, ok := errors.AsType[*Failure](err)
	if !ok {
		t.Fatalf("got %v, want a failure", err)
	}
	for _, part := range parts {
		if !strings.Contains(err.Error(), part) {
			t.Errorf("%q is not in: %v", part, err)
		}
	}
	return failure
}

func TestFieldsInArguments(t *testing.T) {
	command := []string{"p", "{x}", "-g={gain}", "${gain}", "{print {größe}}", "{other}", "a{x}", "$(rm -rf {gain})"}
	got := newFields([]string{"gain", "größe"}, []float64{0.1 + 1e-17, -1.0 / 3}).arguments(command)
	want := []string{"p", "0.1", "-0.3333333333333333", "-g=0.1", "${gain}", "{print -0.3333333333333333}", "{other}", "a{x}", "$(rm -rf 0.1)"}
	if !slices.Equal(got, want) {
		t.Errorf("%q", got)
	}
	if got := newFields([]string{"ö"}, []float64{1}).fill("{o\u0308}"); got != "1" {
		t.Errorf("a decomposed accent gave %q", got)
	}
	if stray := strayField([]string{"awk", "{print}", "{a; b}", "--gain={gian}"}); stray != "{gian}" {
		t.Errorf("the stray field is %q", stray)
	}
	spec := Spec{Command: []string{"p", "{x}", "{file}"}, Names: []string{"x", "file"}}
	if got := newFields(spec.Names, []float64{1, 2}).arguments(spec.Command); !slices.Equal(got, []string{"p", "1", "2"}) || spec.wantsPointFile() {
		t.Errorf("parameters named x and file gave %q", got)
	}
}

func TestWaysToPassThePoint(t *testing.T) {
	for name, c := range map[string]struct {
		spec   Spec
		script string
	}{
		"stdin":       {Spec{}, `read a b; echo $b`},
		"arguments":   {Spec{Command: []string{"./sim.sh", "{x}"}}, `echo $2`},
		"file":        {Spec{Command: []string{"./sim.sh", "{file}"}}, `cut -d' ' -f2 "$1"`},
		"nomad":       {Spec{Protocol: NOMAD}, `read a b <"$1"; echo "$b -1 -2"`},
		"dakota":      {Spec{Protocol: Dakota}, `echo 99; awk '$2 == "b" {print $1, "obj_fn"}' $1 >$2`},
		"dakota, dir": {Spec{Protocol: Dakota, Folders: true}, `awk 'NR == 3 {print $1}' params.in >results.out`},
		"output file": {Spec{OutputFile: "out.txt", Format: output.Format{Column: 2}}, `cat >out.txt`},
		"interpreter": {Spec{Command: []string{"sh", "sim.sh", "{b}"}, Folders: true}, `echo $1`},
		"template": {Spec{Templates: []string{"in.cfg.template"}, Copy: []string{"data"}, Link: []string{"mesh"}},
			`test -L mesh && grep -q '{c}' in.cfg && echo changed >data && sed -n 's/^b=//p' in.cfg`},
	} {
		t.Run(name, func(t *testing.T) {
			c.spec.Folders = c.spec.Folders || c.spec.Templates != nil
			o := newObjective(t, c.spec, c.script, map[string]string{"in.cfg.template": "b={b}\n{c}\n", "data": "original", "mesh": ""})
			wantValue(t, o, 0.1+0.2, 1, 0.1+0.2)
			if err := os.RemoveAll(o.options.Scratch); err != nil {
				t.Fatal(err)
			}
			wantValue(t, o, -1.0/3e7, 1, -1.0/3e7)
			o.Release()
			left, _ := os.ReadDir(o.spec.Dir)
			data, _ := os.ReadFile(filepath.Join(o.spec.Dir, "data"))
			left = slices.DeleteFunc(left, func(e os.DirEntry) bool { return e.Name() == "out.txt" })
			if len(left) != 4 || string(data) != "original" {
				t.Errorf("left %v, with data %q", left, data)
			}
		})
	}
}

func TestFailuresSayWhatHappened(t *testing.T) {
	x := []float64{3, 1}
	wantFailure(t, newObjective(t, Spec{Command: []string{"./sim.sh", "{x}"}}, `echo 5; printf '\033[31mno mesh\n' >&2; exit 3`, nil), x, "./sim.sh 3 1", "exit code 3", "| no mesh")
	wantFailure(t, newObjective(t, Spec{}, `kill -SEGV $$`, nil), x, "SIGSEGV")
	wantFailure(t, newObjective(t, Spec{}, `echo Solver v2`, nil), x, "exit code 0", "--pattern", "| Solver v2")
	wantFailure(t, newObjective(t, Spec{Protocol: Dakota}, `echo FAILED >$2`, nil), x, "reported a failure")
	for program, want := range map[string]string{
		"no-such-program": "not found on PATH", "sim.sh": "write ./sim.sh", "./gone": "not found in", "sh sim.sh": "word of its own",
		"./crlf": "CRLF", "./bare": "#!/bin/sh", "/etc/passwd": "chmod +x",
	} {
		wantFailure(t, newObjective(t, Spec{Command: []string{program}}, "", map[string]string{"crlf": "#!/bin/sh\r\n", "bare": "echo 1\n"}), x, want)
	}
	kept := wantFailure(t, newObjective(t, Spec{Folders: true}, `echo why >log; exit 1`, nil), x, "eval-000007")
	if log, _ := os.ReadFile(filepath.Join(kept.Folder, "log")); string(log) != "why\n" {
		t.Errorf("the failed folder holds %q", log)
	}
}

// descendants leaves children that ignore SIGTERM, change their group, or become daemons, and notes its own SIGTERM.
const descendants = `
(trap '' TERM; exec sleep 1000) & echo $! >>pids
timeout 1000 sleep 1000 & echo $! >>pids
(setsid sleep 1000 >/dev/null 2>&1 & echo $! >>pids)
trap 'touch terminated; exit' TERM
touch ready; wait`

func assertAllEnded(t *testing.T, dir string) {
	t.Helper()
	pids, _ := os.ReadFile(filepath.Join(dir, "pids"))
	if len(pids) == 0 {
		t.Fatal("no process was noted")
	}
	for word := range strings.FieldsSeq(string(pids)) {
		pid, _ := strconv.Atoi(word)
		if _, alive := listProcesses()[pid]; alive {
			t.Errorf("process %d lives on", pid)
		}
	}
}

func linuxOnly(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("this needs /proc")
	}
}

func TestAStopEndsTheWholeTreeGentlyFirst(t *testing.T) {
	linuxOnly(t)
	o := newObjective(t, Spec{}, descendants, nil)
	exists := func(name string) bool { _, err := os.Stat(filepath.Join(o.spec.Dir, name)); return err == nil }
	ctx, cancel := context.WithCancel(t.Context())
	go func() {
		for ticks := time.Tick(time.Millisecond); !exists("ready"); {
			<-ticks
		}
		cancel()
	}()
	if _, err := o.Evaluate(ctx, at(1, 2)); !errors.Is(err, context.Canceled) || !exists("terminated") {
		t.Errorf("got %v; SIGTERM came first: %v", err, exists("terminated"))
	}
	assertAllEnded(t, o.spec.Dir)
}

func TestNothingOutlivesASuccessfulEvaluation(t *testing.T) {
	linuxOnly(t)
	o := newObjective(t, Spec{}, `exec 2>&-; sleep 1000 >&- & echo $! >>pids; setsid sleep 1000 >&- & echo $! >>pids; echo 4`, nil)
	wantValue(t, o, 4, 1, 2)
	o.Release()
	assertAllEnded(t, o.spec.Dir)
}

func TestWorkers(t *testing.T) {
	o := newObjective(t, Spec{Worker: true, Timeout: time.Second}, `echo $$ >>pids; echo "model 2 loaded"
while read a b; do
	case $a in
	1) echo "at $a"; echo $b;;
	2) echo nan;;
	3) echo "out of memory" >&2; exit 9;;
	4) sleep 1000;;
	5) printf '1\n2\n'; read a b;;
	esac
done`, nil)
	starts := func() int {
		pids, _ := os.ReadFile(filepath.Join(o.spec.Dir, "pids"))
		return strings.Count(string(pids), "\n")
	}
	wantValue(t, o, 10, 1, 10)
	wantFailure(t, o, []float64{2, 0}, "gave nan")
	if wantValue(t, o, 20, 1, 20); starts() != 1 {
		t.Errorf("%d workers were started", starts())
	}
	if used, fresh := wantFailure(t, o, []float64{3, 0}, "exit code 9", "out of memory"), wantFailure(t, o, []float64{3, 0}); !errors.Is(used, engine.ErrRetry) || errors.Is(fresh, engine.ErrRetry) {
		t.Error("only the death of a used worker deserves a retry")
	}
	wantValue(t, o, 30, 1, 30)
	wantFailure(t, o, []float64{4, 0}, "timeout of 1s")
	if wantValue(t, o, 40, 1, 40); starts() != 4 {
		t.Errorf("%d workers were started", starts())
	}
	wantFailure(t, o, []float64{5, 0}, "more numbers than it was asked for")
	wantValue(t, o, 50, 1, 50)
	o.Release()
	assertAllEnded(t, o.spec.Dir)
}

func TestAnOutputFileIsAwaitedButAnOldOneIsNotRead(t *testing.T) {
	t.Parallel()
	wantValue(t, newObjective(t, Spec{OutputFile: "out"}, `exec >&- 2>&-; (while kill -0 $$; do :; done; echo 6 >out) &`, map[string]string{"out": "5\n"}), 6, 3, 1)
	wantFailure(t, newObjective(t, Spec{OutputFile: "out"}, ``, map[string]string{"out": "5\n"}), []float64{3, 1}, "did not write out anew")
}

func TestTheTailOfEndlessOutputIsBounded(t *testing.T) {
	end := &tail{}
	for range 100 {
		_, _ = end.Write([]byte(strings.Repeat("x", 1000)))
	}
	if len(end.data) > 2*tailSize || len(end.String()) != tailSize {
		t.Errorf("%d bytes are held", len(end.data))
	}
}

func TestWhatAWorkerPrintsBeforeItReadsIsNoAnswer(t *testing.T) {
	for range 20 {
		o := newObjective(t, Spec{Worker: true}, `echo 42; while read a b; do echo $a; done`, nil)
		wantValue(t, o, 1, 1, 0)
		wantValue(t, o, 2, 2, 0)
		if hints := o.Release(); hints != nil {
			t.Errorf("%v", hints)
		}
	}
}

func TestTemplatesWithDefaults(t *testing.T) {
	const content = "{a=5} { b = 1e-3 } {a} {c=7} {c} ${a=1} {a=b} { a }"
	point := newFields([]string{"a", "b"}, []float64{1, 2})
	for isDakota, want := range map[bool]string{false: "1 2 1 {c=7} {c} ${a=1} {a=b} { a }", true: "1 2 1 7 7 ${a=1} {a=b} 1"} {
		if got := point.fill(withoutDefaults(content, point, isDakota)); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func TestStepsShareTheirAllocation(t *testing.T) {
	for _, c := range []struct {
		environment string
		jobs        int
		own         []string
		want        string
	}{
		{"NTASKS=4", 4, nil, ""},
		{"NTASKS=4 CPUS_PER_TASK=2 JOB_CPUS_PER_NODE=8 MEM_PER_NODE=1000", 4, nil, "--cpus-per-task=2 --mem=250M"},
		{"NTASKS=1 CPUS_PER_TASK=8 JOB_CPUS_PER_NODE=8", 4, nil, "--cpus-per-task=2"},
		{"JOB_NUM_NODES=2 MEM_PER_NODE=900 GPUS_ON_NODE=6", 5, nil, "--mem=300M --gres=gpu:2"},
		{"GPUS=a100:8 GPUS_ON_NODE=8", 4, nil, "--gpus=2"},
		{"GPUS_PER_NODE=2", 4, nil, "--gpus-per-node=1"},
		{"GPUS_PER_TASK=1 GPUS_ON_NODE=4", 2, nil, ""},
		{"CPUS_PER_TASK=2 MEM_PER_NODE=1000 GPUS=2", 2, []string{"-c1", "--mem-per-cpu=1G", "--gres=none"}, ""},
	} {
		variables := map[string]string{}
		for entry := range strings.FieldsSeq(c.environment) {
			name, value, _ := strings.Cut(entry, "=")
			variables["SLURM_"+name] = value
		}
		options := stepShare(func(name string) string { return variables[name] }, c.jobs, c.own)
		if got := strings.Join(options[1:], " "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.environment, got, c.want)
		}
	}
}
