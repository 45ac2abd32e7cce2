package engine

import "time"

// Action is a way to steer a run.
type Action string

// The actions. Pause and Stop take effect between two evaluations. EstimateNoise, TakeSlice
// and the choice of differences wait until the current gradient or line search is complete.
const (
	Pause    Action = "pause"
	Continue Action = "continue"
	// Step runs to the end of one iteration, and pauses.
	Step Action = "step"
	// Stop ends the run, and cancels the context of the evaluations under way.
	Stop Action = "stop"
	// EstimateNoise measures the noise anew. A paused run does so too, and pauses again.
	EstimateNoise Action = "estimate-noise"
	// SwitchDifferences changes between forward and central differences, and holds that choice.
	SwitchDifferences Action = "switch-differences"
	// AutoDifferences gives the choice back to the method, unless that is Paper.
	AutoDifferences Action = "auto-differences"
	// SetBudget makes Control.Budget the new total.
	SetBudget Action = "set-budget"
	// TakeSlice samples f along a line, as Control.Slice asks, and changes no decision. A paused or lingering run does so too.
	// Control.Budget may raise the total for it.
	TakeSlice Action = "slice"
	// KeepGoing turns Settings.KeepGoing on.
	KeepGoing Action = "keep-going"
	// SkipStart ends the start numbered Control.Start, or with 0 the present one, once its iteration is complete.
	SkipStart Action = "skip-start"
	// SetStarts makes Control.Start the new number of starts. Like SkipStart, it does nothing in a run that began with only one.
	SetStarts Action = "set-starts"
)

// Control is one request to a running solver.
type Control struct {
	Action Action        `json:"action"`
	Budget int           `json:"budget,omitzero"`
	Slice  *SliceRequest `json:"slice,omitzero"`
	Start  int           `json:"start,omitzero"`
}

// Link connects a run to whoever watches and steers it. The zero value connects nothing.
type Link struct {
	// Events receives every event, in order. The solver waits for the receiver, who
	// must therefore read until [Run] closes the channel.
	Events chan<- Event
	// Controls is read at once, even during an evaluation.
	Controls <-chan Control
	// Pace is a delay after each iteration, so that a fast problem can be watched.
	Pace time.Duration
	// Linger makes a run whose status is [Status.Extendable] wait after its [Finished]
	// event. SetBudget and KeepGoing then let it go on; Stop makes Run return that result.
	Linger bool
	// AlwaysLinger makes it wait so with any status that [Status.Lingers], for TakeSlice.
	AlwaysLinger bool

	Replay Replay
	// Prior carries the counts of an earlier run into this one, which starts afresh at x0.
	// Its evaluations count against the budget, and indices and iterations go on from there.
	Prior *Result
}

// Replay repeats an earlier run up to where it ended. Given the same settings, and an
// evaluator that returns the same value for each index, the solver asks for the same
// points and sends the same decisions. Until then, it holds back Pace and all
// controls but Stop.
type Replay struct {
	// Evaluations is the highest index that the earlier run evaluated.
	Evaluations int
	// Steering holds its Steered events, in order. Those that decide nothing, such as Pause, are skipped.
	Steering []Steered
	// Then is applied once the earlier run has been repeated.
	Then []Control
}
