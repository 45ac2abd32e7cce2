package table

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"fdlm/internal/parts/numeric"
)

// This file settles the rows at a table's two ends, where a heading may hold numbers and a row of data may hold a word.

// numbersOf gives those of a column, without the cells that have none.
func numbersOf(rows []row, column int) []float64 {
	numbers := make([]float64, 0, len(rows))
	for _, r := range rows {
		if f, k := readCell(r.cell(column)); k.isNumber() {
			numbers = append(numbers, f.value)
		}
	}
	return numbers
}

// isNamedByUser is true if the user has chosen a column by one of those cells.
func (s *sheet) isNamedByUser(cells []string) bool {
	return slices.ContainsFunc([]string{s.choice.Observed, s.choice.Sigma, s.choice.Against}, func(wanted string) bool {
		return wanted != "" && s.position(wanted) == none && slices.Contains(cells, strings.TrimSpace(wanted))
	})
}

func (s *sheet) settleFirstRow(rows []row) {
	first, last := len(s.above), len(rows)-len(s.below)
	top := s.body[0]
	switch {
	case s.joinsLabelled() > 0:
		s.place(rows, rows[first-s.joinsLabelled():last])
	case len(s.body) == 1 || s.isHeaded() && !top.isApart && !slices.Contains(s.above[first-1].kinds, plain):
	case s.isNumberedHeading(top):
		s.place(rows, rows[slices.IndexFunc(rows, func(r row) bool { return r.line == s.body[1].line }):last])
	case len(top.cells) < s.width && !s.isHeaded() && !s.isComplete(top) && s.isComplete(s.body[1]):
		s.place(rows, rows[slices.IndexFunc(rows, func(r row) bool { return r.line == s.body[1].line }):last])
		s.doubt("%s is taken for a title, and is left out.", s.quote(top))
	}
}

// joinsLabelled counts the rows between a heading and the numbers that have a word, such as "control", in place of their first.
// They are data if they adjoin both, and their values are like the others.
func (s *sheet) joinsLabelled() int {
	column := s.valued[len(s.valued)-1]
	count := 0
	for k, r := range slices.Backward(s.above) {
		if r.isComment || len(r.cells) != s.width || s.isNamedByUser(r.cells) && !s.isText(r) {
			return 0
		}
		if s.isText(r) && s.asHeading(r).cells != nil {
			return count
		}
		values := numbersOf(s.body, column)
		if !s.holds(r, column) || len(values) == 0 || s.body[0].isApart || r.isApart || k == 0 || count == fewestRows {
			return 0
		}
		low, high := floats.Min(values), floats.Max(values)
		reach := max(high-low, math.Abs(low), math.Abs(high))
		if f, _ := readCell(r.cell(column)); f.value < low-reach || f.value > high+reach {
			return 0
		}
		count++
	}
	return 0
}

// isNumberedHeading tells the 0,1,2 of pandas, or years, from a first row of data. Where it cannot, the row is data, with a doubt.
func (s *sheet) isNumberedHeading(top row) bool {
	if s.isNamedByUser(top.cells) {
		return true
	}
	var names []int
	for _, column := range s.valued {
		if name, err := strconv.Atoi(top.cell(column)); err == nil && (names == nil || name > names[len(names)-1]) {
			names = append(names, name)
		} else if top.cell(column) != "" || names != nil {
			return false
		}
	}
	if names == nil || len(names) == 1 && s.label(top) != "" {
		return false
	}
	rest := s.body[1:]
	isCounting := names[0] == 0 && names[len(names)-1] == len(names)-1
	hasCorner := top.cell(0) == "" && !slices.ContainsFunc(rest, func(r row) bool { return r.cell(0) == "" })
	areOthersFractions := !slices.ContainsFunc(rest, func(r row) bool { return isWhole(r.cell(s.valued[len(s.valued)-1])) })
	isOutOfOrder := len(names) > 1 && slices.ContainsFunc(s.valued, func(column int) bool {
		values := numbersOf(s.body, column)
		isLikeTheRest := column != s.valued[0] && slices.ContainsFunc(rest, func(r row) bool { return isWhole(r.cell(s.valued[0])) })
		return len(values) > fewestRows && isStrictlySorted(values[1:]) && !isStrictlySorted(values) && !isLikeTheRest
	})
	isUnlike := hasCorner || isOutOfOrder && areOthersFractions
	extent := spanOf(s.body)
	switch {
	case isCounting && hasCorner:
		return true
	case isCounting && (isUnlike || len(names) >= fewestRows && areOthersFractions), hasCorner && len(names) > 1:
		s.doubt("%s is taken for the heading. If it is data, give %s.", s.quote(top), extent.flag(0))
		return true
	case isCounting && (areOthersFractions || isOutOfOrder), isUnlike, s.valued[0] > 0 && len(names) > 1 && areOthersFractions:
		s.doubt("%s is taken for data. If it is the heading, give %s.", s.quote(top), extent.flag(top.line))
	}
	return false
}

func isStrictlySorted(values []float64) bool {
	for k := 2; k < len(values); k++ {
		if !((values[k]-values[k-1])*(values[1]-values[0]) > 0) {
			return false
		}
	}
	return true
}

var (
	// sureSummary has the words that name no sample.
	sureSummary = regexp.MustCompile(`(?i)^(?:(?:grand )?totals?|sum|mean|average|summe|gesamt|mittelwert|durchschnitt|moyenne|somme|promedio)\s*[:=]?$`)
	// summaryName is for lower case, since a pattern that folds every letter is slow to compile.
	summaryName = regexp.MustCompile(`^(?:(?:grand |sub-?)?tota\pL*|s[uo]m\pL{0,2}|σ|∑|gesamt\pL*|mean|aver\pL*|avg|mittel\pL*|mw|durchschnitt|ø|moy\pL*|m[eé]di\pL*|promedio|gemiddelde|` +
		`r?sd|se|sem|s\.d|std\pL*|st\. ?dev|stabw|standard\pL*|[eé]cart.type|desv\pL*|var|varian\pL*|cv|min|max|minimum|maximum|count|n|anzahl|итого|среднее|сумма|合計|合计|平均\pL*)(?:[\s.:=(_][^\d]*)?$`)
)

// label is the row's first word, unless that is in a remark after its values.
func (s *sheet) label(r row) string {
	column := slices.Index(r.kinds, word)
	if column < 0 || column > s.valued[len(s.valued)-1] {
		return ""
	}
	return r.cells[column]
}

func (s *sheet) isSummaryName(r row) bool {
	return summaryName.MatchString(strings.ToLower(s.label(r)))
}

// breaksPattern is true for a row with a word where the others have a number, or with nothing where they begin.
func (s *sheet) breaksPattern(r row) bool {
	hasWord := slices.ContainsFunc(s.valued, func(column int) bool { return r.kind(column) == word })
	return s.isShifted(r) && r.kind(r.first()) == word || len(s.valued) > 1 && (hasWord || r.cell(s.valued[0]) == "")
}

// statistics names what the row has of those rows' columns, to its last digit.
func (s *sheet) statistics(r row, rows []row) (isSum, isOther bool) {
	column := s.valued[0]
	for _, other := range s.valued {
		if r.kind(other).isNumber() {
			column = other
		}
	}
	f, k := readCell(r.cell(column))
	values := numbersOf(rows, column)
	if !k.isNumber() || len(values) < 2 {
		return false, false
	}
	const slack = 1e-9 // for the rounding of a sum
	digits, exponent, _ := strings.Cut(strings.ToLower(r.cell(column)), "e")
	lastPlace, _ := strconv.Atoi(exponent)
	if at := strings.LastIndexAny(digits, ".,"); at >= 0 {
		lastPlace -= len(digits) - at - 1
	}
	matches := func(value float64) bool {
		return math.Abs(value-f.value) <= math.Pow10(lastPlace)/2+slack*math.Abs(value)
	}
	mean, deviation := stat.MeanStdDev(values, nil)
	return matches(floats.Sum(values)), matches(mean) || matches(deviation) || matches(stat.PopStdDev(values, nil))
}

// settleLastRows leaves out a sheet's sums and an instrument's closing remarks. Any one sign of them can be chance, so it takes two.
func (s *sheet) settleLastRows(rows []row) {
	const mostClosing = 20
	extent := spanOf(s.body)
	from := len(s.body)
	for from > max(1, len(s.body)-mostClosing) && (s.breaksPattern(s.body[from-1]) || s.isSummaryName(s.body[from-1])) {
		from--
	}
	isEvenlySet := !slices.ContainsFunc(s.body[1:from], func(r row) bool { return r.isApart })
	for k := from; k < len(s.body); k++ {
		r := s.body[k]
		isSum, isOther := s.statistics(r, s.body[:k])
		isSure := sureSummary.MatchString(s.label(r)) || s.isShifted(r) || strings.HasSuffix(s.label(r), ":") && s.breaksPattern(r)
		signs := []bool{s.isSummaryName(r), s.breaksPattern(r), isSum || isOther, r.isApart && isEvenlySet}
		if isSure || numeric.Count(signs, func(holds bool) bool { return holds }) >= 2 {
			end := slices.IndexFunc(rows, func(other row) bool { return other.line == s.body[k-1].line }) + 1
			s.closing = s.body[k:]
			s.place(rows, rows[len(s.above):end])
			if !s.isSummaryName(r) {
				s.doubt("%s is taken for no data, and is left out with what follows. If it is data, give %s.", s.quote(r), extent.flag(0))
			}
			return
		}
	}
	if last := len(s.body) - 1; last > fewestRows && from > last {
		isSum, isOther := s.statistics(s.body[last], s.body[:last])
		if isSum && len(s.valued) == 1 || (isSum || isOther) && s.body[last].isApart && isEvenlySet {
			s.doubt("%s is fitted, though it may sum up the rows above. To leave it out, give %s.", s.quote(s.body[last]), extent.flag(extent.last))
		}
	}
}

// doubtOddRows tells of a row with a value in that column which is fitted though unlike the others, or left out though like them.
func (s *sheet) doubtOddRows(observed int) {
	if s.choice.Lines != "" {
		return
	}
	extent := spanOf(s.body)
	isOdd := func(r row) bool {
		return s.label(r) != "" && (r.kind(s.valued[0]) == word || sureSummary.MatchString(s.label(r)))
	}
	odd := slices.IndexFunc(s.body, isOdd)
	if last := len(s.body) - 1; odd < 0 && (s.isSummaryName(s.body[last]) || s.breaksPattern(s.body[last])) {
		odd = last
	}
	if odd >= 0 {
		s.doubt("%s is fitted, though it is unlike the other rows. To leave it out, give %s.", s.quote(s.body[odd]), extent.flag(s.body[odd].line))
	}
	isApart := func(r row) bool { return r.isApart }
	if rest := s.body[1:]; odd != 0 && len(s.valued) == 1 && !s.isHeaded() && len(rest) > 1 && rest[0].isApart && s.label(s.body[0]) != "" && !slices.ContainsFunc(rest[1:], isApart) {
		s.doubt("%s is fitted, though it stands apart like a title. To leave it out, give %s.", s.quote(s.body[0]), extent.flag(extent.first))
	}
	if len(s.above) == 0 {
		return
	}
	r := s.above[len(s.above)-1]
	isTold := slices.ContainsFunc(s.doubts, func(doubt string) bool { return strings.HasPrefix(doubt, s.quote(r)) })
	mayBeData := r.kind(observed) == plain && r.line != s.names.line || r.kind(observed) == flawed && len(s.valued) == 1 || r.kind(observed) == marked && s.width == 1 && len(s.headings) > 1
	if mayBeData && len(r.cells) == s.width && !r.isComment && !s.body[0].isApart && !isTold {
		s.doubt("%s is taken for no data, and is left out. If it is data, give %s.", s.quote(r), span{r.line, extent.last}.flag(0))
	}
}
