package e2e

import (
	"os/exec"
	"regexp"
	"strings"
	"syscall"
	"testing"
)

const (
	keyLeft, keyRight, keyHome, keyEnd = "\x1b[D", "\x1b[C", "\x1b[H", "\x1b[F"
	keyEscape                          = "\x1b"
)

func TestTheMonitorReactsToEachKey(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	term := inTerminal(t, command(t, dir, "--problem", "mw07", "--noise", "stoch-add:1e-9", "--pace", "1h", "--budget", "40"), 80, 24)
	term.await("Convergence", "ECnoise iter 0", "Line search", "Recovery", "RUNNING", "FD auto", "Healthy")
	term.press(" ", "PAUSED")
	term.press("n", "Line search iter 1, accepted")
	term.press("e", "ECnoise iter 1", "asked for a new noise estimate")
	term.press("m", " CD  ", "you asked for it")
	term.press("an", "the solver chooses again", "Line search iter 2, accepted")
	term.press(keyLeft, "PAST iter 1/2")
	term.press(keyHome, "PAST iter 0/2")
	term.press(keyRight, "PAST iter 1/2")
	term.press("]", "no recovery")
	term.press(keyEnd+"\t\t\r", "Measured at spacing")
	term.press(keyEscape, "Convergence")
	term.press("?", "estimate the noise anew")
	term.press("?", "Convergence")
	term.resize(40, 12)
	term.await("PAUSED", "q quit", "ECnoise")
	term.resize(120, 40)
	term.await("PAUSED", "Convergence", "b budget")
	term.press("nnnnnnnnn", "FINISHED: budget", "40/40", "More budget would help")
	term.press("b900\r", "RUNNING", "/900")
	term.press("p", "PAUSED")
	term.press("q", "stopped: Stopped on request", "fdlm resume")
	if exit := term.finish(); exit != 0 {
		t.Errorf("exit %d", exit)
	}
	// The first frame must not wait for a terminal's answer, so nothing may be asked.
	if query := regexp.MustCompile(`\x1b\]1[01];\?|\x1b\[6n|\x1b\[c`).FindString(term.output()); query != "" {
		t.Errorf("the terminal was asked %q", query)
	}
}

func TestALongEvaluationDelaysNeitherKeysNorSignals(t *testing.T) {
	t.Parallel()
	for want, end := range map[int]func(*terminal){
		0:   func(term *terminal) { term.press("\x03") },
		130: func(term *terminal) { _ = term.cmd.Process.Signal(syscall.SIGINT) },
		143: func(term *terminal) { _ = term.cmd.Process.Signal(syscall.SIGTERM) },
	} {
		dir := t.TempDir()
		term := inTerminal(t, command(t, dir, "--x0", "3,1", "--", "sh", "-c", "sleep 1000 & echo $! >pids; echo >calls; wait"), 80, 24)
		term.await("run #1")
		term.press("pm", "PAUSED", " CD ")
		waitFor(t, "the evaluation", func() bool { return len(calls(dir)) == 1 })
		end(term)
		if exit := term.finish(); exit != want {
			t.Errorf("exit %d, want %d", exit, want)
		}
		assertContains(t, term.screen(), "stopped", "fdlm resume")
		assertEnded(t, dir)
	}
}

func TestPlainTerminalsGetPlainOutput(t *testing.T) {
	t.Parallel()
	term := inTerminal(t, command(t, t.TempDir(), "--x0", "1", "--names", "größe", "--", "sh", "-c", `printf '\033]0;evil\007\033[31mno mesh\n'; exit 3`), 80, 24, "LC_ALL=C", "NO_COLOR=1")
	term.await("FINISHED: failed", "exit code 3", "no mesh")
	drawn := term.output()
	if foreign := regexp.MustCompile(`[^\x00-\x7f]|\x1b\[[\d;]+m|\x1b\]0`).FindString(drawn); foreign != "" {
		t.Errorf("the terminal was sent %q", foreign)
	}
	if term.press("q"); term.finish() != 1 || strings.Contains(term.output(), "\x1b]0") {
		t.Errorf("exit %d", term.finish())
	}
}

func TestSuspendAndComeBack(t *testing.T) {
	t.Parallel()
	needs(t, "bash")
	shell := exec.CommandContext(t.Context(), "bash", "--norc", "-i")
	shell.Dir = t.TempDir()
	term := inTerminal(t, shell, 80, 24, "PS1=ready>", "HISTFILE=/dev/null")
	term.await("ready>")
	term.press(binary+" --no-record --pace 1h\r", "RUNNING")
	term.press("\x1a", "Stopped", "ready>")
	term.press("fg\r", "RUNNING", "Convergence")
	term.press("p", "PAUSED")
	term.press("q", "stopped:", "ready>")
	term.press("stty -a | grep -c ' -echo ' | sed s/^/raw=/\r", "raw=0")
}

func TestSlicesAreTakenWhilePausedOrFinishedAndSurviveAResume(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	kinked := awk(exactly(`(a-1)^2 + sqrt((b+2)^2) + 3`))
	term := inTerminal(t, command(t, dir, append([]string{"--x0", "3,-2.03", "--pace", "1h", "--budget", "75", "--jobs", "3"}, kinked...)...), 80, 24)
	term.await("ECnoise iter 0", "Healthy")
	term.press("p\t\x1b[Bs", "PAUSED", "Slice x2: a kink")
	term.press("-", "60/75")
	term.press("nnnnnnnnnnnnnnnn", "FINISHED: budget")
	term.press("+", "the budget must rise to 100")
	term.press("+", "FINISHED: budget", "100/100")
	term.press("q")
	term.finish()
	assertContains(t, term.output(), "\x1b]2;FINISHED: budget spent - fdlm awk\a")

	resumed := fdlm(t, dir, "resume", "--budget", "120", "--json", "--pace", "0s")
	if r := resumed.result(t); r.Evaluations != 120 || !strings.Contains(resumed.stdout, `"slice":75`) || strings.Contains(resumed.stderr, "differently") {
		t.Errorf("%+v", resumed)
	}
}
