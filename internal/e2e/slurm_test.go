package e2e

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"

	"fdlm/internal/text"
)

// startSlurm starts a cluster of one node with eight CPUs, for this test's processes.
func startSlurm(t *testing.T) {
	needs(t, "srun", "slurmctld", "slurmd", "munged")
	needsRoot(t)
	dir, err := os.MkdirTemp("/tmp", "slurm") // it holds sockets, so its path must be short
	if err != nil {
		t.Fatal(err)
	}
	script := filepath.Join(repoRoot, "scripts", "slurm-local.sh")
	t.Cleanup(func() {
		run(t, "/", script, "stop", dir)
		os.RemoveAll(dir)
	})
	t.Setenv("SLURM_LOCAL_PORT", fmt.Sprint(freePort(t)))
	t.Setenv("SLURM_LOCAL_SCHED", "sched_min_interval=0")
	run(t, "/", script, "start", dir)
	t.Setenv("SLURM_CONF", filepath.Join(dir, "slurm.conf"))
}

func queue(t *testing.T, states string) []string {
	return strings.Fields(run(t, "/", "squeue", "-h", "-o", "%i", "-n", "fdlm", "-t", states))
}

func assertEmptyQueue(t *testing.T) {
	t.Helper()
	if left := queue(t, "pending,running"); len(left) > 0 {
		t.Errorf("jobs %v stay in the queue", left)
	}
	waitFor(t, "the last jobs to complete", func() bool { return len(queue(t, "completing")) == 0 })
}

// fillNode keeps every other job waiting for that many seconds.
func fillNode(t *testing.T, seconds string) *exec.Cmd {
	blocker := exec.CommandContext(t.Context(), "srun", "-c8", "-Jblocker", "sleep", seconds)
	if err := blocker.Start(); err != nil {
		t.Fatal(err)
	}
	waitFor(t, "a full node", func() bool { return strings.Contains(run(t, "/", "squeue", "-h", "-t", "running"), "blocker") })
	return blocker
}

func TestSlurm(t *testing.T) {
	startSlurm(t)
	onANode := awk(`if (ENVIRON["SLURM_JOB_ID"] == "") exit 1; ` + exactly(bowl))
	local, _ := optimize(t, t.TempDir(), "--x0 3,1 --budget 14", awk(exactly(bowl)))
	sameAsLocal := func(t *testing.T, r result) {
		t.Helper()
		if assertEmptyQueue(t); !slices.Equal(r.X, local.X) || r.Failed > 0 {
			t.Errorf("%+v\n%+v", r, local)
		}
	}

	t.Run("a job for each evaluation", func(t *testing.T) {
		r, _ := optimize(t, t.TempDir(), "--x0 3,1 --budget 14 --slurm --jobs 4", onANode)
		sameAsLocal(t, r)
	})
	t.Run("workers", func(t *testing.T) {
		r, _ := optimize(t, t.TempDir(), "--x0 3,1 --budget 14 --slurm --worker --jobs 3", shellWorker(bowl))
		sameAsLocal(t, r)
	})
	t.Run("side by side in an allocation", func(t *testing.T) {
		// Workers hold their steps, so the run can only end if three run at once.
		args := slices.Concat([]string{"-n4", "-Q", binary}, strings.Fields("--json --x0 3,1 --budget 14 --slurm --worker --jobs 3"), shellWorker(bowl))
		sameAsLocal(t, outcome{stdout: run(t, t.TempDir(), "salloc", args...)}.result(t))
	})
	t.Run("an allocation's memory and CPUs are shared", func(t *testing.T) {
		dir := t.TempDir()
		worker := shellWorker(bowl + ` + ENVIRON["SLURM_CPUS_PER_TASK"] - 2`)
		call := text.Command(slices.Concat([]string{binary}, strings.Fields("--x0 3,1 --budget 14 --slurm --worker --jobs 3 --out run"), worker)...)
		run(t, dir, "sbatch", "--parsable", "-n3", "-c2", "--mem=900", "-Jfdlm", "--wrap", "exec "+call)
		waitFor(t, "the end", func() bool { return len(queue(t, "pending,running,completing")) == 0 })
		r := fdlm(t, dir, "report", "--json", "run").result(t)
		if r.assertNear(t, 1e-6, local.X...); len(r.Warnings) > 0 || math.Abs(*r.F-*local.F) > 1e-6 {
			t.Errorf("%+v", r)
		}
	})
	t.Run("steps that wait for each other", func(t *testing.T) {
		args := slices.Concat([]string{"-n1", "-Q", binary}, strings.Fields("--json --x0 3,1 --budget 4 --slurm --jobs 2 -- sh -c"), []string{"sleep 0.5; echo 1"})
		r := outcome{stdout: run(t, t.TempDir(), "salloc", args...)}.result(t)
		assertContains(t, strings.Join(r.Warnings, " "), "wait for each other")
	})
	t.Run("whose error it is", func(t *testing.T) {
		r, _ := optimize(t, t.TempDir(), "--x0 3,1 --slurm --slurm-args=--no-such-option", onANode)
		assertContains(t, r.Message, "srun: unrecognized option")
		r, _ = optimize(t, t.TempDir(), "--x0 3,1 --slurm", []string{"--", "sh", "-c", "exit 3"})
		if assertContains(t, r.Message, "exit code 3"); r.Evaluations != 1 {
			t.Errorf("a crash was retried: %+v", r)
		}
	})
	t.Run("several responses", func(t *testing.T) {
		r, _ := optimize(t, t.TempDir(), "--x0 3,1 --budget 1 --slurm --responses a,b", awk("print a, b"))
		if r.Responses["b"] != 1 {
			t.Errorf("%+v", r)
		}
	})
	t.Run("a constrained fit in batches", func(t *testing.T) {
		const flags = "--x0 3,1 --residuals --responses p,q,sum --constraint sum=0 --batch 6 --budget 25"
		program := awk(`printf "%.17g %.17g %.17g\n", a - 1, b + 2, a + b`)
		want, _ := optimize(t, t.TempDir(), flags, program)
		r, _ := optimize(t, t.TempDir(), flags+" --slurm", program)
		if r.assertNear(t, 1e-3, 1.5, -1.5); !slices.Equal(r.X, want.X) || r.Rounds != want.Rounds || r.Failed > 0 {
			t.Errorf("%+v\n%+v", r, want)
		}
	})
	t.Run("time in the queue is no timeout", func(t *testing.T) {
		blocker := fillNode(t, "3")
		r, _ := optimize(t, t.TempDir(), "--x0 3,1 --budget 1 --slurm --timeout 1500ms", onANode)
		_ = blocker.Wait()
		if r.Failed > 0 || r.Evaluations != 1 {
			t.Errorf("%+v", r)
		}
		r, _ = optimize(t, t.TempDir(), "--x0 3,1 --slurm --timeout 200ms", []string{"--", "sleep", "1000"})
		assertContains(t, r.Message, "timeout of 200ms")
		assertEmptyQueue(t)
	})
	t.Run("a cancelled task is retried", func(t *testing.T) {
		dir := t.TempDir()
		blocker := fillNode(t, "1000")
		cmd, output := startInBackground(t, dir, "--json", "--x0", "3", "--budget", "3", "--slurm", "--", "sh", "-c", "mkdir once 2>&- && echo >calls && sleep 1000; echo 5")
		waitFor(t, "a pending job", func() bool { return len(queue(t, "pending")) == 1 })
		run(t, "/", "scancel", queue(t, "pending")[0])
		run(t, "/", "scancel", "-n", "blocker")
		_ = blocker.Wait()
		awaitCalls(t, dir, 1)
		run(t, "/", "scancel", "-n", "fdlm")
		_ = cmd.Wait()
		assertContains(t, output.String(), `"status":"budget"`, `"f":5`, `"failed":2`)
	})
	t.Run("the end of an allocation is a clean stop", func(t *testing.T) {
		dir := t.TempDir()
		call := text.Command(slices.Concat([]string{binary}, strings.Fields("--x0 3,1 --budget 14 --slurm --jobs 2 --out run"), onANode)...)
		job := strings.TrimSpace(run(t, dir, "sbatch", "--parsable", "-n2", "-Jfdlm", "--wrap", "exec "+call))
		awaitCalls(t, dir, 4)
		run(t, "/", "scancel", job)
		waitFor(t, "the stop", func() bool { return strings.Contains(fdlm(t, dir, "runs", ".").stdout, "finished (stopped)") })
		sameAsLocal(t, fdlm(t, dir, "resume", "--json", "run").result(t))
	})
	t.Run("a stop empties the queue", func(t *testing.T) {
		dir := t.TempDir()
		cmd, _ := startInBackground(t, dir, "--x0", "3", "--slurm", "--slurm-args", "-c 4", "--jobs", "4", "--", "sh", "-c", "read a; [ $a = 3 ] || sleep 1000; echo 5")
		waitFor(t, "running and pending jobs", func() bool { return len(queue(t, "running")) == 2 && len(queue(t, "pending")) == 2 })
		_ = cmd.Process.Signal(syscall.SIGTERM)
		_ = cmd.Wait()
		assertEmptyQueue(t)
	})
}
