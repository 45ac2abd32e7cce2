package tui

import (
	"math"
	"strings"

	"github.com/guptarohit/asciigraph"

	"fdlm/internal/history"
)

type cell struct {
	sign  rune
	style style
}

// canvas is the cells of a chart, the top row first. asciigraph gets nothing but positions
// within it, since it fails on extreme, constant and missing values.
type canvas struct {
	size
	cells   [][]cell
	rows    axis
	braille bool
}

func newCanvas(rows axis, room size, braille bool) canvas {
	c := canvas{size: room, cells: make([][]cell, room.height), rows: rows, braille: braille}
	for row := range c.cells {
		c.cells[row] = make([]cell, room.width)
	}
	return c
}

// level counts a value's dots from the bottom. Beyond the canvas it is -1, or the count of all levels. A row's own value lies at its middle.
func (c canvas) level(v float64) int {
	return int(min(max(math.Floor((c.rows.position(v)+0.5)*levelsPerCell), -1), float64(c.height*levelsPerCell)))
}

func (c canvas) within(level int) int { return min(max(level, 0), c.height*levelsPerCell-1) }

func (c canvas) put(column, level int, drawn cell) {
	c.cells[c.height-1-c.within(level)/levelsPerCell][column/columnsPerCell] = drawn
}

func (c canvas) draw(drawn curve) {
	switch {
	case drawn.sign == bandSign:
		c.shade(drawn)
	case drawn.sign != lineSign:
		c.mark(drawn)
	case c.braille:
		c.traceInDots(drawn)
	default:
		c.traceInCells(drawn)
	}
}

func (c canvas) shade(drawn curve) {
	for column, span := range drawn.spans {
		if span.Empty() {
			continue
		}
		for level := max(c.level(span.Low), 0); level <= c.level(span.High) && level == c.within(level); level++ {
			c.put(column, level, cell{bandSign, drawn.style})
		}
	}
}

func (c canvas) mark(drawn curve) {
	dots := c.newDots()
	markValue := func(column int, v float64) {
		if math.IsNaN(v) {
			return
		}
		switch level := c.level(v); {
		case drawn.isOnTop:
			c.put(column, math.MaxInt, cell{drawn.sign, drawn.style})
		case level != c.within(level) && drawn.sign == levelSign:
		case level > c.within(level):
			c.put(column, level, cell{'↑', drawn.style})
		case level < 0:
			c.put(column, level, cell{'↓', drawn.style})
		case drawn.sign == dotSign && c.braille:
			dots.set(column, level)
		default:
			c.put(column, level, cell{drawn.sign, drawn.style})
		}
	}
	for column, v := range drawn.values {
		markValue(column, v)
	}
	for column, values := range drawn.dots {
		for _, v := range values {
			markValue(column, v)
		}
	}
	c.lay(dots, func(below cell, pattern rune) cell {
		switch {
		case below.sign == '↑' || below.sign == '↓':
			return below
		case below.sign&^allDots == noDots:
			pattern |= below.sign
		}
		return cell{pattern, drawn.style}
	})
}

// Unicode's Braille signs begin at noDots, and have a bit for each dot.
const noDots, allDots = '\u2800', 0xff

// dotBits goes by column, and then upwards.
var dotBits = [columnsPerCell][levelsPerCell]rune{{0x40, 0x04, 0x02, 0x01}, {0x80, 0x20, 0x10, 0x08}}

// dotGrid is one curve's Braille: the bits of each cell, the lowest row first.
type dotGrid struct {
	width int
	bits  []rune
}

func (c canvas) newDots() dotGrid { return dotGrid{c.width, make([]rune, c.width*c.height)} }

func (d dotGrid) set(column, level int) {
	d.bits[level/levelsPerCell*d.width+column/columnsPerCell] |= dotBits[column%columnsPerCell][level%levelsPerCell]
}

func (c canvas) lay(dots dotGrid, over func(below cell, pattern rune) cell) {
	for i, bits := range dots.bits {
		if bits != 0 {
			target := &c.cells[c.height-1-i/c.width][i%c.width]
			*target = over(*target, noDots|bits)
		}
	}
}

// traceInDots has two neighbouring columns share the way between their values.
func (c canvas) traceInDots(drawn curve) {
	dots := c.newDots()
	stroke := func(column, from, to int) {
		for level := c.within(min(from, to)); level <= c.within(max(from, to)); level++ {
			dots.set(column, level)
		}
	}
	for column, span := range drawn.spans {
		if !span.Empty() {
			stroke(column, c.level(span.Low), c.level(span.High))
		}
	}
	for column, v := range drawn.values {
		if math.IsNaN(v) {
			continue
		}
		level := c.level(v)
		stroke(column, level, level)
		for _, neighbour := range []float64{history.At(drawn.values, column-1), history.At(drawn.values, column+1)} {
			if !math.IsNaN(neighbour) {
				stroke(column, level, level+(c.level(neighbour)-level)/2)
			}
		}
	}
	c.lay(dots, func(_ cell, pattern rune) cell { return cell{pattern, drawn.style} })
}

func (c canvas) traceInCells(drawn curve) {
	for column, span := range drawn.spans {
		if span.Empty() {
			continue
		}
		for level := c.level(span.Low); level <= c.level(span.High); level++ {
			c.put(column, level, cell{'│', drawn.style})
		}
	}
	// asciigraph draws the way from each value to the next, so the first is given twice.
	rows, isKnown := emptyColumns(c.width+1), false
	for column, v := range drawn.values {
		if !math.IsNaN(v) {
			rows[column/columnsPerCell+1], isKnown = float64(c.within(c.level(v))/levelsPerCell), true
		}
	}
	rows[0] = rows[1]
	if !isKnown {
		return
	}
	drawing := asciigraph.Plot(rows, asciigraph.Height(c.height-1), asciigraph.LowerBound(0), asciigraph.UpperBound(float64(c.height-1)))
	for row, signs := range strings.Split(drawing, "\n")[:c.height] {
		for column, sign := range []rune(signs[strings.IndexAny(signs, "┤┼"):])[1:] {
			if sign != ' ' && column < c.width {
				c.cells[row][column] = cell{sign, drawn.style}
			}
		}
	}
}
