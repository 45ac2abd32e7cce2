package config

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"fdlm/engine"
	"fdlm/internal/blackbox"
	"fdlm/internal/parts/roles"
	"fdlm/internal/table"
	"fdlm/internal/text"
)

// columnKeys take text, or a number.
var columnKeys = []string{"objective.observed", "objective.sigma", "objective.against", "objective.sheet", "objective.lines"}

// tableKeys say how the data file is read.
var tableKeys = []string{"sheet", "lines", "separator", "decimal", "skip_missing"}

// IsFit reports whether f is a sum of squares.
func (o Objective) IsFit() bool { return o.Residuals || o.Data != "" }

// IsList reports whether a fit's rows are any count of numbers, without names. Only constrained outputs then have one, and they come first.
func (o Objective) IsList() bool {
	if !o.IsFit() || len(o.Responses) > len(o.Constraints) {
		return false
	}
	constrained := o.constrainedNames()
	return !slices.ContainsFunc(o.Responses, func(name string) bool { return !slices.Contains(constrained, name) })
}

// roles says how f is made of the program's outputs.
func (r Run) roles() roles.Roles {
	o := r.Objective
	found := roles.Roles{Value: o.valuePosition(), IsFit: o.IsFit()}
	for _, c := range o.constraints() {
		found.Limits = append(found.Limits, roles.Limit{Output: slices.Index(o.Responses, c.Name)})
	}
	if r.Data != nil {
		found.Observed, found.Sigma = r.Data.Observed.Values, r.Data.Sigma.Values
	}
	return found
}

func (r *Run) checkFit() error {
	o := r.Objective
	switch {
	case o.Data == "" && r.firstSet("observed", "sigma", "against") != "":
		return &keyError{r.firstSet("observed", "sigma", "against"), "names a column of the data: add --data FILE"}
	case o.Data == "" && r.firstSet(tableKeys...) != "":
		return &keyError{r.firstSet(tableKeys...), "says how to read the data: add --data FILE"}
	case o.List != "" && (!o.IsList() || o.Column != 0 || o.Protocol == blackbox.Dakota):
		return &keyError{"objective.list", "names a list that the program prints for --data or --residuals, and cannot go with --column, a Dakota driver or a name for each row: drop it"}
	case !o.IsFit() && r.Solver.Method == engine.LeastSquares:
		return &keyError{"solver.method", "least-squares needs --residuals or --data: add one, or leave the method out"}
	case !o.IsFit():
		return nil
	case o.Residuals && o.Data != "":
		return &keyError{"objective.residuals", "cannot go with data, from which fdlm subtracts the program's predictions: drop one"}
	case r.firstSet("maximize", "value") != "":
		return &keyError{r.firstSet("maximize", "value"), "cannot go with a fit, which minimizes the sum of squares: drop it"}
	case o.Pattern != "" && o.IsList():
		return &keyError{"objective.pattern", "finds one number for each name: name every row in --responses, or have the program print the numbers in one line, or in a table for --column"}
	case o.Worker && o.Column != 0:
		return &keyError{"objective.column", "takes a table, and a worker answers on one line: drop it"}
	case o.Residuals && o.Protocol == blackbox.Dakota && o.IsList() && o.Responses != nil:
		return &keyError{"objective.residuals", "with a constraint leaves a Dakota driver's count of functions unknown: name them all in --responses, or fit with --data"}
	}
	return r.ReadData()
}

// addData tells the program's reader what to expect, and has the user told what was read.
func (r Run) addData(spec *blackbox.Spec) {
	data := r.Data
	if data == nil {
		return
	}
	if spec.IsList {
		spec.Rows, spec.Skipped, spec.Because = data.Rows(), data.Skipped, data.Extent()
		spec.Observed, spec.Against = data.Observed.Name, data.Against.Name
	}
	if data.Account != "" {
		spec.Remarks = append(spec.Remarks, blackbox.Hint{Text: data.Account})
	}
	if data.Doubts != nil {
		spec.Remarks = append(spec.Remarks, blackbox.Hint{Text: strings.Join(data.Doubts, " "), Concern: blackbox.AboutData})
	}
}

// ReadData reads the objective's data file, if it has one.
func (r *Run) ReadData() error {
	o := r.Objective
	if o.Data == "" {
		return nil
	}
	data, err := table.Read(o.Data, table.Choice{
		Observed: o.Observed, Sigma: o.Sigma, Against: o.Against,
		Sheet: o.Sheet, Lines: o.Lines, Separator: o.Separator, Decimal: o.Decimal, SkipMissing: o.SkipMissing,
	})
	if wrong, ok := errors.AsType[*table.ChoiceError](err); ok {
		return &keyError{"objective." + wrong.Key, wrong.Problem}
	}
	if err != nil {
		return &keyError{"objective.data", fmt.Sprintf("cannot be used: %v", err)}
	}
	r.Data = &data
	fitted := len(r.roles().Fitted(len(o.Responses)))
	if !o.IsList() && fitted != data.Rows() {
		return &keyError{"objective.responses", fmt.Sprintf("names %s, but %s: give one for each, or name only what is constrained", text.Count(fitted, "prediction"), data.Extent())}
	}
	return nil
}
