package tui

import (
	"cmp"
	"fmt"
	"slices"

	"fdlm/engine"
	"fdlm/internal/history"
)

const recoveryHelp = "The solver's decisions and yours, the latest first, each with its iteration. Recoveries get their rows before lesser notes do. " +
	"When a line search fails, Recovery tries five cases in turn. " +
	"1: the noise has changed, so the interval does. 2: a step of one interval passes the Armijo test. 3: that step is at least the lowest point nearby. " +
	"4: the best point of the stencil is taken. 5: nothing is better, so the noise is measured along a new direction. " +
	"Enlarged, it shows each test with its numbers."

var recoveryTests = [...]string{"Is the interval wrong?", "Does a small step pass?", "Is that step the lowest?", "Is the stencil lower?", "Measure the noise anew."}

func decisionStyle(d history.Decision) style {
	return [...]style{history.Minor: faint, history.Notable: accent, history.Recovery: warning, history.Warning: bad}[d.Weight]
}

func drawRecovery(v view) (remark string, lines []line) {
	remark = "none needed yet"
	if v.moment.Recoveries > 0 {
		remark = fmt.Sprintf("%d so far", v.moment.Recoveries)
	}
	if v.moment.Decisions == 0 {
		return remark, wrap(faint, "No line search has failed.", v.room.width)
	}
	if v.enlarged {
		return remark, v.scrolled(v.allDecisions())
	}
	skipped, _ := v.window(v.moment.Decisions, 1)
	return remark, v.weightiestDecisions(v.moment.Decisions-skipped, v.room.height)
}

// recoveryRows is how many the panel could fill, up to the height of the screen.
func recoveryRows(v view) int { return len(v.weightiestDecisions(v.moment.Decisions, v.room.height)) }

// weightiestDecisions fills the rows from the first count decisions: with recoveries, and then with the latest others.
func (v view) weightiestDecisions(count, rows int) []line {
	type entry struct {
		position int
		lines    []line
	}
	var entries []entry
	add := func(position int) {
		lines := firstRows(decisionLines(v.Decisions[position], v.room.width), size{v.room.width, rows})
		rows -= len(lines)
		entries = append(entries, entry{position, lines})
	}
	recoveries, _ := slices.BinarySearchFunc(v.Recovered, count, func(r history.Rescue, limit int) int { return cmp.Compare(r.Position, limit) })
	for k := recoveries - 1; k >= 0 && rows > 0; k-- {
		if v.Recovered[k].Position < count {
			add(v.Recovered[k].Position)
		}
	}
	for position := count - 1; position >= 0 && rows > 0; position-- {
		if v.Decisions[position].Weight != history.Recovery {
			add(position)
		}
	}
	slices.SortFunc(entries, func(a, b entry) int { return b.position - a.position })
	var lines []line
	for _, e := range entries {
		lines = append(lines, e.lines...)
	}
	return lines
}

// allDecisions writes out only as many as the user has scrolled to.
func (v view) allDecisions() (lines []line) {
	enough := *v.scroll + 2*v.room.height
	for _, r := range slices.Backward(v.Recovered[:v.moment.Recoveries]) {
		if len(lines) > enough {
			return lines
		}
		if r.Position < len(v.Decisions) && v.Decisions[r.Position].Weight == history.Recovery {
			lines = append(lines, decisionLines(v.Decisions[r.Position], v.room.width)...)
		}
		lines = append(append(lines, testLines(r.Recovered, v.room.width)...), nil)
	}
	for _, d := range slices.Backward(v.Decisions[:v.moment.Decisions]) {
		if len(lines) > enough {
			break
		}
		if d.Weight != history.Recovery {
			lines = append(lines, decisionLines(d, v.room.width)...)
		}
	}
	return lines
}

// testLines has no numbers for a run that was recorded without them.
func testLines(r engine.Recovered, width int) (lines []line) {
	for k, question := range recoveryTests {
		outcome, s, finding := "not tried", faint, ""
		which := engine.RecoveryCase(k + 1)
		if which == r.Case {
			outcome, s = "✓ decided", warning
		} else if which < r.Case {
			outcome, s = "no", plain
		}
		if k < len(r.Tests) {
			finding = r.Tests[k].Finding
		}
		label := sayf(s, "    %d %-24s %-9s ", k+1, question, outcome)
		if width-label.width() >= 20 {
			lines = append(lines, wrapBeside(label, finding, width)...)
			continue
		}
		lines = append(lines, label)
		if finding != "" {
			lines = append(lines, wrapBeside(repeat(plain, " ", 6), finding, width)...)
		}
	}
	return lines
}

func decisionLines(d history.Decision, width int) []line {
	const roomy = 60
	iteration := sayf(faint, "%3d ", d.Iteration)
	if width >= roomy {
		return wrapBeside(join(iteration, sayf(decisionStyle(d), "%-7s ", d.Label)), d.Text, width)
	}
	// In a narrow panel the text runs on below the label.
	lines := wrapBeside(iteration, d.Label+" "+d.Text, width)
	words := lines[0][len(lines[0])-1].text
	if len(words) >= len(d.Label) && words[:len(d.Label)] == d.Label {
		lines[0] = join(iteration, say(decisionStyle(d), d.Label), say(plain, words[len(d.Label):]))
	}
	return lines
}
