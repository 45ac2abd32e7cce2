package tui

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"fdlm/engine"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

const searchHelp = "Each trial of the latest line search: its step along the direction, how much f changed (negative is better), " +
	"and the most that it was allowed to change. That bound is the Armijo line, raised by a few times the noise once the search is relaxed. " +
	"A tick marks the step taken. Enlarged, it plots the trials against the Armijo line and the noise band."

var verdictWords = map[engine.TrialVerdict]string{
	engine.TrialAccepted: "lower", engine.TrialWithinNoise: "in noise", engine.TrialTooLong: "too long",
	engine.TrialTooShort: "too short", engine.TrialNoBetter: "no better", engine.TrialFailed: "FAILED",
}

var outcomeWords = map[engine.SearchOutcome]string{"": "searching", engine.SearchSatisfied: "accepted", engine.SearchArmijoOnly: "Armijo only", engine.SearchFailed: "FAILED"}

func drawSearch(v view) (string, []line) {
	search := v.moment.Search
	if search == nil {
		return "", wrap(faint, "No search yet.", v.room.width)
	}
	if len(search.Trials) == 0 {
		return fmt.Sprintf("iter %d", search.Iteration), wrap(faint, "No trial: the slopes show no way down from here.", v.room.width)
	}
	remark := fmt.Sprintf("iter %d, %s", search.Iteration, outcomeWords[search.Outcome])
	lines := trialTable(search, v.room.width)
	if spare := v.room.height - len(lines); v.enlarged || spare >= 8 {
		return remark, v.scrolled(append(lines, plotTrials(search, v.moment.Noise.Level, size{v.room.width, max(spare, 8)})...))
	}
	// The latest trials matter most, so scrolling starts from them.
	from, to := v.window(len(lines)-1, v.room.height-1)
	return remark, append(lines[:1], lines[len(lines)-to:len(lines)-from]...)
}

func trialTable(search *history.Search, width int) []line {
	const roomy = 44
	rows, styles := [][]string{{"#", "step", "change", "allowed", "verdict"}}, []style{}
	for _, t := range search.Trials {
		change, verdict, s := text.Digits(t.Change, 2), verdictWords[t.Verdict], plain
		if t.Verdict == engine.TrialFailed {
			change, s = "-", bad
		} else if t.Step == search.Step && search.Outcome != "" {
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

func plotTrials(search *history.Search, noise float64, room size) []line {
	columns := max(room.width-axisWidth, 2)
	last := search.Trials[len(search.Trials)-1]
	longest := slices.MaxFunc(search.Trials, func(a, b engine.Tried) int { return int(math.Copysign(1, a.Step-b.Step)) }).Step
	slack := max(last.Slack, noise)
	armijo, band := curve{values: emptyColumns(columns), style: accent}, curve{values: emptyColumns(columns), sign: '┄', style: warning}
	for column := range columns {
		armijo.values[column] = (last.Allowed - last.Slack) / last.Step * longest * float64(column) / float64(columns-1)
		band.values[column] = armijo.values[column] + slack
	}
	graph := chart{curves: []curve{band, armijo}, limits: history.Point(0).Join(history.Point(slack))}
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
		if graph.curves = append(graph.curves, point); t.Change <= 10*max(math.Abs(lowest), slack) {
			graph.limits = graph.limits.Join(history.Point(t.Change))
		}
		below.put(column, faint, text.Number(t.Step, 2))
	}
	below.put(0, faint, "0")
	caption := join(say(strong, "change in f  "), say(accent, "─ Armijo line  "), say(warning, "┄ noise band  "), say(faint, "digits: trials"))
	return append(append([]line{caption}, graph.draw(room.height-2)...), below.line("step"))
}
