// Package report writes about a run for people and for programs: the log, the summary, JSON, CSV and plots.
package report

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fdlm/engine"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

// listedParameters keeps a summary on one screen; JSON has them all.
const listedParameters = 24

// Summary tells how the run stands, what it found and spent, and what to try next.
func Summary(h *history.History) string {
	r := h.Outcome()
	var out strings.Builder
	fmt.Fprintf(&out, "%s\n%s: %s\n", h.Ending().Sentence, r.Status, r.Message)
	block := func(lines []string) {
		if len(lines) > 0 {
			fmt.Fprintf(&out, "\n  %s\n", strings.Join(lines, "\n  "))
		}
	}
	if r.Draws > 0 {
		block(text.Table("l", parameterRows(h, r)))
	}
	block(text.Table("l", responseRows(h, r)))
	block(text.Table("l", constraintRows(h, r)))
	block(text.Table("lrl", minimaRows(h, r)))
	block(text.Table("l", factRows(h, r)))
	var advice []string
	for _, finding := range h.Diagnose() {
		if finding.Condition == history.Warned {
			advice = append(advice, "Warning: "+finding.Fact+" "+finding.Advice)
		} else if finding.Condition == history.Averaged || finding.Condition == history.AtFloor && finding.Advice != "" && r.Status == engine.NoiseFloor { // the head has said the rest
			advice = append(advice, finding.Advice)
		} else if finding.Advice != "" {
			advice = append(advice, finding.Fact, "  "+finding.Advice)
		}
	}
	block(append(advice, batchAdvice(h)...))
	return text.Clean(out.String())
}

// batchAdvice speaks where most of the jobs stood idle.
func batchAdvice(h *history.History) []string {
	const fewestJobs = 3
	share, isKnown := h.BusyShare()
	if !isKnown || share >= 0.5 || h.Jobs < fewestJobs || h.Batch >= h.Jobs || h.Method == engine.Paper || len(h.Moments) < 2 {
		return nil
	}
	return []string{"Most of the jobs stood idle.", fmt.Sprintf("  For a new run, --batch %d spends more calls to finish sooner.", h.Jobs)}
}

// widthsPerResolution is how many times the move that changes f by its noise an audit's width is, at most.
const widthsPerResolution = 10

// errorsPerDigit keeps one digit more than a standard error suggests: across a valley, x is known better than that.
const errorsPerDigit = 10

// auditedWidths has the width of each parameter alone, where an audit has closed it. Only that says which
// digits can go: in a valley, a parameter's resolution is far coarser, since the others follow it.
func auditedWidths(r engine.Result) map[int]float64 {
	widths := map[int]float64{}
	if r.Audit == nil || r.Audit.Verdict != engine.AuditClosed {
		return widths
	}
	for _, d := range r.Audit.Directions {
		if d.Parameter != nil && d.Sides == [2]engine.Side{engine.SideRises, engine.SideRises} {
			widths[*d.Parameter] = d.Width
		}
	}
	return widths
}

func parameterRows(h *history.History, r engine.Result) (rows [][]string) {
	inert := map[int]bool{}
	for _, i := range r.Inert {
		inert[i] = true
	}
	widths := auditedWidths(r)
	for i, value := range r.X[:min(len(r.X), listedParameters)] {
		resolution, remark := history.At(r.Resolution, i), ""
		position := h.PositionOf(r.X, i)
		isLocated := history.AreErrorsOfNoise(r) && i < len(r.XError) && r.XError[i] != nil
		switch {
		case position == history.Fixed:
			remark = "fixed"
		case inert[i]:
			remark = "no effect"
		case position != "":
			remark = fmt.Sprintf("at its %s bound", position)
		case resolution > 0 && r.Status == engine.NoiseFloor && !isLocated:
			remark = "located to " + text.Number(resolution, 2)
		}
		printed := text.Exact(value)
		if isLocated && position == "" {
			printed = text.Meaningful(value, *r.XError[i]/errorsPerDigit)
		} else if widths[i] > 0 && position == "" {
			printed = text.Meaningful(value, widths[i]/widthsPerResolution)
		} else if r.Noise.Kind == engine.RandomNoise && len(printed) > len("-0.1234567890123") {
			printed = text.Number(value, 12)
		}
		rows = append(rows, []string{h.Names[i], "= " + printed, remark})
	}
	rows = withRest(rows, len(r.X))
	if history.ErrorsOf(r) != nil {
		return withErrors(rows, r)
	}
	return rows
}

// withRest counts the rows that were left out of that many.
func withRest(rows [][]string, total int) [][]string {
	hidden := total - len(rows)
	if hidden > 0 {
		return append(rows, []string{"...", fmt.Sprintf("%d more in --json", hidden)})
	}
	return rows
}

func responseRows(h *history.History, r engine.Result) (rows [][]string) {
	const digits = 8
	if len(r.Responses) < 2 {
		return nil
	}
	unlimited := slices.DeleteFunc(slices.Clone(h.Responses), func(name string) bool {
		return slices.ContainsFunc(r.Constraints, func(c engine.ConstraintState) bool { return c.Name == name })
	})
	for _, name := range unlimited[:min(len(unlimited), listedParameters)] {
		row := []string{name, "= " + text.Number(r.Responses[name], digits), ""}
		if _, hasValue := r.Responses[name]; !hasValue {
			row[1] = "has no value"
		}
		if slices.Index(h.Responses, name) == h.Value {
			row[2] = "this is f"
		} else if r.Averaging != nil && !r.Fresh {
			row[2] = "of the few calls at this point"
		}
		rows = append(rows, row)
	}
	return withRest(rows, len(unlimited))
}

func factRows(h *history.History, r engine.Result) (rows [][]string) {
	add := func(label, format string, args ...any) {
		rows = append(rows, []string{label, fmt.Sprintf(format, args...)})
	}
	if r.Averaging != nil && r.FError != nil {
		add("f", "%s", describeMean(h, r))
		rows = append(rows, averagingRows(h, r)...)
	} else if r.Draws > 0 {
		add("f", "%s", describeValue(r))
	}
	rows = append(rows, fitRows(h, r)...)
	if h.TrueF != nil && h.FStar != nil && h.Result != nil {
		add("true f", "%s, which is %s above the known minimum", text.Number(*h.TrueF, 10), text.Number(*h.TrueF-*h.FStar, 2))
	}
	if r.Noise.Level > 0 {
		add("noise", "%s %s", text.Number(r.Noise.Level, 2), history.DescribeNoise(r.Noise))
	}
	if history.IsShown(r) {
		checked := text.Count(len(r.Audit.Directions), "direction") + " checked"
		if r.Status != engine.NoiseFloor && r.Status != engine.Converged { // or the message has said it
			checked += ": " + history.LeftToGain(*r.Audit)
		}
		add("audit", "%s", checked)
	}
	add("evaluations", "%d of %d in %s, %d failed", r.Evaluations, h.Budget, text.Count(r.Iterations, "iteration"), r.Failed)
	var counts, times []string
	var busy time.Duration
	for _, share := range history.Shares(r.Spent) {
		counts = append(counts, fmt.Sprintf("%s %d", share.Purpose, share.Count))
		spent := h.Busy[share.Purpose]
		if spent > 0 {
			times, busy = append(times, fmt.Sprintf("%s %s", share.Purpose, text.Duration(spent))), busy+spent
		}
	}
	list := func(items []string) {
		for row := range slices.Chunk(items, 3) {
			add("", "%s", strings.Join(row, ", "))
		}
	}
	if len(counts) > 1 {
		list(counts)
	}
	var recoveries []string
	for i, count := range r.Recoveries {
		if count > 0 {
			recoveries = append(recoveries, fmt.Sprintf("%d of case %d", count, i+1))
		}
	}
	if recoveries != nil {
		add("recoveries", "%s", strings.Join(recoveries, ", "))
	}
	if busy == 0 || r.Evaluations < 2 {
		add("time", "%s", text.Duration(h.Elapsed))
	} else {
		add("time", "%s, with %s in the objective, %s a call", text.Duration(h.Elapsed), text.Duration(busy), text.Duration(busy/time.Duration(r.Evaluations)))
		list(times)
	}
	if h.Batch > 1 {
		add("rounds", "%d, of up to %d evaluations", r.Rounds, h.Batch)
	}
	if share, isKnown := h.BusyShare(); isKnown {
		add("jobs", "%d, busy %.0f%% of the time", h.Jobs, 100*share)
	}
	if len(h.Failures) > 0 && r.Status != engine.Failed {
		add("last failure", "%s", h.Failures[len(h.Failures)-1].Failure)
	}
	if h.Folder != "" {
		add("run", "%s", h.Folder)
	}
	return rows
}

func describeValue(r engine.Result) string {
	if r.FError == nil || r.Noise.Kind == engine.NoNoise {
		return text.Number(r.F, 12)
	}
	value := fmt.Sprintf("%s +- %s", text.Meaningful(r.F, *r.FError), text.Number(*r.FError, 2))
	switch {
	case r.Fresh:
		return fmt.Sprintf("%s (the mean of %s)", value, text.Count(r.Draws, "fresh evaluation"))
	case r.Noise.Kind != engine.DeterministicNoise:
		return value + " (a single draw)"
	}
	return value
}
