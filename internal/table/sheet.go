package table

import (
	"fmt"
	"slices"
	"strings"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

// sheet is a table, told apart from what surrounds it.
type sheet struct {
	name      string
	choice    Choice
	separator Separator
	width     int
	// valued lists the columns that mostly hold values, and isPlain marks those whose values are plain numbers.
	valued  []int
	isPlain []bool
	// body holds the rows of data, above and below the rows around them, and skipped those in between that are none.
	above, body, below, skipped []row
	// closing holds those below that have values: sums, means and the like.
	closing []row
	// extent is that of the body, before any row without a value is left out.
	extent span
	// headings holds the rows above that may name the columns, each with a cell for every column.
	headings []heading
	// names is the one of them that names the columns in messages. Without one, its names are empty.
	names heading
	// doubts tells the user of each choice that could have gone the other way.
	doubts []string
}

func newSheet(name string, sep Separator, rows []row, choice Choice, lines lineSet) (*sheet, error) {
	s := &sheet{name: name, choice: choice, separator: sep}
	if len(rows) > mostLines {
		return nil, s.tooLong()
	}
	chosen := rows
	if lines != nil {
		chosen = slices.DeleteFunc(slices.Clone(rows), func(r row) bool { return !lines.has(r.line) })
	}
	common := commonest(chosen)
	if common.rows == 0 && lines != nil {
		return nil, &ChoiceError{"lines", "has no row of numbers in " + name}
	} else if common.rows == 0 {
		return nil, noTableError(name)
	}
	s.width = common.width
	s.findValued(heaviestBlock(chosen, common.shape), common.shape)
	if s.valued == nil {
		return nil, noTableError(name)
	}
	s.place(rows, s.findBody(chosen, common.shape, lines != nil))
	if lines == nil {
		s.settleFirstRow(rows)
		s.settleLastRows(rows)
		if err := s.checkSurroundings(); err != nil {
			return nil, err
		}
	}
	if len(s.body) > MaxRows {
		return nil, s.tooLong()
	}
	return s, nil
}

// noTableError names a file without any numbers.
type noTableError string

func (e noTableError) Error() string { return string(e) + " has no rows of numbers" }

func (s *sheet) tooLong() error {
	return fmt.Errorf("%s has too many rows, and the limit is %d: average or thin them", s.name, MaxRows)
}

func (s *sheet) errorAt(r row, format string, args ...any) error {
	return fmt.Errorf("%s:%d: %s", s.name, r.line, fmt.Sprintf(format, args...))
}

func (s *sheet) doubt(format string, args ...any) {
	s.doubts = append(s.doubts, fmt.Sprintf(format, args...))
}

// quote shows a row in a message.
func (s *sheet) quote(r row) string {
	return fmt.Sprintf("%s:%d (%s)", s.name, r.line, text.Shorten(strings.Join(strings.Fields(text.Clean(r.text)), " "), 40))
}

// heaviestBlock is the rows between two lines of text that have the most of that shape.
func heaviestBlock(rows []row, common shape) (best []row) {
	bestWeight, weight, from := 0.0, 0.0, 0
	for k, r := range rows {
		if !r.isComment && !slices.ContainsFunc(r.kinds, kind.isNumber) && slices.Contains(r.kinds, word) {
			weight, from = 0, k+1
		} else if r.shape() == common && r.weight() > 0 {
			if weight += r.weight(); weight >= bestWeight {
				best, bestWeight = rows[from:k+1], weight
			}
		}
	}
	return best
}

func (s *sheet) findValued(rows []row, common shape) {
	plains, others, words := make([]int, s.width), make([]int, s.width), make([]int, s.width)
	for _, r := range rows {
		if r.shape() != common || r.weight() == 0 {
			continue
		}
		for column, k := range r.kinds {
			switch {
			case k == plain:
				plains[column]++
			case k.isValue():
				others[column]++
			case k == word:
				words[column]++
			}
		}
	}
	s.isPlain = make([]bool, s.width)
	for column := range s.width {
		s.isPlain[column] = plains[column] > 0 && 2*plains[column] >= others[column]+words[column]
		if s.isPlain[column] || others[column] > 0 && plains[column]+others[column] > words[column] {
			s.valued = append(s.valued, column)
		}
	}
}

// holds is true for a cell like the others of its column. Above plain numbers, "450 nm" is a name.
func (s *sheet) holds(r row, column int) bool {
	k := r.kind(column)
	return k == plain || k == censored || k.isValue() && !s.isPlain[column]
}

func (s *sheet) valuesIn(r row) int {
	return numeric.Count(s.valued, func(column int) bool { return s.holds(r, column) })
}

// isComplete is true for a row with a value in each column of values.
func (s *sheet) isComplete(r row) bool {
	return !r.isComment && s.valuesIn(r) == len(s.valued) && !s.isShifted(r)
}

// isShifted is true if the row's cells cannot be told to their columns. A remark may end any row.
func (s *sheet) isShifted(r row) bool {
	if len(r.cells) < s.width {
		return s.separator.aligns() && len(r.cells) <= s.valued[len(s.valued)-1]
	}
	if s.separator.aligns() && s.valued[0] > 0 && len(r.cells) > s.width {
		return r.kind(s.valued[0]) == word || slices.ContainsFunc(r.kinds[s.width:], kind.isValue)
	}
	return slices.ContainsFunc(r.kinds[s.width:], kind.isValue)
}

// isData is true also for a row that lacks a value or has a wrong one, which must not pass for a title or a remark.
func (s *sheet) isData(r row) bool {
	values := s.valuesIn(r)
	lacking := numeric.Count(s.valued, func(column int) bool { return r.kind(column) == missing })
	beginsWell := s.holds(r, s.valued[0]) && (s.valued[0] == 0 || !s.isShifted(r))
	saysMissing := slices.ContainsFunc(s.valued, func(column int) bool {
		isNoUnit := r.cell(column) == "-" && len(s.valued) > 1 // in a row of units
		return r.kind(column) == missing && r.cell(column) != "" && !isNoUnit
	})
	isAllKnown := values+lacking == len(s.valued) && (beginsWell || !s.isShifted(r))
	return beginsWell && len(r.cells) == s.width || isAllKnown && (values > 0 || saysMissing)
}

// isText is true for a title, a heading or a remark.
func (s *sheet) isText(r row) bool { return !r.isComment && s.valuesIn(r) == 0 && !s.isData(r) }

// findBody gives the rows from the first of data to the last. Lines that the user has chosen are all data, but for a heading.
func (s *sheet) findBody(rows []row, common shape, isChosen bool) []row {
	isRow := func(r row) bool { return !r.isComment && (s.valuesIn(r) > 0 || s.isData(r)) }
	if isChosen {
		return rows[slices.IndexFunc(rows, isRow):]
	}
	block := heaviestBlock(rows, common)
	isTypical := func(r row) bool { return r.shape() == common && r.weight() > 0 && s.valuesIn(r) > 0 }
	anchor := slices.IndexFunc(block, func(r row) bool { return isTypical(r) && s.isData(r) })
	if anchor < 0 {
		anchor = slices.IndexFunc(block, isTypical)
	}
	first := slices.IndexFunc(rows, func(r row) bool { return r.line == block[anchor].line })
	last := first + len(block) - anchor - 1
	top := 0
	if late := s.lateHeading(rows[first : last+1]); late > 0 && slices.ContainsFunc(rows[first+late+1:last+1], isRow) {
		top = first + late + 1
		first = top + slices.IndexFunc(rows[top:], isRow)
	}
	isSetting := func(k int) bool { return rows[k+1].isApart && len(rows[k].cells) != s.width }
	for k := first - 1; k >= top && (rows[k].isComment || s.isData(rows[k]) && !isSetting(k) || s.isRepeated(rows, k)); k-- {
		if !rows[k].isComment && s.isData(rows[k]) {
			first = k
		}
	}
	for k := last + 1; k < len(rows) && (!s.isText(rows[k]) || s.isRepeated(rows, k)); k++ {
		if isRow(rows[k]) {
			last = k
		}
	}
	return rows[first : last+1]
}

// lateHeading is the position of a heading in a comment or with numbers among its names, below a title that looks like data. It is 0 if there is none.
func (s *sheet) lateHeading(rows []row) int {
	for k := 1; k < fewestRows && 2*k < len(rows); k++ {
		isNamed := s.isText(rows[k]) || rows[k].isComment && s.valuesIn(rows[k]) == 0 && (!s.isComplete(rows[0]) || rows[k].isApart && rows[0].shape().isLabelled)
		if isNamed && s.asHeading(rows[k]).cells != nil {
			return k
		}
	}
	return 0
}

// isRepeated is true for a heading that stands again, where files were joined or a page ended.
func (s *sheet) isRepeated(rows []row, k int) bool {
	const mostAbove = 200 // lines in which the first one is looked for
	isSame := func(r row) bool { return r.text == rows[k].text }
	return slices.ContainsFunc(rows[:min(k, mostAbove)], isSame) && s.asHeading(rows[k]).cells != nil
}

// place sorts all rows, by those from the first of data to the last.
func (s *sheet) place(rows, body []row) {
	position := func(line int) int {
		k, _ := slices.BinarySearchFunc(rows, line, func(r row, line int) int { return r.line - line })
		return k
	}
	first, end := position(body[0].line), position(body[len(body)-1].line)+1
	s.above, s.below = rows[:first], rows[end:]
	s.body, s.skipped = make([]row, 0, len(body)), nil
	for k := first; k < end; k++ {
		isChosen := body[0].line == rows[k].line
		if isChosen {
			body = body[1:]
		}
		if isChosen && !rows[k].isComment && !(s.isText(rows[k]) && s.isRepeated(rows, k)) {
			s.body = append(s.body, rows[k])
		} else {
			s.skipped = append(s.skipped, rows[k])
		}
	}
	s.extent = spanOf(s.body)
	s.findHeadings()
}

// checkSurroundings refuses a file with rows of data beyond a line of text, and tells of other tables.
func (s *sheet) checkSurroundings() error {
	taken := spanOf(s.body)
	before := slices.DeleteFunc(slices.Clone(s.above), func(r row) bool {
		return !s.isComplete(r) || r.shape() != s.body[len(s.body)-1].shape() || r.line == s.names.line
	})
	after := slices.DeleteFunc(slices.Clone(s.below), func(r row) bool {
		return !s.isComplete(r) || s.isSummaryName(r) || s.closing != nil && r.line <= spanOf(s.closing).last
	})
	// Under a heading of their own they are a table, unless a better heading follows.
	areHeaded := len(before) > 0 && slices.ContainsFunc(s.headings, func(h heading) bool {
		return h.line < before[0].line && (s.names.line < before[0].line || s.isTelling(h.cells) && !s.isTelling(s.names.cells))
	})
	areSettings := len(before) > 0 && before[0].weight() < 1 && len(s.valued) == 1 && s.width == 2
	switch {
	case len(after) > 0:
		return s.twoTables(s.body, after, s.below)
	case len(before) == 0:
	case len(before) >= len(s.body) || len(before) >= fewestRows && !areSettings || areHeaded:
		return s.twoTables(before, s.body, s.above)
	case !areSettings || s.names.line < before[len(before)-1].line:
		s.doubt("%s is taken for part of the title, and is left out. If it is data, choose the rows with --lines.", s.quote(before[len(before)-1]))
	}
	for _, rows := range [][]row{s.above, s.below} {
		other := commonest(rows)
		extent := span{other.firstLine, other.lastLine}
		if other.rows > len(s.body) && other.firstLine > taken.last {
			return fmt.Errorf("%s has more than one table: choose with %s or %s", s.name, taken.flag(0), extent.flag(0))
		}
		if other.rows >= fewestRows && !other.isLabelled && other.weight >= fewestRows {
			s.doubt("%s has another table, which is left out. To fit that one, give %s.", s.name, extent.flag(0))
		}
	}
	return nil
}

// twoTables names the line between them, which is among those around.
func (s *sheet) twoTables(upper, lower, around []row) error {
	a, b := spanOf(upper), spanOf(lower)
	between := around[max(0, slices.IndexFunc(around, func(r row) bool { return r.line > a.last && !r.isComment }))]
	return s.errorAt(between, "this line stands between rows of numbers. Choose them with %s or %s, or both with %s,%s",
		a.flag(0), b.flag(0), a.flag(0), strings.TrimPrefix(b.flag(0), "--lines "))
}
