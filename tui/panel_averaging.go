package tui

import (
	"fmt"
	"math"
	"slices"

	"fdlm/internal/history"
	"fdlm/internal/text"
)

const averagingHelp = "Under a loud random noise the run goes by a model of many calls, and f is its mean. The graph then shows that, in a band of two standard errors. " +
	"The title counts the seeds, or replications, that the slopes rest on. With --seeded there are two noises: from one seed to the next, " +
	"and the roughness of f within one. The smaller the second, the more calls are saved by sharing a seed between points. " +
	"What is left to gain has a bound once the model has shown a minimum. Such a run spends its budget, unless --tolerance ends it."

func (v view) averagingRows() [][]string {
	a := *v.moment.Averaging
	rows := [][]string{{"noise", text.Digits(a.Between, 2) + " a call"}}
	if history.SharesSeeds(a) {
		rows = [][]string{
			{"noise", text.Digits(a.Between, 2) + " between seeds"},
			{"", text.Digits(a.Within, 2) + " within a seed"},
			{"sharing", history.SavingInWords(a)},
		}
	}
	if r := v.Result; r != nil && !v.past && r.Improvement != nil {
		gain := r.Improvement
		rows = append(rows, []string{"gained", fmt.Sprintf("%s %s %s", text.Meaningful(gain.Value, gain.Error), v.look.plusMinus(), text.Digits(gain.Error, 2))})
	}
	rows = append(rows, []string{"left", history.LeftInWords(a)})
	if a.CallsToHalve > 0 {
		rows = append(rows, []string{"", fmt.Sprintf("halved by %d more calls", a.CallsToHalve)})
	}
	return rows
}

func drawAveraging(v view) (remark string, lines []line) {
	if v.moment.Averaging == nil {
		return "", wrap(faint, "At this iteration the run goes by single calls.", v.room.width)
	}
	for _, row := range v.averagingRows() {
		lines = append(lines, join(sayf(faint, "%-8s", row[0]), say(plain, row[1])))
	}
	if v.enlarged {
		lines = append(append(lines, nil), wrap(faint, averagingHelp, v.room.width)...)
	}
	return "over " + v.Replications(*v.moment.Averaging), v.scrolled(lines)
}

// meanGraph has no single draws, which would only show the noise.
func (t timeline) meanGraph(height int) (caption string, graph chart) {
	same := func(f float64) float64 { return f }
	measure, measureRange := same, func(s history.Span) history.Span { return s }
	gap := t.Gap(t.count)
	if !t.showsF {
		measure = func(f float64) float64 { return math.Log10(gap.Of(f)) }
		measureRange = func(s history.Span) history.Span { return measured(gap.OfRange(s), math.Log10) }
	}
	means, errors := t.iterates(&t.F, same, lineSign, accent), t.iterates(&t.MeanError, same, lineSign, faint)
	shade := curve{values: emptyColumns(t.columns), sign: bandSign, style: faint}
	for column, mean := range means.values {
		shade.spans = append(shade.spans, measureRange(history.Band(mean, errors.values[column])))
	}
	graph = chart{log: !t.showsF, curves: slices.Concat([]curve{shade}, t.byStart(t.iterates(&t.F, measure, lineSign, accent)), []curve{t.infeasible(measure), t.failures()})}
	legend := "  " + t.look.lineSample() + " mean  ░ " + t.look.plusMinus() + "2 errors"
	if t.showsF {
		return graph.axis(height).less("f") + legend, graph
	}
	if t.FStar != nil {
		least := t.moment.Averaging.MeanError / 1000 // a shared seed may locate the minimum far better than its value
		truth := t.iterates(&t.TrueGap, func(distance float64) float64 { return math.Log10(max(distance, least)) }, '*', good)
		graph.curves = slices.Insert(graph.curves, 1, truth.onlyAtMoments())
		legend = "  " + t.look.lineSample() + " mean ░  * true"
	}
	return gap.Name + legend, graph
}
