package tui

import (
	"math"
	"strconv"
	"strings"

	"github.com/guptarohit/asciigraph"

	"fdlm/internal/history"
	"fdlm/internal/text"
)

// axisWidth is the room left of a chart's columns, for its labels and its axis.
const axisWidth = 9

// chart is a graph whose data has been reduced to one entry for each column of the screen.
type chart struct {
	curves []curve
	// log is true if the values are logarithms.
	log bool
	// limits, unless empty, holds the range shown; values beyond it are drawn as arrows.
	limits history.Span
}

// curve is drawn as a line, or with its own sign in each column. Later curves cover earlier ones.
type curve struct {
	// values has the last value in each column, or NaN. spans, if given, has the range of all
	// values there, so that a spike between two columns still shows.
	values []float64
	spans  []history.Span
	sign   rune
	style  style
}

func emptyColumns(count int) []float64 {
	values := make([]float64, max(count, 1))
	for i := range values {
		values[i] = math.NaN()
	}
	return values
}

func (c chart) valueRange() history.Span {
	if c.limits.High/2-c.limits.Low/2 >= 1e-300 {
		return c.limits
	}
	all := history.NoSpan
	for _, drawn := range c.curves {
		for _, v := range drawn.values {
			all = all.Join(history.Point(v))
		}
		for _, span := range drawn.spans {
			all = all.Join(span)
		}
	}
	switch margin := max(math.Abs(all.Low)*1e-3, 1e-300); {
	case all.Empty():
		return history.Span{Low: -1, High: 1}
	case c.log && all.High-all.Low < 0.2:
		return history.Span{Low: all.Low - 0.5, High: all.High + 0.5}
	case all.High/2-all.Low/2 < 1e-300:
		return history.Span{Low: max(all.Low-margin, -math.MaxFloat64), High: min(all.High+margin, math.MaxFloat64)}
	}
	return all
}

type cell struct {
	sign  rune
	style style
}

// draw gives asciigraph nothing but row numbers, since it fails on extreme, constant and missing values.
func (c chart) draw(height int) []line {
	if height < 2 || len(c.curves) == 0 {
		return nil
	}
	shown, top := c.valueRange(), float64(height-1)
	level := func(v float64) float64 { // halves, because a range may overflow
		return math.Round(min(max((v/2-shown.Low/2)/(shown.High/2-shown.Low/2), 0), 1) * top)
	}
	grid := make([][]cell, height)
	for row := range grid {
		grid[row] = make([]cell, len(c.curves[0].values))
	}
	for _, drawn := range c.curves {
		put := func(column int, level float64, sign rune) {
			grid[height-1-int(level)][column] = cell{sign, drawn.style}
		}
		for column, span := range drawn.spans {
			for at := level(span.Low); !span.Empty() && at <= level(span.High); at++ {
				if drawn.sign == 0 {
					put(column, at, '│')
				} else if at == level(span.Low) || at == level(span.High) {
					put(column, at, drawn.sign)
				}
			}
		}
		if drawn.sign == 0 {
			traceLine(drawn.values, level, height, put)
			continue
		}
		for column, v := range drawn.values {
			switch {
			case v > shown.High:
				put(column, top, '↑')
			case v < shown.Low:
				put(column, 0, '↓')
			case !math.IsNaN(level(v)):
				put(column, level(v), drawn.sign)
			}
		}
	}
	lines := make([]line, height)
	for row, cells := range grid {
		share := float64(height-1-row) / top
		lines[row] = sayf(faint, "%*s┤", axisWidth-1, c.label(shown, shown.Low*(1-share)+shown.High*share))
		for _, drawn := range cells {
			lines[row] = append(lines[row], piece{string(max(drawn.sign, ' ')), drawn.style})
		}
		lines[row] = lines[row].merged()
	}
	return lines
}

func traceLine(values []float64, level func(float64) float64, height int, put func(column int, level float64, sign rune)) {
	// asciigraph draws the way from each value to the next, so the first is given twice.
	levels, known := make([]float64, len(values)+1), false
	for column, v := range values {
		levels[column+1], known = level(v), known || !math.IsNaN(v)
	}
	if levels[0] = levels[1]; !known {
		return
	}
	drawing := asciigraph.Plot(levels, asciigraph.Height(height-1), asciigraph.LowerBound(0), asciigraph.UpperBound(float64(height-1)))
	for row, signs := range strings.Split(drawing, "\n")[:height] {
		for column, sign := range []rune(signs[strings.IndexAny(signs, "┤┼"):])[1:] {
			if sign != ' ' && column < len(values) {
				put(column, float64(height-1-row), sign)
			}
		}
	}
}

func (c chart) label(shown history.Span, v float64) string {
	switch {
	case c.log:
		return text.Digits(min(math.Pow(10, v), math.MaxFloat64), 2)
	case math.Abs(v) < (shown.High/2-shown.Low/2)*1e-9:
		return "0"
	case shown.High/2-shown.Low/2 > math.Abs(v)/20:
		return text.Within(roundTo(v, 3), axisWidth-1)
	}
	return text.Within(v, axisWidth-1)
}

func roundTo(v float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(text.Number(v, digits), 64)
	return min(max(rounded, -math.MaxFloat64), math.MaxFloat64)
}

// ruler is the line below a chart. A label that would touch an earlier one is left out.
type ruler struct{ cells []cell }

func newRuler(columns int) *ruler { return &ruler{make([]cell, max(columns, 1))} }

func (r *ruler) put(column int, s style, label string) {
	signs := []rune(look{ascii: true}.spell(text.OneLine(label)))
	start := min(max(column, 0), len(r.cells)-len(signs))
	if start < 0 {
		return
	}
	for _, neighbour := range r.cells[max(0, start-1):min(len(r.cells), start+len(signs)+1)] {
		if neighbour.sign != 0 {
			return
		}
	}
	for i, sign := range signs {
		r.cells[start+i] = cell{sign, s}
	}
}

func (r *ruler) line(name string) line {
	out := sayf(faint, "%*s ", axisWidth-1, name)
	for _, drawn := range r.cells {
		out = append(out, piece{string(max(drawn.sign, ' ')), drawn.style})
	}
	return out.merged()
}
