package output

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"fdlm/internal/text"
)

// mostQualifiers bounds the memory for the labels that end in one response's name.
const mostQualifiers = 4

// byResponses takes the last row of the right length, or else the numbers that are labelled with the names.
type byResponses struct {
	format Format
	rows   rowReader
	labels labelReader

	// last is the latest row, and fitting the latest of the right length. listed is one in brackets.
	last, fitting, listed []number
	// block holds a driver's latest rows that follow each other, up to one number too many.
	block      []number
	isAfterRow bool
	// labelled has for each response its latest number, by the whole label.
	labelled map[string]map[string]number
}

func newByResponses(format Format) *byResponses {
	m := &byResponses{format: format, labelled: map[string]map[string]number{}}
	for _, name := range format.Responses {
		m.labelled[name] = nil
	}
	return m
}

func (m *byResponses) take(line string) {
	if m.labels.isInObject() {
		m.takeLabels(line)
		return
	}
	count := len(m.format.Responses)
	r, isRow := m.rows.read(line)
	if isRow && !m.isAfterRow {
		m.block = m.block[:0]
	}
	m.isAfterRow = isRow
	if !isRow {
		m.takeLabels(line)
		if list, isList := readList(line); isList && len(list) == count {
			m.listed = list
		}
		return
	}
	m.last = r.cells
	if len(r.cells) == count {
		m.fitting = r.cells
	} else if r.oneNumber != "" && count == 1 {
		m.fitting = []number{commaProblem(r.oneNumber)}
	}
	if len(m.block) <= count {
		m.block = append(m.block, r.cells...)
	}
}

func (m *byResponses) takeLabels(line string) { m.note(m.labels.read(line)) }

// readList takes a row in brackets, as JSON and Python print one.
func readList(line string) (cells []number, isList bool) {
	line = strings.TrimSpace(line)
	if len(line) < 3 || !slices.Contains([]string{"[]", "()"}, line[:1]+line[len(line)-1:]) {
		return nil, false
	}
	r, isRow := new(rowReader).read(strings.ReplaceAll(line[1:len(line)-1], ",", ";"))
	return r.cells, isRow
}

func (m *byResponses) note(pairs []pair) {
	inLine := map[string]number{}
	for _, p := range pairs {
		if earlier, isRepeated := inLine[p.label]; isRepeated && earlier != p.number {
			p.number = number{problem: "gave several numbers in one line"}
		}
		inLine[p.label] = p.number
		for _, name := range p.names() {
			found, isWanted := m.labelled[name]
			if !isWanted {
				continue
			}
			if found == nil {
				found = map[string]number{}
				m.labelled[name] = found
			}
			if _, isKnown := found[p.label]; isKnown || p.label == name || len(found) < mostQualifiers {
				found[p.label] = p.number
			}
		}
	}
}

// byName gives the numbers of the responses that have one, and the names of the others.
func (m *byResponses) byName() (numbers []number, absent []string) {
	for _, name := range m.format.Responses {
		found := m.labelled[name]
		labels := slices.Sorted(maps.Keys(found))
		exact, isExact := found[name]
		switch {
		case isExact:
			numbers = append(numbers, exact)
		case len(labels) == 1:
			numbers = append(numbers, found[labels[0]])
		case len(labels) > 1:
			numbers = append(numbers, number{problem: fmt.Sprintf("gave %s: name the response in full", text.List(labels))})
		default:
			absent = append(absent, name)
		}
	}
	return numbers, absent
}

func (m *byResponses) result() (Reading, bool) {
	m.note(m.labels.flush())
	f, count := m.format, len(m.format.Responses)
	named, absent := m.byName()
	switch {
	case m.fitting != nil:
		r := f.collect(m.fitting)
		if absent == nil && !slices.Equal(named, m.fitting) {
			r.Doubt = fmt.Sprintf("The program prints %s by name, and also a line of just %s, which differs and is taken. If that is wrong, give that line some text.",
				text.List(f.Responses), text.Count(count, "number"))
		}
		return r, true
	case absent == nil:
		return f.collect(named), true
	case f.IsDriver && len(m.block) == count:
		return f.collect(m.block), true
	case m.listed != nil:
		return f.collect(m.listed), true
	case len(named) == 0 && len(m.last) > count:
		return problemf("gave a row of %d numbers, and only %s named", len(m.last), countIs(count)), false
	case len(named) == 0 && m.last != nil:
		return f.missing(len(m.last)), false
	}
	return problemf("gave no number for %s", text.List(absent)), false
}

func countIs(count int) string {
	if count == 1 {
		return "one is"
	}
	return fmt.Sprintf("%d are", count)
}
