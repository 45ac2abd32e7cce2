package config

import (
	"errors"
	"fmt"
	"slices"

	"fdlm/engine"
	"fdlm/internal/parts/roles"
	"fdlm/internal/table"
	"fdlm/internal/text"
)

// columnKeys take a column's name, or its number.
var columnKeys = []string{"objective.observed", "objective.sigma", "objective.against"}

// IsFit reports whether f is a sum of squares.
func (o Objective) IsFit() bool { return o.Residuals || o.Data != "" }

// IsList reports whether the program gives any count of numbers, without names.
func (o Objective) IsList() bool { return o.IsFit() && len(o.Responses) == 0 }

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
	isNamed := o.Responses != nil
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
	case o.Pattern != "" && !isNamed:
		return &keyError{"objective.pattern", "finds one number for each name: add --responses, or have the program print the numbers in one line, or in a table for --column"}
	case o.Worker && o.Column != 0:
		return &keyError{"objective.column", "takes a table, and a worker answers on one line: drop it"}
	case isNamed && len(r.roles().Fitted(len(o.Responses))) == 0:
		return &keyError{"objective.constraints", "name every response, which leaves none to fit: add the residuals to --responses"}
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
	if o.Responses != nil && fitted != data.Rows() {
		return &keyError{"objective.responses", fmt.Sprintf("names %s, but %s: give one for each", text.Count(fitted, "prediction"), data.Extent())}
	}
	return nil
}
