package output

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"fdlm/internal/text"
)

// Sample is the end of an output.
type Sample struct {
	lines []string
	size  int
}

// Add keeps a line, and forgets old ones.
func (s *Sample) Add(line string) {
	s.lines = append(s.lines, line)
	s.size += len(line) + 1
	for s.size > sampleSize && len(s.lines) > 0 {
		s.size -= len(s.lines[0]) + 1
		s.lines = s.lines[1:]
	}
}

// Proposal is a clause with a flag that reads a value from the sample, to follow a problem. It is empty if there is none.
func (s *Sample) Proposal(tried Format) string {
	for _, format := range s.candidates() {
		format.IsDriver = tried.IsDriver
		r, found := format.read(s.lines)
		if !found || r.Problem != "" {
			continue
		}
		value := text.Exact(r.Values[0])
		switch {
		case format.Pattern != nil && tried.IsList:
			continue
		case format.Pattern != nil:
			return fmt.Sprintf(": %s would read %s", text.Command("--pattern", strings.TrimPrefix(format.Pattern.String(), "(?m)")), value)
		case len(format.Responses) == 1:
			return fmt.Sprintf(": %s would read %s", responsesFlag(format.Responses), value)
		}
		return fmt.Sprintf(": %s would read %s, and --value chooses another than the first", responsesFlag(format.Responses), text.Point(r.Values))
	}
	return ""
}

// candidates lists formats, the likeliest first. A number with a point is likelier to be the value than a count.
func (s *Sample) candidates() []Format {
	var plain, fractional, whole []Format
	names, hasFraction := s.labels()
	if hasFraction {
		plain = []Format{{Responses: names}}
	} else if names != nil {
		whole = []Format{{Responses: names}}
	}
	for _, line := range slices.Backward(s.lines) {
		r, isRow := new(rowReader).read(line)
		var arrays arrayReader
		if arrays.take(line) && arrays.found[0].standsAlone && len(arrays.found[0].cells) > 1 {
			r.cells, isRow = arrays.found[0].cells, true
		}
		if isRow && len(r.cells) <= MaxResponses {
			plain = append(plain, Format{Responses: madeUpNames(nil, len(r.cells))})
			continue
		}
		for _, at := range slices.Backward(numberInText.FindAllStringSubmatchIndex(line, -1)) {
			format, isValid := patternAround(line, at[2], at[3])
			if isValid && strings.ContainsAny(line[at[2]:at[3]], ".eE") {
				fractional = append(fractional, format)
			} else if isValid {
				whole = append(whole, format)
			}
		}
	}
	const mostTried = 20
	all := slices.Concat(plain, fractional, whole)
	return all[:min(len(all), mostTried)]
}

// labels lists the names that numbers are given, in order.
func (s *Sample) labels() (names []string, hasFraction bool) {
	const mostProposed = 12
	var reader labelReader
	for _, line := range s.lines {
		hasSign := reader.isInObject() || strings.ContainsAny(line, "=:")
		for _, p := range reader.read(line) {
			isUsable := hasSign && p.problem == "" && p.label != "" && !strings.Contains(p.label, ",")
			if isUsable && !slices.Contains(names, p.label) {
				names = append(names, p.label)
				hasFraction = hasFraction || p.value != float64(int64(p.value))
			}
		}
	}
	return names[max(0, len(names)-mostProposed):], hasFraction
}

var (
	numberInText = regexp.MustCompile(`(?:^|[^\pL\pN_.-])([-\x{2212}]?(?:\d+\.?\d*|\.\d+)(?:[eEdD][-+]?\d+)?)`)
	wordBefore   = regexp.MustCompile(`(\S*)([ \t]*)$`)
)

// patternAround finds a number again by the word before it, and ends it at the sign that follows it here.
func patternAround(line string, from, to int) (format Format, isValid bool) {
	parts := wordBefore.FindStringSubmatch(line[:from])
	pattern := regexp.QuoteMeta(parts[1])
	switch {
	case parts[1] == "":
		pattern = `^\s*`
	case parts[2] != "":
		pattern += `\s+`
	case strings.ContainsAny(parts[1], "[("):
		pattern += ` *` // arrays are padded
	}
	capture := `(\S+)`
	after := line[to:]
	if strings.HasPrefix(after+" ", ". ") {
		capture += `\.(?:\s|$)` // a sentence's full stop
	} else if to < len(line) && strings.Contains(`,;)]}"'<%`, line[to:to+1]) {
		capture = `([^\s` + regexp.QuoteMeta(line[to:to+1]) + `]+)`
	}
	compiled, err := regexp.Compile("(?m)" + pattern + capture)
	return Format{Pattern: compiled}, err == nil
}
