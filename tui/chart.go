package tui

import (
	"math"
	"slices"
	"strings"

	"github.com/guptarohit/asciigraph"

	"fdlm/internal/history"
	"fdlm/internal/text"
)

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
	// dots, if given, has more values for each column.
	dots  [][]float64
	sign  rune
	style style
	// isOnTop draws the sign in the top row, in each column that has a value.
	isOnTop bool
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

type cell struct {
	sign  rune
	style style
}

// draw gives asciigraph nothing but row numbers, since it fails on extreme, constant and missing values.
func (c chart) draw(height int) []line {
	if height < 2 || len(c.curves) == 0 {
		return nil
	}
	rows := c.axis(height)
	grid := make([][]cell, height)
	for row := range grid {
		grid[row] = make([]cell, len(c.curves[0].values))
	}
	for _, drawn := range c.curves {
		drawn.drawInto(grid, rows)
	}
	lines := make([]line, height)
	for row, cells := range grid {
		lines[row] = sayf(faint, "%*s┤", axisWidth-1, text.Shorten(rows.label(height-1-row), axisWidth-1))
		for _, drawn := range cells {
			lines[row] = append(lines[row], piece{string(max(drawn.sign, ' ')), drawn.style})
		}
		lines[row] = lines[row].merged()
	}
	return lines
}

func (c curve) drawInto(grid [][]cell, rows axis) {
	top := float64(len(grid) - 1)
	level := func(v float64) float64 { return min(max(rows.row(v), 0), top) }
	put := func(column int, level float64, sign rune) {
		if !math.IsNaN(level) {
			grid[int(top-level)][column] = cell{sign, c.style}
		}
	}
	putValue := func(column int, v float64) {
		row := rows.row(v)
		switch {
		case c.isOnTop && !math.IsNaN(v):
			put(column, top, c.sign)
		case c.sign == '┄' && (row > top || row < 0): // a level out of sight says nothing
		case row > top:
			put(column, top, '↑')
		case row < 0:
			put(column, 0, '↓')
		default:
			put(column, row, c.sign)
		}
	}
	if c.sign == 0 {
		for column, span := range c.spans {
			for at := level(span.Low); !span.Empty() && at <= level(span.High); at++ {
				put(column, at, '│')
			}
		}
		traceLine(c.values, level, len(grid), put)
		return
	}
	for column, v := range c.values {
		putValue(column, v)
	}
	for column, dots := range c.dots {
		for _, v := range dots {
			putValue(column, v)
		}
	}
}

func traceLine(values []float64, level func(float64) float64, height int, put func(column int, level float64, sign rune)) {
	// asciigraph draws the way from each value to the next, so the first is given twice.
	levels, known := make([]float64, len(values)+1), false
	for column, v := range values {
		levels[column+1], known = level(v), known || !math.IsNaN(v)
	}
	levels[0] = levels[1]
	if !known {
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
