package table

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"fdlm/internal/text"
)

// none is the position of a column that is left out.
const none = -1

func (s *sheet) choose(choice Choice) (Data, error) {
	observed, observedErr := s.find(Observed, choice.Observed)
	sigma, sigmaErr := s.find(Sigma, choice.Sigma)
	against, againstErr := s.find(Against, choice.Against)
	err := cmp.Or(observedErr, sigmaErr, againstErr)
	if err == nil && observed == none {
		observed, err = s.onlyObserved(sigma, against)
	}
	if err != nil {
		return Data{}, err
	}
	if sigma == observed {
		return Data{}, &ChoiceError{Sigma, "names the column of the observed values: give that of their standard deviations"}
	}
	d := Data{File: s.name, FirstLine: s.body[0].line, LastLine: s.body[len(s.body)-1].line}
	d.Observed, observedErr = s.column(observed)
	d.Sigma, sigmaErr = s.column(sigma)
	d.Against, againstErr = s.column(against)
	others := s.unused(sigma, against)
	if against == none && len(others) > 0 && others[0] < observed {
		d.Against, _ = s.column(others[0]) // a plot can do without
	}
	return d, cmp.Or(observedErr, sigmaErr, againstErr, s.checkSigma(d.Sigma))
}

var unit = regexp.MustCompile(`\s*(?:[(\[{/,]|\sin\s).*$`)

// find takes the closest kind of match that any heading gives: exact, in any letter case, or without its unit.
func (s *sheet) find(role Role, wanted string) (int, error) {
	wanted = strings.TrimSpace(wanted)
	if wanted == "" {
		return none, nil
	}
	bare := func(heading string) string { return unit.ReplaceAllString(heading, "") }
	for _, matches := range []func(heading string) bool{
		func(heading string) bool { return heading == wanted },
		func(heading string) bool { return bare(heading) == wanted },
		func(heading string) bool { return strings.EqualFold(heading, wanted) },
		func(heading string) bool { return strings.EqualFold(bare(heading), wanted) },
	} {
		found, line := s.matching(matches)
		if len(found) == 1 {
			return found[0], nil
		}
		if len(found) > 1 {
			return none, &ChoiceError{role, fmt.Sprintf("%q fits several columns of %s:%d: %s. Give its number", wanted, s.name, line, s.list(found))}
		}
	}
	if number, err := strconv.Atoi(wanted); err == nil && number >= 1 && number <= s.width {
		return number - 1, nil
	}
	problem := fmt.Sprintf("%q is no column of %s: give the name or the number of one of %s", wanted, s.name, s.list(s.numeric))
	if s.headings == nil && s.above.cells != nil {
		problem += fmt.Sprintf(". Line %d is no heading, since it lacks a name for each of the %s", s.above.line, text.Count(s.width, "column"))
	}
	return none, &ChoiceError{role, problem}
}

// matching looks at the heading nearest to the data first.
func (s *sheet) matching(matches func(heading string) bool) (columns []int, line int) {
	for _, heading := range slices.Backward(s.headings) {
		for column, cell := range heading.cells {
			if matches(cell) {
				columns = append(columns, column)
			}
		}
		if columns != nil {
			return columns, heading.line
		}
	}
	return nil, 0
}

// heading passes over a row of units.
func (s *sheet) heading(column int) string {
	for _, r := range slices.Backward(s.headings) {
		cell := r.cell(column)
		if cell != "" && !strings.Contains("([", cell[:1]) {
			return cell
		}
	}
	return ""
}

func (s *sheet) nameOf(column int) string {
	return cmp.Or(text.Shorten(text.OneLine(s.heading(column)), 40), fmt.Sprint("column ", column+1))
}

func (s *sheet) list(columns []int) string {
	const mostListed = 20
	var items []string
	for _, column := range columns[:min(len(columns), mostListed)] {
		items = append(items, strings.TrimSpace(fmt.Sprintf("%d %s", column+1, text.Shorten(s.heading(column), 40))))
	}
	return strings.Join(items, ", ")
}

// unused lists the numeric columns without a role. One that is unnamed among named ones only numbers the rows.
func (s *sheet) unused(taken ...int) []int {
	return slices.DeleteFunc(slices.Clone(s.numeric), func(column int) bool {
		return slices.Contains(taken, column) || column == 0 && s.headings != nil && s.heading(column) == ""
	})
}

var noMeasurement = regexp.MustCompile(`(?i)^(?:t|x|time|sigma|σ|sd|std\w*|err\w*|unc\w*|weights?)$`)

// onlyObserved is the one column that is left, or the second of two.
func (s *sheet) onlyObserved(sigma, against int) (int, error) {
	left := s.unused(sigma, against)
	if len(left) == 1 {
		return left[0], nil
	}
	if len(left) == 2 && against == none && !noMeasurement.MatchString(unit.ReplaceAllString(s.heading(left[1]), "")) {
		return left[1], nil
	}
	return none, &ChoiceError{Observed, fmt.Sprintf("must say which column of %s holds the measured values, by its name or number: %s", s.name, s.list(s.numeric))}
}

// column has no values if it is left out, or has an error.
func (s *sheet) column(column int) (Column, error) {
	if column == none {
		return Column{}, nil
	}
	c := Column{Name: s.nameOf(column)}
	decimal := noMark // the one that has been checked
	for _, r := range s.body {
		cell := r.cell(column)
		f, ok := readFigure(cell)
		switch {
		case !ok && isMissing(cell):
			return Column{}, s.errorAt(r, "%s has no value. Fill it in, or remove the row, and its prediction from the program", c.Name)
		case !ok:
			return Column{}, s.errorAt(r, "%s is %q, which is no number. Correct it, or begin the line with # to leave it out", c.Name, text.Shorten(cell, 40))
		case f.mayBeGrouped && f.mark != decimal:
			if decimal != noMark || !s.isDecimal(f.mark) {
				return Column{}, s.errorAt(r, "%s is %s, which may have decimals or thousands. Save the file with decimal points, and without grouping", c.Name, cell)
			}
			decimal = f.mark
		}
		c.Values = append(c.Values, f.value)
	}
	return c, nil
}

// isDecimal goes by the numbers that leave no doubt, and without any by what is usual beside the separator.
func (s *sheet) isDecimal(m mark) bool {
	const sampled = 2000
	isSeen := map[mark]bool{}
	for _, r := range s.body[:min(len(s.body), sampled)] {
		for _, column := range s.numeric {
			if f, ok := readFigure(r.cell(column)); ok && !f.mayBeGrouped {
				isSeen[f.mark] = true
			}
		}
	}
	if m == point {
		return !isSeen[comma]
	}
	return !isSeen[point] && (isSeen[comma] || s.separator == ';')
}

func (s *sheet) checkSigma(sigma Column) error {
	for k, value := range sigma.Values {
		if !(value > 0) || math.IsInf(1/value, 0) {
			return s.errorAt(s.body[k], "%s is %v, and a standard deviation must be above 0. Correct it, or fit without --sigma", sigma.Name, value)
		}
	}
	return nil
}
