package table

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fdlm/internal/text"
)

// column reads one from every row. A cell without a number is an error.
func (s *sheet) column(column int) (Column, error) {
	if column == none {
		return Column{}, nil
	}
	c := Column{Name: s.nameOf(column), Values: make([]float64, len(s.body))}
	figures, unit := make([]figure, len(s.body)), s.unitOf(column)
	for k, r := range s.body {
		f, kind := readCell(r.cell(column))
		switch {
		case kind == missing:
			return Column{}, s.errorAt(r, "%s has no value. Fill it in, or leave out such rows with --skip-missing", c.Name)
		case !kind.isNumber():
			return Column{}, s.wrongCell(r, column, "which is no number")
		case f.unit != unit && f.value != 0:
			return Column{}, s.wrongCell(r, column, "whose unit is not that of the others")
		case s.choice.Decimal != "" && f.mark == s.choice.Decimal.other() && !f.mayBeGrouped && s.separator != grid:
			return Column{}, s.wrongCell(r, column, fmt.Sprintf("which does not go with --decimal %s", s.choice.Decimal))
		}
		figures[k] = f
	}
	for _, mark := range []Mark{Point, Comma} {
		if err := s.settle(mark, column, figures); err != nil {
			return Column{}, err
		}
	}
	for k, f := range figures {
		c.Values[k] = f.value
	}
	if unit != "" {
		c.Name += " in " + unit
	}
	return c, nil
}

func (s *sheet) wrongCell(r row, column int, problem string) error {
	advice := "Give the column plain numbers, or choose another"
	if s.isPlain[column] && s.choice.Lines == "" {
		advice = "Correct it, or leave it out with " + s.extent.flag(r.line)
	} else if s.isPlain[column] {
		advice = "Correct it, or leave it out of --lines"
	}
	return s.errorAt(r, "%s is %q, %s. %s", s.nameOf(column), text.Shorten(r.cell(column), 40), problem, advice)
}

// settle decides whether the mark in a figure such as 1.070 sets off decimals or thousands, and corrects the values.
// The column's other figures decide first, then those of the other columns, and then what is usual beside the separator.
func (s *sheet) settle(mark Mark, column int, figures []figure) error {
	isOpen := func(f figure) bool { return f.mayBeGrouped && f.mark == mark }
	first := slices.IndexFunc(figures, isOpen)
	if first < 0 {
		return nil
	}
	has := func(mark Mark, mustBeGrouped bool) bool {
		return slices.ContainsFunc(figures, func(f figure) bool { return f.mark == mark && !f.mayBeGrouped && (f.isGrouped || !mustBeGrouped) })
	}
	isSmootherGrouped := roughness(figures, isOpen) < roughness(figures, func(figure) bool { return false })
	isGrouped := false
	switch {
	case s.separator == grid && mark == Point: // a workbook stores its numbers so
	case s.choice.Decimal != "":
		isGrouped = s.choice.Decimal != mark
	case has(mark.other(), true) && !has(mark, false):
		isGrouped = true
	case has(mark, false) && !has(mark.other(), true):
	case s.hasMark(mark.other()) && !s.hasMark(mark) && (isSmootherGrouped || s.separator == commas && mark == Comma):
		isGrouped = true
	case s.hasMark(mark.other()):
		return s.askDecimal(s.body[first], column)
	case s.hasMark(mark), s.separator == commas && mark == Point && !isSmootherGrouped:
	case isSmootherGrouped, mark == Comma && s.separator != semicolons:
		return s.askDecimal(s.body[first], column)
	case mark == Point && s.separator == semicolons:
		s.doubt("%s of %s is taken to have decimal points, as in %s. If they set off thousands, give --decimal comma; --decimal point confirms it.",
			s.nameOf(column), s.name, s.body[first].cell(column))
	}
	for k, f := range figures {
		if isGrouped && isOpen(f) {
			figures[k].value = f.asGrouped()
		}
	}
	return nil
}

func (s *sheet) askDecimal(r row, column int) error {
	return s.errorAt(r, "%s is %s, which may have decimals or thousands. Say which sign is the decimal one, with --decimal point or --decimal comma", s.nameOf(column), r.cell(column))
}

// roughness adds up the orders of magnitude between neighbours. Grouped digits that are taken for decimals jump by three at 1000.
func roughness(figures []figure, isGrouped func(figure) bool) (sum float64) {
	last := math.NaN()
	for _, f := range figures {
		if f.value == 0 {
			continue
		}
		size := math.Log10(math.Abs(f.value))
		if isGrouped(f) {
			size += 3
		}
		if !math.IsNaN(last) {
			sum += math.Abs(size - last)
		}
		last = size
	}
	return math.Round(sum*1e6) / 1e6 // so that a shift of all of them changes nothing
}

// hasMark is true if any number in the table surely has that decimal mark.
func (s *sheet) hasMark(mark Mark) bool {
	return slices.ContainsFunc(s.body, func(r row) bool {
		return slices.ContainsFunc(s.valued, func(column int) bool {
			if !strings.ContainsAny(r.cell(column), ".,") {
				return false
			}
			f, _ := readCell(r.cell(column))
			return f.mark == mark && !f.mayBeGrouped
		})
	})
}

// leaveOutMissing drops the rows that lack a value in those columns, or whose σ is 0. It returns them, and their positions.
func (s *sheet) leaveOutMissing(observed, sigma, against int) (left []row, positions []int) {
	kept := make([]row, 0, len(s.body))
	for k, r := range s.body {
		lacks := func(column int) bool { return column != none && r.kind(column) == missing }
		isWeightless := false
		if sigma != none {
			f, kind := readCell(r.cell(sigma))
			isWeightless = kind.isNumber() && f.value == 0
		}
		if lacks(observed) || lacks(sigma) || lacks(against) || isWeightless || s.isShifted(r) && len(r.cells) < s.width {
			left, positions = append(left, r), append(positions, k)
		} else {
			kept = append(kept, r)
		}
	}
	s.body = kept
	return left, positions
}

func (s *sheet) checkWidths() error {
	k := slices.IndexFunc(s.body, s.isShifted)
	if k < 0 {
		return nil
	}
	r := s.body[k]
	advice := "with " + s.extent.flag(r.line)
	if len(r.cells) < s.width {
		advice = "with --skip-missing"
	} else if s.choice.Lines != "" {
		advice = "of --lines"
	}
	return s.errorAt(r, "this row has %s, and the others have %d. Correct it, or leave it out %s", text.Count(r.filled(), "cell"), s.width, advice)
}

func (s *sheet) checkSigma(sigma Column) error {
	for k, value := range sigma.Values {
		if value == 0 {
			return s.errorAt(s.body[k], "%s is 0, and a standard deviation must be above 0. Correct it, or leave out such rows with --skip-missing", sigma.Name)
		}
		if value < 0 || math.IsInf(1/value, 0) {
			return s.errorAt(s.body[k], "%s is %v, and a standard deviation must be above 0. Correct it, or fit without --sigma", sigma.Name, value)
		}
	}
	return nil
}

// unitOf is that which most of a column's cells have, or "".
func (s *sheet) unitOf(column int) (commonest string) {
	counts := map[string]int{}
	for _, r := range s.body {
		unit := ""
		if r.kind(column) == marked {
			f, _ := readCell(r.cell(column))
			unit = f.unit
		}
		if counts[unit]++; counts[unit] >= counts[commonest] {
			commonest = unit
		}
	}
	return commonest
}

func (s *sheet) checkUnits(observed, sigma int) error {
	unit := s.unitOf(observed)
	if unit == "%" {
		s.doubt("%s of %s is in percent, and is read as written: 39%% is 39, not 0.39. The program must predict percent too.", s.nameOf(observed), s.name)
	}
	isOtherUnit := func(r row) bool { return r.cell(observed+1) != s.body[0].cell(observed+1) }
	isNoUnit := func(r row) bool { return len(r.cell(observed+1)) == 0 || !usualUnit.MatchString(r.cell(observed+1)) }
	isPrefixed := func(r row) bool { return len(r.cell(observed+1)) > 1 }
	if k := slices.IndexFunc(s.body, isOtherUnit); k >= 0 && !slices.ContainsFunc(s.body, isNoUnit) && slices.ContainsFunc(s.body, isPrefixed) {
		s.doubt("%s seems to be in another unit than the first row, and is read as written.", s.quote(s.body[k]))
	}
	if sigma == none || s.unitOf(sigma) == "" || s.unitOf(sigma) == unit {
		return nil
	}
	return &ChoiceError{"sigma", fmt.Sprintf("is in %s, and the measured values are in %s: give both in one unit", s.unitOf(sigma), cmp.Or(unit, "no named unit"))}
}
