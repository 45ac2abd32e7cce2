package engine

import (
	"fmt"
	"slices"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// Relation is how an output must compare with a limit.
type Relation string

// The relations.
const (
	AtMost  Relation = "<="
	AtLeast Relation = ">="
	EqualTo Relation = "="
)

// Constraint limits one named output of [Responses] or [Residuals]. It holds at the returned point, not at every call.
type Constraint struct {
	Name     string   `json:"name"`
	Relation Relation `json:"relation"`
	Limit    float64  `json:"limit"`
}

func (c Constraint) String() string { return fmt.Sprintf("%s %s %v", c.Name, c.Relation, c.Limit) }

// ConstraintState is how a constraint stands at one point.
type ConstraintState struct {
	Constraint
	// Value is the output there, Error its standard error, and Noise that of a single call.
	Value float64 `json:"value"`
	Error float64 `json:"error"`
	Noise float64 `json:"noise"`
	// Holds is true if it is surely met within three times that noise, and Active if it also keeps f from improving.
	Holds  bool `json:"holds"`
	Active bool `json:"active"`
	// Price is the change of f for a unit of the limit. Where it was not measured it is 0, and Unpriced says why.
	Price    float64 `json:"price"`
	Unpriced string  `json:"unpriced,omitzero"`
}

func (c Constraint) check() *SettingError {
	if !slices.Contains([]Relation{AtMost, AtLeast, EqualTo}, c.Relation) || !numeric.IsFinite(c.Limit) {
		return &SettingError{Setting: "constraints", Problem: fmt.Sprintf("must have <=, >= or = and a finite limit, unlike %q", c)}
	}
	return nil
}

func limitsOn(names []string, constraints []Constraint) ([]roles.Limit, error) {
	if len(slices.Compact(slices.Sorted(slices.Values(names)))) < len(names) {
		return nil, &SettingError{Setting: "responses", Problem: "has a name twice: give each output its own"}
	}
	var limits []roles.Limit
	for _, c := range constraints {
		limit := roles.Limit{Output: slices.Index(names, c.Name), Bound: c.Limit, Sign: 1, IsEquality: c.Relation == EqualTo}
		if limit.Output < 0 {
			return nil, &SettingError{Setting: "constraints", Problem: fmt.Sprintf("must name one of the responses %q, not %q", names, c.Name)}
		}
		if c.Relation == AtLeast {
			limit.Sign = -1
		}
		limits = append(limits, limit)
	}
	return limits, nil
}
