package e2e

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// lineData has its best line at 0.96 + 2.01·t, where the slope's standard error is 0.0473.
const lineData = "t,y\n0,1.0\n1,2.9\n2,5.1\n3,6.8\n4,9.1\n"

func assertLine(t *testing.T, r result) {
	t.Helper()
	r.assertNear(t, 1e-5, 0.96, 2.01)
	if r.Status != "converged" || r.Dof == nil || *r.Dof != 3 || math.Abs(*r.XError[1]-0.0473) > 1e-4 || len(r.Warnings) > 0 {
		t.Errorf("%+v", r)
	}
}

func TestFitsFromEveryKindOfOutput(t *testing.T) {
	const each = `for (t = 0; t < 5; t++) `
	for name, c := range map[string]struct{ flags, program string }{
		"a row":     {"--data d.csv", `print "run", 1; ` + each + `printf "%.17g ", a + b*t`},
		"a column":  {"--data d.csv --column 2", `print 1, 2; print "t y"; ` + each + `printf "%d %.17g\n", t, a + b*t; print "done"`},
		"an array":  {"--data d.csv", `printf "["; ` + each + `printf "%.17g\n", a + b*t; print "]"`},
		"a file":    {"--data d.csv --output-file out --column 1", each + `printf "%.17g\n", a + b*t >"out"`},
		"NOMAD":     {"--data d.csv --protocol nomad", each + `printf "%.17g\n", a + b*t`},
		"names":     {"--data d.csv --responses y0,y1,y2,y3,y4", each + `printf "y%d = %.17g\n", t, a + b*t`},
		"residuals": {"--residuals", `split("1.0 2.9 5.1 6.8 9.1", y); ` + each + `printf "%.17g ", a + b*t - y[t+1]`},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			writeFile(t, dir, "d.csv", lineData)
			optimize(t, dir, "--x0 3,1 --budget 7 "+c.flags, awk(c.program))
			r := fdlm(t, dir, "resume", "--json", "--budget", "200").result(t)
			if assertLine(t, r); r.Evaluations != len(calls(dir)) {
				t.Errorf("%d calls for %d evaluations", len(calls(dir)), r.Evaluations)
			}
		})
	}
}

func TestWorkersAndDakotaDriversFit(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "d.csv", lineData)
	writeFile(t, dir, "worker.sh", "#!/bin/sh\nwhile read a b; do awk \"BEGIN { for (t = 0; t < 5; t++) printf \\\"%.17g \\\", $a + $b*t; print \\\"\\\" }\"; done")
	writeFile(t, dir, "dakota.sh", "#!/bin/sh\nawk 'NR == 2 {a = $1} NR == 3 {b = $1} NR == 4 {for (t = 0; t < $1; t++) printf \"%.17g term\\n\", a + b*t}' $1 >$2")
	for flags, program := range map[string]string{"--worker --jobs 2": "./worker.sh", "--protocol dakota": "./dakota.sh"} {
		r, _ := optimize(t, dir, "--x0 3,1 --data d.csv "+flags, []string{"--", program})
		assertLine(t, r)
	}
}

func TestAFitIsReportedWithoutItsDataFile(t *testing.T) {
	dir := t.TempDir()
	data := writeFile(t, dir, "d.csv", lineData)
	optimize(t, dir, "--x0 3,1 --data d.csv", awk(`for (t = 0; t < 5; t++) printf "%.17g ", a + b*t`))
	if err := os.Remove(data); err != nil {
		t.Fatal(err)
	}
	assertContains(t, fdlm(t, dir, "report", "--plot", "fit.svg").stdout, "standard error", "+- 0.047", "y in d.csv, 5 rows", "3 degrees of freedom")
	plot, _ := os.ReadFile(filepath.Join(dir, "fit.svg"))
	assertContains(t, string(plot), "Residuals", "model")
}

func TestEditedDataAreFittedAnew(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "d.csv", strings.ReplaceAll(lineData, "9.1", "91"))
	optimize(t, dir, "--x0 3,1 --data d.csv", awk(`for (t = 0; t < 5; t++) printf "%.17g ", a + b*t`))
	writeFile(t, dir, "d.csv", lineData)
	out := fdlm(t, dir, "resume", "--json", "--budget", "400")
	r := out.result(t)
	assertContains(t, out.stderr, "d.csv changed")
	assertContains(t, strings.Join(r.Warnings, " "), "d.csv changed")
	r.Warnings = r.Warnings[1:]
	assertLine(t, r)
}

func TestCountsThatDoNotFitAreNamed(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "d.csv", lineData)
	r, _ := optimize(t, dir, "--x0 3,1 --data d.csv", awk(`for (t = 0; t < 5; t++) print t, a + b*t`))
	assertContains(t, r.Message, "gave 2 numbers, but d.csv has 5 rows (lines 2 to 6)", "--column 2")
	r, _ = optimize(t, dir, "--x0 3,1 --residuals", awk(`print a - 1; print b - 2`))
	assertContains(t, strings.Join(r.Warnings, " "), "--column 1")
	r, out := optimize(t, dir, "--x0 3,1 --residuals --budget 30", awk(`if (a > 2) print a - 1, b; else print a - 1, b, 0`))
	if assertContains(t, fdlm(t, dir, "report", r.Run).stdout, "gave 3 numbers, and 2 in its first answer"); r.Failed == 0 || r.X[0] < 2 {
		t.Errorf("%+v\n%s", r, out.stderr)
	}
}

func TestConstraintsFromTheCommandLine(t *testing.T) {
	dir, disc := t.TempDir(), awk(`printf "%.17g %.17g %.17g\n", a + b, a*a + b*b, a`)
	optimize(t, dir, "--x0 3,1 --responses cost,area,left --constraint area<=2 --constraint left>=-7 --budget 9 --jobs 2", disc)
	r := fdlm(t, dir, "resume", "--json", "--budget", "200").result(t)
	r.assertNear(t, 1e-4, -1, -1)
	area := r.Constraints[0]
	if !*r.Feasible || !area.Active || r.Constraints[1].Active || math.Abs(area.Price+0.5) > 1e-3 || area.Value != r.Responses["area"] || r.Evaluations != len(calls(dir)) {
		t.Errorf("%+v", r)
	}
	assertContains(t, fdlm(t, dir, "report").stdout, "binds: each unit more gains 0.5", "6 to spare")

	r, out := optimize(t, dir, "--x0 3,1 --responses cost,area,left --constraint area<=2 --constraint left>=2", disc)
	if assertContains(t, out.stderr, "area <= 2 and left >= 2"); r.Status != "infeasible" || out.exit != 1 || *r.Feasible {
		t.Errorf("exit %d: %+v", out.exit, r)
	}
	r, out = optimize(t, dir, "--x0 30,10 --responses cost,area,left --constraint area<=2 --budget 5", disc)
	if assertContains(t, out.stdout, `"price":null,"unpriced":"the run did not end`); r.Status != "budget" || *r.Feasible || !slices.ContainsFunc(r.Warnings, func(w string) bool { return strings.Contains(out.stderr, w) }) {
		t.Errorf("%+v\n%s", r, out.stderr)
	}
}

// longLine lies on 1 + 2·t, with t even about 0. With a + b = 2, its best line is at a = 0.75 and b = 1.25.
func longLine(t *testing.T) (dir string) {
	data := "t,y\n"
	for k := range 1200 {
		at := (float64(k) - 599.5) / 600
		data += fmt.Sprintf("%v,%v\n", at, 1+2*at)
	}
	dir = t.TempDir()
	writeFile(t, dir, "d.csv", data)
	return dir
}

func TestAConstrainedFitNamesOnlyWhatIsConstrained(t *testing.T) {
	const each, y = `for (k = 0; k < 1200; k++) `, `a + b*(k - 599.5)/600`
	const row, column, total = each + `printf "%.17g ", ` + y + `; print ""; `, each + `printf "%.17g\n", ` + y + `; `, `printf "total = %.17g\n", a + b; `
	for name, c := range map[string]struct{ flags, program, warning string }{
		"a label before": {"--data d.csv", total + row, ""},
		"a label after":  {"--data d.csv --responses total --column 1", column + total, ""},
		"no label":       {"--data d.csv", each + `printf "%.17g ", ` + y + `; printf "%.17g\n", a + b`, "no number labelled total"},
		"NOMAD":          {"--data d.csv --protocol nomad", column + `printf "%.17g\n", a + b`, ""},
		"residuals":      {"--residuals", total + each + `printf "%.17g ", a - 1 + (b - 2)*(k - 599.5)/600`, ""},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			dir := longLine(t)
			optimize(t, dir, "--x0 3,1 --budget 7 --constraint total=2 "+c.flags, awk(c.program))
			r := fdlm(t, dir, "resume", "--json", "--budget", "200").result(t)
			r.assertNear(t, 1e-4, 0.75, 1.25)
			warnings := strings.Join(r.Warnings, " ")
			if assertContains(t, warnings, c.warning); c.warning == "" && strings.Contains(warnings, "labelled") {
				t.Error(warnings)
			}
			if len(r.Responses) != 1 || math.Abs(r.Responses["total"]-2) > 1e-6 || r.Evaluations != len(calls(dir)) {
				t.Errorf("%d calls: %+v", len(calls(dir)), r)
			}
			assertContains(t, fdlm(t, dir, "report", "--csv").stdout, "failure,total\n", ",,4\n")
		})
	}
}

func TestWorkersAndDakotaDriversFitWithAConstraint(t *testing.T) {
	const list = `for (k = 0; k < rows; k++) printf "%.17g ", a + b*(k - 599.5)/600`
	dir := longLine(t)
	writeFile(t, dir, "worker.sh", "#!/bin/sh\nwhile read a b; do awk -v a=$a -v b=$b -v rows=1200 'BEGIN {printf \"total = %.17g\\n\", a + b; "+list+"; print \"\"}'; done")
	writeFile(t, dir, "dakota.sh", "#!/bin/sh\nawk 'NR == 2 {a = $1} NR == 3 {b = $1} NR == 4 {rows = $1 - 1; "+list+"} /ASV_1201:total/ {printf \"%.17g\", a + b}' $1 >$2")
	for flags, program := range map[string]string{"--worker --jobs 2": "./worker.sh", "--protocol dakota": "./dakota.sh"} {
		r, _ := optimize(t, dir, "--x0 3,1 --data d.csv --constraint total=2 "+flags, []string{"--", program})
		r.assertNear(t, 1e-4, 0.75, 1.25)
	}
}

func TestAMissingConstrainedOutputIsNamed(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "d.csv", lineData)
	for want, program := range map[string]string{
		"no number labelled total and peak, and a list that leaves 3 without that, but d.csv has 5 rows": `print 1, 2, 3, 4, 5`,
		"gave no number for peak":              `print "total = 1"; print 1, 2, 3, 4, 5`,
		"gave 4 numbers, but d.csv has 5 rows": `print "total = 1, peak = 2"; print 1, 2, 3, 4`,
	} {
		r, _ := optimize(t, dir, "--x0 3,1 --data d.csv --constraint total=2 --constraint peak<=2", awk(program))
		assertContains(t, r.Message, want)
	}
}

// scatteredLine is 30 rows of 1 + 2·t with a scatter of 0.1 and what is added, in no order of t.
func scatteredLine(t *testing.T, added func(at int) float64) (dir string, program []string) {
	data, random := "t,y\n", rand.New(rand.NewPCG(1, 2))
	for k := range 30 {
		at := 7 * k % 30
		data += fmt.Sprintf("%d,%.3f\n", at, float64(1+2*at)+0.1*random.NormFloat64()+added(at))
	}
	dir = t.TempDir()
	writeFile(t, dir, "d.csv", data)
	return dir, awk(`for (k = 0; k < 30; k++) printf "%.17g ", a + b*(7*k%30)`)
}

func TestAFitSaysWhenTheModelDoesNotFit(t *testing.T) {
	dir, line := scatteredLine(t, func(at int) float64 { return math.Sin(float64(at) / 2) })
	_, out := optimize(t, dir, "--x0 3,1 --data d.csv", line)
	assertContains(t, out.stdout, `"misfit":0.`, `"far_rows":[]`, `"x_error_reason":[null,null]`)
	assertContains(t, fdlm(t, dir, "report").stdout, "neighbouring residuals have a correlation of +0.")

	dir, line = scatteredLine(t, func(at int) float64 { return map[int]float64{14: 2}[at] })
	_, out = optimize(t, dir, "--x0 3,1 --data d.csv --lower 1.1,0", line)
	assertContains(t, out.stdout, `"misfit":null`, `"far_rows":[{"row":3,"name":null,"line":4,"against":14,`,
		`"x_error_reason":["it is at its lower bound",null]`, `"conditional_on":["x1 >= 1.1"]`)
	assertContains(t, fdlm(t, dir, "report").stdout, "row 3, line 4 of d.csv, t = 14, y = ", "conditional on x1 >= 1.1")
}

func TestWrongFitsAndConstraintsSayWhatToDo(t *testing.T) {
	dir := t.TempDir()
	writeFile(t, dir, "d.csv", lineData)
	writeFile(t, dir, "gap.csv", strings.ReplaceAll(lineData, "5.1", ""))
	for flags, want := range map[string]string{
		"--data gap.csv":                                  "gap.csv:4: y has no value",
		"--data none.csv":                                 "no such file",
		"--data d.csv --observed z":                       `--observed "z" is no column of d.csv`,
		"--data d.csv --responses a,b":                    "names 2 predictions, but d.csv has 5 rows",
		"--data d.csv --constraint x1<=0":                 "--upper",
		"--data d.csv --constraint x1+x2<=1":              "print it with a label",
		"--data d.csv --constraint g<=0 --pattern (.*)":   "name every row",
		"--residuals --constraint g<=0 --protocol dakota": "count of functions",
		"--sigma 3":                                           "add --data",
		"--residuals --maximize":                              "--maximize cannot go with a fit",
		"--method least-squares":                              "needs --residuals or --data",
		"--constraint g<=0":                                   "--responses f,g",
		"--constraint x1<=0":                                  "--upper",
		"--responses f,stress --constraint stres<=0":          "did you mean stress?",
		"--responses f,g --constraint g":                      "in quotes",
		"--responses f,g --constraint g<1":                    "write <=",
		"--responses f,g --constraint g<=1,5":                 "plain number",
		"--responses f,g --constraint g<=0 --method adaptive": "--method adaptive cannot keep a constraint",
	} {
		out := fdlm(t, dir, slices.Concat(strings.Fields("--x0 3,1 "+flags), awk("print 1"))...)
		if assertContains(t, out.stderr, want); out.exit != 2 || len(calls(dir)) > 0 {
			t.Errorf("%s: exit %d", flags, out.exit)
		}
	}
}
