package report

import (
	"fmt"
	"math"
	"slices"

	"fdlm/engine"
	"fdlm/internal/figure"
	"fdlm/internal/history"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

// constraintRows lists first those that are violated, and then those that bind.
func constraintRows(h *history.History, r engine.Result) (rows [][]string) {
	const digits = 8
	rank := func(c engine.ConstraintState) int {
		switch {
		case !c.Holds:
			return 0
		case c.Active:
			return 1
		}
		return 2
	}
	states := slices.SortedStableFunc(slices.Values(r.Constraints), func(a, b engine.ConstraintState) int { return rank(a) - rank(b) })
	for _, c := range states[:min(len(states), listedParameters)] {
		rows = append(rows, []string{c.Name, "= " + history.ValueOf(c, digits), fmt.Sprint(c.Relation, " ", text.Number(c.Limit, 15)), history.Standing(c) + describePrice(h, c)})
	}
	return withRest(rows, len(states))
}

// describePrice says which way the limit would have to move.
func describePrice(h *history.History, c engine.ConstraintState) string {
	if c.Unpriced != "" && c.Holds && c.Active {
		return ", with no price: " + c.Unpriced
	}
	if c.Price == 0 || !c.Holds {
		return ""
	}
	way := "less"
	if c.Price > 0 == h.Maximize {
		way = "more"
	}
	return fmt.Sprintf(": each unit %s gains %s", way, text.Number(math.Abs(c.Price), 3))
}

// constraintFigure has each one's excess over its limit, as a share of its largest.
func constraintFigure(h *history.History) figure.Figure {
	f := figure.Figure{Title: "Constraints: violated above 0, or either way for =", XLabel: "evaluations", YLabel: "excess / its largest size"}
	for k, given := range h.Constraints[:min(len(h.Constraints), plottedParameters)] {
		c := figure.Curve{Name: given.String()}
		for _, m := range h.Moments {
			if k < len(m.Constraints) {
				c.Add(float64(m.Evaluations), m.Constraints[k].Value-given.Limit)
			}
		}
		size := max(numeric.Largest(c.Y), 1e-300)
		if given.Relation == engine.AtLeast {
			size = -size
		}
		c.Y = numeric.Scaled(1/size, c.Y)
		f.Curves = append(f.Curves, c)
	}
	return f
}
