package config

import (
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/google/shlex"
	"github.com/spf13/pflag"
)

func loadLine(t *testing.T, line string) (Run, *pflag.FlagSet) {
	t.Helper()
	flags := pflag.NewFlagSet("", pflag.ContinueOnError)
	AddObjectiveFlags(flags)
	AddRunFlags(flags)
	args, _ := shlex.Split(line)
	if err := flags.Parse(args); err != nil {
		t.Fatal(err)
	}
	run, _, err := Load(flags, flags.Args(), nil)
	if err != nil {
		t.Fatalf("%s: %v", line, err)
	}
	run.Output.Source = ""
	return run, flags
}

func TestATranscribedCommandLineGivesTheSameRun(t *testing.T) {
	here := t.TempDir()
	t.Chdir(here)
	for name, content := range map[string]string{
		"d.csv": "t,y,dy\n1,2,0.1\n2,3,0.1\n3,5,0.2\n", "in.cfg": "{x1}\n",
		"other.toml": "[objective]\ncommand = ['./m']\n[[parameter]]\nname = 'a'\nstart = 1\n[solver]\nseed = 0\nbatch = 4\n[tuning]\narmijo = 0.01\n",
	} {
		if err := os.WriteFile(name, []byte(content), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	for line, want := range map[string]string{
		`--x0 3,0 -- ./sim.sh {x} 'a "b" \c' /bin/x`:                                                                              `"/bin/x"]`,
		`--x0 1e-300,0.1 --names größe,b --lower 1e-310,-inf --upper 2 --log-scale größe -- m`:                                    "log_scale = true",
		`--x0 1 --scale 3 --seed 0 --noise-level 0 --target 0 --pace 0s --max-time 1d --worker -- m`:                              "seed = 0",
		`--x0 1,2 --data d.csv --observed y --sigma 3 --batch 4 --out runs/a --json -- m {x}`:                                     `data = "d.csv"`,
		`--x0 1,2 --responses a,b --constraint 'b <= 1' --template in.cfg --timeout 90s --maximize -- m`:                          `templates = ["in.cfg"]`,
		`--x0 1 --pattern '/cost = (\S+)' --method paper --diff central --retries 2 --keep-going -- m`:                            "retries = 2",
		`--x0 2*0.5,3 --lower 0,-,- --fix x2 --stdin in.cfg --fail-on 'no, way' --fail-on x --seeded --tolerance 0.1 -- m {seed}`: `stdin = "in.cfg"`,
		`--x0 1,2 --responses r1..r4 --constraint 'r2 <= 0' --data d.csv --observed y --skip-missing -- m`:                        "skip_missing = true",
		`--problem rosenbrock --dim 4 --noise stoch-add:1e-3`:                                                                     "dim = 4",
		`--config other.toml --budget 70`:                                                                                         "armijo = 0.01",
	} {
		run, flags := loadLine(t, line)
		text, err := Transcribe(run, flags)
		if err != nil || !strings.Contains(text, want) || strings.Contains(text, here) || strings.Contains(text, "budget") != strings.Contains(line, "budget") {
			t.Errorf("%s: %v\n%s", line, err, text)
			continue
		}
		if err := os.WriteFile(DefaultFile, []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
		if again, _ := loadLine(t, ""); !reflect.DeepEqual(again, run) {
			t.Errorf("%s:\n%s\n%+v\n%+v", line, text, again, run)
		}
	}
}
