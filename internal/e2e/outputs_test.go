package e2e

import (
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/shlex"
)

func TestSeveralResponses(t *testing.T) {
	const values = `, a + b, ` + bowl
	for name, c := range map[string]struct{ flags, program string }{
		"by position":   {"", `print "step 1"; print 1, 2, 3; printf "%.17g %.17g\n"` + values},
		"by name":       {"", `print "cost = 9"; printf "sum: %.17g m\ncost = %.17g\n"` + values},
		"JSON":          {"", `printf "{\"ok\": true, \"sum\": %.17g, \"cost\": %.17g}\n"` + values},
		"a file":        {"--output-file out.txt", `printf "%.17g sum\n%.17g cost\n"` + values + ` >"out.txt"`},
		"NOMAD's lines": {"--protocol nomad", `printf "%.17g\n%.17g\n"` + values},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			optimize(t, dir, "--x0 3,1 --budget 9 --responses sum,cost --value cost "+c.flags, awk(c.program))
			r := fdlm(t, dir, "resume", "--json", "--budget", "200").result(t)
			r.assertNear(t, 1e-5, 1, -2)
			if math.Abs(r.Responses["sum"]+1) > 1e-5 || r.Responses["cost"] != *r.F || len(r.Warnings) > 0 || r.Evaluations != len(calls(dir)) {
				t.Errorf("%+v", r)
			}
			assertContains(t, fdlm(t, dir, "report", "--csv").stdout, ",failure,sum,cost\n", ",4,97\n")
		})
	}
}

func TestAMissingResponseIsNamed(t *testing.T) {
	r, out := optimize(t, t.TempDir(), "--x0 3,1 --responses mass,stress", awk(`print "mass = 3"`))
	if assertContains(t, r.Message, "no number for stress"); out.exit != 1 {
		t.Errorf("exit %d", out.exit)
	}
}

func TestUnnamedOutputsAreWarnedOf(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "nomad.sh", "#!/bin/sh\nawk '{printf \"%.17g %g\\n\", ($1-2)^2, $1-1}' $1")
	writeFile(t, dir, "dakota.sh", "#!/bin/sh\nawk 'NR == 2 {printf \"%.17g cost\\n%g limit\\n\", ($1-2)^2, $1-1}' $1 >$2")
	for protocol, flag := range map[string]string{"nomad": "--responses f,r2", "dakota": "--responses cost,limit"} {
		r, out := optimize(t, dir, "--x0 3 --protocol "+protocol, []string{"--", "./" + protocol + ".sh"})
		r.assertNear(t, 1e-5, 2)
		assertContains(t, strings.Join(r.Warnings, " "), flag)
		assertContains(t, out.stderr, flag)
		r, _ = optimize(t, dir, "--x0 3 --protocol "+protocol+" "+flag, []string{"--", "./" + protocol + ".sh"})
		if len(r.Warnings) > 0 || len(r.Responses) != 2 {
			t.Errorf("%s: %+v", flag, r)
		}
	}
}

func TestATimingBelowTheValueIsNamed(t *testing.T) {
	r, _ := optimize(t, t.TempDir(), "--x0 3,1", awk(exactly(bowl)+`; print 0.25`))
	assertContains(t, r.Status+r.Message, "flat", "two numbers")
}

func TestTheProposedFlagWorks(t *testing.T) {
	proposal := regexp.MustCompile(`: (--\w+ .*) would read 97`)
	for _, layout := range []string{"[%.17g]", "[1] %.17g", "ans = %.17g", "np.float64(%.17g)", "tensor(%.17g)", `{\"loss\": %.17g}`} {
		for _, mode := range []string{"", "--worker"} {
			t.Run(layout+mode, func(t *testing.T) {
				t.Parallel()
				dir := t.TempDir()
				program := []string{"--", "sh", "-c", `while read a b; do awk -v a=$a -v b=$b 'BEGIN {printf "` + layout + `\n", 0.5 + ` + bowl + `}'; done`}
				r, _ := optimize(t, dir, "--x0 3,1 "+mode, program)
				found := proposal.FindStringSubmatch(r.Message)
				if found == nil {
					t.Fatal(r.Message)
				}
				flag, _ := shlex.Split(found[1])
				r, _ = optimize(t, dir, "--x0 3,1 "+mode, slices.Concat(flag, program))
				r.assertNear(t, 1e-5, 1, -2)
			})
		}
	}
}

func TestAWorkersOtherNumbersAreNoAnswers(t *testing.T) {
	const answer = `awk -v a=$a -v b=$b 'BEGIN {printf "%.17g\n", ` + bowl + `}'`
	r, _ := optimize(t, t.TempDir(), "--x0 3,1 --worker", []string{"--", "sh", "-c", "echo 42; while read a b; do " + answer + "; done"})
	r.assertNear(t, 1e-5, 1, -2)

	r, _ = optimize(t, t.TempDir(), "--x0 3,1 --worker", []string{"--", "sh", "-c", "while read a b; do " + answer + "; echo 0.25; done"})
	assertContains(t, r.Status+r.Message, "failed", "more numbers than it was asked for")
}

func TestDakotaDriversFindWhatTheyExpect(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "helper", "#!/bin/sh\nawk -v a=$1 'BEGIN {printf \"1 limit\\n%.17g cost\\n\", (a-2)^2}'")
	writeFile(t, dir, "standard", "#!/bin/sh\nset -e\ngrep -q ' 2 functions' $1\ngrep -q ' 1 ASV_2:limit' $1\ngrep -q ' mesh.a AC_1' $1\nhelper $(awk '/ x1$/ {print $1}' $1) >$2")
	writeFile(t, dir, "aprepro", "#!/bin/sh\nhelper $(awk '$2 == \"x1\" {print $4}' $1) >$2")
	writeFile(t, dir, "templated", "#!/bin/sh\nset -e\ngrep -qx 'k 7' in.txt\nhelper $(head -1 in.txt) >$2")
	writeFile(t, dir, "in.txt.template", "{x1 = 5}\nk {k=7}\n")
	for driver, flags := range map[string]string{"standard": "--analysis-component mesh.a", "aprepro": "--aprepro", "templated": "--template in.txt.template"} {
		r, _ := optimize(t, dir, "--x0 3 --protocol dakota --responses cost,limit "+flags, []string{"--", driver})
		r.assertNear(t, 1e-5, 2)
	}
}

func TestDakotaRunsShareAFolder(t *testing.T) {
	dir := t.TempDir()
	own := writeFile(t, dir, "params.in.3", "mine")
	writeFile(t, dir, "driver", "#!/bin/sh\nawk -v c=$1 'NR == 2 {printf \"%.17g\\n\", ($1-c)^2}' $2 >$3")
	t.Run("at once", func(t *testing.T) {
		for centre, word := range []string{"0", "1", "2"} {
			t.Run(word, func(t *testing.T) {
				t.Parallel()
				r, _ := optimize(t, dir, "--x0 5 --no-record --protocol dakota", []string{"--", "./driver", word})
				if r.assertNear(t, 1e-5, float64(centre)); r.Failed > 0 {
					t.Errorf("%+v", r)
				}
			})
		}
	})
	left, _ := os.ReadDir(dir)
	if content, _ := os.ReadFile(own); string(content) != "mine" || len(left) != 2 {
		t.Errorf("the folder holds %v, and the user's file %q", left, content)
	}
}

func TestWhatIsTooLargeIsRefusedOrAnnounced(t *testing.T) {
	dir := t.TempDir()
	if err := os.Truncate(writeFile(t, dir, "huge", "{x1}"), 3<<30); err != nil {
		t.Fatal(err)
	}
	assertContains(t, fdlm(t, dir, "--x0", "1", "--template", "huge", "--", "true").stderr, "the limit is 256 MB")
	assertContains(t, run(t, dir, "sh", "-c", `ulimit -n 64; "$0" --x0 1 --jobs 60 -- true 2>&1; true`, binary), "ulimit -n")

	start := strings.Repeat("1,", 10_000)
	assertContains(t, fdlm(t, dir, "--x0", start, "--worker", "--", "false").stderr, "may grow to 180 GB")
}

func TestAwkwardNames(t *testing.T) {
	dir := t.TempDir()
	r, _ := optimize(t, dir, "--x0 3,1 --names f,g --budget 5 --out=-d", awk(exactly(bowl)))
	assertContains(t, fdlm(t, dir, "report", "--csv", r.Run).stdout, "purpose,f_parameter,g,f,")
	if resumed := fdlm(t, dir, "resume", "--json", "--budget", "8", r.Run).result(t); resumed.Evaluations != 8 {
		t.Errorf("%+v", resumed)
	}
}

func TestCopyingTheWholeFolder(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "centre", "2")
	r, _ := optimize(t, dir, "--x0 3 --copy .", awk(`getline c <"centre"; `+exactly(`(a-c)^2`)))
	r.assertNear(t, 1e-5, 2)
	if _, err := os.Stat(filepath.Join(dir, "calls")); err == nil {
		t.Error("the program ran in the user's folder")
	}
}
