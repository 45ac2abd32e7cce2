package tui

import (
	"fmt"
	"slices"
	"strings"

	"fdlm/internal/history"
	"fdlm/internal/text"
)

// The status stands above the keys. It takes the rows that its first finding needs, up to a quarter of the screen, and
// a twelfth for the lesser ones. At 24 rows those are 6 and 2.
const screenPerStatus, screenPerLesser = 4, 12

func (v view) findings() []history.Finding {
	if v.past {
		return v.DiagnoseMoment(v.count - 1)
	}
	return v.Diagnose()
}

// findings gives advice by key where the monitor has one.
func (m *model) findings(v view) []history.Finding {
	findings := v.findings()
	for i, finding := range findings {
		switch {
		case finding.Condition == history.NeedsBudget && (!m.Attached || v.Result == nil):
			findings[i].Advice = "Press b to raise it."
		case finding.Condition == history.AtFloor && !m.Attached && v.Result != nil && !v.past && strings.HasSuffix(finding.Advice, "--keep-going"):
			findings[i].Advice = "Press b to average the noise further."
		case finding.Condition == history.Averaged && !m.Attached:
			lead, _, _ := strings.Cut(finding.Advice, ": ")
			findings[i].Advice = lead + ": press b."
		case finding.Condition == history.Hung:
			findings[i].Advice = "x gives it up."
		}
	}
	return findings
}

// status answers the latest key, or else says what the run's evidence shows. hidden counts the findings that it has no room for in full.
func (m *model) status(v view) (lines []line, hidden int) {
	room := size{m.screen.width - 2, max(m.screen.height/screenPerStatus, 1)}
	switch {
	case m.budgetPrompt != nil:
		return []line{fitSegments([]segment{
			{0, join(say(strong, "New total budget: "+*m.budgetPrompt), say(banner, " "))},
			{1, sayf(faint, "enter sets it (empty: %d)", 2*v.Budget)}, {2, say(faint, "esc cancels")},
		}, m.screen.width)}, 0
	case m.question != nil:
		lines = flow(say(strong, m.question.text), room.width)
	case m.message != "":
		lines = flow(say(accent, m.message), room.width)
		if findings := m.findings(v); len(findings) > 0 && findings[0].Condition == history.Hung && m.givenUp == 0 { // a control waits for that call
			lines = append(lines, findingLines(findings[0], room.width)...)
		}
	case m.focus == slicePanel && v.Slice != nil && v.sliceStatus() != nil:
		lines = flow(v.sliceStatus(), room.width)
	default:
		lines, hidden = m.diagnosis(v, room)
	}
	lines = slices.Concat(firstRows(lines, room), v.overdueOutput(min(room.height-len(lines), max(room.height/2, 1))))
	for i := range lines {
		lines[i] = join(say(plain, " "), lines[i])
	}
	if len(lines) == 0 {
		return []line{nil}, 0
	}
	return lines, hidden
}

func (m *model) diagnosis(v view, room size) (lines []line, hidden int) {
	findings := m.findings(v)
	if last := len(v.Decisions) - 1; v.count == 0 && v.State == history.Running && last >= 0 && v.Decisions[last].Weight == history.Warning {
		hint := history.Finding{Condition: history.Warned, Fact: v.Decisions[last].Text}
		findings = append(slices.DeleteFunc(findings, func(f history.Finding) bool { return f.Fact == hint.Fact || f.Healthy() }), hint)
	}
	if len(findings) == 0 && v.Result != nil {
		return flow(say(plain, v.Result.Message), room.width), 0
	}
	for i, finding := range findings {
		more := findingLines(finding, room.width)
		switch {
		case i == 0 && len(more) > room.height:
			return shortFinding(finding, room), len(findings)
		case i > 0 && len(lines)+len(more) > m.screen.height/screenPerLesser:
			return lines, hidden + countOfAlarms(findings[i:])
		}
		lines = append(lines, more...)
	}
	return lines, 0
}

func countOfAlarms(findings []history.Finding) int {
	return len(slices.DeleteFunc(slices.Clone(findings), history.Finding.Healthy))
}

func factOf(finding history.Finding) line {
	if finding.Healthy() {
		return say(good, finding.Fact)
	}
	return say(warning, "! "+finding.Fact)
}

// findingLines begins a new row for the advice, where that costs none.
func findingLines(finding history.Finding, width int) []line {
	if finding.Advice == "" {
		return flow(factOf(finding), width)
	}
	together := flow(join(factOf(finding), say(plain, " "+finding.Advice)), width)
	apart := slices.Concat(flow(factOf(finding), width), flow(say(plain, finding.Advice), width))
	if len(apart) <= len(together) {
		return apart
	}
	return together
}

// shortFinding cuts the fact, and keeps the advice. A hint ends with its own.
func shortFinding(finding history.Finding, room size) []line {
	if end := strings.LastIndex(finding.Fact, ". "); finding.Advice == "" && finding.Condition == history.Warned && end >= 0 {
		finding.Fact, finding.Advice = finding.Fact[:end+1], finding.Fact[end+2:]
	}
	var advice []line
	if finding.Advice != "" {
		advice = firstRows(flow(say(plain, finding.Advice), room.width), size{room.width, room.height - 1})
	}
	return append(firstRows(flow(factOf(finding), room.width), size{room.width, room.height - len(advice)}), advice...)
}

// overdueOutput is what a call that takes too long has printed last.
func (v view) overdueOutput(rows int) (lines []line) {
	call, isRunning := v.LongestRunning()
	if !isRunning || v.past || !v.IsOverdue(call) || rows < 1 {
		return nil
	}
	for _, row := range text.LastLines(call.Output, rows) {
		lines = append(lines, join(say(faint, "│ "), say(plain, row)))
	}
	if lines == nil {
		return []line{say(faint, fmt.Sprintf("│ Call %d has printed nothing.", call.Index))}
	}
	return lines
}

// drawLoading stands in for the monitor until it has caught up with the journal, whose first part would pass for the present.
func (m *model) drawLoading() []line {
	progress := "Reading the run's journal"
	if m.history.Evaluations > 0 {
		progress += ": " + text.Count(m.history.Evaluations, "evaluation") + " so far"
	}
	top := fitSegments([]segment{{2, say(strong, "fdlm")}, {1, say(plain, m.history.Script)}, {0, say(accent, "LOADING")}}, m.screen.width)
	body := block([]line{top, nil, say(plain, " "+progress+".")}, size{m.screen.width, m.screen.height - 1})
	return block(append(body, join(say(strong, " q"), say(faint, " quit"))), m.screen)
}
