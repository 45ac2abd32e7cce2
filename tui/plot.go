package tui

import (
	"math"
	"slices"

	"fdlm/internal/figure"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

// Plot draws a figure as text of about that size, for printing.
func Plot(f figure.Figure, width, height int) string {
	l := terminalLook()
	title := say(strong, f.Title)
	if len(f.XLabel) >= axisWidth {
		title = join(title, sayf(faint, "  (%s, by %s)", f.YLabel, f.XLabel))
	}
	lines := append([]line{title}, drawFigure(l, f, size{width, height - 2})...)
	var legend line
	for i, c := range f.Curves {
		if c.Name == "" {
			continue
		}
		sign, s := curveLook(i, c)
		sample := string(sign)
		if sign == lineSign {
			sample = l.lineSample()
		}
		entry := join(say(s, "  "+sample), say(plain, " "+c.Name))
		if legend.width()+entry.width() > width {
			lines, legend = append(lines, legend), nil
		}
		legend = join(legend, entry)
	}
	if legend != nil {
		lines = append(lines, legend)
	}
	return l.render(lines) + "\n"
}

// curveLook gives the first curve a line, and each other a sign of its own.
func curveLook(i int, c figure.Curve) (sign rune, s style) {
	signs, styles := []rune("*ox+#%@=&"), []style{accent, good, warning, plain}
	s = styles[i%len(styles)]
	if i == 0 && !c.Dotted {
		return lineSign, s
	}
	return signs[i%len(signs)], s
}

func drawFigure(l look, f figure.Figure, room size) []line {
	columns, across := chartColumns(room.width), history.NoSpan
	placed := make([]figure.Curve, len(f.Curves))
	for i, c := range f.Curves {
		placed[i] = f.Placed(c)
		if len(placed[i].X) > 0 {
			across = across.Join(history.Span{Low: placed[i].X[0], High: placed[i].X[len(placed[i].X)-1]})
		}
	}
	columnOf := func(x float64) int {
		return int(math.Round((x - across.Low) / max(across.High-across.Low, 1e-300) * float64(columns-1)))
	}
	graph := chart{log: f.LogY}
	for i, c := range placed {
		drawn := inColumns(c, columns, columnOf)
		drawn.sign, drawn.style = curveLook(i, c)
		graph.curves = append([]curve{drawn}, graph.curves...)
	}
	// Single points are evidence, and go on top.
	slices.SortStableFunc(graph.curves, func(a, b curve) int { return len(a.dots) - len(b.dots) })
	below := newRuler(columns)
	switch {
	case across.Empty():
	case f.LogX:
		for _, x := range []float64{across.Low, across.High, across.Low/2 + across.High/2} {
			below.put(columnOf(x), faint, text.Number(math.Pow(10, x), 3))
		}
	default:
		below.putTicks(across, 0)
	}
	lines := append(graph.draw(l, room.height-1), below.line(f.XLabel))
	rows := graph.axis(room.height - 1)
	if rows.base != 0 && f.YLabel != "" {
		lines = append([]line{say(faint, rows.less(f.YLabel))}, lines...)
	}
	return lines
}

func inColumns(c figure.Curve, columns int, columnOf func(x float64) int) curve {
	drawn := curve{values: emptyColumns(columns)}
	if c.Dotted {
		drawn.dots = make([][]float64, columns)
	} else {
		drawn.spans = slices.Repeat([]history.Span{history.NoSpan}, columns)
	}
	for k, x := range c.X {
		first, next := columnOf(x), min(k+1, len(c.X)-1)
		if c.Dotted {
			drawn.dots[first] = append(drawn.dots[first], c.Y[k])
			continue
		}
		drawn.spans[first] = drawn.spans[first].Join(history.Point(c.Y[k]))
		last := columnOf(c.X[next])
		for column := first; column <= last; column++ {
			drawn.values[column] = c.Y[k]
			if c.Joined && last > first {
				drawn.values[column] += (c.Y[next] - c.Y[k]) * float64(column-first) / float64(last-first)
			}
		}
	}
	return drawn
}
