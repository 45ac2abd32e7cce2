package table

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"fdlm/internal/text"
)

// data takes the chosen columns.
func (s *sheet) data() (Data, error) {
	observed, observedErr := s.find("observed", s.choice.Observed)
	sigma, sigmaErr := s.find("sigma", s.choice.Sigma)
	against, againstErr := s.find("against", s.choice.Against)
	err := cmp.Or(observedErr, sigmaErr, againstErr)
	if err == nil && observed == none {
		observed, err = s.findObserved(sigma, against)
	}
	if err != nil {
		return Data{}, err
	}
	if sigma == observed {
		return Data{}, &ChoiceError{"sigma", "names the column of the observed values: give that of their standard deviations"}
	}
	s.doubtOddRows(observed)
	d := Data{File: s.name, FirstLine: s.extent.first, LastLine: s.extent.last}
	var lacking []row
	if s.choice.SkipMissing {
		lacking, d.Skipped = s.leaveOutMissing(observed, sigma, against)
	}
	if len(s.body) == 0 {
		return Data{}, fmt.Errorf("%s has no row with all its values", s.name)
	}
	if err := s.checkWidths(); err != nil {
		return Data{}, err
	}
	d.Observed, observedErr = s.column(observed)
	d.Sigma, sigmaErr = s.column(sigma)
	d.Against, againstErr = s.column(against)
	if err := cmp.Or(observedErr, sigmaErr, againstErr, s.checkSigma(d.Sigma), s.checkUnits(observed, sigma)); err != nil {
		return Data{}, err
	}
	d.Doubts = s.doubts
	if against == none {
		d.Against, against = s.findAxis(observed, sigma)
	}
	d.Account = s.account(d, lacking, slices.DeleteFunc(s.unused(observed, sigma, against), func(column int) bool { return !s.isPlain[column] }))
	return d, nil
}

// findAxis takes the first other column, if it comes before the observed one or is named as an axis. A plot can do without.
func (s *sheet) findAxis(observed, sigma int) (Column, int) {
	for k, column := range s.unused(sigma) {
		isAxis := k == 0 && column < observed || column > observed && axisName.MatchString(withoutUnit(s.heading(column)))
		if !isAxis {
			continue
		}
		if axis, err := s.column(column); err == nil {
			return axis, column
		}
		break
	}
	return Column{}, none
}

// account says in one line what was read, and what was not.
func (s *sheet) account(d Data, lacking []row, unused []int) string {
	account := fmt.Sprintf("Read %s of %s (%s): %s is fitted", text.Count(d.Rows(), "row"), s.name, s.extent, d.Observed.Name)
	if d.Against.Values != nil {
		account += " against " + d.Against.Name
	}
	if d.Sigma.Values != nil {
		account += ", with sigma from " + d.Sigma.Name
	}
	var left []string
	if lacking != nil {
		left = append(left, fmt.Sprintf("%s with a missing value or a sigma of 0 (%s)", text.Count(len(lacking), "row"), listLines(lacking)))
	}
	if title := slices.DeleteFunc(slices.Clone(s.above), func(r row) bool { return r.line == s.names.line }); len(title) > 0 {
		left = append(left, describeRows(title)+" above")
	}
	if s.skipped != nil {
		left = append(left, listLines(s.skipped)+" within")
	}
	if len(s.below) > 0 {
		left = append(left, describeRows(s.below)+" below")
	}
	if len(unused) > 0 {
		left = append(left, text.Shorten(map[bool]string{true: "column ", false: "columns "}[len(unused) == 1]+s.list(unused), 60))
	}
	if left == nil {
		return account + "."
	}
	return account + ". Left out: " + strings.Join(left, "; ") + "."
}

// describeRows shows how a few of them begin.
func describeRows(rows []row) string {
	if len(rows) > fewestRows {
		return spanOf(rows).String()
	}
	var beginnings []string
	for _, r := range rows {
		beginnings = append(beginnings, text.Shorten(text.OneLine(r.cell(r.first())), 20))
	}
	return fmt.Sprintf("%s (%s)", listLines(rows), strings.Join(beginnings, ", "))
}
