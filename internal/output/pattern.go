package output

import (
	"bytes"
	"fmt"
	"regexp"
	"strings"

	"fdlm/internal/text"
)

// A pattern is sought in windows that overlap, so a match may span lines up to that length.
const (
	patternWindow  = 256 << 10
	patternOverlap = 16 << 10
)

// byPattern takes the groups of the pattern's last match.
type byPattern struct {
	format Format
	window []byte
	last   []number
}

func (m *byPattern) take(line string) {
	m.window = append(append(m.window, line...), '\n')
	if len(m.window) > patternWindow {
		m.search()
	}
}

func (m *byPattern) search() {
	window, end := string(m.window), 0
	matches := m.format.Pattern.FindAllStringSubmatchIndex(window, -1)
	if matches != nil {
		match := matches[len(matches)-1]
		m.last, end = nil, match[1]
		for group := 1; group <= max(1, len(m.format.Responses)); group++ {
			m.last = append(m.last, readCapture(window, match[0], match[2*group], match[2*group+1]))
		}
	}
	keep := bytes.LastIndexByte(m.window[:max(0, len(m.window)-patternOverlap)], '\n') + 1
	if len(m.window)-keep > patternWindow/2 {
		keep = len(m.window)
	}
	m.window = append(m.window[:0], m.window[max(keep, end):]...)
}

func (m *byPattern) result() (Reading, bool) {
	m.search()
	if m.last == nil {
		return problemf("gave nothing that matches %s", strings.TrimPrefix(m.format.Pattern.String(), "(?m)")), false
	}
	return m.format.collect(m.last), true
}

const (
	dashes     = `\x{2010}-\x{2013}\x{2212}\x{FE63}\x{FF0D}`
	groupMarks = `'_\x{A0}\x{2009}\x{2019}\x{202F}`
)

var (
	numberGoesOn  = regexp.MustCompile(`^(?:\d|\.\d|\.?[eEdDqQ][-+` + dashes + `]?\d|[+-]\d{3}\b|[` + groupMarks + `]\d{3})`)
	commaGoesOn   = regexp.MustCompile(`^,\d`)
	numberLeadsIn = regexp.MustCompile(`(?:\d|\d[.,` + groupMarks + `]|\d\.?[eEdDqQ][+-]?|[` + dashes + `]|(?:^|[^\pL\pN_.-])[-.])$`)
	// A number's last group of digits follows its first.
	firstGroup = regexp.MustCompile(`(?:^|[^\d.,])[1-9]\d{0,2}(?:,\d{3})*,$`)
	lastGroup  = regexp.MustCompile(`^\d{3}\.`)
)

// readCapture refuses a group that has caught only part of a number, which would be a wrong value in silence.
func readCapture(output string, matchStart, from, to int) number {
	const context = 24
	if from < 0 {
		return number{problem: "matched the pattern, but not its group"}
	}
	word := strings.TrimSpace(output[from:to])
	from += strings.Index(output[from:to], word)
	to = from + len(word)
	before, after := output[max(0, from-context):from], output[to:min(len(output), to+context)]
	if !strings.Contains(word, ".") && commaGoesOn.MatchString(after) {
		return commaProblem(word + after[:2])
	}
	n, isValue := readWord(word)
	if !isValue {
		return number{problem: fmt.Sprintf("matched the pattern with %q, which is no number", text.Shorten(word, 40))}
	}
	// After a word, a dash is a hyphen only if the pattern spells it out.
	mayLoseSign := from == matchStart && strings.HasSuffix(before, "-")
	isPart := mayLoseSign || numberGoesOn.MatchString(after) || numberLeadsIn.MatchString(before) && !isListItem(before, word)
	if n.problem == "" && isPart {
		n.problem = fmt.Sprintf(`matched the pattern with %q, which is only part of a number: capture (\S+)`, word)
	}
	return n
}

// isListItem tells the 2.5 of "1.5,2.5" from the 5 of "97,5" and the 234.5 of "1,234.5".
func isListItem(before, word string) bool {
	isGrouped := firstGroup.MatchString(before) && lastGroup.MatchString(word)
	return strings.HasSuffix(before, ",") && strings.Contains(word, ".") && !isGrouped
}
