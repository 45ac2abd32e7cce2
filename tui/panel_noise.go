package tui

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"fdlm/engine"
	"fdlm/engine/noise"
	"fdlm/internal/figure"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

const noiseHelp = "The latest noise estimate: f at equally spaced points, and its differences of order 1, 2, and so on. " +
	"The smooth part of f dies out from column to column, and the noise remains. σ is the noise that each column suggests. " +
	"The first column whose σ agrees with the next two and whose entries change sign is chosen, and stands in [brackets]. " +
	"Enlarged, it adds the samples and the earlier estimates."

func drawNoise(v view) (string, []line) {
	if row, ok := v.TableUnderWay(); ok && !v.past {
		remark := fmt.Sprintf("sampling, %d of %d", len(row.Values)-countOf(row.Pending), len(row.Values))
		return remark, noiseTable(row, noise.Estimate{}, v.room)
	}
	sample := v.moment.Table
	if sample == nil && (v.Method == engine.LeastSquares || v.Method == engine.Constrained) {
		return "", wrap(faint, "Repeats and the outputs' digits show their noise. A table is taken once that may be in the way, or when you press e.", v.room.width)
	} else if sample == nil && v.count > 0 {
		return "", wrap(faint, "The noise level was given. Press e to measure it.", v.room.width)
	} else if sample == nil {
		return "", wrap(faint, "First f is evaluated twice at the start, and then along a short line. Its differences show the noise.", v.room.width)
	}
	remark := fmt.Sprintf("iter %d: %s", sample.Iteration, tableReading(sample))
	lines := noiseTable(complete(sample.Values), sample.Estimate, v.room)
	spare := v.room.height - len(lines)
	switch {
	case v.enlarged || spare > 2:
		return remark, v.scrolled(v.noiseInFull(sample, lines))
	case spare > 0:
		return remark, append(lines, v.noiseInUse(sample))
	case text.Number(v.moment.Noise.Level, 2) != tableReading(sample):
		remark += ", now " + text.Number(v.moment.Noise.Level, 2)
	}
	return remark, lines
}

func countOf(marks []bool) (count int) {
	for _, isMarked := range marks {
		if isMarked {
			count++
		}
	}
	return count
}

func tableReading(sample *engine.NoiseSampled) string {
	if sample.Estimate.Verdict != noise.OK {
		return strings.ReplaceAll(string(sample.Estimate.Verdict), "-", " ")
	}
	return text.Number(sample.Estimate.Noise, 2)
}

// noiseInUse says why the solver's figure differs from the table's, if it does.
func (v view) noiseInUse(sample *engine.NoiseSampled) line {
	const same = 1.3
	used, then, why := v.moment.Noise.Level, sample.Noise.Level, sample.Why
	audit := v.moment.Audit
	switch {
	case v.Result != nil && !v.past && v.Result.Fresh && used != v.Now.Noise.Level:
		why = "with the last calls"
	case audit != nil && audit.Evaluations >= sample.Evaluations && used != then:
		why = "measured by the audit"
	case used <= then/same || used >= then*same:
		why = "it has changed with f"
	case why == "":
		why = "as the table shows"
	}
	figure := say(plain, "noise now "+text.Number(used, 2))
	if explained := join(figure, say(faint, ": "+why)); explained.width() <= v.room.width {
		return explained
	}
	return figure
}

// describeEstimate answers the key that asked for a new one.
func describeEstimate(sample *engine.NoiseSampled) string {
	if sample.Estimate.Verdict != noise.OK || sample.Why != "" {
		return fmt.Sprintf("%s The noise is now taken as %s.", tableVerdict(sample), text.Number(sample.Noise.Level, 2))
	}
	return fmt.Sprintf("The new table shows a noise of %s, %s.", text.Number(sample.Noise.Level, 2), history.DescribeNoise(sample.Noise))
}

func (v view) noiseInFull(sample *engine.NoiseSampled, lines []line) []line {
	const leastPlot, plotBeside = 6, 30
	samples := figure.Curve{Dotted: true}
	for i, f := range sample.Values {
		samples.Add(float64(i+1), f-sample.Values[0])
	}
	plot := func(room size) []line {
		drawn := drawFigure(v.look, figure.Figure{XLabel: "point", Curves: []figure.Curve{samples}}, size{room.width, room.height - 1})
		return append([]line{say(strong, "the samples, less the first")}, drawn...)
	}
	used := lines[0].width() + 3
	isBeside := v.room.width-used >= plotBeside
	if isBeside {
		room := size{v.room.width - used, len(lines)}
		lines = sideBySide(lines, used, plot(room), room)
	}
	lines = append(lines, v.noiseInUse(sample))
	if explanation := wrap(plain, explainTable(sample), v.room.width); v.enlarged || len(lines)+len(explanation) <= v.room.height {
		lines = append(lines, explanation...)
	}
	earlier := v.earlierTables()
	if !v.enlarged && v.room.height-len(lines) < 2 { // a heading alone says nothing
		earlier = nil
	}
	spare := v.room.height - len(lines) - len(earlier)
	if !isBeside && (v.enlarged || spare >= leastPlot) {
		earlier = append(earlier, plot(size{v.room.width, max(leastPlot, spare)})...)
	}
	lines = append(lines, earlier...)
	if !v.enlarged {
		lines = lines[:min(len(lines), v.room.height)]
	}
	return lines
}

func (v view) earlierTables() []line {
	rows := [][]string{{"iter", "table", "used", "taken"}}
	for _, t := range slices.Backward(v.Tables[:v.moment.Tables]) {
		if len(rows) > *v.scroll+2*v.room.height {
			break
		}
		rows = append(rows, []string{strconv.Itoa(t.Iteration), tableReading(t), text.Number(t.Noise.Level, 2), t.Reason})
	}
	if len(rows) <= 2 {
		return nil
	}
	return table("rrrl", rows, func(int) style { return plain })
}

func tableVerdict(sample *engine.NoiseSampled) string {
	switch sample.Estimate.Verdict {
	case noise.SpacingTooSmall:
		return "Most of the table's values are equal: its spacing is too small."
	case noise.SpacingTooLarge:
		return "No column of the table settles: f is smooth at this spacing, or the spacing is too large."
	}
	return fmt.Sprintf("Order %d of the table gives %s.", sample.Estimate.Order, text.Number(sample.Estimate.Noise, 2))
}

func explainTable(sample *engine.NoiseSampled) string {
	return fmt.Sprintf("Measured at spacing %s (%s). %s The noise is %s.", text.Number(sample.Spacing, 2), sample.Reason, tableVerdict(sample), history.DescribeNoise(sample.Noise))
}
