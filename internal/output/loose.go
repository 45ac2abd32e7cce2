package output

import (
	"regexp"
	"slices"
	"strings"
)

// This file finds labels as reports have them. They count only for a response that has none of the strict kind.

var (
	// looseWord keeps a unit in brackets together, and a comma that may be a decimal one.
	looseWord = regexp.MustCompile(`\([^()]*\)|\[[^\[\]]*\]|[-+]?\d[\d.]*(?:[,':]\d[\d.]*)+\S*|[^\s=:;|,"'()\[\]]+|[;|,]`)
	loneLabel = regexp.MustCompile(`^\s*(?:\$([\pL_][\w.]*)|([\pL_][^=:]{0,60}?)\s*[=:])\s*$`)
)

// labelAlone is that of a line such as MATLAB's "mass =" or R's "$mass", whose number follows below.
func labelAlone(line string) string {
	line = strings.TrimSpace(line)
	if !strings.HasPrefix(line, "$") && !strings.HasSuffix(line, "=") && !strings.HasSuffix(line, ":") {
		return ""
	}
	if parts := loneLabel.FindStringSubmatch(line); parts != nil {
		return parts[1] + parts[2]
	}
	return ""
}

// loosePairs gives each number the words before it, as in "Mass (kg) .... 12.5". A number that another follows, or that counts, has none.
func loosePairs(line string) (pairs []pair) {
	const longestLabelled = 400
	if len(line) > longestLabelled || strings.Contains(line, "{") {
		return nil
	}
	words := slices.DeleteFunc(looseWord.FindAllString(leaders.ReplaceAllString(line, " "), -1), func(word string) bool {
		return strings.ContainsAny(word[:1], "([") || word == "is"
	})
	var label []string
	for _, word := range words {
		word = strings.TrimSuffix(word, ".")
		n, isValue := readWord(word)
		switch {
		case strings.Contains(";|,", word) && pairs != nil:
			label = nil
		case strings.Contains(";|,", word):
		case !isValue:
			label = append(label, word)
		case label == nil || slices.Equal(label, []string{"of"}):
			return pairs[:max(0, len(pairs)-1)]
		default:
			pairs, label = append(pairs, pair{strings.Join(label, " "), n}), nil
		}
	}
	return pairs
}

var leaders = regexp.MustCompile(`\.{2,}`)
