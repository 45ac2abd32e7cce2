package tui

import "slices"

func drawHelp(v view) (string, []line) {
	var lines []line
	for _, finding := range v.findings() {
		if v.hasHiddenFindings {
			lines = append(append(lines, findingLines(finding, v.room.width)...), nil)
		}
	}
	for _, b := range bindings {
		lines = append(lines, wrapBeside(sayf(strong, " %-9s", b.shown), b.help, v.room.width)...)
	}
	section := func(title, words string) {
		lines = append(append(lines, nil, say(strong, title)), wrap(plain, words, v.room.width)...)
	}
	for id, p := range panels {
		isOptional := slices.Contains([]panelID{startsPanel, fitPanel, constraintsPanel, averagingPanel}, panelID(id))
		if !isOptional || v.exists(panelID(id)) {
			section(p.title, p.help)
		}
	}
	section("The top line", "The run's state; the differences (FD forward, CD central, CD4 fourth-order, auto if the solver chooses); "+
		"f with its standard error; the evaluations spent of the budget; and, with several jobs, how much of the time they have been busy.")
	return "keys, then panels", v.scrolled(lines)
}
