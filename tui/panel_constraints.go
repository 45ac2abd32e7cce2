package tui

import (
	"fmt"
	"slices"

	"github.com/charmbracelet/x/ansi"

	"fdlm/engine"
	"fdlm/internal/history"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

const constraintsHelp = "Each constraint's value against its limit, and its noise. It holds if it is met within three times that noise, and binds if it also keeps f from improving. " +
	"Its price is the change of f for a unit of the limit. Below is the path of the chosen one, with its limit dashed: at first, one that is violated or binds. " +
	"Iterates may violate constraints on the way, and the main graph marks those with ○."

func drawConstraints(v view) (remark string, lines []line) {
	const leastGraph = 4
	states := v.moment.Constraints
	if v.Result != nil && !v.past && v.Result.Constraints != nil {
		states = v.Result.Constraints
	}
	if len(states) == 0 {
		for _, c := range v.Constraints {
			lines = append(lines, say(plain, c.String()))
		}
		return "measuring", lines
	}
	chosen := v.chosen
	if !v.isFocused {
		chosen = mostPressing(states)
	}
	rows := min(len(states), max(v.room.height-1, 1))
	from := max(0, min(chosen+1, len(states))-rows)
	remark = describeFeasibility(states)
	if rows < len(states) {
		remark += fmt.Sprintf(", %d-%d of %d", from+1, from+rows, len(states))
	}
	lines = v.constraintTable(states[from:from+rows], chosen-from)
	lines = lines[max(0, len(lines)-v.room.height):]
	spare := v.room.height - len(lines)
	if spare >= leastGraph && v.count > 1 && chosen < len(states) {
		lines = append(lines, v.constraintPath(states[chosen], size{v.room.width, spare})...)
	}
	return remark, lines
}

func mostPressing(states []engine.ConstraintState) int {
	violated := slices.IndexFunc(states, func(c engine.ConstraintState) bool { return !c.Holds })
	if violated >= 0 {
		return violated
	}
	return max(0, slices.IndexFunc(states, func(c engine.ConstraintState) bool { return c.Active }))
}

func describeFeasibility(states []engine.ConstraintState) string {
	violated := numeric.Count(states, func(c engine.ConstraintState) bool { return !c.Holds })
	if violated > 0 {
		return fmt.Sprint(violated, " violated")
	}
	return "all hold"
}

func (v view) constraintTable(states []engine.ConstraintState, chosen int) []line {
	const withWords, withPrices = 52, 64
	columns, digits := 5, min(max(v.room.width/8, 4), 8)
	if v.room.width >= withPrices {
		columns = 6
	}
	cells := [][]string{[]string{v.pointer(false) + "name", "value", "limit", "noise", "", "price"}[:columns]}
	for k, c := range states {
		standing, price := history.Standing(c), ""
		if v.room.width < withWords {
			standing = shortStanding(c)
		}
		if c.Price != 0 {
			price = text.Number(c.Price, 3)
		}
		name := v.pointer(k == chosen) + ansi.Truncate(text.OneLine(c.Name), max(9, v.room.width/3), "…")
		limit := string(c.Relation) + text.Number(c.Limit, digits)
		cells = append(cells, []string{name, history.ValueOf(c, digits), limit, text.Number(c.Noise, 1), standing, price}[:columns])
	}
	styleOf := func(k int) style {
		if !states[k].Holds {
			return warning
		}
		return plain
	}
	lines := table("lrlrlr", cells, styleOf)
	if !slices.ContainsFunc(lines, func(l line) bool { return l.width() > v.room.width }) {
		return lines
	}
	for k := range cells { // how it stands matters more than its noise
		cells[k] = slices.Delete(cells[k], 3, 4)
	}
	return table("lrllr", cells, styleOf)
}

func shortStanding(c engine.ConstraintState) string {
	switch {
	case !c.Holds:
		return "unmet"
	case c.Active:
		return "binds"
	}
	return "ok"
}

// constraintPath shows the value less the limit.
func (v view) constraintPath(c engine.ConstraintState, room size) []line {
	response := slices.Index(v.Responses, c.Name)
	if response < 0 {
		return nil
	}
	t := v.timeline(room)
	path := t.iterates(&v.ResponsePaths[response], func(value float64) float64 { return numeric.Finite(value - c.Limit) }, lineSign, accent)
	limit := curve{values: make([]float64, t.columns), sign: levelSign, style: warning}
	below := newRuler(t.columns)
	below.put(0, faint, history.Less(c.Name, c.Limit, 6))
	below.putTicks(history.Span{Low: float64(t.from), High: float64(t.to)}, 1)
	return append(chart{curves: []curve{limit, path}}.draw(v.look, room.height-1), below.line("calls"))
}
