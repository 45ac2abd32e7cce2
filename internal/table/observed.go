package table

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"fdlm/internal/parts/numeric"
)

// This file finds the measured column where the user has named none.

var (
	axisName     = regexp.MustCompile(`(?i)^(?:(?-i:t)|x|times?|zeit|temps|tiempo|date|days?|years?|hours?|index|idx|id|no\.?|nr\.?|row|step|wavelength|weights?)$`)
	errorName    = regexp.MustCompile(`(?i)^(?:sigma|σ|s\.?[de]\.?m?|std\w*|err\w*|unc\w*|fehler|±|\+/?-)$`)
	measuredName = regexp.MustCompile(`(?i)^(?:y|y_?obs|obs|observed|measured|measurement|signal|response|messwert)$`)
	counterName  = regexp.MustCompile(`(?i)^(?:index|idx|id|no\.?|nr\.?|row|unnamed: 0)$`)
	// errorAffix is what makes the name of an error of the name of its quantity, which stands as @.
	errorAffix = regexp.MustCompile(`(?i)^(?:(?:d|δ|Δ|e|s|u|sd|se|σ|sig|sigma|delta|err|error|std|unc)[ _.(]*@\)?|@[ _.]*(?:sd|se|sem|sig|sigma|std\w*|err\w*|unc\w*))$`)
)

// unused lists the columns of values without a role. A first one that has no name among named ones only numbers the rows.
func (s *sheet) unused(taken ...int) []int {
	left := slices.DeleteFunc(slices.Clone(s.valued), func(column int) bool {
		return slices.Contains(taken, column) || column == 0 && s.names.line > 0 && s.heading(column) == "" && !s.names.isGuessed && len(s.valued) > 1
	})
	if len(left) > 2 && s.order(left[0]) == even && (left[0] == 0 && s.hasQuotedRowNames() || counterName.MatchString(s.heading(left[0])) || s.names.isGuessed && s.nameScore(left[1], none) > 0) {
		return left[1:]
	}
	return left
}

// How orderly a column is.
const (
	unordered = iota
	sorted
	even
)

func (s *sheet) order(column int) int {
	const tolerance = 1e-3 // of a step, for steps printed with few digits
	values := numbersOf(s.body, column)
	if len(values) < 2 {
		return unordered
	}
	step := (values[len(values)-1] - values[0]) / float64(len(values)-1)
	found := even
	for k := 1; k < len(values); k++ {
		own := values[k] - values[k-1]
		if own*step < 0 || step == 0 && own != 0 {
			return unordered
		}
		if math.Abs(own-step) > tolerance*math.Abs(step) {
			found = sorted
		}
	}
	return found
}

// nameScore is above 0 for a name that no measurement has, such as that of an error of the other column. It counts as [sheet.order] does.
func (s *sheet) nameScore(column, other int) int {
	name := withoutUnit(s.heading(column))
	isErrorOfOther := false
	if other != none && withoutUnit(s.heading(other)) != "" {
		quantity := withoutUnit(s.heading(other))
		for _, form := range []string{name, s.heading(column)} {
			at := strings.LastIndex(form, quantity)
			isErrorOfOther = isErrorOfOther || at >= 0 && errorAffix.MatchString(form[:at]+"@"+form[at+len(quantity):]) ||
				strings.HasPrefix(form, quantity) && errorAffix.MatchString("@"+form[len(quantity):])
		}
	}
	switch {
	case isErrorOfOther && !axisName.MatchString(withoutUnit(s.heading(other))):
		return decisive + even
	case errorName.MatchString(name):
		return decisive
	case axisName.MatchString(name):
		return even
	case measuredName.MatchString(name):
		return -sorted
	}
	return 0
}

// decisive is the lead with which the first of two columns is taken. Order alone never reaches it.
const decisive = even + 1

// findObserved takes the only column that is left, or the second of two. Where names or order speak against that, it takes the other or asks.
func (s *sheet) findObserved(sigma, against int) (int, error) {
	left := s.unused(sigma, against)
	if varied := slices.DeleteFunc(slices.Clone(left), func(column int) bool {
		return !s.isPlain[column] && s.isConstant(column) && s.nameScore(column, none) >= 0
	}); len(varied) > 0 {
		left = varied
	}
	plains := slices.DeleteFunc(slices.Clone(left), func(column int) bool { return !s.isPlain[column] })
	found := none
	switch {
	case len(left) == 1:
		found = s.ofOne(left[0])
	case len(left) == 2 && against == none:
		found = s.ofTwo(left[0], left[1])
	case len(plains) == 1 || len(plains) == 2 && against == none:
		last := plains[len(plains)-1]
		if !s.looksSet(last) && (len(plains) == 2 || last > left[0] || s.nameScore(last, none) < 0) {
			found = last
			s.doubtObserved(found, "the last column of plain numbers")
		}
	}
	if found == none {
		return none, &ChoiceError{"observed", fmt.Sprintf("must say which column of %s holds the measured values, by its name or number: %s", s.name, s.list(s.valued))}
	}
	return found, nil
}

// fewestOrdered values are in order by chance once in sixty times.
const fewestOrdered = 5

var numberInWords = regexp.MustCompile(`[\s=:]-?\d|\d[.,]\d`)

func (s *sheet) isConstant(column int) bool {
	return len(s.body) > 1 && !slices.ContainsFunc(s.body, func(r row) bool { return r.cell(column) != s.body[0].cell(column) })
}

// looksSet is true for a column whose name, or whose even steps, no measurement has.
func (s *sheet) looksSet(column int) bool {
	score := s.nameScore(column, none)
	return score > 0 || score == 0 && len(s.body) >= fewestOrdered && s.order(column) == even && !s.isConstant(column)
}

func (s *sheet) doubtObserved(column int, because string) {
	if s.nameScore(column, none) >= 0 {
		s.doubt("%s is taken for the measured values of %s only because it is %s. --observed names another, or confirms it.", s.nameOf(column), s.name, because)
	}
}

// ofOne is none for an axis beside a column that may hold the values in some other form.
func (s *sheet) ofOne(column int) int {
	if !s.looksSet(column) || column == s.width-1 || len(s.valued) > 1 {
		return column
	}
	for other := column + 1; other < s.width; other++ {
		hasDigits := func(r row) bool {
			return numberInWords.MatchString(r.cell(other)) && !dateOrTime.MatchString(r.cell(other))
		}
		isEmpty := s.heading(other) != "" && !slices.ContainsFunc(s.body, func(r row) bool { return r.kind(other) != missing })
		if s.nameScore(column, none) >= 0 && (2*numeric.Count(s.body, hasDigits) > len(s.body) || isEmpty && s.nameScore(column, none) > 0) {
			return none
		}
	}
	s.doubtObserved(column, "the only column of numbers")
	return column
}

func (s *sheet) ofTwo(first, second int) int {
	byOrder := s.order(first) - s.order(second)
	isUnread := len(numbersOf(s.body, first)) == 0
	if len(s.body) < fewestOrdered || isUnread && s.order(second) < even {
		byOrder = max(0, byOrder)
	}
	if len(s.body) < fewestOrdered && s.isPlain[first] && !s.isPlain[second] {
		byOrder = 0
	}
	secondName := s.nameScore(second, first)
	lead := s.nameScore(first, second) - secondName + byOrder
	length := func(column int) (sum int) {
		for _, r := range s.body {
			sum += len(strings.TrimRight(r.cell(column), "0"))
		}
		return sum
	}
	switch {
	case lead > 0:
		return second
	case lead <= -decisive:
		return first
	case lead < 0 && s.isPlain[first] && !s.isPlain[second]:
		s.doubtObserved(first, "the only column of plain numbers")
		return first
	case lead < 0 || secondName > 0 || !s.isPlain[second] && s.isPlain[first]:
		return none
	}
	// Values that were set are in order, and rounder than measured ones.
	if !isUnread && (s.order(first) == unordered || length(first) > length(second)) {
		s.doubtObserved(second, "the second of two")
	}
	return second
}
