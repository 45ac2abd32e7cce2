package output

import (
	"fmt"
	"slices"
	"strings"

	"fdlm/internal/text"
)

// MaxListed is the most numbers in a list.
const MaxListed = 1_000_000

// collectList makes a reading of any count of numbers.
func collectList(numbers []number) Reading {
	if len(numbers) > MaxListed {
		return problemf("gave more than the limit of %d numbers", MaxListed)
	}
	k := slices.IndexFunc(numbers, func(n number) bool { return n.problem != "" })
	if k >= 0 {
		return problemf("as number %d of %d %s", k+1, len(numbers), numbers[k].problem)
	}
	return Format{}.collect(numbers)
}

// byLastRow takes the last line that holds only numbers, or else the last list in brackets.
type byLastRow struct {
	format Format
	rows   rowReader
	last   row
	// block holds the rows that end with the last and follow each other, and above counts those before it that are no shorter.
	block      []number
	above      int
	isAfterRow bool

	// open is a list whose closing bracket is still to come, and listed the latest whole one.
	open, listed []number
	isListLater  bool
}

func (m *byLastRow) take(line string) {
	if m.takeListed(strings.TrimSpace(line)) {
		m.isAfterRow = false
		return
	}
	r, isRow := m.rows.read(line)
	if isRow {
		m.above++
		if !m.isAfterRow || len(r.cells) > len(m.last.cells) {
			m.above = 0
		}
		if !m.isAfterRow {
			m.block = m.block[:0]
		}
		if m.format.IsDriver && len(m.block) <= MaxListed {
			m.block = append(m.block, r.cells...)
		}
		m.last, m.isListLater = r, false
	}
	m.isAfterRow = isRow
}

// takeListed reads a list as NumPy and JSON print one, over any count of lines. Its middle lines are no rows.
func (m *byLastRow) takeListed(line string) (isListed bool) {
	inner := strings.TrimLeft(line, "[( ")
	if len(inner) < len(line) {
		m.open = []number{}
	}
	if m.open == nil {
		return false
	}
	words := strings.TrimRight(inner, "]) ")
	for word := range strings.FieldsFuncSeq(words, func(r rune) bool { return strings.ContainsRune(",; \t", r) }) {
		n, isValue := readWord(word)
		if word == "..." {
			n, isValue = number{problem: "left some out: print the whole array, as with print(*array)"}, true
		}
		if !isValue || len(m.open) > MaxListed {
			m.open = nil
			return false
		}
		m.open = append(m.open, n)
	}
	if len(words) < len(inner) {
		if len(m.open) > 0 {
			m.listed, m.isListLater = m.open, true
		}
		m.open = nil
	}
	return true
}

func (m *byLastRow) result() (Reading, bool) {
	switch {
	case m.last.cells == nil && m.listed == nil:
		return problemf("gave no line that holds only numbers"), false
	case m.last.cells == nil:
		return collectList(m.listed), true
	case m.format.IsDriver:
		return collectList(m.block), true
	case m.last.oneNumber != "":
		return problemf("gave %s, which may be one number with its digits grouped, or several: put blanks between the numbers", m.last.oneNumber), true
	}
	r := collectList(m.last.cells)
	taken := fmt.Sprintf("only its last line, of %s, is taken", text.Count(len(m.last.cells), "number"))
	if m.above > 0 {
		r.Doubt = fmt.Sprintf("The program prints a table of %d lines, and %s. To take one column of it, add --column %d, or that column's number.", m.above+1, taken, len(m.last.cells))
	} else if m.isListLater {
		r.Doubt = fmt.Sprintf("The program prints a list in brackets, and %s. If the list is meant, give that line some text.", taken)
	}
	return r, true
}

// byTableColumn takes one column of the last rows of numbers that follow each other.
type byTableColumn struct {
	format Format
	rows   rowReader
	column []number
	// width is that of the first row. otherWidth is 0, or that of a row that differs.
	width, otherWidth int
	isAfterRow        bool
}

func (m *byTableColumn) take(line string) {
	r, isRow := m.rows.read(line)
	wasAfterRow := m.isAfterRow
	m.isAfterRow = isRow
	if !isRow {
		return
	}
	isBelowCount := len(m.column) == 1 && m.width == 1 && len(r.cells) > 1
	if !wasAfterRow || isBelowCount {
		m.column, m.width, m.otherWidth = m.column[:0], len(r.cells), 0
	}
	if len(r.cells) != m.width {
		m.otherWidth = len(r.cells)
	}
	var cell number
	if position, exists := m.format.position(len(r.cells)); exists {
		cell = r.cells[position]
	}
	if len(m.column) <= MaxListed {
		m.column = append(m.column, cell)
	}
}

func (m *byTableColumn) result() (Reading, bool) {
	_, exists := m.format.position(m.width)
	switch {
	case m.column == nil:
		return problemf("gave no table of numbers"), false
	case m.otherWidth != 0:
		return problemf("gave a table with rows of both %d and %d numbers: give the lines that are no part of it some text", m.width, m.otherWidth), true
	case !exists:
		return problemf("gave a last table of %s, which has no column %d", text.Count(m.width, "column"), m.format.Column), true
	}
	return collectList(m.column), true
}
