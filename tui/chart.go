package tui

import (
	"math"
	"slices"

	"fdlm/internal/history"
	"fdlm/internal/text"
)

// A Braille sign has that many dots across and down. A chart has a column for each of the former, however it is drawn.
const columnsPerCell, levelsPerCell = 2, 4

// chartColumns is how many a chart of that width has, beside its axis.
func chartColumns(width int) int { return columnsPerCell * max(width-axisWidth, 2) }

// chart is a graph of any number of curves, whose data has been reduced to one entry for each column.
type chart struct {
	curves []curve
	// log is true if the values are logarithms.
	log bool
	// limits, unless empty, holds the range shown; values beyond it are drawn as arrows.
	limits history.Span
}

// The signs with a meaning of their own. Any other is drawn in the cell of each value.
const (
	lineSign  rune = 0
	dotSign   rune = '·' // as fine as the terminal allows
	levelSign rune = '┄' // left out where it is out of sight
	bandSign  rune = '░' // fills the spans
)

// curve is one series of a chart. Later curves cover earlier ones, but dots join a line that they meet.
type curve struct {
	// values has the last value in each column, or NaN. spans, if given, has the range of all
	// values there, so that a spike between two columns still shows.
	values []float64
	spans  []history.Span
	// dots, if given, has more values for each column.
	dots  [][]float64
	sign  rune
	style style
	// isOnTop draws the sign in the top row, in each column that has a value.
	isOnTop bool
}

// band shades the range from below to above in each column. It belongs before the curve that it surrounds.
func band(below, above []float64, s style) curve {
	c := curve{values: emptyColumns(len(below)), sign: bandSign, style: s}
	for column := range below {
		c.spans = append(c.spans, history.Point(below[column]).Join(history.Point(above[column])))
	}
	return c
}

// shifted adds to each value.
func shifted(values []float64, by float64) []float64 {
	values = slices.Clone(values)
	for i := range values {
		values[i] += by
	}
	return values
}

// extent is the range of all that the curve draws at its height.
func (c curve) extent() history.Span {
	all := history.NoSpan
	if c.isOnTop {
		return all
	}
	for _, v := range slices.Concat(append(c.dots, c.values)...) {
		all = all.Join(history.Point(v))
	}
	for _, span := range c.spans {
		all = all.Join(span)
	}
	return all
}

func emptyColumns(count int) []float64 {
	values := make([]float64, max(count, 1))
	for i := range values {
		values[i] = math.NaN()
	}
	return values
}

func (c chart) axis(height int) axis {
	all := c.limits
	if !(all.High/2-all.Low/2 >= 1e-300) {
		all = history.NoSpan
		for _, drawn := range c.curves {
			all = all.Join(drawn.extent())
		}
	}
	size := max(math.Abs(all.Low), math.Abs(all.High))
	margin := max(size*1e-3, 1e-290)
	switch {
	case all.Empty():
		all = history.Span{Low: 0, High: 1}
	case c.log && all.High-all.Low < 1:
		all = history.Span{Low: math.Floor(all.Low), High: max(all.High, math.Floor(all.Low)+1)}
	case all.High/2-all.Low/2 < max(1e-300, 1e-16*size):
		all = history.Span{Low: max(all.Low-margin, -math.MaxFloat64), High: min(all.High+margin, math.MaxFloat64)}
	}
	return newAxis(all, max(height, 2), c.log)
}

func (c chart) draw(l look, height int) []line {
	if height < 2 || len(c.curves) == 0 {
		return nil
	}
	sheet := newCanvas(c.axis(height), size{(len(c.curves[0].values) + 1) / columnsPerCell, height}, l.braille)
	for _, drawn := range c.curves {
		sheet.draw(drawn)
	}
	lines := make([]line, height)
	for row, cells := range sheet.cells {
		label, tick := sheet.rows.label(height-1-row), "┤"
		if label == "" {
			tick = "│"
		}
		lines[row] = sayf(faint, "%*s%s", axisWidth-1, text.Shorten(label, axisWidth-1), tick)
		for _, drawn := range cells {
			lines[row] = append(lines[row], piece{string(max(drawn.sign, ' ')), drawn.style})
		}
		lines[row] = lines[row].merged()
	}
	return lines
}
