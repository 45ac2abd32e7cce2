package tui

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"fdlm/internal/history"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

// axisWidth is the room left of a chart's columns, for its labels and its axis.
const axisWidth = 8

// axis gives the rows of a chart round values.
type axis struct {
	// first is the lowest row's value in steps, and step the distance between two rows.
	first, step float64
	log         bool
	// base is taken off the labels, which would otherwise be too long.
	base float64
}

// newAxis covers the span with that many rows.
func newAxis(span history.Span, rows int, log bool) axis {
	least := (span.High/2 - span.Low/2) / float64(rows-1) * 2
	a := axis{log: log, step: min(least, math.MaxFloat64)}
	a.first = span.Low / a.step
	for _, step := range roundSteps(least, log) {
		first := math.Floor(span.Low/step + 1e-9)
		if step > 0 && !math.IsInf(step*(math.Abs(first)+float64(rows)), 0) && (first+float64(rows-1)+1e-9)*step >= span.High {
			a.first, a.step = first, step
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

// roundSteps are those from about the least upwards. On a log axis they lead from one power of ten to another.
func roundSteps(least float64, log bool) []float64 {
	var steps []float64
	if log && least <= 1 {
		for rowsPerDecade := min(math.Floor(1/least), 30); rowsPerDecade > 1; rowsPerDecade-- {
			steps = append(steps, 1/rowsPerDecade)
		}
		steps = append(steps, 2.0/3, 1, 1.5, 2)
		slices.Sort(steps)
		return steps
	}
	if log {
		for halves := math.Ceil(2 * least); len(steps) < 200; halves++ {
			steps = append(steps, halves/2)
		}
		return steps
	}
	decade := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 1.5, 2, 2.5, 3, 4, 5, 6, 8, 10, 15, 20, 30} {
		steps = append(steps, factor*decade)
	}
	return steps
}

// row counts from the bottom. It lies beyond the chart for a value that does.
func (a axis) row(v float64) float64 { return math.Round(v/a.step - a.first) }

// label is empty for a row between two powers of ten.
func (a axis) label(row int) string {
	v := (a.first + float64(row)) * a.step
	if !a.log {
		return a.linearLabel(v)
	}
	power := math.Round(v)
	switch {
	case math.Abs(v-power) > 1e-6:
		return ""
	case power >= 0 && power <= 2:
		return strconv.Itoa(int(math.Pow(10, power)))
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

// putTicks labels round values of a range that spans all columns. None is nearer to the next than the least step.
func (r *ruler) putTicks(across history.Span, leastStep float64) {
	const columnsEach, mostTicks = 8, 40
	extent := across.High - across.Low
	step := max(roundUpTo(extent*columnsEach/float64(len(r.cells)), 1, 2, 5), leastStep)
	digits := int(math.Log10(max(math.Abs(across.Low), math.Abs(across.High))/step)) + 2
	for k, first := 0, math.Ceil(across.Low/step); k < mostTicks && (first+float64(k))*step <= across.High; k++ {
		v := (first + float64(k)) * step
		label := text.Number(roundTo(v+0, min(max(digits, 1), 15)), 15)
		r.put(int(math.Round((v-across.Low)/extent*float64(len(r.cells)-1)))-len(label)/2, faint, label)
	}
}

func (r *ruler) line(name string) line {
	out := sayf(faint, "%*s ", axisWidth-1, text.Shorten(name, axisWidth-1))
	for _, drawn := range r.cells {
		out = append(out, piece{string(max(drawn.sign, ' ')), drawn.style})
	}
	return out.merged()
}
