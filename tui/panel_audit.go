package tui

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

const auditHelp = "What the audit of a supposed minimum saw, or sees so far. For each parameter, and then for combinations of them: " +
	"the step that it was moved by, and how much worse f got a step down, f(-), and a step up, f(+), in multiples of the noise. A tick marks a direction in which nothing can be gained."

// auditDirections are those of the audit under way, or else of the last.
func (v view) auditDirections() []engine.Direction {
	m := v.moment
	switch {
	case m.Auditing != nil:
		return m.Auditing.Directions
	case m.Audit != nil:
		return m.Audit.Audit.Directions
	}
	return nil
}

func auditRows(v view) int { return len(v.auditDirections()) + 1 }

func drawAudit(v view) (remark string, lines []line) {
	m, noise := v.moment, v.moment.Noise.Level
	switch {
	case m.Auditing != nil:
		remark = fmt.Sprintf("%d of %d checked", m.Auditing.Closed, m.Auditing.Of)
	case m.Audit != nil:
		remark, noise = fmt.Sprintf("iter %d: %s", m.Audit.Iteration, v.VerdictInWords(m.Audit.Audit.Verdict)), m.Audit.Audit.Noise
		if v.enlarged || len(v.auditDirections()) == 0 {
			lines = wrap(plain, fmt.Sprintf("In %s: %s. Below is how much worse f is a step down and a step up, in multiples of the noise.",
				text.Count(m.Audit.Audit.Evaluations, "evaluation"), m.Audit.Reason), v.room.width)
		}
	default:
		return "", wrap(faint, "No audit yet.", v.room.width)
	}
	directions := v.auditDirections()
	if len(directions) == 0 && lines == nil {
		return remark, wrap(faint, "Moving each parameter until f changes clearly.", v.room.width)
	}
	rows := [][]string{{"", "step", "f(-)", "f(+)"}}
	directions = directions[:min(len(directions), *v.scroll+2*v.room.height)]
	for _, d := range directions {
		rows = append(rows, []string{"", text.Number(d.Width, 1), describeSide(d, 0, noise), describeSide(d, 1, noise)})
	}
	const markWidth, leastName = 2, 5
	nameWidth := max(v.room.width-len(text.Table("lr", rows)[0])-markWidth, leastName)
	rows[0][0] = "along"
	for k, d := range directions {
		mark := "? "
		if d.Closed {
			mark = "✓ "
		}
		rows[k+1][0] = mark + v.nameDirection(d, nameWidth)
	}
	styleOf := func(row int) style {
		if directions[row].Closed {
			return plain
		}
		return warning
	}
	return remark, v.scrolled(append(lines, table("lr", rows, styleOf)...))
}

func describeSide(d engine.Direction, side int, noise float64) string {
	if d.Sides[side] != engine.SideRises && d.Sides[side] != engine.SideFalls {
		return string(d.Sides[side])
	}
	if d.Rises[side] < 0 {
		return "-" + describeRatio(-d.Rises[side]/noise)
	}
	return "+" + describeRatio(d.Rises[side]/noise)
}

// nameDirection writes a combination with each parameter in units of its own width, the largest first, as far as they fit.
func (v view) nameDirection(d engine.Direction, width int) string {
	const leastShare, withNumbers = 0.1, 30
	if d.Parameter != nil {
		return say(plain, strings.Join(v.NamesOf([]int{*d.Parameter}), "")).clip(width).text()
	}
	shares := slices.Clone(d.Along[:min(len(d.Along), len(v.Names))])
	for _, axis := range v.auditDirections() {
		i := axis.Parameter
		if i != nil && *i >= 0 && *i < len(shares) && axis.Width > 0 {
			shares[*i] /= axis.Width
		}
	}
	largest := numeric.Largest(shares)
	var order []int
	for i, share := range shares {
		if math.Abs(share) > leastShare*largest {
			order = append(order, i)
		}
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(math.Abs(shares[j]), math.Abs(shares[i])) })
	name := ""
	for _, i := range order[:min(len(order), width)] {
		switch {
		case width > withNumbers:
			name += fmt.Sprintf("%+.1f %s ", shares[i]/largest, v.Names[i])
		case shares[i] < 0:
			name += "-" + v.Names[i]
		default:
			name += "+" + v.Names[i]
		}
	}
	return say(plain, strings.TrimSpace(name)).clip(width).text()
}
