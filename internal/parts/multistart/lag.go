package multistart

import "math"

const (
	// windowPerVariable calls hold two central gradients, or more forward ones.
	windowPerVariable = 5
	// windowsToGo is how many more such gains a start is credited with, as if each were three quarters of the last.
	windowsToGo = 3
)

// Trail holds f after each iteration of one start.
type Trail struct {
	calls  []int
	values []float64
}

// Add takes f after that many of the start's own calls.
func (t *Trail) Add(calls int, f float64) {
	t.calls, t.values = append(t.calls, calls), append(t.values, f)
}

// recentGain is infinite until the trail is as long as the window. Under constraints f may rise, which counts too.
func (t *Trail) recentGain(window int) float64 {
	last := len(t.calls) - 1
	for k := last; k >= 0; k-- {
		if t.calls[k] <= t.calls[last]-window {
			return math.Abs(t.values[k] - t.values[last])
		}
	}
	return math.Inf(1)
}

// Lags reports whether the start, at its recent pace or by the gain that its model predicts, will not get clearly ahead of the leader.
func (t *Trail) Lags(now, leader Standing, predicted float64) bool {
	gap, margin, window := now.F-leader.F, now.Margin(leader), windowPerVariable*len(now.X)
	switch {
	case !leader.IsFeasible || gap < -margin:
		return false
	case now.IsMean: // means move slowly, and a tie between them may yet be broken
		return gap > margin+windowsToGo*t.recentGain(max(window, t.calls[len(t.calls)-1]/2))
	}
	return windowsToGo*max(t.recentGain(window), predicted) < max(gap, margin)
}
