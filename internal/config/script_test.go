package config

import (
	"strings"
	"testing"
)

func TestTheScriptIsNamedAndNotItsInterpreter(t *testing.T) {
	for command, want := range map[string]string{
		"/usr/bin/python3.11|-u|runs/sim.py|{x}": "sim.py", "./sim.sh|input.cfg": "sim.sh", "env|A=b/c.d|python|-m|lab.fit": "lab.fit",
		"mpirun|-np|4|./solver|{file}": "solver", "sh|-c|./go.sh {x}": "go.sh", "awk|BEGIN { print 1.5 }": "awk", "timeout|1.5|Rscript|fit.R": "fit.R",
	} {
		if got := Script(strings.Split(command, "|")); got != want {
			t.Errorf("%s is called %s", command, got)
		}
	}
}
