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
	if remark = "and other decisions"; len(decisions) == 0 {
		return remark, wrap(faint, "None needed yet: no line search has failed.", v.room.width)
	}
	skipped, _ := v.window(len(decisions), 1)
	// A small panel keeps the latest recovery in sight, however many lesser decisions have followed.
	pinned := -1
	if v.moment.Recoveries > 0 {
		remark = fmt.Sprintf("%d so far, and other decisions", v.moment.Recoveries)
		if !v.enlarged && skipped == 0 {
			pinned = v.moment.LatestRecovery
			lines = decisionLines(decisions[pinned], v.room.width)
		}
	}
	var later []line
	for i, d := range slices.Backward(decisions[:len(decisions)-skipped]) {
		if i == pinned {
			later, lines = append(later, lines...), nil
			continue
		}
		next := decisionLines(d, v.room.width)
		if room := v.room.height - len(lines) - len(later); len(next) >= room {
			later = append(later, next[:max(room, 0)]...)
			break
		}
		later = append(later, next...)
	}
	return remark, append(later, lines...)
}

func decisionLines(d history.Decision, width int) []line {
	label := join(sayf(faint, "%3d ", d.Iteration), sayf(decisionStyle(d), "%-7s ", d.Label))
	return wrapBeside(label, d.Text, width)
}
