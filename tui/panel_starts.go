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

const startsHelp = "Where the starts have ended so far, the best first, and how many have led to each end. Only a start that beat all before it was audited: " +
	"one that was ended early has shown no minimum. = marks an end that is about as good as the best. " +
	"On the graph each start has its own curve, which begins at its number; the best is green. k skips the present start."

func (v view) minima() []engine.Minimum {
	if v.Result != nil && !v.past {
		return v.Result.Minima
	}
	return v.moment.Minima
}

// describeStart says which one the monitor shows.
func (v view) describeStart() string {
	if !v.past && (v.Result != nil || v.Starts.HasReturned) {
		return fmt.Sprintf("best: start %d", v.moment.Start)
	}
	return fmt.Sprintf("start %d/%d", v.moment.Start, v.Starts.Planned)
}

func drawStarts(v view) (remark string, lines []line) {
	const withPoints = 50
	minima := v.minima()
	if len(minima) == 0 {
		return v.describeStart(), wrap(faint, "No start has ended yet.", v.room.width)
	}
	digits := min(max(v.room.width/6, 4), 8)
	rows := [][]string{{"f", "led", "end", "at"}}
	for _, m := range minima {
		value := text.Number(m.F, digits)
		if m.IsRival {
			value = "= " + value
		}
		rows = append(rows, []string{value, strconv.Itoa(m.Found), v.EndInWords(m), text.Point(m.X)})
	}
	for k := range rows {
		if v.room.width < withPoints {
			rows[k] = rows[k][:3]
		}
	}
	lines = table("rrll", rows, func(row int) style {
		if row == 0 {
			return good
		}
		return plain
	})
	if v.room.height <= leastRows && len(lines) > v.room.height {
		lines = lines[1:]
	}
	return v.describeStart(), v.scrolled(lines)
}

// byStart parts the line of the iterates: the earlier starts, the best of them, and the one that is shown.
func (t timeline) byStart(iterates curve) []curve {
	if !t.HasStarts() {
		return []curve{iterates}
	}
	best := 0
	if minima := t.minima(); len(minima) > 0 {
		best = minima[0].Start
	}
	part := func(s style, belongs func(start int) bool) curve {
		c := curve{values: slices.Clone(iterates.values), spans: slices.Clone(iterates.spans), sign: iterates.sign, style: s}
		for column := range c.values {
			if count := min(t.MomentsUpTo(t.lastIn(column)), t.count); count == 0 || !belongs(t.Moments[count-1].Start) {
				c.values[column], c.spans[column] = math.NaN(), history.NoSpan
			}
		}
		return c
	}
	return []curve{
		part(plain, func(start int) bool { return start != best && start != t.moment.Start }),
		part(accent, func(start int) bool { return start != best && start == t.moment.Start }),
		part(good, func(start int) bool { return start == best }),
	}
}

func (m *model) skipStart(int) {
	h := m.history
	switch {
	case !h.HasStarts():
		m.message = "This run has only one start: --starts gives a new run several."
	case m.isLive() && (h.Starts.HasReturned || h.Starts.Made == h.Now.Start):
		m.message = "No start is under way that could be skipped."
	default:
		m.steerWhileLive(engine.Control{Action: engine.SkipStart, Start: h.Now.Start}, fmt.Sprintf("Skipping start %d, once this iteration is complete.", h.Now.Start))
	}
}
