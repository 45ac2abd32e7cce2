package output

import (
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"

	"fdlm/internal/text"
)

// number is a word that stands for the value: a number, or a sign that there is none.
type number struct {
	value float64
	// problem is empty for a usable number.
	problem string
}

var (
	// Fortran writes D or Q for the exponent, and drops the letter before three digits.
	plainNumber   = regexp.MustCompile(`^([+-]?(?:\d+\.?\d*|\.\d+))(?:[eEdDqQ]([+-]?\d+))?$`)
	fortranNumber = regexp.MustCompile(`^([+-]?\d*\.\d+)([+-]\d{3})$`)
	commaNumber   = regexp.MustCompile(`^[+-]?[\d.]*,\d[\d.,]*(?:[eEdD][+-]?\d+)?$`)
	oddNumber     = regexp.MustCompile(`^(?:[` + dashes + `]\d+\.?\d*|[+-]?\d{1,3}(?:['\x{A0}\x{2009}\x{2019}\x{202F}]\d{3})+(?:[.,]\d*)?)$`)
	notANumber    = regexp.MustCompile(`(?i)^(?:[+-]?(?:[qs]?nan[qs]?(?:\(\w*\))?|inf(?:inity)?|1\.#\w+)|na|none|null|\*+)$`)
)

// readWord reports false for a word that is not meant as a value.
func readWord(word string) (n number, isValue bool) {
	word = strings.ReplaceAll(word, "\u2212", "-")
	if word == "" || !mayBeginNumber(word) || strings.Contains(word, " ") {
		return number{}, false
	}
	if value, err := strconv.ParseFloat(word, 64); err == nil && strings.Trim(word, "0123456789+-.eE") == "" {
		return number{value: value}, true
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
			return number{value: value}, true
		}
		return number{problem: fmt.Sprintf("gave %s, which overflows", shown)}, true
	case commaNumber.MatchString(word):
		return commaProblem(word), true
	case oddNumber.MatchString(word):
		return number{problem: fmt.Sprintf("gave %s, with a dash for its sign or its digits grouped: print a plain number", shown)}, true
	case notANumber.MatchString(word):
		return number{problem: fmt.Sprintf("gave %s instead of a number", shown)}, true
	}
	return number{}, false
}

// ParseNumber reads one finite number, in any form that a program's value may have.
func ParseNumber(word string) (value float64, ok bool) {
	r, ok := readWord(word)
	return r.value, ok && r.problem == ""
}

// mayBeginNumber spares most lines of a log the patterns. The last two bytes begin the dashes.
func mayBeginNumber(word string) bool {
	return strings.IndexByte("0123456789+-.,*nNiIqQsS\xe2\xef", word[0]) >= 0
}

func commaProblem(word string) number {
	return number{problem: fmt.Sprintf("gave %s, with a comma: print a decimal point and no grouping (LC_ALL=C usually does), or name several values with --responses", text.Shorten(word, 40))}
}
