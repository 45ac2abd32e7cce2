package e2e

import (
	"slices"
	"strings"
	"testing"
)

func TestABatchSavesRoundsAndResumesExactly(t *testing.T) {
	program := awk(`printf "%.9g\n", ` + bowl + ` + (a - 1)^4`)
	plain, _ := optimize(t, t.TempDir(), "--x0 3,1", program)
	want, _ := optimize(t, t.TempDir(), "--x0 3,1 --batch 12", program)
	if want.assertNear(t, 1e-3, 1, -2); plain.Rounds != plain.Evaluations || 3*want.Rounds > plain.Rounds {
		t.Errorf("%d rounds in batches, and %d without", want.Rounds, plain.Rounds)
	}
	dir := t.TempDir()
	if cut, _ := optimize(t, dir, "--x0 3,1 --batch 12 --jobs 2 --budget 20", program); cut.Evaluations != 20 {
		t.Errorf("%+v", cut)
	}
	r := fdlm(t, dir, "resume", "--json", "--budget", "1400", "--jobs", "5").result(t)
	if !slices.Equal(r.X, want.X) || r.Rounds != want.Rounds || r.Evaluations != want.Evaluations || len(calls(dir)) != r.Evaluations {
		t.Errorf("%+v\n%+v", r, want)
	}
}

func TestIdleJobsLeadToAdvice(t *testing.T) {
	dir := t.TempDir()
	optimize(t, dir, "--x0 3,1 --jobs 16", awk(exactly(bowl)))
	assertContains(t, fdlm(t, dir, "report").stdout, "16, busy", "--batch 16")
	out := fdlm(t, dir, slices.Concat(strings.Fields("--x0 3,1 --batch 4 --method paper"), awk("print 1"))...)
	if assertContains(t, out.stderr, "--batch must be left out with the paper method"); out.exit != 2 {
		t.Errorf("exit %d", out.exit)
	}
}

func TestHelpGroupsTheFlags(t *testing.T) {
	assertContains(t, fdlm(t, t.TempDir(), "run", "--help").stdout, "\nParameters:\n      --x0", "\nFitting:\n      --residuals")
}
