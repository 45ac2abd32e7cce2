package config

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"fdlm/engine"
	"fdlm/internal/output"
	"fdlm/internal/text"
)

var (
	relationSign = regexp.MustCompile(`[<>=!\x{2264}\x{2265}]+`)
	relations    = map[string]engine.Relation{
		"<=": engine.AtMost, "\u2264": engine.AtMost, ">=": engine.AtLeast, "\u2265": engine.AtLeast, "=": engine.EqualTo, "==": engine.EqualTo,
	}
	mirrored = map[engine.Relation]engine.Relation{engine.AtMost: engine.AtLeast, engine.AtLeast: engine.AtMost, engine.EqualTo: engine.EqualTo}
)

// parseConstraint takes the number on either side. Its problem completes a sentence about the words.
func parseConstraint(words string) (c engine.Constraint, problem string) {
	const example = "as in 'stress <= 5000'"
	signs, sides := relationSign.FindAllString(words, -1), relationSign.Split(words, -1)
	switch {
	case len(signs) == 0:
		return c, "has no <=, >= or =: write it in quotes, " + example
	case len(signs) > 1:
		return c, "has several relations: give each as a constraint of its own, " + example
	case relations[signs[0]] == "":
		return c, fmt.Sprintf("has %s: write <=, >= or =, %s", signs[0], example)
	}
	left, right := strings.TrimSpace(sides[0]), strings.TrimSpace(sides[1])
	if limit, ok := output.ParseNumber(right); ok && left != "" {
		return engine.Constraint{Name: left, Relation: relations[signs[0]], Limit: limit}, ""
	}
	if limit, ok := output.ParseNumber(left); ok && right != "" {
		return engine.Constraint{Name: right, Relation: mirrored[relations[signs[0]]], Limit: limit}, ""
	}
	return c, "must compare a response with a plain number, " + example + ". For a formula, have the program print it as a response"
}

// constraints gives one that cannot be read no relation, which the engine refuses.
func (o Objective) constraints() (constraints []engine.Constraint) {
	for _, words := range o.Constraints {
		c, _ := parseConstraint(words)
		constraints = append(constraints, c)
	}
	return constraints
}

// constrainedNames has each once, in the order of the constraints.
func (o Objective) constrainedNames() (names []string) {
	for _, c := range o.constraints() {
		if !slices.Contains(names, c.Name) {
			names = append(names, c.Name)
		}
	}
	return names
}

// nameConstrained gives a fit without responses those that its constraints name. It leaves out what [Run.checkConstraints] is to refuse.
func (r *Run) nameConstrained() {
	o := &r.Objective
	if !o.IsFit() || len(o.Responses) > 0 {
		return
	}
	for _, name := range o.constrainedNames() {
		isFormula := strings.ContainsAny(name, "+-*/^,")
		if name != "" && !isFormula && !slices.Contains(r.Names(), name) {
			o.Responses = append(o.Responses, name)
		}
	}
}

func (r *Run) checkConstraints() error {
	o := r.Objective
	if len(o.Constraints) > 2*output.MaxResponses {
		return &keyError{"objective.constraints", fmt.Sprintf("has %d entries, and the limit is %d", len(o.Constraints), 2*output.MaxResponses)}
	}
	for _, words := range o.Constraints {
		c, problem := parseConstraint(words)
		switch {
		case problem != "":
		case slices.Contains(o.Responses, c.Name):
			continue
		case slices.Contains(r.Names(), c.Name):
			problem = "limits a parameter: give that as a bound, with --lower or --upper"
		case o.Responses == nil && o.IsFit():
			problem = "must name an output. For a formula, have the program print it with a label, as in 'total = 1', and constrain that"
		case o.Responses == nil:
			problem = fmt.Sprintf("needs names for the program's outputs: add them in their order, as in %s", text.Command("--responses", "f,"+c.Name))
		default:
			problem = fmt.Sprintf("must name one of the responses %s. For a formula, have the program print it as a response", text.List(o.Responses))
			near := Closest(c.Name, o.Responses)
			if near != "" {
				problem = fmt.Sprintf("names no response; did you mean %s?", near)
			}
		}
		return &keyError{"objective.constraints", fmt.Sprintf("%q %s", text.Shorten(words, 60), problem)}
	}
	return nil
}
