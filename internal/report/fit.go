package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

	"fdlm/engine"
	"fdlm/internal/figure"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

// withErrors gives the parameters' rows a heading, and a column of standard errors before their remarks.
func withErrors(rows [][]string, r engine.Result) [][]string {
	errors := history.ErrorsOf(r)
	for i, row := range rows[:min(len(rows), len(errors), listedParameters)] {
		cell := "-"
		if errors[i] != nil {
			cell = "+- " + text.Number(*errors[i], 2)
		} else if r.Fit != nil && isUndetermined(r.Fit, i) {
			cell = "not determined"
			row[2] = ""
		}
		rows[i] = []string{row[0], row[1], cell, row[2]}
	}
	return append([][]string{{"", "", "standard error"}}, rows...)
}

func isUndetermined(fit *engine.Uncertainty, i int) bool {
	return slices.ContainsFunc(fit.Undetermined, func(set []int) bool { return slices.Contains(set, i) })
}

func fitRows(h *history.History, r engine.Result) (rows [][]string) {
	data := h.Data
	if data != nil {
		used := fmt.Sprintf("%s in %s, %s", data.Observed.Name, data.File, text.Count(data.Rows(), "row"))
		if data.Sigma.Values != nil {
			used += ", with sigma from " + data.Sigma.Name
		}
		rows = append(rows, []string{"data", used})
	}
	if h.IsFit && h.Result != nil && history.AreErrorsOfNoise(r) {
		rows = append(rows, []string{"errors", "of the program's noise only, not of the data"})
	}
	if r.Fit == nil {
		if h.IsFit && h.Result != nil && r.Draws > 0 && r.XError == nil {
			rows = append(rows, []string{"fit", "no standard errors: " + whyNoErrors(h)})
		}
		return rows
	}
	rows = append(rows, []string{"fit", describeScatter(r)})
	for _, remark := range slices.Concat(doubtOfSigma(r.Fit), strongCorrelations(h, r.Fit)) {
		rows = append(rows, []string{"", remark})
	}
	if held := conditions(h, r); held != nil {
		rows = append(rows, []string{"", "the errors are conditional on " + text.List(held)})
	}
	if r.Fit.Misfit != nil {
		rows = append(rows, []string{"misfit", fmt.Sprintf("neighbouring residuals have a correlation of %+.2f", *r.Fit.Misfit)})
	}
	return append(rows, farRows(h, r.Fit)...)
}

func farRows(h *history.History, fit *engine.Uncertainty) (rows [][]string) {
	const mostListed = 5
	label := "far off"
	for _, row := range h.RowsOf(fit.FarRows[:min(len(fit.FarRows), mostListed)]) {
		rows, label = append(rows, []string{label, h.DescribeRow(row)}), ""
	}
	if more := len(fit.FarRows) - len(rows); more > 0 {
		rows = append(rows, []string{"", fmt.Sprintf("%d more in --json", more)})
	}
	return rows
}

// conditions lists the bounds and constraints that a fit's standard errors take for granted.
func conditions(h *history.History, r engine.Result) (held []string) {
	for i, name := range h.Names {
		switch h.PositionOf(r.X, i) {
		case history.AtLower:
			held = append(held, engine.Constraint{Name: name, Relation: engine.AtLeast, Limit: r.X[i]}.String())
		case history.AtUpper:
			held = append(held, engine.Constraint{Name: name, Relation: engine.AtMost, Limit: r.X[i]}.String())
		}
	}
	for _, c := range r.Constraints {
		if c.Active {
			held = append(held, c.Constraint.String())
		}
	}
	return held
}

// whyNoError is empty if parameter i of a fit has a standard error.
func whyNoError(h *history.History, r engine.Result, i int) string {
	position, errors := h.PositionOf(r.X, i), history.ErrorsOf(r)
	switch {
	case i < len(errors) && errors[i] != nil:
		return ""
	case r.Fit == nil:
		return whyNoErrors(h)
	case position == history.Fixed:
		return "it is fixed"
	case position != "":
		return fmt.Sprintf("it is at its %s bound", position)
	case isUndetermined(r.Fit, i):
		return "the data do not determine it"
	case r.Fit.DegreesOfFreedom <= 0 && r.Fit.ChiSquared == nil:
		return "no degree of freedom is left"
	case len(r.Constraints) > 0:
		return "the constraints determine it"
	}
	return "the fit's slopes along it could not be measured"
}

func whyNoErrors(h *history.History) string {
	switch {
	case h.Method == engine.Adaptive || h.Method == engine.Paper:
		return "this method sees only the sum; leave out --method"
	case h.Result == nil:
		return "the run has not ended"
	}
	return "this point was not shown to be near a minimum"
}

func describeScatter(r engine.Result) string {
	dof := r.Fit.DegreesOfFreedom
	freedom := text.Count(dof, "degree") + " of freedom"
	switch {
	case r.Fit.ChiSquared != nil:
		return fmt.Sprintf("chi-squared %s for %s", text.Number(*r.Fit.ChiSquared, 4), freedom)
	case dof <= 0:
		return "no degree of freedom is left, so there is no scatter to give errors by"
	}
	return fmt.Sprintf("the residuals scatter by %s, with %s", text.Number(math.Sqrt(r.F/float64(dof)), 2), freedom)
}

// doubtOfSigma speaks where chi-squared lies far from its expectation.
func doubtOfSigma(fit *engine.Uncertainty) []string {
	const unlikely = 1e-3
	if fit.ChiSquared == nil || fit.DegreesOfFreedom < 1 {
		return nil
	}
	dof := float64(fit.DegreesOfFreedom)
	below := distuv.ChiSquared{K: dof}.CDF(*fit.ChiSquared)
	factor := text.Number(math.Sqrt(*fit.ChiSquared/dof), 2)
	if below < unlikely || below > 1-unlikely {
		return []string{fmt.Sprintf("the residuals are %s times what sigma says, and the errors go by sigma", factor)}
	}
	return nil
}

func strongCorrelations(h *history.History, fit *engine.Uncertainty) (remarks []string) {
	const strong, mostListed = 0.7, 4
	type pair struct {
		names []string
		value float64
	}
	var pairs []pair
	for i, row := range fit.Correlation {
		for j, value := range row {
			if j > i && value != nil && math.Abs(*value) >= strong {
				pairs = append(pairs, pair{h.NamesOf([]int{i, j}), *value})
			}
		}
	}
	slices.SortStableFunc(pairs, func(a, b pair) int { return cmp.Compare(math.Abs(b.value), math.Abs(a.value)) })
	for _, p := range pairs[:min(len(pairs), mostListed)] {
		remarks = append(remarks, fmt.Sprintf("%s have a correlation of %+.3f", text.List(p.names), p.value))
	}
	return remarks
}

// fitFigures are the data with the model, and the residuals, at the returned point.
func fitFigures(h *history.History) (figures []figure.Figure) {
	c := h.CurveAt(h.Outcome().X)
	if c == nil {
		return nil
	}
	thinned := ""
	if len(c.Along) < c.Rows {
		thinned = fmt.Sprintf(" (%d of %d rows)", len(c.Along), c.Rows)
	}
	residuals := figure.Figure{Title: "Residuals" + thinned, XLabel: c.Axis(), Curves: []figure.Curve{{Name: "residual", X: c.Along, Y: c.Residuals(), Dotted: true}}}
	if c.Data == nil {
		return []figure.Figure{residuals}
	}
	residuals.YLabel = "data - model"
	if c.HasSigma() {
		residuals.YLabel = "(data - model) / sigma"
	}
	return []figure.Figure{{Title: "Fit" + thinned, XLabel: c.Axis(), YLabel: c.Data.Observed.Name, Curves: []figure.Curve{
		{Name: "data", X: c.Along, Y: c.Observed(), Dotted: true}, {Name: "model", X: c.Along, Y: c.Outputs, Joined: true},
	}}, residuals}
}
