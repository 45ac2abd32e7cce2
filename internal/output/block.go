package output

import (
	"regexp"
	"slices"
	"strings"
)

// block is the latest rows of numbers that follow each other: a table, or one list that is wrapped over lines.
type block struct {
	rows  rowReader
	last  row
	cells []number
	// changes holds the position in cells of the first row, and of each whose length is not that of the row before.
	changes []int
	// above counts the rows before the last, as far as they are no shorter.
	above int
	// wrapped describes the rows that end with the last, and are each full enough to go on in the next.
	wrapped struct {
		from, lines int
		// isCounted is true if each begins with a whole number, as the lines of a log do.
		isCounted bool
	}
	// isOpen is true directly after a row. isAnnounced is true for the parts of a row that MATLAB has cut, or a column under its factor.
	isOpen, isAnnounced bool
	line                string
}

// columnsLine is what MATLAB and Octave put above each part of a long row.
var columnsLine = regexp.MustCompile(`^\s*Columns? (\d+)(?: (?:through|to|and) \d+)?:?\s*$`)

// take keeps no more than that many numbers, and one.
func (b *block) take(line string, most int) (isRow bool) {
	r, isRow := b.rows.read(line)
	if !isRow {
		b.takeText(line)
		return false
	}
	if !b.isOpen {
		b.cells, b.changes, b.last, b.isAnnounced = nil, nil, row{}, false
	}
	if b.above++; len(r.cells) > len(b.last.cells) {
		b.above = 0
	}
	if len(b.cells) <= most && len(r.cells) != len(b.last.cells) {
		b.changes = append(b.changes, len(b.cells))
	}
	if b.last.cells == nil || !goesOn(b.line, line) {
		b.wrapped.from, b.wrapped.lines, b.wrapped.isCounted = len(b.cells), 0, true
	} else {
		first := strings.Fields(b.line)[0]
		b.wrapped.isCounted = b.wrapped.isCounted && strings.Trim(first, "0123456789,") == ""
	}
	b.wrapped.lines++
	if len(b.cells) <= most {
		b.cells = append(b.cells, r.cells...)
	}
	b.last, b.line, b.isOpen = r, line, true
	b.isAnnounced = b.isAnnounced || b.rows.factor != 0 && len(r.cells) == 1
	return true
}

func (b *block) takeText(line string) {
	if b.isAnnounced && strings.TrimSpace(line) == "" && b.line == "" {
		return
	}
	b.isOpen = false
	if !strings.Contains(line, "Column") {
		return
	}
	if parts := columnsLine.FindStringSubmatch(line); parts != nil {
		if parts[1] == "1" {
			b.cells, b.changes, b.last = nil, nil, row{}
		}
		b.isOpen, b.isAnnounced, b.line = true, true, ""
	}
}

// goesOn is true if a line looks cut off before the next: it is as long as programs let a line get, or both have Fortran's fixed fields.
func goesOn(line, next string) bool {
	const (
		shortestFull                 = 56 // a line of 80 that has no room for a number of 24
		longestNumber                = 24
		narrowestField, fewestFields = 8, 3
	)
	if line == "" {
		return false
	}
	if len(line) >= shortestFull {
		return len(next) <= len(line)+longestNumber
	}
	ends, nextEnds := wordEnds(line), wordEnds(next)
	return len(ends) >= fewestFields && ends[1]-ends[0] >= narrowestField && len(nextEnds) <= len(ends) && slices.Equal(ends[:len(nextEnds)], nextEnds)
}

func wordEnds(line string) (ends []int) {
	for i := range len(line) {
		if line[i] != ' ' && (i+1 == len(line) || line[i+1] == ' ') {
			ends = append(ends, i)
		}
	}
	return ends
}

// tail is the last numbers of that count, if they begin with the block or where its rows change their length.
func (b *block) tail(count int) (cells []number, exists bool) {
	from := len(b.cells) - count
	if _, exists = slices.BinarySearch(b.changes, from); !exists || count == 0 {
		return nil, false
	}
	return b.cells[from:], true
}

// asWrapped is the list that the last rows hold, if they cannot be a table or a log. A first row may echo that many parameters.
func (b *block) asWrapped(parameters int) (cells []number, isWrapped bool) {
	if b.isAnnounced {
		return b.cells, true
	}
	from := b.wrapped.from
	next, _ := slices.BinarySearch(b.changes, from+1)
	if next < len(b.changes) && b.changes[next]-from == parameters {
		from, next = b.changes[next], next+1
	}
	if b.wrapped.isCounted || next == len(b.changes) {
		return nil, false
	}
	return b.cells[from:], true
}
