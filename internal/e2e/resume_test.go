package e2e

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"syscall"
	"testing"

	"fdlm/engine"
	"fdlm/internal/record"
)

// gatedValley is a worker that notes each call. From the call whose number is in ./gate on,
// it waits for that number to rise, and so holds the run at a known place.
const gatedValley = `#!/bin/sh
while read -r a b c; do
	echo "$a $b $c" >>calls
	while [ -e gate ] && [ "$(wc -l <calls)" -ge "$(cat gate)" ]; do sleep 0.01; done
	awk -v a=$a -v b=$b -v c=$c 'BEGIN {if (a > 0.2 && a < 0.25) print "nan"; else printf "%.10g\n", 100*(b-a^2)^2 + (1-a)^2 + (c-b)^2}'
done`

var valleyFlags = []string{"--x0=-1.2,1,2", "--budget", "150", "--out", "run", "--worker", "--", "./sim.sh"}

// newValley returns a folder in which the run waits during that call.
func newValley(t *testing.T, gate int) string {
	dir := t.TempDir()
	writeFile(t, dir, "sim.sh", gatedValley)
	setGate(t, dir, gate)
	return dir
}

func setGate(t *testing.T, dir string, call int) {
	if err := os.Rename(writeFile(t, dir, "next gate", fmt.Sprint(call)), filepath.Join(dir, "gate")); err != nil {
		t.Fatal(err)
	}
}

const noGate = 1 << 20

func awaitCalls(t *testing.T, dir string, count int) {
	t.Helper()
	waitFor(t, fmt.Sprint("call ", count), func() bool { return len(calls(dir)) >= count })
}

func startInBackground(t *testing.T, dir string, args ...string) (*exec.Cmd, *bytes.Buffer) {
	cmd, output := command(t, dir, args...), &bytes.Buffer{}
	cmd.Stdout, cmd.Stderr = output, output
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	return cmd, output
}

// recordedEvaluations lists each evaluation's index, point and value, in the order of the indices.
func recordedEvaluations(t *testing.T, dir string) []string {
	journal, _ := os.ReadFile(filepath.Join(dir, "run", "journal.jsonl"))
	var evaluations []string
	for line := range bytes.Lines(journal) {
		var entry struct {
			Type  string
			Index int
			X     []float64
			F     json.RawMessage
		}
		if json.Unmarshal(line, &entry) == nil && entry.Type == "evaluation" {
			evaluations = append(evaluations, fmt.Sprintf("%04d %v %s", entry.Index, entry.X, entry.F))
		}
	}
	slices.Sort(evaluations)
	return evaluations
}

// steerAtGates takes the run through the same steering every time, up to its third gate.
func steerAtGates(t *testing.T, dir string) {
	for i, action := range []engine.Action{engine.EstimateNoise, engine.SwitchDifferences} {
		awaitCalls(t, dir, 15*(i+1))
		// The engine takes controls in order, so once the pause is recorded it has the other too.
		steer(t, dir, action, engine.Pause)
		setGate(t, dir, 15*(i+2))
		waitFor(t, "the pause", func() bool { return strings.Contains(fdlm(t, dir, "runs", ".").stdout, "paused") })
		steer(t, dir, engine.Continue)
	}
	awaitCalls(t, dir, 45)
}

func steer(t *testing.T, dir string, actions ...engine.Action) {
	for _, action := range actions {
		if _, err := record.Ask(filepath.Join(dir, "run"), engine.Control{Action: action}); err != nil {
			t.Fatal(err)
		}
	}
}

func TestAHundredKillsEndAtTheVerySameResult(t *testing.T) {
	t.Parallel()
	// All runs share a steered beginning, which is copied from the unbroken one.
	unbroken := newValley(t, 15)
	cmd, output := startInBackground(t, unbroken, append([]string{"--headless"}, valleyFlags...)...)
	steerAtGates(t, unbroken)
	beginning, err := os.ReadFile(filepath.Join(unbroken, "run", "journal.jsonl"))
	if setGate(t, unbroken, noGate); err != nil || cmd.Wait() != nil || bytes.Count(beginning, []byte("you asked for it")) != 2 {
		t.Fatalf("%v: %s", err, output)
	}
	want, wantEvaluations := fdlm(t, unbroken, "report", "--json", "run").result(t), recordedEvaluations(t, unbroken)

	const runs, killsPerRun = 10, 10
	for seed := range uint64(runs) {
		t.Run(fmt.Sprint("seed ", seed), func(t *testing.T) {
			t.Parallel()
			dir, random := newValley(t, noGate), rand.New(rand.NewPCG(seed, 0))
			if err := os.Mkdir(filepath.Join(dir, "run"), 0o777); err != nil {
				t.Fatal(err)
			}
			writeFile(t, dir, "run/journal.jsonl", strings.ReplaceAll(string(beginning), unbroken, dir))
			atRisk := 0
			for range killsPerRun {
				jobs, due := 1+random.IntN(4), len(calls(dir))+random.IntN(7)
				setGate(t, dir, due+3)
				cmd, _ := startInBackground(t, "/", "resume", "--jobs", fmt.Sprint(jobs), filepath.Join(dir, "run"))
				awaitCalls(t, dir, due)
				if err := cmd.Process.Kill(); err != nil || cmd.Wait() == nil {
					t.Fatalf("the kill came too late: %v", err)
				}
				atRisk += jobs
			}
			setGate(t, dir, noGate)
			got := fdlm(t, dir, "resume", "--json", "run").result(t)
			if !reflect.DeepEqual(got, want) || !slices.Equal(recordedEvaluations(t, dir), wantEvaluations) || len(calls(dir)) > 150-44+atRisk {
				t.Errorf("after %d calls:\n%+v\n%+v", len(calls(dir)), got, want)
			}
		})
	}
}

func TestFinishedEvaluationsOfABrokenBatchAreKept(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	// In the first noise sample, the call that takes the lock hangs while the other five finish.
	objective := []string{"--", "sh", "-c", `read a; echo $a >>calls; [ $a != 3 ] && mkdir lock 2>&- && exec sleep 1000; awk -v a=$a 'BEGIN {print a^2}'`}
	cmd, _ := startInBackground(t, dir, append([]string{"--x0", "3", "--jobs", "3", "--budget", "8", "--out", "run"}, objective...)...)
	waitFor(t, "seven evaluations", func() bool { return len(recordedEvaluations(t, dir)) == 7 })
	_ = cmd.Process.Kill()
	_ = cmd.Wait()
	assertContains(t, fdlm(t, dir, "runs", ".").stdout, "dead", "7/8")
	attached := inTerminal(t, command(t, dir, "attach", "run"), 100, 30)
	attached.await("DEAD", "fdlm resume run")
	if r := fdlm(t, dir, "resume", "--json", "run").result(t); r.Evaluations != 8 || len(calls(dir)) != 9 {
		t.Errorf("%d calls: %+v", len(calls(dir)), r)
	}
	attached.await("FINISHED: budget")
}

func TestSIGTERMStopsCleanlyAndPrintsTheWayOn(t *testing.T) {
	t.Parallel()
	dir := newValley(t, 20)
	cmd, output := startInBackground(t, dir, append([]string{"--json"}, valleyFlags...)...)
	awaitCalls(t, dir, 20)
	_ = cmd.Process.Signal(syscall.SIGTERM)
	_ = cmd.Wait()
	if cmd.ProcessState.ExitCode() != 143 {
		t.Errorf("exit %d", cmd.ProcessState.ExitCode())
	}
	assertContains(t, output.String(), `"status":"stopped"`, `"evaluations":19`, `"failed":0`, "SIGTERM", "fdlm resume run")
}

func TestDetachAttachAndStop(t *testing.T) {
	t.Parallel()
	dir := newValley(t, 30)
	t.Cleanup(func() { _ = exec.Command(binary, "stop", filepath.Join(dir, "run")).Run() })
	if out := fdlm(t, dir, append([]string{"--detach"}, valleyFlags...)...); out.exit != 0 || out.stdout != "run\n" {
		t.Fatalf("%+v", out)
	}
	frozen, first, second := inTerminal(t, command(t, dir, "attach", "run"), 80, 24), inTerminal(t, command(t, dir, "attach", "run"), 100, 30), inTerminal(t, command(t, dir, "attach", "run"), 100, 30)
	frozen.await("RUNNING")
	_ = frozen.cmd.Process.Signal(syscall.SIGSTOP)
	first.await("29/150", "run #30")
	first.press("p", "PAUSED")
	setGate(t, dir, 60)
	second.await("PAUSED")
	if first.press("q", "still paused"); first.finish() != 0 || fdlm(t, dir, "resume", "run").exit != 1 {
		t.Error("leaving must keep the run going, and to itself")
	}
	second.press(" ", "59/150")
	assertContains(t, fdlm(t, dir, "stop", "run").stdout, "Stopped after 59", "fdlm resume run")
	second.await("FINISHED: stopped")
}

func TestAHangUpLeavesAPausedRunPaused(t *testing.T) {
	t.Parallel()
	dir := newValley(t, 10)
	term := inTerminal(t, command(t, dir, valleyFlags...), 80, 24)
	term.await("run #10")
	term.press("p", "PAUSED")
	term.pty.Close()
	setGate(t, dir, noGate)
	waitFor(t, "the pause", func() bool { return strings.Contains(fdlm(t, dir, "runs", ".").stdout, "paused") })
	inTerminal(t, command(t, dir, "attach", "run"), 80, 24).await("PAUSED")
	steer(t, dir, engine.Continue)
	<-term.exited
	assertContains(t, fdlm(t, dir, "runs", ".").stdout, "finished (budget)", "150/150")
}

func TestAFullDiskStopsTheRunWithAMessage(t *testing.T) {
	t.Parallel()
	dir := newValley(t, noGate)
	// A limit on the size of files makes writes fail as they do on a full disk.
	limited := exec.CommandContext(t.Context(), "sh", slices.Concat([]string{"-c", `ulimit -f 16; exec "$@"`, "sh", binary}, valleyFlags)...)
	limited.Dir = dir
	output, _ := limited.CombinedOutput()
	assertContains(t, string(output), "journal cannot be written", "fdlm resume run")
	if recorded := len(recordedEvaluations(t, dir)); limited.ProcessState.ExitCode() != 1 || len(calls(dir)) > recorded+1 {
		t.Errorf("exit %d after %d calls, %d of them recorded", limited.ProcessState.ExitCode(), len(calls(dir)), recorded)
	}
	if r := fdlm(t, dir, "resume", "--json", "run").result(t); r.Evaluations != 150 {
		t.Errorf("%+v", r)
	}
}

func TestReportsRunNothingAndKeepNamesAsText(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	want, _ := optimize(t, dir, "--x0 3,1 --budget 30 --names =cmd(),1e5", awk(exactly(bowl)))
	before := len(calls(dir))
	table := fdlm(t, dir, "report", "--csv").stdout
	assertContains(t, table, "evaluation,iteration,purpose,'=cmd(),'1e5,f,seconds,failure\n1,0,start,3,1,97,")
	for name, signature := range map[string]string{"plot.svg": "<svg", "plot.png": "\x89PNG"} {
		got := fdlm(t, dir, "report", "--json", "--plot", name).result(t)
		image, _ := os.ReadFile(filepath.Join(dir, name))
		if !reflect.DeepEqual(got, want) || !bytes.Contains(image, []byte(signature)) {
			t.Errorf("%s: %+v", name, got)
		}
	}
	assertContains(t, fdlm(t, dir, "runs", "--json").stdout, `"state":"finished","status":"budget"`)
	assertContains(t, fdlm(t, dir, "attach").stdout, "budget:")
	if strings.Count(table, "\n") != 31 || len(calls(dir)) != before {
		t.Errorf("%d calls became %d, with the table:\n%s", before, len(calls(dir)), table)
	}
}

// The stored run was steered, has failures, and was killed. It must never be regenerated.
func TestARunOfFormat1OpensAndResumes(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "run"), os.DirFS("testdata/format1")); err != nil {
		t.Fatal(err)
	}
	before, stored := fdlm(t, dir, "report", "--json", "run").result(t), recordedEvaluations(t, dir)
	if before.Evaluations != len(stored) || before.Evaluations < 60 || before.Failed == 0 || before.Names[0] != "größe" {
		t.Errorf("%+v", before)
	}
	inTerminal(t, command(t, dir, "attach", "run"), 120, 60).await("DEAD", "you asked for it", "FAIL #")
	// A release that decides differently goes on from the best point, which must do as well.
	after := fdlm(t, dir, "resume", "--json", "--budget", "600", "run").result(t)
	if after.assertNear(t, 0.01, 1, 1); !slices.Equal(recordedEvaluations(t, dir)[:len(stored)], stored) || after.Evaluations > 600 {
		t.Errorf("%+v", after)
	}
}

// The first release with fits and constraints stored these runs, and was killed. They must never be regenerated.
func TestStoredFitsAndConstrainedRunsOpenAndResume(t *testing.T) {
	for name, c := range map[string]struct {
		panel string
		want  []float64
	}{"fit": {"Fit rms", []float64{2.0189, 0.4061}}, "constrained": {"Constraints", []float64{-1, -1}}} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			if err := os.CopyFS(dir, os.DirFS("testdata/stored-"+name)); err != nil {
				t.Fatal(err)
			}
			before, stored := fdlm(t, dir, "report", "--json", "--plot", "run.svg", "run").result(t), recordedEvaluations(t, dir)
			if before.Status != "stopped" || before.Evaluations != len(stored) || len(stored) < 20 {
				t.Errorf("%+v", before)
			}
			inTerminal(t, command(t, dir, "attach", "run"), 120, 40).await("DEAD", c.panel)
			after := fdlm(t, dir, "resume", "--json", "run").result(t)
			after.assertNear(t, 2e-3, c.want...)
			if after.Status != "noise-floor" || !slices.Equal(recordedEvaluations(t, dir)[:len(stored)], stored) || after.Evaluations != len(stored)+len(calls(dir)) {
				t.Errorf("%d calls: %+v", len(calls(dir)), after)
			}
		})
	}
}
