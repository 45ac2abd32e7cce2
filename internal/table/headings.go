package table

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

// heading has a name, or "", for each column.
type heading struct {
	line  int
	cells []string
	// isGuessed is true if it lacks one name, and nothing shows that the first column only names the rows.
	isGuessed bool
	// isDoubtful is true if it has numbers for names, and may as well be a setting or a row of data.
	isDoubtful bool
}

// leadIn is the "Data:" or "Columns:" before the names.
var leadIn = regexp.MustCompile(`^[^:=]{1,20}[:=]\s+`)

// recut gives a line that many cells if any separator does, since a heading is often typed by hand above a program's numbers.
func recut(r row, width int) []string {
	for _, line := range []string{leadIn.ReplaceAllString(r.text, ""), r.text} {
		for _, sep := range []Separator{semicolons, tabs, commas, gaps, blanks} {
			s := splitter{Separator: sep}
			if cells := s.cut(line); len(cells) == width {
				return cells
			}
		}
	}
	return nil
}

// asHeading has no cells if the row cannot name the columns.
func (s *sheet) asHeading(r row) heading {
	h := heading{line: r.line}
	isCut := !s.separator.aligns() && len(r.cells) > 1 || s.width == 1
	lastValued := s.valued[len(s.valued)-1]
	switch {
	case isCut && len(r.cells) > lastValued && (r.filled() <= s.width || s.separator != alone && !r.isComment):
		h.cells = slices.Clone(r.cells[:min(len(r.cells), s.width)])
		h.cells = append(h.cells, make([]string, s.width-len(h.cells))...)
	case !isCut && recut(r, s.width) != nil:
		h.cells = recut(r, s.width)
	case isCut && len(r.cells) == s.width-1: // R leaves the rows' names without a heading
		h.cells = append([]string{""}, r.cells...)
	case !isCut && len(s.valued) < s.width && recut(r, len(s.valued)) != nil:
		h.cells = make([]string, s.width)
		for k, cell := range recut(r, len(s.valued)) {
			h.cells[s.valued[k]] = cell
		}
	case !isCut && s.width > 1 && recut(r, s.width-1) != nil:
		h.cells = append([]string{""}, recut(r, s.width-1)...)
		h.isGuessed = true
	default:
		return h
	}
	named := numeric.Count(s.valued, func(column int) bool { return h.cells[column] != "" })
	if named == 0 || named < len(s.valued)/2 {
		h.cells = nil
	}
	return h
}

// findHeadings takes any row of names, and the nearest row also if numbers are among its names.
func (s *sheet) findHeadings() {
	const mostAbove = 500 // far more than any preamble
	s.headings = nil
	hasRowNames := sync.OnceValue(s.hasRowNames)
	above := s.above[max(0, len(s.above)-mostAbove):]
	for k, r := range above {
		h := s.asHeading(r)
		if h.cells == nil {
			continue
		}
		numbers := numeric.Count(s.valued, func(column int) bool { return kindOf(h.cells[column]) == plain })
		isNearest := k == len(above)-1 && !r.isComment && len(r.cells) == s.width
		isShort := h.cells[0] == "" && len(r.cells) < s.width && s.valued[0] == 0
		if numbers > 0 && !isNearest || isShort && !hasRowNames() {
			continue
		}
		h.isGuessed = h.isGuessed && !s.hasQuotedRowNames()
		h.isDoubtful = numbers > 0 && numbers < s.width && h.cells[0] != "" && !s.isTelling(h.cells)
		s.headings = append(s.headings, h)
	}
	s.names = s.nearest()
}

// isTelling is true for names that only a heading has.
func (s *sheet) isTelling(cells []string) bool {
	return s.isNamedByUser(cells) || slices.ContainsFunc(cells, func(cell string) bool {
		return axisName.MatchString(withoutUnit(cell)) || measuredName.MatchString(withoutUnit(cell))
	})
}

// hasRowNames is true if the first column can be R's or pandas' names of the rows.
func (s *sheet) hasRowNames() bool {
	seen := make(map[string]bool, len(s.body))
	for _, r := range s.body {
		if seen[r.cell(0)] || !isWhole(r.cell(0)) {
			return s.hasQuotedRowNames()
		}
		seen[r.cell(0)] = true
	}
	return true
}

func (s *sheet) hasQuotedRowNames() bool {
	return strings.HasPrefix(s.body[0].text, `"`) && !strings.HasSuffix(s.body[0].text, `"`)
}

// isHeaded is true if a heading stands directly above the data.
func (s *sheet) isHeaded() bool {
	return s.headings != nil && s.headings[len(s.headings)-1].line == s.above[len(s.above)-1].line
}

var (
	trailingUnit = regexp.MustCompile(`\s*(?:[(\[{/,]|\sin\s).*$`)
	usualUnit    = regexp.MustCompile(`^(?:|-|[(\[].*|[nuµμmckM]?(?:s|m|g|[lL]|M|V|A|W|N|Hz|Pa|mol)(?:/\pL+)?|sec|min|h|d|%|°?[CF]|K|a\.?u\.?)$`)
)

func withoutUnit(heading string) string { return trailingUnit.ReplaceAllString(heading, "") }

// nearest passes over a row of units, but not over other numbers.
func (s *sheet) nearest() heading {
	found, isBeyond := heading{cells: make([]string, s.width)}, false
	headings := s.headings
	for _, r := range slices.Backward(s.above) {
		if len(headings) == 0 || isBeyond {
			break
		}
		h := headings[len(headings)-1]
		if h.line != r.line {
			isBeyond = !r.isComment && slices.Contains(r.kinds, plain)
			continue
		}
		if h.isDoubtful {
			break
		}
		found, headings = h, headings[:len(headings)-1]
		isBeyond = slices.ContainsFunc(h.cells, func(cell string) bool { return !usualUnit.MatchString(cell) })
	}
	return found
}

func (s *sheet) heading(column int) string { return s.names.cells[column] }

func (s *sheet) nameOf(column int) string {
	name := text.Shorten(text.OneLine(s.heading(column)), 40)
	if kindOf(name) == plain {
		return fmt.Sprintf("column %d (%s)", column+1, name)
	}
	return cmp.Or(name, fmt.Sprint("column ", column+1))
}

func (s *sheet) list(columns []int) string {
	const mostListed = 20
	var items []string
	for _, column := range columns[:min(len(columns), mostListed)] {
		items = append(items, strings.TrimSpace(fmt.Sprintf("%d %s", column+1, text.Shorten(text.OneLine(s.heading(column)), 40))))
	}
	return strings.Join(items, ", ")
}

// none is the position of a column that is left out.
const none = -1

// position is that of a column given by its number, or none.
func (s *sheet) position(wanted string) int {
	if number, err := strconv.Atoi(strings.TrimSpace(wanted)); err == nil && number >= 1 && number <= s.width {
		return number - 1
	}
	return none
}

// find takes a column's number, or the closest kind of match that any heading gives: exact, in any letter case, or without its unit.
func (s *sheet) find(key, wanted string) (int, error) {
	wanted = strings.TrimSpace(wanted)
	if wanted == "" {
		return none, nil
	}
	if column := s.position(wanted); column != none {
		if namesake := slices.Index(s.names.cells, wanted); namesake >= 0 && namesake != column {
			s.doubt("--%s %s is taken for the column's number, counting from 1. For the column with the heading %s, give --%s %d.", key, wanted, wanted, key, namesake+1)
		}
		return column, nil
	}
	for _, matches := range []func(heading string) bool{
		func(heading string) bool { return heading == wanted },
		func(heading string) bool { return withoutUnit(heading) == wanted },
		func(heading string) bool { return strings.EqualFold(heading, wanted) },
		func(heading string) bool { return strings.EqualFold(withoutUnit(heading), wanted) },
		func(heading string) bool { return slices.Equal(strings.Fields(heading), strings.Fields(wanted)) },
	} {
		found, line := s.matching(matches)
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return none, &ChoiceError{key, fmt.Sprintf("%q fits several columns of %s:%d: %s. Give its number", wanted, s.name, line, s.list(found))}
		}
	}
	problem := fmt.Sprintf("%q is no column of %s (%s): give the name or the number of one of %s", wanted, s.name, spanOf(s.body), s.list(s.valued))
	switch {
	case slices.ContainsFunc(slices.Concat(s.above, s.body), func(r row) bool { return r.cell(0) == wanted && r.kind(1).isNumber() }):
		problem += ". It names a row: save the table transposed, with a row for each measurement"
	case s.headings == nil && len(s.above) > 0:
		problem += fmt.Sprintf(". Line %d is no heading, since it lacks a name for each of the %s", s.above[len(s.above)-1].line, text.Count(s.width, "column"))
	}
	return none, &ChoiceError{key, problem}
}

// matching looks at the heading nearest to the data first.
func (s *sheet) matching(matches func(heading string) bool) (columns []int, line int) {
	for _, h := range slices.Backward(s.headings) {
		for column, cell := range h.cells {
			if matches(cell) {
				columns = append(columns, column)
			}
		}
		if columns != nil {
			return columns, h.line
		}
	}
	return nil, 0
}
