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

const parametersHelp = "Each parameter's value, to the digits that matter, in a fit or under a loud noise its standard error, and its path. A remark says if it is on a bound, fixed, or without effect. " +
	"Where there is room: its slope, the interval h over which that was measured, and s/n, the slope over its error. " +
	"Below about 2, a slope is lost in the noise, as it should be at a minimum. " +
	"Below the parameters stand the program's responses there, if they have names."

// parameterRows counts the parameters, and the responses with their heading.
func (v view) parameterRows() int {
	if len(v.Responses) == 0 {
		return len(v.Names)
	}
	return len(v.Names) + 1 + len(v.Responses)
}

func drawParameters(v view) (remark string, lines []line) {
	const withSlopes, withIntervals, errorWidth, leastPath = 44, 58, 11, 4
	m := v.moment
	if v.Result != nil && !v.past {
		m.X, m.Inert = v.Result.X, v.Result.Inert
		m.Responses, m.Errors = v.ResponsesAt(m.X, v.Result.F), history.ErrorsOf(*v.Result)
	} else if v.count == 0 && v.Lowest != nil {
		m.X, m.Responses = v.Lowest.X, v.Lowest.Responses
	}
	columns := 2
	width := v.room.width
	if m.Errors != nil {
		width -= errorWidth
	}
	if width >= withIntervals {
		columns = 5
	} else if width >= withSlopes {
		columns = 4
	}
	rows, total := v.room.height, v.parameterRows()
	hasHeading := rows > total || columns > 2
	if hasHeading {
		rows--
	}
	from := max(0, min(v.chosen+1, total)-rows)
	to := max(from, min(total, from+rows))
	if to-from < total {
		remark = fmt.Sprintf("%d-%d of %d", from+1, to, total)
	}
	cells := [][]string{[]string{v.pointer(false) + "name", "value", "slope", "s/n", "h"}[:columns]}
	var shown []parameterRow
	for i := from; i < to; i++ {
		row := v.parameterRow(m, i)
		row.cells[0] = v.pointer(i == v.chosen) + ansi.Truncate(text.OneLine(row.cells[0]), max(width/2-2, 8), "…")
		shown, cells = append(shown, row), append(cells, row.cells[:columns])
		if row.path == nil && m.Errors != nil { // room is short, and a heading needs none in the table
			shown[len(shown)-1].cells[0], row.cells[0] = v.pointer(i == v.chosen)+"responses", ""
		}
	}
	alignment := "lr"
	if m.Errors != nil {
		alignment, cells[0] = "lrlr", slices.Insert(cells[0], 2, "std error")
		for k := range shown {
			cells[k+1] = slices.Insert(slices.Clone(cells[k+1]), 2, v.errorOf(m, from+k))
		}
	}
	lines = table(alignment, cells, func(int) style { return plain })
	used := lines[0].width() + 1
	for k, row := range shown {
		after := say(warning, row.remark)
		if row.path == nil {
			lines[k+1] = say(faint, row.cells[0])
		} else if after.width() == 0 && v.count > 1 && v.room.width-used >= leastPath {
			after = say(accent, sparkline(row.path, v.count, v.room.width-used))
		}
		if row.remark != "" && used+after.width() > v.room.width { // it takes the room of the error that it has not
			lines[k+1] = join(lines[k+1], say(plain, "  "), after)
		} else {
			lines[k+1] = join(lines[k+1].fit(min(used, v.room.width)), after)
		}
	}
	if !hasHeading {
		lines = lines[1:]
	}
	if len(lines) < v.room.height {
		lines = append(lines, v.activityLine())
	}
	return remark, lines
}

// parameterRow is a parameter or a response. The heading between them has no path.
type parameterRow struct {
	cells  [5]string
	remark string
	path   *history.Series
}

func (v view) parameterRow(m history.Moment, i int) parameterRow {
	responseDigits := 6
	if m.Averaging != nil { // the noise hides the rest
		responseDigits = 3
	}
	if i < len(v.Names) {
		cells := [5]string{v.Names[i], v.valueOf(m, i), figureOf(m.Gradient, i), describeRatio(history.At(m.SignalToNoise, i)), figureOf(m.Intervals, i)}
		return parameterRow{cells, v.remarkOn(m, i), &v.Paths[i]}
	}
	if i == len(v.Names) {
		return parameterRow{cells: [5]string{"responses"}}
	}
	response := i - len(v.Names) - 1
	value := "-"
	if response < len(m.Responses) {
		value = text.Number(m.Responses[response], responseDigits)
	}
	return parameterRow{cells: [5]string{v.Responses[response], value}, path: &v.ResponsePaths[response]}
}

func (v view) errorOf(m history.Moment, i int) string {
	if i >= len(m.Errors) || m.Errors[i] == nil {
		return ""
	}
	return v.look.plusMinus() + " " + text.Number(*m.Errors[i], 2)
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
	span := v.Paths[i].Span(max(0, v.count-recent), v.count)
	if v.Result != nil && !v.past && history.At(v.Result.Resolution, i) > 0 {
		uncertainty = v.Result.Resolution[i]
	} else if !span.Empty() {
		uncertainty = max(uncertainty, (span.High-span.Low)/10)
	}
	if i < len(m.Errors) && m.Errors[i] != nil {
		uncertainty = *m.Errors[i]
	}
	meaningful := text.Meaningful(value, uncertainty)
	rounded := text.Number(value, most)
	if len(rounded) < len(meaningful) || v.PositionOf(m.X, i) != "" {
		return rounded
	}
	return meaningful
}

func (v view) remarkOn(m history.Moment, i int) string {
	if _, isInert := slices.BinarySearch(m.Inert, i); isInert {
		return "no effect"
	}
	position := v.PositionOf(m.X, i)
	switch position {
	case "", history.Fixed:
		return string(position)
	default:
		return "at " + string(position)
	}
}

func figureOf(values []float64, i int) string {
	value := history.At(values, i)
	if !math.IsNaN(value) {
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
