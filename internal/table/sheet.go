package table

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

// sheet is a file in rows and columns.
type sheet struct {
	name      string
	separator separator
	width     int
	// numeric lists the columns that mostly hold numbers.
	numeric []int
	// headings holds the rows that may name the columns, and body those of data.
	headings, body []row
	// above is the last row before the data, or has no cells.
	above row
}

func newSheet(name, content string) (*sheet, error) {
	sep, found := findSeparator(content)
	if found.numbers == 0 {
		return nil, fmt.Errorf("%s has no rows of numbers", name)
	}
	s := &sheet{name: name, separator: sep, width: found.width}
	if err := s.arrange(sep.split(content)); err != nil {
		return nil, err
	}
	if sep != ',' || !s.mayHaveDecimalCommas() || s.headings != nil {
		return s, nil
	}
	if s.width > 2 || s.above.filled() != 1 || s.above.isComment {
		return nil, s.errorAt(s.body[0], "the commas in %s may be decimal ones, or separate columns. Put a heading above each column, or separate them by semicolons",
			strings.Join(s.body[0].cells, ","))
	}
	s = &sheet{name: name, separator: alone, width: 1}
	return s, s.arrange(alone.split(content))
}

func (s *sheet) errorAt(r row, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", s.name, r.line, fmt.Sprintf(format, args...))
}

var fraction = regexp.MustCompile(`^\d+(?:[eE][-+]?\d+)?$`)

// mayHaveDecimalCommas is true if every row could also be read as half as many numbers.
func (s *sheet) mayHaveDecimalCommas() bool {
	isSplit := func(r row) bool {
		for k, cell := range r.cells {
			if strings.Contains(cell, ".") || !isNumber(cell) || k%2 == 1 && !fraction.MatchString(cell) {
				return false
			}
		}
		return true
	}
	return s.width%2 == 0 && numeric.Count(s.body, isSplit) == len(s.body)
}

// arrange tells the title, the headings and a closing remark from the data.
func (s *sheet) arrange(rows []row) error {
	s.findNumeric(rows)
	first := slices.IndexFunc(rows, s.isComplete)
	if first < 0 {
		first = slices.IndexFunc(rows, func(r row) bool { return !r.isComment && s.numbersIn(r) > 0 })
	}
	if first < 0 {
		return fmt.Errorf("%s has no column of numbers", s.name)
	}
	first = s.afterLateHeading(rows, first)
	for k := first - 1; k >= 0 && (rows[k].isComment || s.isData(rows[k])); k-- {
		if !rows[k].isComment {
			first = k
		}
	}
	for _, r := range rows[:first] {
		s.above = r
		if heading, ok := s.asHeading(r); ok {
			s.headings = append(s.headings, heading)
		}
	}
	s.body = slices.DeleteFunc(rows[first:], func(r row) bool { return r.isComment })
	for len(s.body) > 1 && s.isClosing(s.body[len(s.body)-1]) {
		s.body = s.body[:len(s.body)-1]
	}
	if len(s.body) > MaxRows {
		return fmt.Errorf("%s has %d rows, and the limit is %d: average or thin them", s.name, len(s.body), MaxRows)
	}
	for _, r := range s.body {
		isShifted := r.filled() > s.width || len(r.cells) < s.width && s.separator == blanks
		if isShifted {
			return s.errorAt(r, "this row has %s, and the others have %d. Correct it, or begin it with # to leave it out", text.Count(r.filled(), "cell"), s.width)
		}
	}
	return nil
}

func (s *sheet) findNumeric(rows []row) {
	const sampled = 200
	numbers, words := make([]int, s.width), make([]int, s.width)
	for _, r := range rows[max(0, len(rows)-sampled):] {
		if r.isComment || len(r.cells) != s.width || !slices.ContainsFunc(r.cells, isNumber) {
			continue
		}
		for column, cell := range r.cells {
			if isNumber(cell) {
				numbers[column]++
			} else if !isMissing(cell) {
				words[column]++
			}
		}
	}
	for column := range s.width {
		if numbers[column] > 0 && 2*numbers[column] >= words[column] {
			s.numeric = append(s.numeric, column)
		}
	}
}

func (s *sheet) numbersIn(r row) int {
	return numeric.Count(s.numeric, func(column int) bool { return isNumber(r.cell(column)) })
}

func (s *sheet) isComplete(r row) bool {
	return !r.isComment && len(s.numeric) > 0 && s.numbersIn(r) == len(s.numeric)
}

// isData is true also for a row that lacks a value, which must not pass for a title.
func (s *sheet) isData(r row) bool {
	lacks := func(column int) bool { return isMissing(r.cell(column)) }
	isAllKnown := s.numbersIn(r)+numeric.Count(s.numeric, lacks) == len(s.numeric)
	beginsWell := isNumber(r.cell(s.numeric[0]))
	saysMissing := slices.ContainsFunc(s.numeric, func(column int) bool {
		isNoUnit := r.cell(column) == "-" && len(s.numeric) > 1 // in a row of units
		return lacks(column) && r.cell(column) != "" && !isNoUnit
	})
	return beginsWell && (isAllKnown || len(r.cells) == s.width) || isAllKnown && (s.numbersIn(r) > 0 || saysMissing)
}

var summing = regexp.MustCompile(`(?i)^(?:(?:grand )?totals?|sum|mean|average):?$`)

// isClosing is true for a remark, or a sheet's sums, if they stand below the data.
func (s *sheet) isClosing(r row) bool {
	return s.numbersIn(r) == 0 && !s.isData(r) || summing.MatchString(r.cell(0))
}

// afterLateHeading passes over a title that has numbers of its own, which a heading soon follows.
func (s *sheet) afterLateHeading(rows []row, first int) int {
	const mostNumbered = 2
	isHeading := func(r row) bool {
		_, ok := s.asHeading(r)
		return ok && !r.isComment && !s.isData(r)
	}
	if s.width == 1 {
		return first
	}
	late := slices.IndexFunc(rows[first:min(len(rows), first+mostNumbered+1)], isHeading)
	if late < 0 || first+2*late >= len(rows) {
		return first
	}
	return first + late + max(0, slices.IndexFunc(rows[first+late:], s.isComplete))
}

var wideGap = regexp.MustCompile(`\s*\t\s*|\s{2,}`)

// asHeading has a cell for each column, if the row can name them.
func (s *sheet) asHeading(r row) (row, bool) {
	if s.separator == blanks && len(r.cells) != s.width {
		r.cells = wideGap.Split(r.text, -1)
	}
	isWord := func(column int) bool { return r.cell(column) != "" && !isNumber(r.cell(column)) }
	words := numeric.Count(s.numeric, isWord)
	isNamed := words > 0 && s.numbersIn(r) == 0 && words >= len(s.numeric)-1
	fits := r.filled() <= s.width && (len(r.cells) == s.width || s.separator != blanks && words == len(s.numeric))
	return r, isNamed && fits
}
