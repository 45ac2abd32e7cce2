package tui

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fdlm/engine/noise"
	"fdlm/internal/history"
	"fdlm/internal/probe"
	"fdlm/internal/text"
)

// NoiseTable writes a difference table with as many orders as fit, for printing.
func NoiseTable(slice probe.Slice, width int) string {
	return terminalLook().render(noiseTable(complete(slice.Values), slice.Estimate, size{width, math.MaxInt})) + "\n"
}

func complete(values []float64) history.Arrivals {
	return history.Arrivals{Values: values, Pending: make([]bool, len(values))}
}

// noiseTable keeps the values and the chosen order in sight, whatever else must go.
func noiseTable(row history.Arrivals, estimate noise.Estimate, room size) []line {
	const cellWidth = 9
	heading, labels := valueLabels(row)
	labelWidth := max(len(heading), len("sign chg"))
	for _, label := range labels {
		labelWidth = max(labelWidth, len(label)+2)
	}
	columns := noise.Table(row.Values)
	shown := min(len(columns), max(1, (room.width-labelWidth)/cellWidth))
	first := max(0, min(estimate.Order-shown+min(1, shown-1), len(columns)-shown))
	write := func(label string, s style, cell func(order int) string, bracketed bool) line {
		out := sayf(s, "%-*s", labelWidth, label)
		for order := first + 1; order <= first+shown; order++ {
			content := cell(order)
			switch {
			case order != estimate.Order:
				out = join(out, sayf(s, "%*s ", cellWidth-1, content))
			case bracketed:
				out = join(out, sayf(strong, "%*s", cellWidth, "["+content+"]"))
			default:
				out = join(out, sayf(accent, "%*s ", cellWidth-1, content))
			}
		}
		return out
	}
	lines := []line{write(heading, faint, func(order int) string { return fmt.Sprintf("Δ%d", order) }, true)}
	for i, label := range labels {
		lines = append(lines, write(label, plain, func(order int) string {
			if i >= len(columns[order-1]) || math.IsNaN(columns[order-1][i]) {
				return ""
			}
			return text.Digits(columns[order-1][i], 2)
		}, false))
	}
	if estimate.Levels == nil {
		return lines
	}
	level := func(order int) string { return figureOf(estimate.Levels, order-1) }
	signs := func(order int) string {
		if noise.ChangesSign(columns[order-1]) {
			return "yes"
		}
		return "no"
	}
	spare := room.height - len(lines)
	switch {
	case spare > 2:
		return append(lines, write("σ", plain, level, true), write("sign chg", faint, signs, false))
	case spare == 2:
		return append(lines, write("σ", plain, level, true))
	case len(labels) > 0: // the last value has no differences, so σ can share its row
		lines[len(lines)-1] = write(fmt.Sprintf("%-*sσ", labelWidth-1, labels[len(labels)-1]), plain, level, true)
	}
	return lines[min(max(0, len(lines)-room.height), 1):]
}

// valueLabels takes off the digits that the values share, and keeps three in which they differ.
func valueLabels(row history.Arrivals) (heading string, labels []string) {
	span := history.NoSpan
	for _, f := range row.Values {
		span = span.Join(history.Point(f))
	}
	heading, base, unit := "f", 0.0, 0.0
	if span.High > span.Low {
		unit = math.Pow(10, math.Floor(math.Log10(span.High/2-span.Low/2)+math.Log10(2)))
	}
	size := max(math.Abs(span.Low), math.Abs(span.High))
	if unit > 0 && size > 1000*unit {
		base = roundTo(span.Low, min(int(math.Log10(size/unit)), 15))
		heading = history.Less("f", base, 15)
		if len(heading) > 13 {
			heading, base = "f - first", row.Values[slices.IndexFunc(row.Values, func(f float64) bool { return !math.IsNaN(f) })]
		}
	}
	for k, f := range row.Values {
		switch {
		case row.Pending[k]:
			labels = append(labels, "...")
		case math.IsNaN(f):
			labels = append(labels, "failed")
		case unit == 0:
			labels = append(labels, text.Number(f, 7))
		default:
			labels = append(labels, strings.TrimSpace(text.Meaningful(f-base, unit/10)))
		}
	}
	return heading, labels
}
