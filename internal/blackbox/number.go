package blackbox

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"fdlm/internal/text"
)

// reading is a word that stands for the value: a number, or a sign that there is none.
type reading struct {
	value float64
	// problem is empty for a usable number.
	problem string
}

var (
	// Fortran writes D or Q for the exponent, and drops the letter before three digits.
	plainNumber   = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+))(?:[eEdDqQ]([+-]?\d+))?$`)
	fortranNumber = regexp.MustCompile(`^([+-]?\d*\.\d+)([+-]\d{3})$`)
	commaNumber   = regexp.MustCompile(`^[+-]?[\d.]*,\d[\d.,]*(?:[eEdD][+-]?\d+)?$`)
	notANumber    = regexp.MustCompile(`(?i)^(?:[+-]?(?:[qs]?nan[qs]?(?:\(\w*\))?|inf(?:inity)?|1\.#\w+)|na|none|null|\*+)$`)
)

// readWord reports false for a word that is not meant as a value.
func readWord(word string) (r reading, ok bool) {
	word = strings.ReplaceAll(word, "\u2212", "-")
	if word == "" || !strings.Contains("0123456789+-.,*nNiIqQsS", word[:1]) {
		return reading{}, false
	}
	parts := plainNumber.FindStringSubmatch(word)
	if parts == nil {
		parts = fortranNumber.FindStringSubmatch(word)
	}
	shown := text.Shorten(word, 40)
	switch {
	case parts != nil:
		if parts[2] != "" {
			parts[1] += "e" + parts[2]
		}
		if value, _ := strconv.ParseFloat(parts[1], 64); !math.IsInf(value, 0) {
			return reading{value: value}, true
		}
		return reading{problem: fmt.Sprintf("gave %s, which overflows", shown)}, true
	case commaNumber.MatchString(word):
		return reading{problem: fmt.Sprintf("gave %s, with a comma: print a decimal point (LC_ALL=C usually does), or choose one of several values with --column", shown)}, true
	case notANumber.MatchString(word):
		return reading{problem: fmt.Sprintf("gave %s instead of a number", shown)}, true
	}
	return reading{}, false
}

// ParseNumber reads one finite number, in any form that a program's value may have.
func ParseNumber(word string) (value float64, ok bool) {
	r, ok := readWord(word)
	return r.value, ok && r.problem == ""
}

// readColumn takes a line that holds only values, separated by blanks, semicolons or commas.
func readColumn(line string, column int) (r reading, ok bool) {
	words := strings.FieldsFunc(strings.ReplaceAll(line, ", ", " "), func(r rune) bool { return r == ' ' || r == '\t' || r == ';' })
	// Commas separate only where they cannot be one decimal comma.
	if len(words) == 1 && (strings.Contains(line, ".") || strings.Count(line, ",") > 1) {
		words = strings.Split(strings.TrimSuffix(words[0], ","), ",")
	}
	wanted := column - 1
	if column < 0 {
		wanted = len(words) + column
	}
	for i, word := range words {
		found, isValue := readWord(word)
		if !isValue {
			return reading{}, false
		}
		if i == wanted {
			r = found
		}
	}
	if len(words) > 0 && (wanted < 0 || wanted >= len(words)) {
		return reading{problem: fmt.Sprintf("gave a last row of %s, which has no column %d", text.Count(len(words), "value"), column)}, true
	}
	return r, len(words) > 0
}

var (
	numberGoesOn  = regexp.MustCompile(`^(?:\d|\.\d|[eEdD][+-]?\d|[+-]\d{3}\b)`)
	commaGoesOn   = regexp.MustCompile(`^,\d`)
	numberLeadsIn = regexp.MustCompile(`(?:\d|\d[.,]|\d[eEdD][+-]?|(?:^|[\s=:(])[-.])$`)
)

// readMatch takes the first group of the pattern's last match. A pattern that
// catches only part of a number would give a wrong value in silence, so that is a failure.
func readMatch(pattern *regexp.Regexp, output string) (r reading, end int, ok bool) {
	matches := pattern.FindAllStringSubmatchIndex(output, -1)
	if matches == nil {
		return reading{}, 0, false
	}
	last := matches[len(matches)-1]
	from, to := last[2], last[3]
	if from < 0 {
		return reading{problem: "matched the pattern, but not its first group"}, last[1], true
	}
	word := strings.TrimSpace(output[from:to])
	before, after := output[max(0, from-4):from], output[to:min(len(output), to+6)]
	if !strings.Contains(word, ".") && commaGoesOn.MatchString(after) {
		word += after[:2]
	}
	r, ok = readWord(word)
	switch {
	case !ok:
		r.problem = fmt.Sprintf("matched the pattern with %q, which is no number", text.Shorten(word, 40))
	case r.problem == "" && word == output[from:to] && (numberGoesOn.MatchString(after) || numberLeadsIn.MatchString(before) && !isListItem(before, word)):
		r.problem = fmt.Sprintf(`matched the pattern with %q, which is only part of a number: capture (\S+)`, word)
	}
	return r, last[1], true
}

// isListItem tells the 2.5 of "1.5,2.5" from the 5 of "97,5".
func isListItem(before, word string) bool {
	return strings.HasSuffix(before, ",") && strings.Contains(word, ".")
}
