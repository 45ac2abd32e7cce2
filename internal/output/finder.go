package output

import (
	"fmt"
	"io"
	"strings"

	"fdlm/internal/text"
)

// sampleSize is how much of the output's end is kept, to propose a format from.
const sampleSize = 8 << 10

// method is one way of finding the numbers.
type method interface {
	take(line string)
	// result is false if nothing stands where the numbers should. Its problem then says what is missing.
	result() (r Reading, found bool)
}

func (f Format) method() method {
	switch {
	case f.Pattern != nil:
		return &byPattern{format: f}
	case f.IsList && len(f.Responses) > 0:
		return newByNamesAndList(f)
	case f.IsList:
		return f.listMethod()
	case len(f.Responses) > 0:
		return newByResponses(f)
	case f.Column != 0:
		return &byColumn{format: f, block: f.newBlock()}
	case f.IsDriver:
		return &byFirstOutput{block: f.newBlock()}
	}
	return &byLoneNumber{}
}

func (f *Format) listMethod() method {
	if f.Column != 0 {
		return &byTableColumn{format: f}
	}
	return &byList{format: f, block: f.newBlock()}
}

// read takes a whole output.
func (f Format) read(lines []string) (r Reading, found bool) {
	m := f.method()
	for _, line := range lines {
		m.take(line)
	}
	return m.result()
}

// Finder finds the last numbers in output of any size, in bounded memory.
type Finder struct {
	*Lines
	format Format
	method method
	sample Sample
}

var _ io.Writer = (*Finder)(nil)

// NewFinder returns a finder to write the output to.
func NewFinder(format Format) *Finder {
	f := &Finder{format: format, method: format.method()}
	f.Lines = format.NewLines(func(data []byte) {
		line := string(data)
		f.method.take(line)
		f.sample.Add(line)
	})
	return f
}

// Result ends the output. A problem proposes a flag that works on it, if there is one.
func (f *Finder) Result() Reading {
	f.Flush()
	r, found := f.method.result()
	if found {
		return r
	}
	proposal := f.sample.Proposal(f.format)
	if _, isPlain := f.method.(*byLoneNumber); isPlain && proposal == "" {
		proposal = ": give the value a line of its own, or find it with --pattern"
	}
	r.Problem += proposal
	return r
}

// byLoneNumber takes the last line that holds one number and nothing else.
type byLoneNumber struct {
	last, previous number
	count          int
	// follows is true if the last stood directly below the previous one.
	follows, isAfterNumber bool
}

func (m *byLoneNumber) take(line string) {
	n, isNumber := readWord(strings.TrimSpace(line))
	if isNumber {
		m.previous, m.last = m.last, n
		m.follows = m.isAfterNumber
		m.count++
	}
	m.isAfterNumber = isNumber
}

func (m *byLoneNumber) result() (Reading, bool) {
	if m.count == 0 {
		return Reading{Problem: "gave no line that holds one number and nothing else"}, false
	}
	r := Format{}.collect([]number{m.last})
	if m.count == 1 || r.Problem != "" {
		return r, true
	}
	count, remedy := fmt.Sprint(m.count), "give the other lines some text"
	if m.count == 2 {
		count = "two"
	}
	if m.count == 2 && m.follows {
		remedy += `, or take the first with --pattern '^\s*(\S+)\s*\n\s*[-+.\d]\S*\s*$'`
	}
	r.Doubt = fmt.Sprintf("The program printed %s numbers on lines of their own, and the last (%s) is taken as its value. If that is wrong, %s. If it is right, --responses f says so.",
		count, text.Exact(m.last.value), remedy)
	return r, true
}

func (f Format) newBlock() block { return block{rows: rowReader{takesDash: f.IsDriver}} }

// byFirstOutput takes the first of a driver's numbers, which may stand on any count of lines.
type byFirstOutput struct{ block block }

func (m *byFirstOutput) take(line string) { m.block.take(line, MaxResponses) }

func (m *byFirstOutput) result() (Reading, bool) {
	cells := m.block.cells
	switch {
	case cells == nil:
		return Reading{Problem: "gave no row of numbers"}, false
	case m.block.last.oneNumber != "":
		return groupedProblem(m.block.last), true
	}
	r := Format{}.collect(cells[:1])
	if len(cells) > 1 {
		r.Doubt = unnamedDoubt(madeUpNames(nil, min(len(cells), MaxResponses)))
	}
	return r, true
}

func groupedProblem(r row) Reading {
	return problemf("gave %s, which may be one number with its digits grouped, or several: print it without grouping, or name the several with --responses", r.oneNumber)
}

// byColumn takes one column of the last line that holds only numbers.
type byColumn struct {
	format Format
	block  block
}

func (m *byColumn) take(line string) { m.block.take(line, MaxResponses) }

func (m *byColumn) result() (Reading, bool) {
	cells, column := m.block.last.cells, m.format.Column
	if cells == nil {
		return Reading{Problem: "gave no row of numbers"}, false
	}
	position, exists := m.format.position(len(cells))
	if !exists {
		return problemf("gave a last row of %s, which has no column %d", text.Count(len(cells), "value"), column), true
	}
	if m.block.last.oneNumber != "" && (column == 1 || column == -1) {
		return groupedProblem(m.block.last), true
	}
	r := m.format.collect(cells[position : position+1])
	if m.format.IsDriver && len(m.block.cells) > 1 {
		r.Doubt = unnamedDoubt(madeUpNames(nil, min(len(m.block.cells), MaxResponses)))
	}
	return r, true
}
