package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"fdlm/internal/text"
)

// span is the lines from first to last, counting from 1.
type span struct{ first, last int }

// lineSet is in order. A nil one has all lines.
type lineSet []span

var spanForm = regexp.MustCompile(`^(\d{1,9})(?:\s*(-|\.\.|:)\s*(\d{1,9})?)?$`)

// parseLines takes a list such as 5-20,23,30-.
func parseLines(words string) (lines lineSet, err error) {
	if words == "" {
		return nil, nil
	}
	for entry := range strings.SplitSeq(words, ",") {
		parts := spanForm.FindStringSubmatch(strings.TrimSpace(entry))
		var s span
		if parts != nil {
			s.first, _ = strconv.Atoi(parts[1])
			s.last, _ = strconv.Atoi(parts[3])
			if parts[2] == "" {
				s.last = s.first
			} else if parts[3] == "" {
				s.last = math.MaxInt32
			}
		}
		if s.first < 1 || s.last < s.first || lines != nil && s.first <= lines[len(lines)-1].last {
			return nil, &ChoiceError{"lines", fmt.Sprintf("must list lines of the file in their order, as in 5-20,23,30-, and not %q", text.Shorten(words, 40))}
		}
		lines = append(lines, s)
	}
	return lines, nil
}

func (lines lineSet) has(line int) bool {
	at, _ := slices.BinarySearchFunc(lines, line, func(s span, line int) int { return s.last - line })
	return lines == nil || at < len(lines) && lines[at].first <= line
}

func spanOf(rows []row) span { return span{rows[0].line, rows[len(rows)-1].line} }

func (s span) String() string {
	if s.first == s.last {
		return fmt.Sprint("line ", s.first)
	}
	return fmt.Sprintf("lines %d to %d", s.first, s.last)
}

// flag chooses these lines, but for one. With 0, none is left out.
func (s span) flag(without int) string {
	var parts []string
	for _, part := range []span{{s.first, min(s.last, without-1)}, {max(s.first, without+1), s.last}} {
		if part.first == part.last {
			parts = append(parts, strconv.Itoa(part.first))
		} else if part.first < part.last {
			parts = append(parts, fmt.Sprintf("%d-%d", part.first, part.last))
		}
	}
	return "--lines " + strings.Join(parts, ",")
}

// listLines names the first few.
func listLines(rows []row) string {
	const mostListed = 5
	if len(rows) == 1 {
		return spanOf(rows).String()
	}
	var numbers []string
	for _, r := range rows[:min(len(rows), mostListed)] {
		numbers = append(numbers, strconv.Itoa(r.line))
	}
	if len(rows) > mostListed {
		return fmt.Sprintf("lines %s and %d more", strings.Join(numbers, ", "), len(rows)-mostListed)
	}
	return "lines " + text.List(numbers)
}
