package output

import (
	"fmt"
	"slices"

	"fdlm/internal/text"
)

// byNamesAndList takes the numbers that are labelled with the names, or else those that end the list, and puts them before the list.
type byNamesAndList struct {
	named *byResponses
	list  method
	// format is the list's.
	format *Format
}

func newByNamesAndList(format Format) *byNamesAndList {
	return &byNamesAndList{newByResponses(format), format.listMethod(), &format}
}

func (m *byNamesAndList) take(line string) {
	m.named.takeLabels(line)
	m.list.take(line)
}

func (m *byNamesAndList) result() (Reading, bool) {
	named, absent := m.named.byAnyName()
	if m.format.trailing = 0; named == nil {
		m.format.trailing = len(absent)
	}
	list, found := m.list.result()
	if list.Problem != "" {
		return list, found
	}
	return m.named.format.prepend(named, absent, list), true
}

// prepend takes the named numbers from the list's end if all are absent.
func (f Format) prepend(named []number, absent []string, list Reading) Reading {
	rows := len(list.Values) - len(f.Responses)
	switch {
	case absent == nil:
		r := f.collect(named)
		if r.Problem != "" {
			return r
		}
		list.Values = append(r.Values, list.Values...)
	case named != nil:
		return problemf("gave no number for %s", text.List(absent))
	case rows < 1:
		return problemf("gave no number labelled %s, and only %s in its list", text.List(absent), text.Count(len(list.Values), "number"))
	default:
		list.Values, list.IsUnlabelled = slices.Concat(list.Values[rows:], list.Values[:rows]), true
	}
	return list
}

// UnlabelledDoubt tells the user of a reading that [Reading.IsUnlabelled].
func (f Format) UnlabelledDoubt(r Reading) string {
	return fmt.Sprintf("The program prints no number labelled %s, so the end of its list is taken for that. To leave no doubt, print a line such as '%s = %s' before the list instead.",
		text.List(f.Responses), f.Responses[0], text.Number(r.Values[0], 6))
}
