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

const parametersHelp = "Each parameter's value and slope, the interval h over which the slope was measured, " +
	"and s/n, the slope over its error. Below about 2, a slope is lost in the noise, as it should be at a minimum. " +
	"A remark says if the parameter is on a bound, fixed, or without effect. Enlarged, it adds each one's path."

func drawParameters(v view) (remark string, lines []line) {
	m := v.moment
	if v.Result != nil && !v.past {
		m.X, m.Inert = v.Result.X, v.Result.Inert
	} else if v.count == 0 && v.Lowest != nil {
		m.X = v.Lowest.X
	}
	from, to := v.window(len(v.Names), v.room.height-1)
	if to-from < len(v.Names) {
		remark = fmt.Sprintf("%d-%d of %d", from+1, to, len(v.Names))
	}
	wide, digits := v.room.width >= 46, min(max(v.room.width/6, 6), 12)
	rows, styles := [][]string{{"name", "value", "slope", "h", "s/n"}}, []style{}
	for i := from; i < to; i++ {
		row := []string{
			ansi.Truncate(text.OneLine(v.Names[i]), max(6, v.room.width/5), "…"), text.Number(history.At(m.X, i), digits),
			figureOf(m.Gradient, i), figureOf(m.Intervals, i), describeRatio(history.At(m.SignalToNoise, i)),
		}
		s := warning
		if _, inert := slices.BinarySearch(m.Inert, i); inert {
			row[4] = "inert"
		} else if position := v.PositionOf(m.X, i); position != "" {
			row[4] = string(position)
		} else {
			s = plain
		}
		rows, styles = append(rows, row), append(styles, s)
	}
	for i := 0; !wide && i < len(rows); i++ {
		rows[i] = slices.Delete(rows[i], 3, 4)
	}
	lines = table("lr", rows, func(row int) style { return styles[row] })
	if used := lines[0].width() + 2; v.enlarged && v.count > 0 && v.room.width-used >= 6 {
		lines[0] = join(lines[0].fit(used), say(faint, "path"))
		for i := from; i < to; i++ {
			lines[i-from+1] = join(lines[i-from+1].fit(used), say(accent, sparkline(&v.Paths[i], v.count, v.room.width-used)))
		}
	}
	return remark, lines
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
