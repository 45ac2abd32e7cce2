package table

import (
	"bufio"
	"encoding/csv"
	"regexp"
	"strings"
)

// Separator stands between the cells of a row.
type Separator string

// The separators, as a user names them.
const (
	semicolons Separator = "semicolon"
	tabs       Separator = "tab"
	bars       Separator = "bar"
	commas     Separator = "comma"
	blanks     Separator = "blank"
	// gaps are two blanks or more, so that a cell may have several words.
	gaps Separator = "gap"
	// alone is that of a file with one column.
	alone Separator = "none"
	// grid is that of a workbook, whose cells need none.
	grid Separator = "grid"
)

// separators are in the order in which one is preferred to another that does as well.
var separators = []Separator{semicolons, tabs, bars, commas, blanks, gaps, alone}

// signs has the separators that are one character.
var signs = map[Separator]string{semicolons: ";", tabs: "\t", bars: "|", commas: ","}

// aligns is true if an empty cell leaves no trace.
func (sep Separator) aligns() bool { return sep == blanks || sep == gaps }

// row is a line, or several if a quoted cell has a line break.
type row struct {
	line  int
	text  string
	cells []string
	kinds []kind
	// isApart is true below an empty line or a rule.
	isComment, isApart bool
}

func newRow(line int, text string, cells []string) row {
	r := row{line: line, text: text, cells: cells, kinds: make([]kind, len(cells))}
	for i, cell := range cells {
		r.kinds[i] = kindOf(cell)
	}
	return r
}

// cell is empty beyond the row's end.
func (r row) cell(column int) string {
	if column >= len(r.cells) {
		return ""
	}
	return r.cells[column]
}

func (r row) kind(column int) kind {
	if column >= len(r.kinds) {
		return missing
	}
	return r.kinds[column]
}

// filled counts the cells up to the last that is not empty.
func (r row) filled() int {
	count := len(r.cells)
	for count > 0 && r.cells[count-1] == "" {
		count--
	}
	return count
}

// first is the position of the first cell that is not empty.
func (r row) first() int {
	column := 0
	for column < len(r.cells)-1 && r.cells[column] == "" {
		column++
	}
	return column
}

var (
	commentMark = regexp.MustCompile(`^(?:#+|%+|//|!)\s*`)
	ruleLine    = regexp.MustCompile(`^[-=_+|:,;\s]*[-=_]{3}[-=_+|:,;\s]*$`)
	// A unit in brackets, or after a slash, belongs to the word before it.
	blankCell = regexp.MustCompile(`"[^"]*"|[^\s\x{A0}]+(?:\s+(?:\([^()]*\)|\[[^\[\]]*\]|/\s*\S+))?`)
	wideGap   = regexp.MustCompile(`\s*\t\s*|\s{2,}`)
)

// splitter cuts a text into rows.
type splitter struct {
	Separator
	// buffer serves the CSV reader of every quoted row.
	buffer bufio.Reader
}

// split leaves out the empty rows and the rules.
func (sep Separator) split(content string) []row {
	s := splitter{Separator: sep}
	breaks := strings.Count(content, "\n")
	rows := make([]row, 0, min(breaks+1, len(content)-breaks, MaxRows))
	isApart := false
	for number := 1; content != "" && len(rows) <= mostLines; {
		if rest := strings.TrimLeft(content, "\n"); len(rest) < len(content) {
			number, content, isApart = number+len(content)-len(rest), rest, true
			continue
		}
		line := s.record(content)
		content = strings.TrimPrefix(content[len(line):], "\n")
		r := s.row(number, line)
		number += 1 + strings.Count(line, "\n")
		if r.filled() > 0 {
			r.isApart = isApart
			rows = append(rows, r)
		}
		isApart = r.filled() == 0
	}
	return rows
}

// record is the first line, and those that its quoted cells reach into.
func (s *splitter) record(content string) string {
	const longest = 16 << 10 // beyond this a quote is a stray one, and looking for its end would take quadratic time
	line, _, _ := strings.Cut(content, "\n")
	if strings.Count(line, `"`)%2 == 0 || strings.HasPrefix(line, "#") || signs[s.Separator] == "" {
		return line
	}
	reader := s.csv(content[:min(len(content), len(line)+longest)])
	if _, err := reader.Read(); err != nil {
		return line
	}
	return strings.TrimSuffix(content[:reader.InputOffset()], "\n")
}

func (s *splitter) csv(content string) *csv.Reader {
	s.buffer.Reset(strings.NewReader(content))
	reader := csv.NewReader(&s.buffer)
	reader.Comma, reader.TrimLeadingSpace = rune(signs[s.Separator][0]), s.Separator != tabs
	return reader
}

func (s *splitter) row(number int, line string) row {
	trimmed := strings.TrimSpace(line)
	if trimmed == "" || strings.Contains("-=_+|:", trimmed[:1]) && ruleLine.MatchString(trimmed) {
		return row{}
	}
	r := newRow(number, trimmed, s.cells(line))
	isSheetError := strings.HasPrefix(trimmed, "#") && r.kind(0) == missing && strings.Trim(r.cell(0), "#") != ""
	if strings.Contains("#%/!", trimmed[:1]) && commentMark.MatchString(trimmed) && !isSheetError {
		trimmed = commentMark.ReplaceAllString(trimmed, "")
		r = newRow(number, trimmed, s.cells(trimmed))
		r.isComment = true
	}
	return r
}

func (s *splitter) cells(line string) []string {
	if before, _, hasRemark := strings.Cut(line, " # "); hasRemark && strings.Count(before, `"`)%2 == 0 {
		cells := s.cut(before)
		if len(cells) > 0 && kindOf(cells[len(cells)-1]) == plain || s.aligns() && strings.ContainsAny(before, "0123456789") {
			return cells
		}
	}
	return s.cut(line)
}

func (s *splitter) cut(line string) (cells []string) {
	switch {
	case s.Separator == alone:
		cells = []string{line}
	case s.Separator == gaps:
		cells = wideGap.Split(strings.TrimSpace(line), -1)
	case s.Separator == blanks && strings.ContainsAny(line, `"([/`):
		cells = blankCell.FindAllString(line, -1)
	case s.Separator == blanks:
		cells = strings.Fields(line)
	case s.Separator == bars:
		cells = strings.Split(strings.TrimSuffix(strings.TrimPrefix(strings.TrimSpace(line), "|"), "|"), "|")
	case strings.Contains(line, `"`):
		reader := s.csv(line)
		reader.LazyQuotes = true
		cells, _ = reader.Read() // with lazy quotes, any line is a record
	default:
		cells = strings.Split(line, signs[s.Separator])
	}
	for i, cell := range cells {
		cell = strings.TrimSpace(strings.Trim(strings.TrimSpace(cell), `"'`))
		cells[i] = strings.ReplaceAll(cell, "\n", " ")
	}
	return cells
}
