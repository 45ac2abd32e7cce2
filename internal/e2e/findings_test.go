package e2e

import (
	"encoding/json"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"fdlm/internal/parts/flaw"
)

func (o outcome) findings(t *testing.T) []flaw.Finding {
	t.Helper()
	var object struct{ Findings []flaw.Finding }
	if err := json.Unmarshal([]byte(o.stdout), &object); err != nil || object.Findings == nil {
		t.Fatalf("no findings: %v\n%s%s", err, o.stdout, o.stderr)
	}
	for _, found := range object.Findings {
		if found.Kind == "" || found.Message == "" || found.Advice == "" {
			t.Errorf("incomplete: %+v", found)
		}
	}
	return object.Findings
}

func TestNoiseExaminesARunsBestPoint(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	kinked := awk(exactly(`sqrt((a-1)^2) + (b+2)^2`))
	if found := fdlm(t, dir, slices.Concat([]string{"noise", "--json", "--x0", "3,1"}, kinked)...).findings(t); len(found) > 0 {
		t.Errorf("at the start: %v", found)
	}
	fdlm(t, dir, slices.Concat([]string{"--json", "--x0", "3,1", "--out", "run"}, kinked)...).findings(t)
	journal := func() []byte {
		data, _ := os.ReadFile(filepath.Join(dir, "run", "journal.jsonl"))
		return data
	}
	before := journal()
	found := fdlm(t, dir, "noise", "run", "--json", "--jobs", "2").findings(t)
	if len(found) != 1 || found[0].Kind != flaw.Kink || !strings.Contains(found[0].Message, "along x1,") {
		t.Fatalf("at the best point: %v", found)
	}
	if printed := fdlm(t, dir, "noise", "run").stdout; !strings.HasPrefix(printed, "kink: f has a kink along x1") {
		t.Errorf("the verdict does not come first:\n%s", printed)
	}
	if len(before) == 0 || !slices.Equal(before, journal()) {
		t.Error("the run was changed")
	}
	if out := fdlm(t, dir, "noise", "run", "--x0", "1,1"); out.exit != 2 {
		t.Errorf("a run with a start of another: %+v", out)
	}
}

func TestAnEditIsAWarningAndAFinding(t *testing.T) {
	t.Parallel()
	for _, budget := range []string{"5", "200"} { // one is spent, and the other goes on
		dir := t.TempDir()
		writeFile(t, dir, "sim.sh", parabolaScript(2, 0))
		if found := fdlm(t, dir, "--json", "--x0", "3", "--budget", budget, "--", "./sim.sh").findings(t); len(found) > 0 {
			t.Errorf("before the edit: %v", found)
		}
		writeFile(t, dir, "sim.sh", parabolaScript(5, 9))
		out := fdlm(t, dir, "resume", "--json")
		assertContains(t, out.stderr, "sim.sh changed")
		assertContains(t, strings.Join(out.result(t).Warnings, " "), "sim.sh changed")
		if !flaw.Has(out.findings(t), "edited") {
			t.Errorf("budget %s: %s", budget, out.stdout)
		}
	}
}
