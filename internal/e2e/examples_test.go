package e2e

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func runExample(t *testing.T, name string) result {
	out := fdlm(t, t.TempDir(), "--json", "--config", filepath.Join(repoRoot, "examples", name, "config.toml"))
	r := out.result(t)
	if out.exit != 0 || r.Failed > 0 || r.Status != "converged" && r.Status != "noise-floor" {
		t.Errorf("exit %d: %+v", out.exit, r)
	}
	return r
}

func TestExamples(t *testing.T) {
	t.Run("circuit", func(t *testing.T) {
		needs(t, "ngspice")
		runExample(t, "circuit").assertNear(t, 2e-11, 22.508e-9, 11.254e-9)
	})
	t.Run("cantilever", func(t *testing.T) {
		needs(t, "ccx")
		runExample(t, "cantilever").assertNear(t, 6e-4, 0.04796, 0.03737, 0.02297) // by the theory of slender beams
	})
	t.Run("library", func(t *testing.T) {
		assertContains(t, run(t, repoRoot, "go", "run", "./examples/library"), "noise-floor", "[1.00 1.00]", "float32")
	})
	t.Run("beam", func(t *testing.T) { runExample(t, "beam").assertNear(t, 2e-3, 19.157, 76.631) })
	needs(t, "python3")
	// A version manager's launcher can cost far more than the evaluation itself.
	interpreter := strings.TrimSpace(run(t, "/", "python3", "-c", "import sys; print(sys.executable)"))
	t.Setenv("PATH", filepath.Dir(interpreter)+string(os.PathListSeparator)+os.Getenv("PATH"))
	t.Run("ode", func(t *testing.T) { runExample(t, "ode").assertNear(t, 2e-3, 1.13, 0.39) })
	t.Run("montecarlo", func(t *testing.T) { runExample(t, "montecarlo").assertNear(t, 4, 132.2, 40) })
}
