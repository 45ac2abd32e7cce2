package history

import (
	"cmp"
	"time"
)

// Cost is the time that the run has taken, or that of its calls together if that is more.
func (h *History) Cost() time.Duration {
	var busy time.Duration
	for _, spent := range h.Busy {
		busy += spent
	}
	return max(h.Elapsed, busy)
}

// BusyShare is how much of their time the jobs have spent in the user's program. It is false with one job, and before any time has passed.
func (h *History) BusyShare() (share float64, isKnown bool) {
	busy := 0.0
	for _, spent := range h.Busy {
		busy += spent.Seconds()
	}
	for _, e := range h.Activity.Running {
		busy += max(0, h.Updated.Sub(e.Since).Seconds())
	}
	return min(busy/h.jobSeconds, 1), h.Jobs > 1 && h.jobSeconds > 0 && busy > 0
}

// roundsOf is the count of evaluations for a run without a batch, whose record may have no other.
func (h *History) roundsOf(recorded, evaluations int) int {
	if h.Batch <= 1 {
		return evaluations
	}
	return cmp.Or(recorded, h.Now.Rounds, min(evaluations, 1))
}
