package config

import (
	"errors"
	"fmt"
	"slices"

	"fdlm/engine"
	"fdlm/internal/blackbox"
	"fdlm/internal/parts/roles"
	"fdlm/internal/table"
	"fdlm/internal/text"
)

// columnKeys take a column's name, or its number.
var columnKeys = []string{"objective.observed", "objective.sigma", "objective.against"}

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

// ReadData reads the objective's data file, if it has one.
func (r *Run) ReadData() error {
	o := r.Objective
	if o.Data == "" {
		return nil
	}
	data, err := table.Read(o.Data, table.Choice{Observed: o.Observed, Sigma: o.Sigma, Against: o.Against})
	if wrong, ok := errors.AsType[*table.ChoiceError](err); ok {
		return &keyError{"objective." + string(wrong.Role), wrong.Problem}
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
