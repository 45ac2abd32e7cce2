package tui

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"fdlm/engine"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

const searchHelp = "A row for each line search, the latest first, with a mark for each trial: x too long, > too short or outdone, - no better, ! failed, and a tick for the step taken. " +
	"Then that step, and how much f changed. Enlarged, it shows the chosen search's trials with the most that each was allowed to change f, " +
	"and plots them against the Armijo line and the noise band."

var verdictWords = map[engine.TrialVerdict]string{
	engine.TrialAccepted: "lower", engine.TrialWithinNoise: "in noise", engine.TrialTooLong: "too long",
	engine.TrialTooShort: "too short", engine.TrialNoBetter: "no better", engine.TrialFailed: "FAILED",
}

var outcomeWords = map[engine.SearchOutcome]string{"": "searching", engine.SearchSatisfied: "accepted", engine.SearchArmijoOnly: "Armijo only", engine.SearchFailed: "FAILED"}

func drawSearch(v view) (string, []line) {
	const leastPlot = 8
	searches := v.Searches[:v.moment.Searches]
	if len(searches) == 0 {
		return "", wrap(faint, "The first comes after the first gradient.", v.room.width)
	}
	chosen := min(v.chosen, len(searches)-1)
	search := searches[len(searches)-1-chosen]
	remark := fmt.Sprintf("iter %d, %s", search.Iteration, outcomeWords[search.Outcome])
	if search.Outcome == "" && !v.past && v.State != history.Running && v.State != history.Paused {
		remark = fmt.Sprintf("iter %d, cut short", search.Iteration)
	}
	if v.enlarged {
		return remark, v.searchInFull(search, v.room)
	}
	first := max(0, chosen+1-v.room.height)
	var shown []*history.Search
	for k := first; k < min(len(searches), first+v.room.height); k++ {
		shown = append(shown, searches[len(searches)-1-k])
	}
	lines := v.searchRows(shown, chosen-first)
	used := 0
	for _, row := range lines {
		used = max(used, row.width()+2)
	}
	beside := size{v.room.width - used, v.room.height}
	if beside.width >= 40 && beside.height > leastPlot {
		return remark, sideBySide(lines, used, v.searchInFull(search, beside), beside)
	}
	return remark, lines
}

func (v view) searchRows(searches []*history.Search, chosen int) []line {
	const mostMarks = 10
	rows := [][]string{nil}
	for k, search := range searches {
		marks, step, change := "", "stays", ""
		if search.Step > 0 { // replaced below if a trial bore it out
			step, change = "step "+text.Within(roundTo(search.Step, 2), 5), "by the model"
		}
		for _, t := range search.Trials[max(0, len(search.Trials)-mostMarks):] {
			if !isTaken(search, t) {
				marks += cmp.Or(trialMarks[t.Verdict], ">")
				continue
			}
			marks += "✓"
			step, change = "step "+text.Within(roundTo(t.Step, 2), 5), text.Digits(t.Change, 2)
			if t.Verdict == engine.TrialWithinNoise {
				change = "in noise"
			}
		}
		switch search.Outcome {
		case engine.SearchFailed:
			step, change = "failed", "Recovery"
		case "":
			step = "..."
		}
		rows = append(rows, []string{v.pointer(k == chosen) + strconv.Itoa(search.Iteration), fmt.Sprintf("%-5s", marks), step, change})
	}
	return table("rllr", rows, func(row int) style {
		if searches[row].Outcome == engine.SearchFailed {
			return warning
		}
		return plain
	})[1:]
}

var trialMarks = map[engine.TrialVerdict]string{engine.TrialTooLong: "x", engine.TrialNoBetter: "-", engine.TrialFailed: "!"}

func isTaken(search *history.Search, t engine.Tried) bool {
	return t.Step == search.Step && search.Outcome != "" && search.Outcome != engine.SearchFailed && t.Verdict != engine.TrialFailed
}

// searchInFull gives up the plot before any trial.
func (v view) searchInFull(search *history.Search, room size) []line {
	const leastPlot = 5
	if len(search.Trials) == 0 {
		return wrap(faint, "No trial: the slopes show no way down from here.", room.width)
	}
	lines := trialTable(search, room.width)
	spare := room.height - len(lines)
	if spare >= leastPlot {
		return append(lines, plotTrials(v.look, search, v.moment.Noise.Level, size{room.width, spare})...)
	}
	return append(lines[:1], lines[min(max(1, len(lines)+1-room.height), len(lines)):]...)
}

func trialTable(search *history.Search, width int) []line {
	const roomy = 44
	rows, styles := [][]string{{"#", "step", "change", "allowed", "verdict"}}, []style{}
	for _, t := range search.Trials {
		change, verdict, s := text.Digits(t.Change, 2), verdictWords[t.Verdict], plain
		if t.Verdict == engine.TrialFailed {
			change, s = "-", bad
		} else if isTaken(search, t) {
			verdict, s = "✓"+verdict, good
		}
		rows, styles = append(rows, []string{strconv.Itoa(t.Number), text.Within(roundTo(t.Step, 2), 5), change, text.Digits(t.Allowed, 2), verdict}), append(styles, s)
	}
	if width >= roomy {
		return table("rrrrl", rows, func(row int) style { return styles[row] })
	}
	for i := range rows {
		rows[i] = rows[i][1:]
	}
	return table("rrrl", rows, func(row int) style { return styles[row] })
}

func plotTrials(l look, search *history.Search, noise float64, room size) []line {
	columns := chartColumns(room.width)
	last := search.Trials[len(search.Trials)-1]
	longest := slices.MaxFunc(search.Trials, func(a, b engine.Tried) int { return int(math.Copysign(1, a.Step-b.Step)) }).Step
	slack := max(last.Slack, noise)
	armijo := curve{values: emptyColumns(columns), style: accent}
	for column := range columns {
		armijo.values[column] = (last.Allowed - last.Slack) / last.Step * longest * float64(column) / float64(columns-1)
	}
	graph := chart{curves: []curve{band(armijo.values, shifted(armijo.values, slack), faint), armijo}, limits: history.Point(0).Join(history.Point(slack))}
	lowest := math.Inf(1)
	for _, t := range search.Trials {
		if t.Verdict != engine.TrialFailed {
			lowest = min(lowest, t.Change)
		}
	}
	below := newRuler(columns)
	for _, t := range search.Trials {
		column := int(min(max(t.Step/max(longest, math.SmallestNonzeroFloat64), 0), 1) * float64(columns-1))
		if t.Verdict == engine.TrialFailed {
			below.put(column, bad, "failed")
			continue
		}
		point := curve{values: emptyColumns(columns), sign: '0' + rune(max(t.Number, 0)%10), style: strong}
		point.values[column] = t.Change
		// A wild overshoot would squeeze the rest into one row, so it stays an arrow at the top.
		graph.curves = append(graph.curves, point)
		if t.Change <= 10*max(math.Abs(lowest), slack) {
			graph.limits = graph.limits.Join(history.Point(t.Change))
		}
		below.put(column, faint, text.Number(t.Step, 2))
	}
	below.put(0, faint, "0")
	caption := join(say(strong, "change in f  "), say(accent, l.lineSample()+" Armijo line  "), say(faint, "░ noise band  digits: trials"))
	return append(append([]line{caption}, graph.draw(l, room.height-2)...), below.line("step"))
}
