package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestMisuseIsNamedWithItsFix(t *testing.T) {
	t.Chdir(t.TempDir())
	for line, want := range map[string]string{
		"--budgte 5":                       "did you mean --budget?",
		"resum":                            "did you mean resume?",
		"job.toml":                         "--config job.toml",
		"--x0 1 ./simulate.sh":             "Your program goes after --",
		"resume a b":                       `"b" is one argument too many`,
		"resume":                           "fdlm-runs",
		"--x0 1 --skip-missing -- true":    "--skip-missing says how to read the data: add --data FILE",
		"--x0 1 --fail-on ( -- true":       "--fail-on is no regular expression",
		"--x0 1 --fail-on a| -- true":      "matches every line",
		"--x0 1 --stdin none -- true":      "--stdin cannot be used",
		"--x0 1 --stdin x --worker -- cat": "--stdin needs one process per point",
		"--x0 1 --list r -- true":          "--list names a list",
	} {
		root := newRoot(nil)
		root.SetArgs(strings.Fields(line))
		root.SetOut(io.Discard)
		err := root.Execute()
		if end, isExit := errors.AsType[*exit](err); !isExit || end.code != exitUsage || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: %v, want %q", line, err, want)
		}
	}
}

func TestValuesForECnoiseAreReadOrRefused(t *testing.T) {
	for content, want := range map[string]string{
		"# run 7\r\n1.5, 2.5,3\r\n4D0; -5 # last\r\n": "[1.5 2.5 3 4 -5]",
		"1, 2, 3":                   "[1 2 3]",
		"1\n2,5\n":                  `:2: "2,5" is not a finite number`,
		"1 nan":                     `"nan" is not a finite number`,
		strings.Repeat("1 ", 1<<10): "has more than 500 values",
	} {
		path := filepath.Join(t.TempDir(), "values")
		if err := os.WriteFile(path, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(readValues(path)); !strings.Contains(got, want) {
			t.Errorf("%.40q: %s", content, got)
		}
	}
}
