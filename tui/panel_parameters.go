package tui

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"fdlm/internal/history"
	"fdlm/internal/text"
)

const parametersHelp = "Each parameter's value, to the digits that matter, and its path. A remark says if it is on a bound, fixed, or without effect. " +
	"Where there is room: its slope, the interval h over which that was measured, and s/n, the slope over its error. " +
	"Below about 2, a slope is lost in the noise, as it should be at a minimum."

func drawParameters(v view) (remark string, lines []line) {
	const withSlopes, withIntervals, leastPath = 44, 58, 4
	m := v.moment
	if v.Result != nil && !v.past {
		m.X, m.Inert = v.Result.X, v.Result.Inert
	} else if v.count == 0 && v.Lowest != nil {
		m.X = v.Lowest.X
	}
	columns := 2
	if v.room.width >= withIntervals {
		columns = 5
	} else if v.room.width >= withSlopes {
		columns = 4
	}
	rows := v.room.height
	hasHeading := rows > len(v.Names) || columns > 2
	if hasHeading {
		rows--
	}
	from := max(0, min(v.chosen+1, len(v.Names))-rows)
	to := max(from, min(len(v.Names), from+rows))
	if to-from < len(v.Names) {
		remark = fmt.Sprintf("%d-%d of %d", from+1, to, len(v.Names))
	}
	cells := [][]string{[]string{v.pointer(false) + "name", "value", "slope", "s/n", "h"}[:columns]}
	for i := from; i < to; i++ {
		name := v.pointer(i == v.chosen) + ansi.Truncate(text.OneLine(v.Names[i]), max(8, v.room.width/4), "…")
		row := []string{name, v.valueOf(m, i), figureOf(m.Gradient, i), describeRatio(history.At(m.SignalToNoise, i)), figureOf(m.Intervals, i)}
		cells = append(cells, row[:columns])
	}
	lines = table("lr", cells, func(int) style { return plain })
	used := lines[0].width() + 1
	for i := from; i < to; i++ {
		after := say(warning, v.remarkOn(m, i))
		if after.width() == 0 && v.count > 1 && v.room.width-used >= leastPath {
			after = say(accent, sparkline(&v.Paths[i], v.count, v.room.width-used))
		}
		lines[i-from+1] = join(lines[i-from+1].fit(used), after)
	}
	if !hasHeading {
		lines = lines[1:]
	}
	if len(lines) < v.room.height {
		lines = append(lines, v.activityLine())
	}
	return remark, lines
}

// pointer begins a row that the arrow keys can choose.
func (v view) pointer(isChosen bool) string {
	switch {
	case !v.isFocused:
		return ""
	case isChosen:
		return "▶"
	}
	return " "
}

// valueOf leaves out the digits that the noise hides, or that the latest steps are still changing.
func (v view) valueOf(m history.Moment, i int) string {
	const recent = 3
	value, most := history.At(m.X, i), min(max(v.room.width/5, 5), 12)
	uncertainty := history.At(m.Intervals, i) / 5
	if v.Result != nil && !v.past && history.At(v.Result.Resolution, i) > 0 {
		uncertainty = v.Result.Resolution[i]
	} else if span := v.Paths[i].Span(max(0, v.count-recent), v.count); !span.Empty() {
		uncertainty = max(uncertainty, (span.High-span.Low)/10)
	}
	meaningful := text.Meaningful(value, uncertainty)
	if rounded := text.Number(value, most); len(rounded) < len(meaningful) || v.PositionOf(m.X, i) != "" {
		return rounded
	}
	return meaningful
}

func (v view) remarkOn(m history.Moment, i int) string {
	if _, isInert := slices.BinarySearch(m.Inert, i); isInert {
		return "no effect"
	}
	switch position := v.PositionOf(m.X, i); position {
	case "", history.Fixed:
		return string(position)
	default:
		return "at " + string(position)
	}
}

func figureOf(values []float64, i int) string {
	if value := history.At(values, i); !math.IsNaN(value) {
		return text.Digits(value, 2)
	}
	return "-"
}

func describeRatio(ratio float64) string {
	switch {
	case math.IsNaN(ratio):
		return "-"
	case ratio < 10:
		return fmt.Sprintf("%.1f", ratio)
	case ratio < 1000:
		return fmt.Sprintf("%.0f", ratio)
	}
	return text.Digits(ratio, 1)
}

// sparkline shows, for each stretch of the path, the value that lies furthest from the stretch before.
func sparkline(path *history.Series, count, width int) string {
	heights, whole := []rune("▁▂▃▄▅▆▇█"), path.Span(0, count)
	width = min(width, count)
	var out strings.Builder
	previous := path.At(0)
	for column := range width {
		span := path.Span(column*count/width, (column+1)*count/width)
		if previous/2-span.Low/2 > span.High/2-previous/2 {
			previous = span.Low
		} else {
			previous = span.High
		}
		share := (previous/2 - whole.Low/2) / (whole.High/2 - whole.Low/2)
		if !(share >= 0 && share <= 1) {
			share = 0.5
		}
		out.WriteRune(heights[int(math.Round(share*float64(len(heights)-1)))])
	}
	return out.String()
}
