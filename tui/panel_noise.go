package tui

import (
	"fmt"
	"math"

	"fdlm/engine"
	"fdlm/engine/noise"
	"fdlm/internal/figure"
	"fdlm/internal/history"
	"fdlm/internal/probe"
	"fdlm/internal/text"
)

const noiseHelp = "The latest noise estimate: f at equally spaced points, and its differences of order 1, 2, and so on. " +
	"The smooth part of f dies out from column to column, and the noise remains. The σ row is the noise that each column suggests. " +
	"The first column whose σ agrees with the next two and whose entries change sign is chosen, and stands in [brackets]. " +
	"Enlarged, it shows the whole table and the samples."

func drawNoise(v view) (string, []line) {
	sample := v.moment.Table
	if sample == nil && v.count > 0 {
		return "", wrap(faint, "The noise level was given. Press e to measure it.", v.room.width)
	} else if sample == nil {
		return "", wrap(faint, "No table yet.", v.room.width)
	}
	remark := fmt.Sprintf("iter %d, noise %s", sample.Iteration, text.Number(sample.Noise.Level, 2))
	if sample.Estimate.Verdict != noise.OK {
		remark = fmt.Sprintf("iter %d, %s", sample.Iteration, sample.Estimate.Verdict)
	}
	if !v.enlarged {
		lines := noiseTable(sample.Values, sample.Estimate, v.room)
		if len(lines) < v.room.height {
			lines = append(lines, sayf(faint, "spacing %s, %s", text.Number(sample.Spacing, 2), sample.Reason))
		}
		return remark, lines
	}
	lines := append(wrap(plain, explainTable(sample), v.room.width), nil)
	whole := noiseTable(sample.Values, sample.Estimate, size{v.room.width, math.MaxInt})
	samples := figure.Curve{Dotted: true}
	for i, f := range sample.Values {
		samples.Add(float64(i+1), f-sample.Values[0])
	}
	plot := func(room size) []line {
		return append([]line{say(strong, "the samples, less the first")}, drawFigure(figure.Figure{XLabel: "point", Curves: []figure.Curve{samples}}, size{room.width, room.height - 1})...)
	}
	if used := whole[0].width() + 3; v.room.width-used >= 30 {
		room := size{v.room.width - used, max(len(whole), v.room.height-len(lines))}
		return remark, v.scrolled(append(lines, beside(block(whole, size{used, room.height}), block(plot(room), room))...))
	}
	lines = append(lines, whole...)
	return remark, v.scrolled(append(lines, plot(size{v.room.width, max(6, v.room.height-len(lines))})...))
}

func explainTable(sample *engine.NoiseSampled) string {
	verdict := fmt.Sprintf("Order %d gives %s.", sample.Estimate.Order, text.Number(sample.Estimate.Noise, 2))
	switch sample.Estimate.Verdict {
	case noise.SpacingTooSmall:
		verdict = "Most values are equal: the spacing is too small."
	case noise.SpacingTooLarge:
		verdict = "No column settles: f is smooth at this spacing, or the spacing is too large."
	}
	return fmt.Sprintf("Measured at spacing %s (%s). %s The solver goes by %s, %s.",
		text.Number(sample.Spacing, 2), sample.Reason, verdict, text.Number(sample.Noise.Level, 2), history.DescribeNoise(sample.Noise))
}

// NoiseTable writes a difference table with as many orders as fit, for printing.
func NoiseTable(slice probe.Slice, width int) string {
	return terminalLook().render(noiseTable(slice.Values, slice.Estimate, size{width, math.MaxInt})) + "\n"
}

// noiseTable keeps the chosen order, the σ row and the sign changes in sight, whatever else must go.
func noiseTable(values []float64, estimate noise.Estimate, room size) []line {
	const cellWidth = 10
	columns := noise.Table(values)
	valueWidth := 14
	if room.width < 70 {
		valueWidth = 9
	}
	shown := min(len(columns), max(1, (room.width-valueWidth)/cellWidth))
	first := max(0, min(estimate.Order-shown+min(1, shown-1), len(columns)-shown))
	row := func(label string, s style, cell func(order int) string, bracketed bool) line {
		out := sayf(s, "%-*s", valueWidth, label)
		for order := first + 1; order <= first+shown; order++ {
			switch content := cell(order); {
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
	lines := []line{row("f", faint, func(order int) string { return fmt.Sprintf("Δ%d", order) }, true)}
	for i, f := range values[:min(len(values), max(room.height-3, 0))] {
		label := text.Number(f, valueWidth-6)
		if valueWidth < 14 {
			label = text.Within(f, valueWidth)
		}
		lines = append(lines, row(label, plain, func(order int) string {
			if i >= len(columns[order-1]) {
				return ""
			}
			return text.Digits(columns[order-1][i], 2)
		}, false))
	}
	return append(lines,
		row("σ", plain, func(order int) string { return figureOf(estimate.Levels, order-1) }, true),
		row("sign chg", faint, func(order int) string {
			return map[bool]string{true: "yes", false: "no"}[noise.ChangesSign(columns[order-1])]
		}, false))
}
