package tui

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/charmbracelet/x/ansi"

	"fdlm/internal/history"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

// axisWidth is the room left of a chart's columns, for its labels and its axis.
const axisWidth = 8

// axis puts round values on some rows of a chart.
type axis struct {
	spacing
	// first is the lowest row's value, in steps.
	first float64
	log   bool
	// base is taken off the labels, which would otherwise be too long.
	base float64
}

// spacing has a label every so many rows, which are a step apart.
type spacing struct {
	step, rowsPerLabel float64
}

// overhang is how far a value may lie beyond the middle of the outermost rows. It is still within them.
const overhang = 0.45

// newAxis covers the span with that many rows, as tightly as two round labels allow.
func newAxis(span history.Span, rows int, log bool) axis {
	least := (span.High/2 - span.Low/2) / (float64(rows-1) + 2*overhang) * 2
	a := axis{log: log, spacing: spacing{min(least, math.MaxFloat64), 1}}
	a.first = span.Low/a.step + overhang
	for _, s := range roundSpacings(least, log) {
		first := math.Floor(span.Low/s.step + overhang)
		last := first + float64(rows-1)
		hasTwoLabels := math.Floor(last/s.rowsPerLabel) > math.Ceil(first/s.rowsPerLabel)
		if s.step > 0 && !math.IsInf(s.step*(math.Abs(first)+float64(rows)), 0) && (last+overhang)*s.step >= span.High && hasTwoLabels {
			a.first, a.spacing = first, s
			break
		}
	}
	for row := range rows {
		if !log && len(a.label(row)) >= axisWidth {
			unit := math.Pow(10, math.Ceil(math.Log10(a.step*float64(rows))))
			base := math.Round(span.Low/unit) * unit
			if !math.IsNaN(base) && !math.IsInf(base, 0) {
				a.base = base
			}
		}
	}
	return a
}

// roundSpacings are those from the least step upwards. Their labels are 1, 2 or 5 times a power of ten apart, and on a log axis whole decades.
func roundSpacings(least float64, log bool) (spacings []spacing) {
	const mostRowsPerLabel, mostRowsPerDecade = 4, 30
	add := func(distance float64, mostRows int) {
		for rows := range mostRows {
			if s := (spacing{distance / float64(rows+1), float64(rows + 1)}); s.step >= least {
				spacings = append(spacings, s)
			}
		}
	}
	decade := math.Pow(10, math.Floor(math.Log10(least)))
	if log {
		decade = max(decade, 1)
		add(1, mostRowsPerDecade)
		add(3, mostRowsPerLabel)
	}
	for _, factor := range []float64{1, 2, 5, 10, 20, 50, 100} {
		add(factor*decade, mostRowsPerLabel)
	}
	slices.SortStableFunc(spacings, func(a, b spacing) int {
		return cmp.Or(cmp.Compare(a.step, b.step), cmp.Compare(a.rowsPerLabel, b.rowsPerLabel))
	})
	return spacings
}

// position is in rows from the middle of the lowest. It lies beyond the chart for a value that does.
func (a axis) position(v float64) float64 { return v/a.step - a.first }

// label is empty for a row between two round values.
func (a axis) label(row int) string {
	steps := a.first + float64(row)
	v := steps * a.step
	switch power := math.Round(v); {
	case a.rowsPerLabel > 1 && math.Mod(steps, a.rowsPerLabel) != 0:
		return ""
	case !a.log:
		return a.linearLabel(v)
	case power >= -2 && power <= 3:
		return text.Number(math.Pow(10, power), 4)
	default:
		return fmt.Sprintf("1e%.0f", power)
	}
}

func (a axis) linearLabel(v float64) string {
	v -= a.base
	if math.Abs(v) < a.step/100 {
		return "0"
	}
	digits := int(math.Floor(math.Log10(math.Abs(v)))-math.Floor(math.Log10(a.step))) + 2
	digits = min(max(digits, 1), 15)
	label := text.Number(roundTo(v, digits), 15)
	if len(label) < axisWidth {
		return label
	}
	mantissa, exponent, _ := strings.Cut(strconv.FormatFloat(roundTo(v, digits), 'e', -1, 64), "e")
	power, _ := strconv.Atoi(exponent)
	return fmt.Sprintf("%se%d", mantissa, power)
}

// less names what the labels measure.
func (a axis) less(name string) string { return history.Less(name, a.base, 15) }

func roundTo(v float64, digits int) float64 {
	return numeric.Clamp(numeric.ToDigits(v, digits), -math.MaxFloat64, math.MaxFloat64)
}

// roundUpTo is the least of those factors, times a power of ten, that is no less than v.
func roundUpTo(v float64, factors ...float64) float64 {
	decade := math.Pow(10, math.Floor(math.Log10(v)))
	for _, factor := range factors {
		if factor*decade >= v*(1-1e-9) {
			return factor * decade
		}
	}
	return 10 * decade
}

// ruler is the line below a chart. A label that would touch an earlier one is left out.
type ruler struct{ cells []cell }

func newRuler(columns int) *ruler { return &ruler{make([]cell, max(columns/columnsPerCell, 1))} }

// put begins a label below that column of the chart.
func (r *ruler) put(column int, s style, label string) { r.putAt(column/columnsPerCell, s, label) }

func (r *ruler) putAt(position int, s style, label string) {
	signs := []rune(look{ascii: true}.spell(text.OneLine(label)))
	start := min(max(position, 0), len(r.cells)-len(signs))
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

// putTicks labels round values of a range that spans all columns. None is nearer to the next than the least step.
func (r *ruler) putTicks(across history.Span, leastStep float64) {
	const cellsEach, mostTicks = 8, 40
	extent := across.High - across.Low
	step := max(roundUpTo(extent*cellsEach/float64(len(r.cells)), 1, 2, 5), leastStep)
	digits := int(math.Log10(max(math.Abs(across.Low), math.Abs(across.High))/step)) + 2
	for k, first := 0, math.Ceil(across.Low/step); k < mostTicks && (first+float64(k))*step <= across.High; k++ {
		v := (first + float64(k)) * step
		label := text.Number(roundTo(v+0, min(max(digits, 1), 15)), 15)
		column := int(math.Round((v - across.Low) / extent * float64(columnsPerCell*len(r.cells)-1)))
		r.putAt(column/columnsPerCell-len(label)/2, faint, label)
	}
}

func (r *ruler) line(name string) line {
	if name = text.OneLine(name); ansi.StringWidth(name) >= axisWidth { // half a name says nothing
		name = ""
	}
	out := join(repeat(faint, " ", axisWidth-1-ansi.StringWidth(name)), say(faint, name+" "))
	for _, drawn := range r.cells {
		out = append(out, piece{string(max(drawn.sign, ' ')), drawn.style})
	}
	return out.merged()
}
