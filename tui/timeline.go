package tui

import (
	"cmp"
	"math"
	"slices"

	"fdlm/internal/history"
	"fdlm/internal/parts/numeric"
)

// zooms are the shares of the run that the graphs can show.
var zooms = [...]float64{1, 0.5, 0.2, 0.05}

// timeline shares the evaluations out among the columns of a graph.
type timeline struct {
	view
	// It shows those after from, and up to to.
	from, to, columns int
}

// timeline ends at a round number, so that the graph does not shift with every evaluation.
func (v view) timeline(room size) timeline {
	const fewest = 10
	spent := float64(max(v.evaluations, v.moment.Evaluations, fewest))
	shown := max(spent*zooms[v.zoom], fewest)
	step := max(roundUpTo(shown/10, 1, 2, 5), 1)
	return timeline{
		view: v, columns: chartColumns(room.width),
		from: int(math.Floor((spent-shown)/step) * step), to: int(math.Ceil(spent/step) * step),
	}
}

// lastIn is the last evaluation that belongs to that column.
func (t timeline) lastIn(column int) int {
	return t.from + int(float64(column+1)/float64(t.columns)*float64(t.to-t.from))
}

// iterates reduces a series to the columns. A line runs straight to the next value, and a sign holds until then. One without a measure leaves a gap.
func (t timeline) iterates(series *history.Series, measure func(float64) float64, sign rune, s style) curve {
	c := curve{values: emptyColumns(t.columns), sign: sign, style: s}
	from := min(t.MomentsUpTo(t.from), t.count)
	for column := range c.values {
		to := min(t.MomentsUpTo(t.lastIn(column)), t.count)
		c.spans = append(c.spans, measured(series.Span(from, to), measure))
		from = to
		hasBegun := to > 0 && t.lastIn(column-1) < max(t.evaluations, t.moment.Evaluations)
		isBetweenStarts := to > 0 && to < t.count && t.Moments[to-1].Start != t.Moments[to].Start && c.spans[column].Empty()
		hasBegun = hasBegun && !isBetweenStarts
		if hasBegun && !history.Point(measure(series.At(to-1))).Empty() {
			c.values[column] = measure(series.At(to - 1))
		}
		if hasBegun && sign == lineSign && to < t.count && c.spans[column].Empty() {
			c.values[column] += t.shareOfTheWay(column, to) * numeric.Finite(measure(series.At(to))-c.values[column])
		}
	}
	return c
}

// shareOfTheWay is how far the column lies between the moment before the next one, and that.
func (t timeline) shareOfTheWay(column, next int) float64 {
	reached := float64(t.from) + float64(column+1)/float64(t.columns)*float64(t.to-t.from)
	from, to := float64(t.Moments[next-1].Evaluations), float64(t.Moments[next].Evaluations)
	return numeric.Clamp(numeric.Finite((reached-from)/(to-from)), 0, 1)
}

func measured(span history.Span, measure func(float64) float64) history.Span {
	if span.Empty() {
		return span
	}
	return history.Point(measure(span.Low)).Join(history.Point(measure(span.High)))
}

// valuesIn gives the positions among the history's values that belong to the column.
func (t timeline) valuesIn(column int) (from, to int) {
	known := t.Values.Len()
	if t.past {
		known = min(known, t.evaluations-t.FirstValue())
	}
	position := func(evaluation int) int { return max(0, min(evaluation-t.FirstValue(), known)) }
	return position(t.lastIn(column - 1)), position(t.lastIn(column))
}

// dots has one for each evaluation. Of a crowded column it takes the extremes, and a few between.
func (t timeline) dots(measure func(float64) float64) curve {
	const mostInColumn = 6
	c := curve{values: emptyColumns(t.columns), dots: make([][]float64, t.columns), sign: dotSign, style: plain}
	for column := range c.dots {
		from, to := t.valuesIn(column)
		span := measured(t.Values.Span(from, to), measure)
		if !span.Empty() {
			c.dots[column] = []float64{span.Low, span.High}
		}
		for i := from; i < to; i += max(1, (to-from)/mostInColumn) {
			c.dots[column] = append(c.dots[column], measure(t.Values.At(i)))
		}
	}
	return c
}

// infeasible marks the iterates that violate a constraint.
func (t timeline) infeasible(measure func(float64) float64) curve {
	if !t.IsConstrained() {
		return curve{sign: '○'}
	}
	return t.iterates(&t.InfeasibleF, measure, '○', warning).onlyAtMoments()
}

// onlyAtMoments keeps a sign from holding until the next value.
func (c curve) onlyAtMoments() curve {
	for column, span := range c.spans {
		c.values[column] = math.NaN()
		if !span.Empty() {
			c.values[column] = span.High
		}
	}
	return c
}

// failures marks them at the top.
func (t timeline) failures() curve {
	c := curve{values: emptyColumns(t.columns), sign: 'x', style: bad, isOnTop: true}
	for column := range c.values {
		if !t.Faults.Span(t.valuesIn(column)).Empty() {
			c.values[column] = 0
		}
	}
	return c
}

// ruler has round ticks, and the marks of decisions.
func (t timeline) ruler() line {
	below := newRuler(t.columns)
	t.putMarks(below, history.Recovery)
	t.putMarks(below, history.Warning)
	below.putTicks(history.Span{Low: float64(t.from), High: float64(t.to)}, 1)
	t.putMarks(below, history.Notable)
	return below.line("calls")
}

// putMarks looks only at the last few of each column, however long the run.
func (t timeline) putMarks(below *ruler, weight history.Weight) {
	const considered = 4
	upTo := func(evaluations int) int {
		count, _ := slices.BinarySearchFunc(t.Marks, min(evaluations, t.evaluations)+1, func(mark history.Decision, limit int) int { return cmp.Compare(mark.Evaluations, limit) })
		return count
	}
	for column := range t.columns {
		from, to := upTo(t.lastIn(column-1)), upTo(t.lastIn(column))
		for _, mark := range t.Marks[min(max(from, to-considered), to):to] {
			if mark.Weight == weight {
				below.put(column, decisionStyle(mark), mark.Mark)
			}
		}
	}
}
