package tui

import (
	"cmp"
	"math"
	"slices"
	"strconv"

	"fdlm/engine"
	"fdlm/internal/history"
)

const convergenceHelp = "How far f is from the best value so far, on a log scale, against evaluations. " +
	"The dashed line is the noise: a run that has come down to it has little left to gain. " +
	"For a built-in problem the line is the true gap, and the dots are the observed one. " +
	"Below the axis, R1 to R5 mark recoveries, FD, CD and CD4 a change of differences, and e a noise estimate that you asked for. " +
	"Enlarged, it adds the steepest slope, the noise and the difference interval."

func drawConvergence(v view) (string, []line) {
	if r := v.Result; r != nil && !v.past && (r.Status == engine.Failed || r.Status == engine.Flat) && (v.count <= 1 || v.enlarged) {
		return "", v.scrolled(wrap(bad, r.Message, v.room.width))
	}
	if v.count == 0 {
		return "", wrap(faint, "The graph begins with the first gradient.", v.room.width)
	}
	if !v.enlarged {
		return v.gapGraph(v.room)
	}
	perRow := min(max(v.room.width/38, 1), 2)
	each := size{v.room.width / perRow, max(v.room.height/2, 7)}
	inner := size{each.width - 1, each.height - 1}
	caption, gap := v.gapGraph(inner)
	graphs := [][]line{append([]line{say(strong, caption)}, gap...)}
	for _, more := range []struct {
		name   string
		series *history.Series
	}{{"steepest slope", &v.GradientNorm}, {"noise", &v.Noise}, {"mean interval", &v.Interval}} {
		graphs = append(graphs, append([]line{say(strong, more.name)}, v.timeGraph(inner, v.logCurve(more.series, inner, math.Abs, 0, accent))...))
	}
	var lines []line
	for row := range slices.Chunk(graphs, perRow) {
		var side []line
		for _, graph := range row {
			side = beside(side, block(graph, each))
		}
		lines = append(lines, side...)
	}
	return "log scales", v.scrolled(lines)
}

func (v view) gapGraph(room size) (caption string, lines []line) {
	gap := v.Gap(v.count)
	noise := v.logCurve(&v.Noise, room, math.Abs, '┄', warning)
	if v.FStar == nil {
		return "─ " + gap.Name + "  ┄ noise", v.timeGraph(room, noise, v.logCurve(&v.F, room, gap.Of, 0, accent))
	}
	trueGap := func(distance float64) float64 { return max(distance, gap.Of(*v.FStar)/100) }
	return "─ true gap  · seen  ┄ noise", v.timeGraph(room, noise, v.logCurve(&v.F, room, gap.Of, '·', plain), v.logCurve(&v.TrueGap, room, trueGap, 0, accent))
}

// lastEvaluationIn is the most evaluations that still belong to that column.
func (v view) lastEvaluationIn(column, columns int) int {
	return int(float64(column+1) / float64(columns) * float64(v.evaluationsShown()))
}

func (v view) evaluationsShown() int { return max(v.evaluations, v.moment.Evaluations, 1) }

// logCurve reduces a series to the columns. A value holds until the next; one without a logarithm leaves a gap.
func (v view) logCurve(series *history.Series, room size, measure func(float64) float64, sign rune, s style) curve {
	c := curve{values: emptyColumns(room.width - axisWidth), sign: sign, style: s}
	log := func(value float64) history.Span { return history.Point(math.Log10(measure(value))) }
	from := 0
	for column := range c.values {
		to := min(v.MomentsUpTo(v.lastEvaluationIn(column, len(c.values))), v.count)
		span := series.Span(from, to)
		if !span.Empty() {
			span = log(span.Low).Join(log(span.High))
		}
		if c.spans, from = append(c.spans, span), to; to > 0 && (sign != '·' || !span.Empty()) {
			if last := log(series.At(to - 1)); !last.Empty() {
				c.values[column] = last.Low
			}
		}
	}
	return c
}

// timeGraph draws curves over the evaluations, with the marks of decisions on its axis.
func (v view) timeGraph(room size, curves ...curve) []line {
	columns := len(curves[0].values)
	below := newRuler(columns)
	// Recoveries get their places first. A column looks only at its last few marks, however long the run.
	const considered = 4
	for _, weight := range []history.Weight{history.Recovery, history.Warning, history.Notable} {
		if weight == history.Notable {
			below.put(columns, faint, strconv.Itoa(v.evaluationsShown()))
		}
		for column, from := 0, 0; column < columns; column++ {
			to, _ := slices.BinarySearchFunc(v.Marks, v.lastEvaluationIn(column, columns)+1, func(mark history.Decision, limit int) int { return cmp.Compare(mark.Evaluations, limit) })
			for _, mark := range v.Marks[min(max(from, to-considered), to):to] {
				if mark.Weight == weight {
					below.put(column, decisionStyle(mark), mark.Mark)
				}
			}
			from = to
		}
	}
	below.put(0, faint, "0")
	return append(chart{curves: curves, log: true}.draw(room.height-1), below.line("evals"))
}
