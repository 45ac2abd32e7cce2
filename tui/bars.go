package tui

import (
	"cmp"
	"fmt"
	"slices"
	"strings"
	"time"

	"fdlm/engine"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

// segment is a part of a line at the top or bottom. When room is short, the lower ranks get it first.
type segment struct {
	rank int
	line line
}

// fitSegments keeps the segments' order, and always the first by rank.
func fitSegments(segments []segment, width int) (out line) {
	byRank := make([]int, len(segments))
	for i := range byRank {
		byRank[i] = i
	}
	slices.SortStableFunc(byRank, func(a, b int) int { return segments[a].rank - segments[b].rank })
	shown, room := make([]bool, len(segments)), width+1
	for k, i := range byRank {
		needed := segments[i].line.width() + 2
		if k == 0 || needed <= room {
			shown[i], room = true, room-needed
		}
	}
	for i, s := range segments {
		if shown[i] {
			out = join(out, repeat(plain, " ", min(len(out)+1, 2)), s.line)
		}
	}
	return out
}

func (m *model) header(v view) line {
	var segments []segment
	add := func(rank int, parts ...line) { segments = append(segments, segment{rank, join(parts...)}) }
	add(11, say(strong, "fdlm"))
	add(5, say(plain, v.Script).clip(max(14, m.screen.width/5)))
	add(0, m.stateWord())

	formula, automatic := m.differences()
	if v.past {
		add(1, sayf(banner, " PAST iter %d/%d ", v.moment.Iteration, v.Now.Iteration))
		formula, automatic = v.moment.Differences, false
	}
	if v.HasStarts() {
		add(2, say(strong, v.describeStart()))
	}
	differencesRank := 2
	if v.Result != nil && !v.past { // they no longer matter
		differencesRank = 12
	}
	if automatic {
		add(differencesRank, say(strong, formula.Short()), say(plain, " auto"))
	} else if formula != "" {
		add(differencesRank, say(strong, formula.Short()))
	}
	if !v.past {
		add(8, sayf(plain, "iter %d", v.Now.Iteration))
	}
	value := v.describeF(m.look.plusMinus())
	if value != "" {
		add(4, say(plain, "f "), say(strong, value))
	}
	if v.Budget > 0 {
		add(7, bar(accent, float64(v.evaluations)/float64(v.Budget), min(max(m.screen.width/12, 6), 20)))
		add(3, sayf(plain, "%d/%d", v.evaluations, v.Budget))
	}
	if share, isKnown := v.BusyShare(); isKnown && !v.past {
		add(6, sayf(plain, "%.0f%% busy", 100*share))
	}
	if v.Failed > 0 && !v.past {
		add(5, sayf(bad, "%d failed", v.Failed))
	}
	call, isRunning := v.LongestRunning()
	isHeldUp := isRunning && v.IsOverdue(call)
	if m.state() == history.Running && !isHeldUp && v.Evaluations >= 10 && v.Elapsed > 2*time.Second && !v.past {
		left := float64(v.Elapsed) * float64(v.Budget-v.Evaluations) / float64(v.Evaluations)
		add(10, sayf(faint, "<%s left", text.Duration(time.Duration(min(left, 1e18)).Round(time.Second))))
	}
	return fitSegments(segments, m.screen.width)
}

func (m *model) stateWord() line {
	word := strings.ToUpper(string(m.state()))
	result := m.history.Result
	switch {
	case result != nil && (result.Status == engine.Failed || result.Status == engine.Flat || result.Status == engine.Infeasible):
		return sayf(bad, "%s: %s", word, m.history.Ending().Short)
	case result != nil:
		return sayf(strong, "%s: %s", word, m.history.Ending().Short)
	case m.state() == history.Dead:
		return say(bad, word)
	case m.state() == history.Paused:
		return say(banner, " "+word+" ")
	}
	return say(good, word)
}

// describeF gives f with its standard error, which for a single value is the noise.
func (v view) describeF(plusMinus string) string {
	f, noise := v.moment.F, v.moment.Noise
	standardError := noise.Level
	if v.moment.Averaging != nil {
		standardError = v.moment.Averaging.MeanError
	}
	r := v.Result
	switch {
	case r != nil && !v.past && r.Draws > 0:
		f, standardError = r.F, *cmp.Or(r.FError, &noise.Level)
	case v.count == 0 && v.Lowest != nil:
		f = *v.Lowest.F
	case v.count == 0:
		return ""
	}
	if noise.Kind == engine.NoNoise || standardError < 1e-7*max(f, -f) || standardError == 0 {
		return text.Number(f, 8)
	}
	return fmt.Sprintf("%s %s %s", text.Meaningful(f, standardError), plusMinus, text.Number(standardError, 2))
}

// keyLine points to the help if the status has left findings out.
func (m *model) keyLine(hiddenFindings int) line {
	var segments []segment
	hint := func(rank int, keys, word string) {
		segments = append(segments, segment{rank, join(say(strong, keys), say(faint, " "+word))})
	}
	if m.question != nil {
		for _, a := range m.question.answers {
			hint(0, a.keys[0], a.word)
		}
		hint(1, "esc", "cancel")
		return fitSegments(segments, m.screen.width)
	}
	if m.focus == slicePanel && !m.helping {
		hint(2, "esc", "back")
	} else if m.helping || m.enlarged {
		hint(2, "esc", "back")
		hint(4, "↑↓", "scroll")
	} else if m.cursor != live {
		hint(2, "end", "live")
	}
	if m.focus == slicePanel && !m.helping {
		hint(2, "+ -", "wider, narrower")
	}
	for _, b := range bindings {
		switch word := b.hint; {
		case b.rank == 0, b.steers && !m.isLive(), word == "detach" && !m.CanLeave, word == "skip" && !m.history.HasStarts():
		case word == "help" && hiddenFindings > 0 && !m.helping:
			segments = append(segments, segment{b.rank, join(say(strong, b.shown), say(warning, " "+text.Count(hiddenFindings, "more finding")))})
		case word == "pause" && m.state() == history.Paused:
			hint(b.rank, b.shown, "continue")
		case word == "step" && m.state() == history.Paused:
			hint(4, b.shown, word)
		case word == "quit" && m.Attached:
			hint(b.rank, b.shown, "leave")
		default:
			hint(b.rank, b.shown, word)
		}
	}
	return fitSegments(segments, m.screen.width)
}
