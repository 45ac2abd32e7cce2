package tui

import (
	"cmp"
	"math"

	"fdlm/internal/figure"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

// Plot draws a figure as text of about that size, for printing.
func Plot(f figure.Figure, width, height int) string {
	title := say(strong, f.Title)
	if len(f.XLabel) >= axisWidth {
		title = join(title, sayf(faint, "  (%s, by %s)", f.YLabel, f.XLabel))
	}
	lines := append([]line{title}, drawFigure(f, size{width, height - 2})...)
	var legend line
	for i, c := range f.Curves {
		if c.Name == "" {
			continue
		}
		sign, s := curveLook(i, c)
		entry := join(sayf(s, "  %c", cmp.Or(sign, '─')), say(plain, " "+c.Name))
		if legend.width()+entry.width() > width {
			lines, legend = append(lines, legend), nil
		}
		legend = join(legend, entry)
	}
	if legend != nil {
		lines = append(lines, legend)
	}
	return terminalLook().render(lines) + "\n"
}

// curveLook gives the first curve a line, and each other a sign of its own.
func curveLook(i int, c figure.Curve) (sign rune, s style) {
	signs, styles := []rune("*o+x#%@=&"), []style{accent, good, warning, plain}
	if s = styles[i%len(styles)]; i == 0 && !c.Dotted {
		return 0, s
	}
	return signs[i%len(signs)], s
}

func drawFigure(f figure.Figure, room size) []line {
	columns, across := max(room.width-axisWidth, 2), history.NoSpan
	placed := make([]figure.Curve, len(f.Curves))
	for i, c := range f.Curves {
		if placed[i] = f.Placed(c); len(placed[i].X) > 0 {
			across = across.Join(history.Span{Low: placed[i].X[0], High: placed[i].X[len(placed[i].X)-1]})
		}
	}
	columnOf := func(x float64) int {
		return int(math.Round((x - across.Low) / max(across.High-across.Low, 1e-300) * float64(columns-1)))
	}
	graph := chart{log: f.LogY}
	for i, c := range placed {
		drawn := curve{values: emptyColumns(columns)}
		drawn.sign, drawn.style = curveLook(i, c)
		for k, x := range c.X {
			end := columnOf(x)
			if !c.Dotted && k+1 < len(c.X) {
				end = columnOf(c.X[k+1])
			}
			for column := columnOf(x); column <= end; column++ {
				drawn.values[column] = c.Y[k]
			}
		}
		graph.curves = append([]curve{drawn}, graph.curves...)
	}
	below, name := newRuler(columns), f.XLabel
	if len(name) >= axisWidth { // then the title has it
		name = ""
	}
	labelled := []float64{across.Low, across.High, across.Low/2 + across.High/2}
	if len(placed) > 0 && placed[0].Dotted {
		labelled = placed[0].X
	}
	for _, x := range labelled {
		if f.LogX && !across.Empty() {
			below.put(columnOf(x), faint, text.Number(math.Pow(10, x), 3))
		} else if !across.Empty() {
			below.put(columnOf(x), faint, text.Number(x, 4))
		}
	}
	return append(graph.draw(room.height-1), below.line(name))
}
