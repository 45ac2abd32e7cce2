package blackbox

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"fdlm/internal/output"
	"fdlm/internal/text"
)

// alarm looks through one stream for a line that tells of a failure.
type alarm struct {
	*output.Lines
	// problem is empty until there has been one. It completes a sentence that begins with the program.
	problem string
}

func newAlarm(patterns []*regexp.Regexp) *alarm {
	a := &alarm{}
	a.Lines = output.NewLines(func(line []byte) {
		if a.problem == "" {
			a.problem = failureIn(line, patterns)
		}
	})
	return a
}

// result ends the stream.
func (a *alarm) result() string {
	a.Flush()
	return a.problem
}

// failureIn is empty unless the line matches.
func failureIn(line []byte, patterns []*regexp.Regexp) string {
	if !slices.ContainsFunc(patterns, func(pattern *regexp.Regexp) bool { return pattern.Match(line) }) {
		return ""
	}
	return fmt.Sprintf("printed %q, which --fail-on takes for a failure", text.Shorten(strings.Join(strings.Fields(string(line)), " "), 100))
}
