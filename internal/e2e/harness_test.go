package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// repoRoot is the checkout, and binary the fdlm built from it.
var repoRoot, binary string

func TestMain(m *testing.M) {
	if err := buildAndRun(m); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
}

func buildAndRun(m *testing.M) error {
	dir, err := os.MkdirTemp("", "fdlm-e2e")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	if repoRoot, err = filepath.Abs("../.."); err != nil {
		return err
	}
	binary = filepath.Join(dir, "fdlm")
	build := []string{"build", "-o", binary}
	if os.Getenv("FDLM_TEST_RACE") != "" {
		// A race must fail the test even where the exit code goes unread.
		build, err = append(build, "-race"), os.Setenv("GORACE", "halt_on_error=1 atexit_sleep_ms=0")
	}
	if err != nil {
		return err
	}
	if output, err := exec.Command("go", append(build, repoRoot)...).CombinedOutput(); err != nil {
		return fmt.Errorf("building fdlm: %w\n%s", err, output)
	}
	m.Run()
	return nil
}

// outcome is what one finished call of fdlm left behind.
type outcome struct {
	stdout, stderr string
	exit           int
}

// command prepares a call of fdlm in dir that ends with the test.
func command(t testing.TB, dir string, args ...string) *exec.Cmd {
	cmd := exec.CommandContext(t.Context(), binary, args...)
	cmd.Dir = dir
	return cmd
}

// fdlm runs the binary in dir and waits for it.
func fdlm(t testing.TB, dir string, args ...string) outcome {
	t.Helper()
	var stdout, stderr strings.Builder
	cmd := command(t, dir, args...)
	cmd.Stdout, cmd.Stderr = &stdout, &stderr
	var exit *exec.ExitError
	if err := cmd.Run(); err != nil && !errors.As(err, &exit) {
		t.Fatalf("fdlm %q: %v", args, err)
	}
	return outcome{stdout.String(), stderr.String(), cmd.ProcessState.ExitCode()}
}

// result is the object that --json prints, as a user's script reads it.
type result struct {
	Status      string
	Message     string
	X           []float64
	Names       []string
	F           *float64
	FError      *float64 `json:"f_error"`
	Noise       *float64
	TrueF       *float64 `json:"true_f"`
	Evaluations int
	Rounds      int
	Failed      int
	Iterations  int
	Recoveries  [5]int
	Run         string
	Warnings    []string
	Responses   map[string]float64
	Feasible    *bool
	Constraints []struct {
		Name, Relation      string
		Limit, Value, Price float64
		Active              bool
	}
	XError []*float64 `json:"x_error"`
	Dof    *int
}

func (o outcome) result(t testing.TB) result {
	t.Helper()
	var r result
	if err := json.Unmarshal([]byte(o.stdout), &r); err != nil {
		t.Fatalf("stdout is not one result object: %v\nexit %d\nstdout: %s\nstderr: %s", err, o.exit, o.stdout, o.stderr)
	}
	return r
}

// writeFile puts an executable file into dir and returns its path.
func writeFile(t testing.TB, dir, name, content string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	if err := os.WriteFile(path, []byte(content), 0o755); err != nil {
		t.Fatal(err)
	}
	return path
}

// waitFor polls until the condition holds. The deadline only keeps a broken test from hanging.
func waitFor(t testing.TB, what string, condition func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !condition(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}

// isAlive is false for a process that has ended, even if nobody has collected it yet.
func isAlive(pid int) bool {
	state, _ := exec.Command("ps", "-o", "stat=", "-p", strconv.Itoa(pid)).Output()
	return len(state) > 0 && state[0] != 'Z'
}

// needs skips the test without those programs, except under .ci/run, which installs them.
func needs(t testing.TB, programs ...string) {
	t.Helper()
	for _, program := range programs {
		if _, err := exec.LookPath(program); err != nil {
			skipOutsideCI(t, program+" is not installed")
		}
	}
}

func needsRoot(t testing.TB) {
	t.Helper()
	if os.Geteuid() != 0 {
		skipOutsideCI(t, "this starts a server as root")
	}
}

func skipOutsideCI(t testing.TB, reason string) {
	t.Helper()
	if os.Getenv("FDLM_TEST_ALL") != "" {
		t.Fatal(reason)
	}
	t.Skip(reason)
}

// run runs a helper program that must succeed.
func run(t testing.TB, dir, program string, args ...string) string {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.Command(program, args...)
	cmd.Dir, cmd.Stderr, cmd.WaitDelay = dir, &stderr, time.Second
	output, err := cmd.Output()
	if err != nil && !errors.Is(err, exec.ErrWaitDelay) {
		t.Fatalf("%s %q: %v\n%s%s", program, args, err, output, stderr.String())
	}
	return string(output)
}

// freePort returns a loopback port that was free a moment ago.
func freePort(t testing.TB) int {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer listener.Close()
	return listener.Addr().(*net.TCPAddr).Port
}
