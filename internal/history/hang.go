package history

import (
	"fmt"
	"slices"
	"time"

	"fdlm/internal/feed"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

// Hung is the condition of a run with a call that takes far longer than the others did.
const Hung Condition = "hung"

const (
	// timedCalls is how many of the latest calls set the usual time, which may change along the way.
	timedCalls = 50
	// briefWait is a delay that a busy machine causes by itself, and that nobody would act on.
	briefWait = 3 * time.Second
)

func (h *History) noteDuration(e feed.Evaluated) {
	if e.F != nil {
		h.durations = append(h.durations[max(0, len(h.durations)+1-timedCalls):], e.Seconds)
	}
}

// LongestRunning is the call that has been under way longest, if any is.
func (h *History) LongestRunning() (call feed.Underway, isRunning bool) {
	if len(h.Activity.Running) == 0 {
		return call, false
	}
	return slices.MinFunc(h.Activity.Running, func(a, b feed.Underway) int { return a.Since.Compare(b.Since) }), true
}

// Age is how long the call had run by the latest entry.
func (h *History) Age(call feed.Underway) time.Duration {
	return max(0, h.Updated.Sub(call.Since)).Truncate(time.Second)
}

// IsOverdue is true for a call that takes far longer than most, and clearly longer than any that came to an end.
// Before one has, nothing is known, and every call is that takes more than a brief wait.
func (h *History) IsOverdue(call feed.Underway) bool {
	const timesUsual, timesLongest = 5, 2 // beyond the spread of iterative solvers and shared machines
	age := h.Age(call)
	return age >= briefWait && (len(h.durations) == 0 ||
		age.Seconds() > max(timesUsual*numeric.Median(slices.Clone(h.durations)), timesLongest*slices.Max(h.durations)))
}

// hang speaks of the present only.
func (h *History) hang() Finding {
	call, isRunning := h.LongestRunning()
	if !isRunning || !h.IsOverdue(call) {
		return Finding{}
	}
	age := text.Duration(h.Age(call))
	if len(h.durations) == 0 {
		return Finding{Condition: Starting, Fact: fmt.Sprintf("Waiting for the first value: call %d has run for %s.", call.Index, age)}
	}
	usual := time.Duration(numeric.Median(slices.Clone(h.durations)) * float64(time.Second))
	found := Finding{Condition: Hung, Advice: "Set a --timeout.",
		Fact: fmt.Sprintf("Call %d may be hung: it has run for %s, where %s is usual.", call.Index, age, text.Duration(usual))}
	if others := numeric.Count(h.Activity.Running, h.IsOverdue) - 1; others > 0 {
		found.Fact += fmt.Sprintf(" So may %d more.", others)
	}
	return found
}

// withHang puts a hung call first. A run that waits for one is not healthy.
func (h *History) withHang(findings []Finding) []Finding {
	hang := h.hang()
	if hang.Condition == "" {
		return findings
	}
	return append([]Finding{hang}, slices.DeleteFunc(findings, Finding.Healthy)...)
}
