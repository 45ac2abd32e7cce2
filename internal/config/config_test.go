package config

import (
	"bytes"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/spf13/pflag"
	"golang.org/x/text/encoding/unicode"
	"pgregory.net/rapid"

	"fdlm/internal/property"
)

const sample = `[objective]
command = ["./my sim.sh", "{größe}", "{tau}"]
timeout = "90s"

[[parameter]]
name = "größe"
start = 1.5

[[parameter]]
name = "tau"
start = 2e-6
lower = 1e-7
upper = inf

[solver]
budget = 10000
`

// load reads the text as ./config.toml, if there is any.
func load(t *testing.T, text string, args ...string) (Run, error) {
	t.Helper()
	if text != "" {
		if err := os.WriteFile(DefaultFile, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	AddObjectiveFlags(flags)
	AddRunFlags(flags)
	if err := flags.Parse(args); err != nil {
		t.Fatal(err)
	}
	run, _, err := Load(flags, flags.Args(), []byte("[objective]\nproblem = 'mw07'"))
	return run, err
}

func TestFlagsOverrideTheFile(t *testing.T) {
	t.Chdir(t.TempDir())
	run, err := load(t, sample, "--x0", "-1.2,1", "--budget=1e3", "--upper", "inf,2", "--log-scale", "tau", "--noise-level", "0")
	s := run.Settings()
	if err != nil || !slices.Equal(run.X0(), []float64{-1.2, 1}) || s.Budget != 1000 || s.Seed != 1 || *s.NoiseLevel != 0 ||
		!slices.Equal(s.Lower, []float64{math.Inf(-1), 1e-7}) || s.Upper[1] != 2 || !s.LogScale[1] || time.Duration(run.Objective.Timeout) != 90*time.Second {
		t.Errorf("%+v, %v", s, err)
	}
	if run, err := load(t, sample, "--problem", "rosenbrock", "--dim", "6"); err != nil || run.Solver.Budget != 600 || run.Names()[5] != "x6" {
		t.Errorf("a named objective must not read ./config.toml: %+v, %v", run, err)
	}
}

func TestPathsAreRelativeToTheFile(t *testing.T) {
	home := filepath.Join(t.TempDir(), "a b")
	if err := os.CopyFS(home, os.DirFS("testdata")); err != nil {
		t.Fatal(err)
	}
	t.Chdir(t.TempDir())
	run, err := load(t, "", "--config", filepath.Join(home, "template.toml"))
	if err != nil || run.Objective.Dir != home || run.Objective.Templates[0] != filepath.Join(home, "input.txt") || run.Output.Out != filepath.Join(home, "run") {
		t.Errorf("%+v, %v", run, err)
	}
}

func TestFilesAsPeopleSaveThem(t *testing.T) {
	t.Chdir(t.TempDir())
	want, err := load(t, sample)
	if err != nil {
		t.Fatal(err)
	}
	utf16 := func(order unicode.Endianness, mark unicode.BOMPolicy) string {
		text, _ := unicode.UTF16(order, mark).NewEncoder().String(strings.ReplaceAll(sample, "\n", "\r\n"))
		return text
	}
	var resolved bytes.Buffer
	if err := want.WriteTOML(&resolved); err != nil {
		t.Fatal(err)
	}
	for name, text := range map[string]string{
		"byte-order mark": "\ufeff" + sample, "CRLF": strings.ReplaceAll(sample, "\n", "\r\n"), "CR": strings.ReplaceAll(sample, "\n", "\r"),
		"UTF-16LE": utf16(unicode.LittleEndian, unicode.UseBOM), "UTF-16BE": utf16(unicode.BigEndian, unicode.UseBOM), "UTF-16, no mark": utf16(unicode.LittleEndian, unicode.IgnoreBOM),
		"1e4": strings.Replace(sample, "10000", "1e4", 1), "written by fdlm": resolved.String(),
	} {
		if got, err := load(t, text); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s: %+v, %v", name, got, err)
		}
	}
	var stored Run
	want.Output.Source = "" // it is recorded apart from the settings
	if data, err := json.Marshal(want); err != nil || json.Unmarshal(data, &stored) != nil || !reflect.DeepEqual(stored, want) {
		t.Errorf("through JSON: %+v, %v", stored, err)
	}
}

func TestErrorsInFilesNameThePlace(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, c := range []struct{ old, new, want string }{
		{"budget", "budgte", "config.toml:16: solver.budgte is not a known key; did you mean budget?"},
		{"budget", "Budget", "did you mean budget?"},
		{"budget = 10000", `timeout = "1s"`, "config.toml:16: solver.timeout is not a known key; did you mean timeout, under [objective]?"},
		{"budget = 10000", "x0 = [1, 2]", "[[parameter]] table with its start"},
		{"[solver]", "[solvr]", "config.toml:15: solvr is not a known key; did you mean solver?"},
		{"10000", `"many"`, `config.toml:16: solver.budget must be a whole number, not "many"`},
		{"10000", "2.5", "config.toml:16: solver.budget must be a whole number"},
		{"10000", "-5", "config.toml:16: solver.budget must be at least 1, not -5"},
		{"10000", "0", "config.toml:16: solver.budget must not be 0"},
		{"budget = 10000", "seed = -1", "config.toml:16: solver.seed must be 0 or more"},
		{"budget = 10000", "[tuning]\narmijo = 2", "config.toml:17: tuning.armijo must be between 0 and 1"},
		{"1.5", "nan", `config.toml:7: parameter.start of "größe" must be a number, not NaN`},
		{"2e-6", "inf", `config.toml:11: parameter.start of "tau" must be a finite number`},
		{"2e-6", "0", `config.toml:11: parameter.start of "tau" must be within its bounds`},
		{"start = 1.5", "", `config.toml:5: parameter.start of "größe" is missing`},
		{"1.5", "1,5", "config.toml:7: "},
		{"1.5", "1,5", "decimal point"},
		{`"tau"`, `"größe"`, "config.toml:10: parameter.name of \"größe\" is used twice"},
		{`"tau"`, "\u201ctau\u201d", "straight quotes"},
		{`"tau"`, "\"t\xe4u\"", "config.toml:10: this line is neither UTF-8 nor UTF-16"},
		{`"90s"`, "90", "config.toml:3: objective.timeout must be a duration with its unit"},
		{`["./my sim.sh", "{größe}", "{tau}"]`, `"./sim.sh {x}"`, "config.toml:2: objective.command must be a list of words"},
		{`timeout = "90s"`, `templates = ["gone"]`, "config.toml:3: objective.templates names"},
		{`timeout = "90s"`, `worker = true`, "config.toml:2: objective.command has a {field}"},
		{"10000", strings.Repeat("[", 1e6), "config.toml:16: nested more than"},
		{"budget", strings.Repeat("a.", 1e5) + "b", "config.toml:16: nested more than"},
		{"10000", strings.Repeat(" ", maxFileSize), "larger than the limit of 8 MB"},
	} {
		if _, err := load(t, strings.Replace(sample, c.old, c.new, 1)); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.30s: got %.200v, want %s", c.new, err, c.want)
		}
	}
}

func TestErrorsInFlagsNameTheFlag(t *testing.T) {
	t.Chdir(t.TempDir())
	for args, want := range map[string]string{
		"--budget -3":                              "--budget must be at least 1",
		"--problem s217":                           "did you mean s2",
		"--problem s271 --x0 1,2":                  "--x0 has 2 values for 6 parameters",
		"--problem rosenbrock --dim 3":             "--dim is wrong",
		"--problem rosenbrock --dim 1e12":          "--dim must be at most 100000",
		"--problem s271 --noise gauss:1":           `--noise "gauss" is no kind of noise`,
		"--problem s271 --worker":                  "--worker is for a program",
		"--method paper --diff auto":               "--diff must be forward or central",
		"--max-time 5":                             "--max-time must be a duration",
		"--target nan":                             "--target must be a number",
		"--detach --no-record":                     "--no-record cannot go with",
		"-- sim":                                   "give --x0",
		"--x0 1,a -- sim":                          `--x0 of "x2" must be a number, not "a"`,
		"--x0 1,2 --names a -- sim":                "--names has 1 value for 2 parameters",
		"--x0 1,2 --lower 0,3 -- sim":              `--x0 of "x2" must be within its bounds [3, +Inf]`,
		"--x0 1 --lower 2 --upper 0 -- sim":        "--lower of \"x1\" must be at most the upper bound",
		"--x0 0 --log-scale x1 -- sim":             "above 0 on a log scale",
		"--x0 1 --pattern ( -- sim":                "--pattern is no regular expression",
		"--x0 1 --pattern f= -- sim":               "--pattern needs a group",
		"--x0 1 --output-file out --jobs 2 -- sim": "add --folders",
		"--config gone.toml":                       "gone.toml",
	} {
		if _, err := load(t, "", strings.Fields(args)...); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", args, err, want)
		}
	}
}

func TestAnyValueForAnyKeyIsTakenOrRefusedByLine(t *testing.T) {
	t.Chdir(t.TempDir())
	values := []string{"0", "-1", "3", "0.5", "1e300", "nan", "-inf", "true", `""`, `"x"`, "[]", `["a"]`, "[1]", "{a = 1}", "2020-01-01"}
	property.Check(t, func(rt *rapid.T) {
		key := rapid.SampledFrom(allKeys()).Draw(rt, "key")
		header := map[bool]string{true: "[[parameter]]", false: "[" + key.table + "]"}[key.table == "parameter"]
		text := fmt.Sprintf("%s\n%s = %s\n", header, key.name, rapid.SampledFrom(values).Draw(rt, "value"))
		if _, err := load(t, text, "--config", DefaultFile, "--x0", "1", "--", "sim"); err != nil && !strings.HasPrefix(err.Error(), "config.toml:2: ") && !strings.HasPrefix(err.Error(), "--x0") && !strings.Contains(err.Error(), "armijo") {
			rt.Fatalf("%s gave: %v", text, err)
		}
	})
}

func allKeys() (keys []keyPlace) {
	for table := range reflect.TypeFor[Run]().Fields() {
		if keyOf(table) == noKey {
			continue
		}
		entry := table.Type
		if entry.Kind() == reflect.Slice {
			entry = entry.Elem()
		}
		for field := range entry.Fields() {
			keys = append(keys, keyPlace{table: keyOf(table), name: keyOf(field)})
		}
	}
	return keys
}

func TestEveryKeyIsDocumented(t *testing.T) {
	manual, err := os.ReadFile("../../docs/config.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, key := range allKeys() {
		if !bytes.Contains(manual, []byte("`"+key.name+"`")) {
			t.Errorf("docs/config.md lacks %s", key.withoutEntry())
		}
	}
}

func TestListsAndDurationsAsPeopleTypeThem(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, args := range [][]string{{"--x0", "1", "--x0", "2"}, {"--x0", "[1, 2]"}, {"--x0", "1 2"}, {"--x0", "(1; 2)"}, {"--x0", "[1. 2.]"}} {
		run, err := load(t, "", append(args, "--lower", "0.5", "--log-scale", "x1", "--log-scale", "x2", "--", "sim")...)
		s := run.Settings()
		if err != nil || !slices.Equal(run.X0(), []float64{1, 2}) || !slices.Equal(s.Lower, []float64{0.5, 0.5}) || slices.Contains(s.LogScale, false) {
			t.Errorf("%q: %+v, %v", args, s, err)
		}
	}
	if _, err := load(t, "", "--x0", "1,5 2,5", "--", "sim"); err == nil || !strings.Contains(err.Error(), "decimal comma") {
		t.Errorf("decimal commas gave %v", err)
	}
	for word, want := range map[string]time.Duration{"1d": 24 * time.Hour, "5min": 5 * time.Minute, "1h30m": 90 * time.Minute, "2 hours": 2 * time.Hour} {
		if run, err := load(t, "", "--max-time", word, "--x0", "1", "--", "sim"); err != nil || time.Duration(run.Solver.MaxTime) != want {
			t.Errorf("%s: %v, %v", word, run.Solver.MaxTime, err)
		}
	}
	untidy := "# gr\xf6\xdfe\n[objective]\ncommand = ['sim']\n[[parameter]]\nstart = 1\nlower = '0.5'\n[solver]\nmethod = 'Adaptive'\n"
	if run, err := load(t, untidy); err != nil || *run.Parameters[0].Lower != 0.5 || run.Solver.Method != "adaptive" {
		t.Errorf("%+v, %v", run, err)
	}
}

func TestTooManyResponsesAreRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	names := make([]string, 1001)
	for i := range names {
		names[i] = fmt.Sprint("r", i)
	}
	if _, err := load(t, "", "--responses", strings.Join(names, ","), "--x0", "1", "--", "sim"); err == nil || !strings.Contains(err.Error(), "1000") {
		t.Errorf("got %v", err)
	}
}
