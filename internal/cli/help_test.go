package cli

import (
	"regexp"
	"strings"
	"testing"
)

func TestTheOverviewFitsAScreenAndNamesEveryCommand(t *testing.T) {
	root := newRoot(nil)
	lines := strings.Split(overview, "\n")
	for _, line := range lines {
		if len(line) > 80 || len(lines) > 24 {
			t.Errorf("of %d lines: %s", len(lines), line)
		}
	}
	for _, cmd := range root.Commands() {
		if !regexp.MustCompile(`\b` + cmd.Name() + `\b`).MatchString(overview) {
			t.Errorf("%s is missing", cmd.Name())
		}
	}
	for _, flag := range regexp.MustCompile(`--([a-z][\w-]*)`).FindAllStringSubmatch(overview, -1) {
		if flag[1] != "help" && root.Flags().Lookup(flag[1]) == nil {
			t.Errorf("there is no %s", flag[0])
		}
	}
}
