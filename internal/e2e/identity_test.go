package e2e

import (
	"fmt"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
)

func parabolaScript(centre, level int) string {
	return fmt.Sprintf("#!/bin/sh\necho >>calls\nawk '{printf \"%%.17g\\n\", ($1-%d)^2 + %d}'", centre, level)
}

func TestAnEditedObjectiveIsNotMixedWithTheOld(t *testing.T) {
	for name, edit := range map[string][2]string{"script": {"sim.sh", "#!/bin/sh\nawk '{printf \"%.17g\\n\", ($1-5)^2 + 9}' in.txt"}, "template": {"in.txt", "{x1} 5 9\n"}} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			writeFile(t, dir, "sim.sh", "#!/bin/sh\nawk '{printf \"%.17g\\n\", ($1-$2)^2 + $3}' in.txt")
			writeFile(t, dir, "in.txt", "{x1} 2 0\n")
			optimize(t, dir, "--x0 3 --template in.txt --budget 200", []string{"--", "./sim.sh"})
			writeFile(t, dir, edit[0], edit[1])
			out := fdlm(t, dir, "resume", "--json")
			assertContains(t, out.stderr, edit[0]+" changed")
			r := out.result(t)
			if r.assertNear(t, 1e-5, 5); *r.F < 9 {
				t.Errorf("%+v", r)
			}
			if again := fdlm(t, dir, "resume", "--json").result(t); again.Evaluations != r.Evaluations {
				t.Errorf("the edit was news twice: %+v", again)
			}
		})
	}
}

func TestAnEditedConfigIsNamed(t *testing.T) {
	dir := t.TempDir()
	const config = "[objective]\ncommand = ['./sim.sh']\n[[parameter]]\nstart = 3\n[solver]\nbudget = "
	writeFile(t, dir, "sim.sh", parabolaScript(2, 0))
	writeFile(t, dir, "config.toml", config+"5")
	fdlm(t, dir)
	writeFile(t, dir, "config.toml", config+"50")
	out := fdlm(t, dir, "resume")
	assertContains(t, out.stderr+out.stdout, "config.toml changed")
}

func TestAMovedRunUsesTheProgramBesideIt(t *testing.T) {
	for name, move := range map[string]string{"copied": "cp -a $0 new", "moved": "mv $0 new"} {
		for _, old := range []string{"old", "gr\xf6\xdfe"} {
			t.Run(name, func(t *testing.T) {
				root := t.TempDir()
				if err := os.Mkdir(filepath.Join(root, old), 0o755); err != nil {
					t.Skip("this file system refuses the name: ", err)
				}
				writeFile(t, filepath.Join(root, old), "sim.sh", parabolaScript(2, 0))
				optimize(t, filepath.Join(root, old), "--x0 3 --budget 4", []string{"--", "./sim.sh"})
				fdlm(t, filepath.Join(root, old), "resume", "--budget", "5")
				run(t, root, "sh", "-c", move, old)
				r := fdlm(t, filepath.Join(root, "new"), "resume", "--json", "--budget", "100").result(t)
				if r.assertNear(t, 1e-5, 2); r.Failed > 0 || len(calls(filepath.Join(root, "new"))) != r.Evaluations {
					t.Errorf("%+v", r)
				}
			})
		}
	}
}

func TestALostProgramCostsNoEvaluation(t *testing.T) {
	dir := t.TempDir()
	script := writeFile(t, dir, "sim.sh", parabolaScript(2, 0))
	optimize(t, dir, "--x0 3 --budget 4", []string{"--", "./sim.sh"})
	os.Remove(script)
	assertContains(t, fdlm(t, dir, "resume", "--budget", "50").stderr, "sim.sh")
	if r := fdlm(t, dir, "report", "--json").result(t); r.Evaluations != 4 {
		t.Errorf("%+v", r)
	}
}

func TestResumeClearsWhatAKillLeft(t *testing.T) {
	dir := t.TempDir()
	script := fmt.Sprintf(`if mkdir %[1]s/once 2>&-; then sleep 1000 & echo $! >%[1]s/calls; wait; fi; echo 1`, dir)
	cmd := command(t, dir, "--x0", "1", "--budget", "2", "--folders", "--out", "run", "--", "sh", "-c", script)
	if err := cmd.Start(); err != nil {
		t.Fatal(err)
	}
	awaitCalls(t, dir, 1)
	_ = cmd.Process.Kill()
	_ = cmd.Wait()
	child, _ := strconv.Atoi(strings.TrimSpace(calls(dir)[0]))
	fdlm(t, dir, "resume", "run")
	if left, _ := os.ReadDir(filepath.Join(dir, "run", "work")); isAlive(child) || len(left) > 0 {
		t.Errorf("the child lives: %v; folders: %v", isAlive(child), left)
	}
}
