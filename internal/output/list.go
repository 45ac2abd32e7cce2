package output

import (
	"fmt"
	"slices"

	"fdlm/internal/text"
)

// MaxListed is the most numbers in a list.
const MaxListed = 1_000_000

// counts lists those that a list may have, with the named numbers that end it. It is empty if none is known.
func (f Format) counts() []int {
	if f.Rows == 0 {
		return nil
	}
	return slices.Compact([]int{f.Rows + f.trailing, f.Rows + len(f.Skipped) + f.trailing})
}

func (f Format) suits(cells []number) bool { return slices.Contains(f.counts(), len(cells)) }

// collectList makes a reading of any count of numbers, without those of skipped rows.
func (f Format) collectList(numbers []number) Reading {
	if len(numbers) > MaxListed {
		return problemf("gave more than the limit of %d numbers", MaxListed)
	}
	var skipped []int
	if len(numbers) == f.Rows+len(f.Skipped)+f.trailing {
		skipped = f.Skipped
	}
	values := make([]float64, 0, len(numbers))
	for k, n := range numbers {
		switch {
		case len(skipped) > 0 && skipped[0] == k:
			skipped = skipped[1:]
		case n.problem != "":
			return problemf("as number %d of %d %s", k+1, len(numbers), n.problem)
		default:
			values = append(values, n.value)
		}
	}
	return Reading{Values: values}
}

// byList takes the last line that holds only numbers, with those that it continues, or else an array.
// Where the count is known, it takes whichever has that.
type byList struct {
	format *Format
	block  block
	arrays arrayReader
	// before is the block as it was when an array began, whose inner lines are no rows.
	before       block
	isArrayLater bool
}

func (m *byList) take(line string) {
	if !m.arrays.isOpen() {
		m.before = m.block
	}
	if m.arrays.take(line) {
		m.block, m.isArrayLater = m.before, true
		m.block.takeText(line)
	} else if m.block.take(line, MaxListed) && !m.arrays.isOpen() {
		m.isArrayLater = false
	}
}

func (m *byList) result() (Reading, bool) {
	f, b := m.format, &m.block
	if m.arrays.isOpen() && (m.arrays.open.standsAlone || !m.arrays.isEmpty() && m.before.last.cells == nil) {
		b = &m.before
	}
	if f.Label != "" {
		found, exists := m.arrays.latest(func(a array) bool { return a.label == f.Label })
		if !exists {
			return problemf("gave no list in brackets with the label %s", f.Label), false
		}
		return f.collectList(found.cells), true
	}
	if cells, exists := m.suiting(b); exists {
		return f.collectList(cells), true
	}
	switch {
	case b.last.cells == nil:
		return m.fromArrays()
	case f.IsDriver:
		return f.collectList(b.cells), true
	case b.last.oneNumber != "":
		return problemf("gave %s, which may be one number with its digits grouped, or several: put blanks between the numbers", b.last.oneNumber), true
	case f.Rows > 0 && slices.ContainsFunc(m.arrays.found, func(a array) bool { return f.suits(a.cells) }):
		return m.fromArrays()
	}
	return m.fromRows(b), true
}

// suiting finds bare numbers of the known count.
func (m *byList) suiting(b *block) (cells []number, exists bool) {
	f := m.format
	if f.suits(b.last.cells) && b.last.oneNumber == "" && (!f.IsDriver || !f.suits(b.cells)) {
		return b.last.cells, true
	}
	for _, count := range f.counts() {
		if cells, exists := b.tail(count); exists && b.last.oneNumber == "" {
			return cells, true
		}
	}
	return nil, false
}

func (m *byList) fromRows(b *block) Reading {
	f, width := m.format, len(b.last.cells)
	if cells, isWrapped := b.asWrapped(f.Parameters); isWrapped {
		r := f.collectList(cells)
		if !b.isAnnounced {
			r.Doubt = fmt.Sprintf("The program's last lines are taken for one list of %d numbers. If only the very last is meant, give the others some text.", len(cells))
		}
		return r
	}
	r := f.collectList(b.last.cells)
	taken := fmt.Sprintf("only its last line, of %s, is taken", text.Count(width, "number"))
	all := "If all are one list, print them in one line or in brackets"
	if len(b.cells) <= MaxResponses && f.Rows == 0 {
		all = fmt.Sprintf("If all are one list, add --responses r1..r%d", len(b.cells))
	}
	later, _ := m.arrays.latest(func(array) bool { return m.isArrayLater })
	switch {
	case b.above > 0 && width == 1 && len(b.changes) == 1:
		r.Doubt = fmt.Sprintf("The program prints %d numbers on lines of their own, and only the last is taken. To take them all, add --column 1.", b.above+1)
	case b.above > 0 && len(b.changes) == 1:
		r.Doubt = fmt.Sprintf("The program prints %d lines of numbers, and %s. %s. If they are a table, add --column %d, or that column's number.", b.above+1, taken, all, width)
	case b.above > 0:
		r.Doubt = fmt.Sprintf("The program prints several lines of numbers, and %s. %s.", taken, all)
	case later.standsAlone || later.label == "" && len(later.cells) > width:
		r.Doubt = fmt.Sprintf("The program prints a list in brackets, and %s. If the list is meant, give that line some text.", taken)
	case len(later.cells) > width:
		r.Doubt = fmt.Sprintf("The program prints a list in brackets, and %s. If the list is meant, add %s.", taken, text.Command("--list", later.label))
	}
	return r
}

// fromArrays takes the last one that stands alone, or else the only label's. A known count comes first, and the data's headings choose among labels.
func (m *byList) fromArrays() (Reading, bool) {
	f := m.format
	candidates := slices.Clone(m.arrays.found)
	narrow := func(keep func(array) bool) {
		if slices.ContainsFunc(candidates, keep) {
			candidates = slices.DeleteFunc(candidates, func(a array) bool { return !keep(a) })
		}
	}
	narrow(func(a array) bool { return f.suits(a.cells) })
	narrow(func(a array) bool { return a.standsAlone })
	narrow(func(a array) bool { return a.label != "" && bare(a.label) == bare(f.Observed) })
	narrow(func(a array) bool { return a.label == "" || bare(a.label) != bare(f.Against) })
	if candidates == nil {
		return problemf("gave no line that holds only numbers"), false
	}
	var labels []string
	var joined []number
	for _, a := range candidates {
		if !slices.Contains(labels, a.label) {
			labels, joined = append(labels, a.label), append(joined, a.cells...)
		}
	}
	last := candidates[len(candidates)-1]
	switch {
	case len(labels) > 1 && len(labels) == len(candidates) && f.suits(joined):
		return f.collectList(joined), true
	case len(labels) > 1:
		labels = slices.DeleteFunc(labels, func(label string) bool { return label == "" })
		return problemf("gave several lists: choose among %s, as with %s", text.List(labels), text.Command("--list", labels[len(labels)-1])), true
	case last.width > 0 && last.standsAlone && !f.suits(last.cells) && f.suits(last.cells[len(last.cells)-last.width:]):
		return f.collectList(last.cells[len(last.cells)-last.width:]), true
	}
	r := f.collectList(last.cells)
	if last.width > 1 && last.width < len(last.cells) {
		r.Doubt = fmt.Sprintf("The program prints a matrix, and all its %d numbers are taken, row by row. To take one column, add --column %d, or that column's number.", len(last.cells), last.width)
	} else if !last.standsAlone && slices.ContainsFunc(candidates, func(a array) bool { return len(a.cells) > len(last.cells) }) {
		r.Doubt = fmt.Sprintf("The program prints several lists, and only the last, of %s, is taken. If another is meant, print that last.", text.Count(len(last.cells), "number"))
	}
	return r, true
}

// byTableColumn takes one column of the last rows of numbers that follow each other, or else of the last matrix in brackets.
type byTableColumn struct {
	format *Format
	rows   rowReader
	arrays arrayReader
	column []number
	// width is that of the first row. otherWidth is 0, or that of a row that differs.
	width, otherWidth int
	isAfterRow        bool
}

func (m *byTableColumn) take(line string) {
	m.arrays.take(line)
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
	if matrix, exists := m.arrays.latest(func(a array) bool { return a.width > 0 && len(a.cells)%a.width == 0 }); exists && m.column == nil {
		m.width = matrix.width
		for cells := range slices.Chunk(matrix.cells, m.width) {
			position, _ := m.format.position(m.width)
			m.column = append(m.column, cells[min(max(position, 0), m.width-1)])
		}
	}
	_, exists := m.format.position(m.width)
	switch {
	case m.column == nil:
		return problemf("gave no table of numbers"), false
	case m.otherWidth != 0:
		return problemf("gave a table with rows of both %d and %d numbers: give the lines that are no part of it some text", m.width, m.otherWidth), true
	case !exists:
		return problemf("gave a last table of %s, which has no column %d", text.Count(m.width, "column"), m.format.Column), true
	}
	return m.format.collectList(m.column), true
}
