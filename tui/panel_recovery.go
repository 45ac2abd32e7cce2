package tui

import (
	"fmt"
	"slices"

	"fdlm/internal/history"
)

const recoveryHelp = "The solver's decisions and yours, the latest first, each with its iteration. When a line search fails, Recovery picks one of five cases. " +
	"1: the noise has changed, so the interval does. 2: a step of one interval passes the Armijo test. 3: that step is at least the lowest point nearby. " +
	"4: the best point of the stencil is taken. 5: nothing is better, so the noise is measured along a new direction."

func decisionStyle(d history.Decision) style {
	return map[history.Weight]style{history.Minor: faint, history.Notable: accent, history.Recovery: warning, history.Warning: bad}[d.Weight]
}

func drawRecovery(v view) (remark string, lines []line) {
	decisions := v.Decisions[:v.moment.Decisions]
	if len(decisions) == 0 {
		return "and other decisions", wrap(faint, "None needed yet: no line search has failed.", v.room.width)
	}
	if remark = "and other decisions"; v.Recoveries != [5]int{} && !v.past {
		remark = fmt.Sprintf("cases 1-5: %v", v.Recoveries)
	}
	skipped, _ := v.window(len(decisions), 1)
	for _, d := range slices.Backward(decisions[:len(decisions)-skipped]) {
		if len(lines) >= v.room.height {
			break
		}
		label := join(sayf(faint, "%3d ", d.Iteration), sayf(decisionStyle(d), "%-7s ", d.Label))
		for i, row := range wrap(plain, d.Text, v.room.width-label.width()) {
			if i > 0 {
				label = repeat(plain, " ", label.width())
			}
			lines = append(lines, join(label, row))
		}
	}
	return remark, lines
}
