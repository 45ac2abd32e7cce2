package e2e

import (
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
)

// hangsOnce is a bowl. Once the sixth call has begun, one call hangs until the file "release" exists.
const hangsOnce = `#!/bin/sh
answer() {
  echo >>calls
  if [ "$(wc -l <calls)" -ge 6 ] && mkdir hung 2>/dev/null; then
    echo $$ >pids; echo "waiting for a licence" >&2
    until [ -e release ]; do sleep 0.05; done
  fi
  awk "BEGIN { printf \"%.9g\n\", ($1 - 1)^2 + 2 * ($2 + 2)^2 + 3 }"
}
if [ $# = 2 ]; then answer "$@"; else while read -r a b; do answer "$a" "$b"; done; fi
`

func TestAHungCallIsShownAndGivenUp(t *testing.T) {
	t.Parallel()
	for name, args := range map[string]string{"command": "-- ./sim.sh {x}", "worker": "--worker -- ./sim.sh", "attached": "--detach --jobs 3 -- ./sim.sh {x}"} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			writeFile(t, dir, "sim.sh", hangsOnce)
			start := strings.Fields("--x0 3,1 --budget 20 --out run " + args)
			if name == "attached" {
				fdlm(t, dir, start...)
				t.Cleanup(func() { _ = exec.Command(binary, "stop", filepath.Join(dir, "run")).Run() })
				start = []string{"attach", "run"}
			}
			term := inTerminal(t, command(t, dir, start...), 80, 24)
			term.await("may be hung", "is usual", "x gives it up", "waiting for a licence", "ECnoise", "Recovery")
			term.press("x", "Give up call", "y give it up")
			term.press("n", "may be hung")
			term.press("xy", "FINISHED", "1 failed")
			assertEnded(t, dir)
			term.press("q", "was given up")
			term.finish()

			before := len(calls(dir))
			resumed := fdlm(t, dir, "resume", "run", "--budget", "25", "--json")
			if r := resumed.result(t); r.Failed != 1 || len(calls(dir))-before != r.Evaluations-20 || strings.Contains(resumed.stderr, "differently") {
				t.Errorf("%d calls, and then %d: %+v", before, len(calls(dir)), resumed)
			}
		})
	}
}

// assertGoesOn lets the hung call end, and checks that the run finishes without having repeated it.
func assertGoesOn(t *testing.T, dir string) {
	t.Helper()
	writeFile(t, dir, "release", "")
	waitFor(t, "the summary", func() bool {
		log, _ := os.ReadFile(filepath.Join(dir, "run", "output.log"))
		return strings.Contains(string(log), "evaluations")
	})
	if r := fdlm(t, dir, "report", "run", "--json").result(t); r.Status != "noise-floor" || r.Failed != 0 || r.Evaluations != len(calls(dir)) {
		t.Errorf("after %d calls: %+v", len(calls(dir)), r)
	}
}

func TestALeftRunOutlivesItsTerminalWithItsRunningCall(t *testing.T) {
	t.Parallel()
	needs(t, "bash")
	dir := t.TempDir()
	writeFile(t, dir, "sim.sh", hangsOnce)
	t.Cleanup(func() { _ = exec.Command(binary, "stop", filepath.Join(dir, "run")).Run() })
	shell := exec.CommandContext(t.Context(), "bash", "--norc", "-i")
	shell.Dir = dir
	term := inTerminal(t, shell, 80, 24, "PS1=ready>", "HISTFILE=/dev/null")
	term.await("ready>")
	term.press(binary+" --x0 3,1 --out run -- ./sim.sh {x}; echo code=$?\r", "run #6", "d detach")
	term.press("\x1a", "Stopped")
	term.press("fg; echo then=$?\r", "run #6")
	term.press("d", "fdlm attach run", "then=0")
	term.press(binary+" attach run; echo again=$?\r", "RUNNING", "#6")
	term.press("d", "again=0")
	term.pty.Close()
	<-term.exited
	assertGoesOn(t, dir)
}

func TestKillingTheMonitorKillsItsRun(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	writeFile(t, dir, "sim.sh", hangsOnce)
	term := inTerminal(t, command(t, dir, strings.Fields("--x0 3,1 --out run -- ./sim.sh {x}")...), 80, 24)
	term.await("run #6")
	_ = term.cmd.Process.Signal(syscall.SIGKILL)
	writeFile(t, dir, "release", "")
	waitFor(t, "its death", func() bool { return strings.Contains(fdlm(t, dir, "runs", ".").stdout, "dead") })
}

func TestQuittingACostlyRunAsksFirst(t *testing.T) {
	t.Parallel()
	for _, answer := range []string{"s", "d"} {
		dir := t.TempDir()
		writeFile(t, dir, "sim.sh", hangsOnce)
		t.Cleanup(func() { _ = exec.Command(binary, "stop", filepath.Join(dir, "run")).Run() })
		fdlm(t, dir, strings.Fields("--x0 3,1 --out run --budget 3 -- ./sim.sh {x}")...)
		makeCostly(t, filepath.Join(dir, "run", "journal.jsonl"))
		term := inTerminal(t, command(t, dir, "resume", "run", "--budget", "200"), 80, 24)
		term.await("run #6")
		term.press("q", "Stop it, or leave it going?", "s stop it", "d leave it going")
		term.press(keyEscape, "q quit")
		term.press("q"+answer, map[string]string{"s": "fdlm resume run", "d": "fdlm attach run"}[answer])
		if exit := term.finish(); exit != 0 {
			t.Errorf("exit %d", exit)
		}
		if answer == "d" {
			assertGoesOn(t, dir)
		}
	}
}

// makeCostly has a journal say that its first evaluation took two minutes.
func makeCostly(t *testing.T, journal string) {
	content, err := os.ReadFile(journal)
	if err != nil {
		t.Fatal(err)
	}
	lines := strings.Split(string(content), "\n")
	first := slices.IndexFunc(lines, func(line string) bool { return strings.Contains(line, `"seconds":`) })
	var record struct{ Seconds json.Number }
	if err := json.Unmarshal([]byte(lines[first]), &record); err != nil {
		t.Fatal(err)
	}
	lines[first] = strings.Replace(lines[first], fmt.Sprintf(`"seconds":%s`, record.Seconds), `"seconds":120`, 1)
	writeFile(t, filepath.Dir(journal), filepath.Base(journal), strings.Join(lines, "\n"))
}
