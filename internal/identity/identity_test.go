package identity

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fdlm/internal/config"
	"fdlm/internal/feed"
)

func write(t *testing.T, dir string, names ...string) {
	t.Helper()
	for _, name := range names {
		path := filepath.Join(dir, name)
		if err := os.MkdirAll(filepath.Dir(path), 0o755); err != nil {
			t.Fatal(err)
		}
		old, _ := os.ReadFile(path)
		if err := os.WriteFile(path, append(old, name...), 0o644); err != nil {
			t.Fatal(err)
		}
	}
}

// project has a run in its folder runs/a.
func project(t *testing.T) (o config.Objective, id feed.Identified) {
	dir := filepath.Join(resolved(t.TempDir()), "project")
	write(t, dir, "sim.py", "lib/model.py", "mesh.dat", "log.txt", "out.txt", "in.tpl", "commands", "d.csv", "python3", "runs/a/journal")
	in := func(name string) string { return filepath.Join(dir, name) }
	o = config.Objective{
		Dir: dir, Command: []string{"python3", "sim.py", "-m", "lib.model", "--mesh=mesh.dat", "cat >log.txt </dev/null", "out.txt"},
		OutputFile: "out.txt", Templates: []string{in("in.tpl")}, Stdin: in("commands"), Data: in("d.csv"),
	}
	return o, Of(o, in("runs/a"))
}

func names(files []feed.File) (paths []string) {
	for _, file := range files {
		paths = append(paths, string(file.Path))
	}
	slices.Sort(paths)
	return paths
}

func TestTheFilesThatAnObjectiveNames(t *testing.T) {
	_, id := project(t)
	if got := strings.Join(names(id.Files), " "); got != "commands d.csv in.tpl lib/model.py log.txt mesh.dat sim.py" {
		t.Error(got)
	}
}

func TestWhatACallWritesIsNoInput(t *testing.T) {
	o, id := project(t)
	write(t, o.Dir, "log.txt", "sim.py", "commands")
	inputs := Inputs(id.Files, o)
	edited, missing := Changes(inputs, o.Dir)
	if slices.Contains(names(inputs), "log.txt") || !slices.Equal(edited, []string{"sim.py", "commands"}) || missing != nil {
		t.Error(names(inputs), edited, missing)
	}
	if edited, _ := Changes(Refreshed(inputs, o.Dir), o.Dir); edited != nil {
		t.Error(edited)
	}
}

func TestACopiedProjectUsesItsOwnFiles(t *testing.T) {
	o, id := project(t)
	copied := filepath.Join(resolved(t.TempDir()), "copy")
	if err := os.CopyFS(copied, os.DirFS(o.Dir)); err != nil {
		t.Fatal(err)
	}
	run := filepath.Join(copied, "runs/a")
	found, err := Locate(o, id, run)
	if err != nil || found.Dir != copied || filepath.Dir(found.Templates[0]) != copied || filepath.Dir(found.Stdin) != copied || filepath.Dir(found.Data) != copied {
		t.Errorf("%+v, %v", found, err)
	}
	if Owner(id, run) == Owner(id, filepath.Join(o.Dir, "runs/a")) {
		t.Error("the copy would clear the original's processes")
	}
}

func TestARunMovedAloneKeepsItsProject(t *testing.T) {
	o, id := project(t)
	run := filepath.Join(t.TempDir(), "archive", "a")
	write(t, run, "journal")
	if found, err := Locate(o, id, run); err != nil || found.Dir != o.Dir {
		t.Errorf("%+v, %v", found, err)
	}
	if err := os.Remove(filepath.Join(o.Dir, "mesh.dat")); err != nil {
		t.Fatal(err)
	}
	if _, err := Locate(o, id, run); err == nil || !strings.Contains(err.Error(), "needs mesh.dat") {
		t.Error(err)
	}
}

func TestALargeFileIsKnownByItsEnds(t *testing.T) {
	file, err := os.Create(filepath.Join(t.TempDir(), "mesh"))
	if err != nil || file.Truncate(wholeUpTo+1) != nil {
		t.Fatal(err)
	}
	defer file.Close()
	for _, c := range []struct {
		at     int64
		isSeen bool
	}{{0, true}, {wholeUpTo / 2, false}, {wholeUpTo, true}} {
		before := sumOf(file.Name())
		if _, err := file.WriteAt([]byte{1}, c.at); err != nil || (sumOf(file.Name()) != before) != c.isSeen {
			t.Error(c, err)
		}
	}
}
