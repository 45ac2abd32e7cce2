package tui

import (
	"fmt"
	"slices"

	"fdlm/internal/feed"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

const evaluationsHelp = "The calls of your program that are running, and those that failed, with their point. " +
	"Then what the evaluations were spent on. Enlarged, it shows the end of what each has printed."

// shownOutput is how many lines of a call's output the enlarged panel has.
const shownOutput = 5

func drawEvaluations(v view) (remark string, lines []line) {
	spent, running, failures := v.Spent, v.Activity.Running, v.Failures
	if v.past {
		spent, running = v.moment.Spent, nil
		failures = slices.DeleteFunc(slices.Clone(failures), func(e feed.Evaluated) bool { return e.Index > v.evaluations })
	}
	shares := v.shareBars(history.Shares(spent))
	if v.enlarged {
		lines = append(shares, nil)
	}
	for _, e := range running {
		lines = append(lines, v.runningLine(e))
		if v.enlarged {
			lines = append(lines, outputLines(text.LastLines(e.Output, shownOutput))...)
		}
	}
	if len(running) > 0 && v.Jobs > 1 {
		remark = fmt.Sprintf("%d of %d jobs", len(running), v.Jobs)
	} else if len(running) > 0 {
		remark = fmt.Sprint(len(running), " running")
	}
	if !v.enlarged {
		lines = slices.Concat(lines, v.failureLines(failures[max(0, len(failures)-1):], 1), shares)
		return remark, lines[:min(len(lines), max(v.room.height, 0))]
	}
	return remark, v.scrolled(append(lines, v.failureLines(failures, shownOutput)...))
}

func (v view) runningLine(e feed.Underway) line {
	state := say(good, "run ")
	if v.IsOverdue(e) && v.Lowest != nil {
		state = say(warning, "SLOW ")
	}
	return join(state, sayf(plain, "#%d %s ", e.Index, text.Duration(v.Age(e))), say(faint, string(e.Purpose)+" "+text.Point(e.X)))
}

func outputLines(output []string) (lines []line) {
	for _, row := range output {
		lines = append(lines, say(faint, "│ "+row))
	}
	return lines
}

// activityLine stands in for the panel where that has no room.
func (v view) activityLine() line {
	running := v.Activity.Running
	if len(running) > 0 && !v.past {
		return v.runningLine(running[0])
	}
	if v.past {
		return say(faint, text.Count(v.evaluations, "call"))
	}
	return sayf(faint, "%s, %d failed", text.Count(v.evaluations, "call"), v.Failed)
}

func (v view) failureLines(failures []feed.Evaluated, rowsEach int) (lines []line) {
	// Only as many are written out as the user has scrolled to.
	for _, e := range slices.Backward(failures) {
		if len(lines) > *v.scroll+2*v.room.height {
			break
		}
		lines = append(lines, join(say(bad, "FAIL "), sayf(plain, "#%d %s", e.Index, text.Point(e.X))))
		output := text.LastLines(e.Output, rowsEach)
		if v.enlarged {
			lines = append(lines, wrap(plain, e.Failure, v.room.width)...)
		} else if len(output) == 0 {
			lines = append(lines, say(faint, e.Failure))
		}
		lines = append(lines, outputLines(output)...)
	}
	return lines
}

// shareBars puts the largest share first, since a small panel may show only a few.
func (v view) shareBars(shares []history.Share) (lines []line) {
	slices.SortStableFunc(shares, func(a, b history.Share) int { return b.Count - a.Count })
	for _, share := range shares {
		row := sayf(plain, "%-11s %5d ", share.Purpose, share.Count)
		busy := v.Busy[share.Purpose]
		if busy > 0 && v.enlarged && !v.past {
			row = join(row, sayf(faint, "%7s ", text.Duration(busy)))
		}
		lines = append(lines, join(row, bar(accent, float64(share.Count)/float64(max(v.evaluations, 1)), min(max(v.room.width-row.width(), 0), 40))))
	}
	return lines
}
