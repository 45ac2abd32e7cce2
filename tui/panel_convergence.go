package tui

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fdlm/engine"
	"fdlm/internal/history"
)

const convergenceHelp = "How far f is from the best level so far, on a log scale, against evaluations. " +
	"Each evaluation is a dot, a failed one an x, and the iterates are the line. " +
	"The dashed line is the noise: a run that has come down to it runs level. For a built-in problem the line is the true gap. " +
	"Below the axis, R1 to R5 mark recoveries, A an audit, FD, CD and CD4 a change of differences, and e and s what you asked for. " +
	"y shows f itself, and z zooms in on the recent part. Enlarged, it adds the steepest slope, the noise and the difference interval."

const noiseLegend = "  ┄ noise"

func drawConvergence(v view) (string, []line) {
	r := v.Result
	isBroken := r != nil && !v.past && (r.Status == engine.Failed || r.Status == engine.Flat)
	if isBroken && (v.count <= 1 || v.enlarged) {
		return "", v.scrolled(wrap(bad, r.Message, v.room.width))
	}
	if !v.enlarged || v.count == 0 {
		return v.mainGraph(v.room)
	}
	perRow := min(max(v.room.width/38, 1), 2)
	each := size{v.room.width / perRow, max(v.room.height/2, 7)}
	inner := size{each.width - 1, each.height - 1}
	caption, main := v.mainGraph(inner)
	graphs := [][]line{append([]line{say(strong, caption)}, main...)}
	for _, more := range []struct {
		name   string
		series *history.Series
	}{{"steepest slope", &v.GradientNorm}, {"noise", &v.Noise}, {"mean interval", &v.Interval}} {
		t := v.timeline(inner)
		graph := chart{log: true, curves: []curve{t.iterates(more.series, math.Log10, lineSign, accent)}}
		graphs = append(graphs, slices.Concat([]line{say(strong, more.name)}, graph.draw(v.look, inner.height-1), []line{t.ruler()}))
	}
	var lines []line
	for row := range slices.Chunk(graphs, perRow) {
		var side []line
		for _, graph := range row {
			side = beside(side, block(graph, each))
		}
		lines = append(lines, side...)
	}
	return "", v.scrolled(lines)
}

// mainGraph shows f itself until there are iterates to measure from.
func (v view) mainGraph(room size) (caption string, lines []line) {
	t := v.timeline(room)
	var graph chart
	if v.moment.Averaging != nil && v.count > 0 {
		caption, graph = t.meanGraph(room.height - 1)
	} else if v.showsF || v.count < 2 {
		graph = t.plainGraph()
		caption = graph.axis(room.height - 1).less("f")
	} else {
		caption, graph = t.gapGraph()
	}
	if !v.InfeasibleF.Span(0, v.count).Empty() {
		caption = strings.TrimSuffix(caption, noiseLegend) + "  ○ infeasible"
	}
	if v.zoom > 0 {
		caption += fmt.Sprintf(", from %d", t.from)
	}
	return caption, append(graph.draw(v.look, room.height-1), t.ruler())
}

func (t timeline) plainGraph() chart {
	same := func(f float64) float64 { return f }
	iterates, dots := t.iterates(&t.F, same, lineSign, accent), t.dots(same)
	graph := chart{curves: slices.Concat([]curve{dots}, t.byStart(iterates), []curve{t.infeasible(same), t.failures()})}
	// A wild trial would squeeze the rest into one row, so it stays an arrow at the edge.
	own := iterates.extent()
	if own.High > own.Low {
		margin := own.High/4 - own.Low/4 + 4*t.moment.Noise.Level
		all := dots.extent().Join(own)
		graph.limits = history.Span{Low: max(all.Low, own.Low-margin), High: min(all.High, own.High+margin)}
	}
	return graph
}

func (t timeline) gapGraph() (caption string, graph chart) {
	gap := t.Gap(t.count)
	measure := func(f float64) float64 { return math.Log10(gap.Of(f)) }
	iterates := t.iterates(&t.F, measure, lineSign, accent)
	if t.FStar != nil {
		least := gap.Of(*t.FStar) / 10
		iterates = t.iterates(&t.TrueGap, func(distance float64) float64 { return math.Log10(max(distance, least)) }, lineSign, accent)
	}
	noise, dots := t.iterates(&t.Noise, math.Log10, levelSign, warning), t.dots(measure)
	graph = chart{log: true, limits: iterates.extent()}
	graph.curves = slices.Concat([]curve{noise, dots}, t.byStart(iterates), []curve{t.infeasible(measure), t.failures()})
	graph.limits = graph.limits.Join(history.Point(min(dots.extent().High, graph.limits.High+1)))
	graph.limits = graph.limits.Join(history.Point(max(dots.extent().Low, graph.limits.Low-1)))
	// The noise is shown where it is within reach. Far below, it would take all the rows.
	const reach = 4 // decades
	latest := math.Log10(t.moment.Noise.Level)
	if latest > graph.limits.Low-reach && len(t.moment.Minima) < 2 { // beside several ends, it matters less than they do
		graph.limits = graph.limits.Join(history.Point(latest))
	}
	if t.FStar != nil {
		return gap.Name + "  " + t.look.lineSample() + " true  " + t.look.dotSample() + " seen" + noiseLegend, graph
	}
	return gap.Name + noiseLegend, graph
}
