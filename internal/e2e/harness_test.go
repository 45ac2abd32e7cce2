package e2e

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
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
	if output, err := exec.Command("go", "build", "-o", binary, repoRoot).CombinedOutput(); err != nil {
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
	Failed      int
	Iterations  int
	Recoveries  [5]int
	Run         string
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
