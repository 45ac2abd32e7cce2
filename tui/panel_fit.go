package tui

import (
	"fmt"
	"math"
	"strings"

	"fdlm/engine"
	"fdlm/internal/figure"
	"fdlm/internal/history"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

const fitHelp = "The data as o, or where they are crowded also as dots, and the model at the current point as a line. Below are the residuals, data less model, in units of sigma if there is one. " +
	"At a good fit they scatter about the dashed zero without a pattern. rms is their root mean square. Of many rows, 600 are drawn."

// leastSplit is the fewest rows that hold both the model and the residuals.
const leastSplit = 8

// shownCurve is the result's, or the lowest point's before the first iteration, or else the moment's. It may be nil.
func (v view) shownCurve() (c *history.Curve, f float64) {
	if v.Result != nil && !v.past {
		c, f = v.CurveAt(v.Result.X), v.Result.F
	}
	if c == nil && v.count == 0 && v.Lowest != nil {
		c, f = v.CurveAt(v.Lowest.X), *v.Lowest.F
	}
	if c == nil {
		return v.moment.Curve, v.moment.F
	}
	return c, f
}

func drawFit(v view) (remark string, lines []line) {
	c, f := v.shownCurve()
	if c == nil {
		return "", wrap(faint, "The model is drawn once the program has given its first answer.", v.room.width)
	}
	remark = "rms " + text.Number(math.Sqrt(f/float64(c.Rows)), 2)
	if c.HasSigma() {
		remark += " sigma"
	}
	if c.Data == nil {
		remark += fmt.Sprintf(" of %s", text.Count(c.Rows, "residual"))
	}
	if v.Result != nil && !v.past && v.Result.Fit != nil {
		remark += describeMisfit(v.Result.Fit)
	}
	across := history.Span{Low: c.Along[0], High: c.Along[len(c.Along)-1]}
	plot := fitPlot{c, across, chartColumns(v.room.width)}
	below, rows := newRuler(plot.columns), v.room.height-1
	below.putTicks(across, plot.leastTick())
	switch {
	case c.Data == nil:
		lines = plot.residuals().draw(v.look, rows)
	case v.room.height < leastSplit:
		model := plot.model(v.look)
		remark += "  " + model.axis(rows).less(c.Data.Observed.Name)
		lines = model.draw(v.look, rows)
	default:
		lower := rows/3 | 1 // odd, so that 0 has the middle row
		model := plot.model(v.look)
		remark += "  " + model.axis(rows-lower).less(c.Data.Observed.Name) + ", residuals"
		lines = append(model.draw(v.look, rows-lower), plot.residuals().draw(v.look, lower)...)
	}
	name, _, _ := strings.Cut(c.Axis(), " ")
	return remark, append(lines, below.line(name))
}

// describeMisfit is empty for residuals that are only scatter.
func describeMisfit(fit *engine.Uncertainty) (remark string) {
	if fit.Misfit != nil {
		remark = ", misfit"
	}
	if len(fit.FarRows) == 1 {
		remark += fmt.Sprintf(", row %d far off", fit.FarRows[0]+1)
	} else if len(fit.FarRows) > 1 {
		remark += fmt.Sprintf(", %d rows far off", len(fit.FarRows))
	}
	return remark
}

// fitPlot shares a fit's rows out among the columns.
type fitPlot struct {
	*history.Curve
	across  history.Span
	columns int
}

func (p fitPlot) columnOf(x float64) int {
	share := numeric.Finite((x/2 - p.across.Low/2) / (p.across.High/2 - p.across.Low/2))
	return int(math.Round(share * float64(p.columns-1)))
}

func (p fitPlot) leastTick() float64 {
	if p.Data == nil || p.Data.Against.Values == nil {
		return 1
	}
	return 0
}

func (p fitPlot) dots(values []float64, sign rune, s style) curve {
	c := inColumns(figure.Curve{X: p.Along, Y: values, Dotted: true}, p.columns, p.columnOf)
	c.sign, c.style = sign, s
	return c
}

// model keeps the data large, however far off the model is. A sign for each row would hide the model if there are many, so those are dots.
func (p fitPlot) model(l look) chart {
	const columnsEach = 2 * columnsPerCell // a sign and a piece of the line
	data := p.dots(p.Observed(), 'o', plain)
	model := inColumns(figure.Curve{X: p.Along, Y: p.Outputs, Joined: true}, p.columns, p.columnOf)
	model.style = accent
	own, all := data.extent(), data.extent().Join(model.extent())
	margin := own.High - own.Low
	graph := chart{curves: []curve{model, data}, limits: history.Span{Low: max(all.Low, own.Low-margin), High: min(all.High, own.High+margin)}}
	if columnsEach*len(p.Along) <= p.columns {
		return graph
	}
	// Every few cells, the data stand out as a sign above the line.
	some := data
	some.dots = make([][]float64, p.columns)
	for column, last := 0, -p.columns; column < p.columns; column++ {
		if count := len(data.dots[column]); count > 0 && column-last > columnsEach {
			some.dots[column], last = data.dots[column][count/2:][:1], column
		}
	}
	if l.braille {
		data.sign = dotSign
	}
	graph.curves = []curve{data, model, some}
	return graph
}

func (p fitPlot) residuals() chart {
	residuals := p.Residuals()
	zero := curve{values: make([]float64, p.columns), sign: levelSign, style: faint}
	size := numeric.Largest(residuals)
	return chart{curves: []curve{zero, p.dots(residuals, dotSign, strong)}, limits: history.Span{Low: -size, High: size}}
}
