// Package feed defines the stream that tells a run's story: the engine's events,
// plus what only the program around the engine knows. The journal stores it, and
// the monitor and the reports are folds over it.
package feed

import (
	"time"

	"fdlm/engine"
	"fdlm/internal/table"
)

// Entry is one event of the engine or of this package.
type Entry struct {
	Time  time.Time
	Event engine.Event
	// TrueF is a built-in problem's value without noise, at the point of an
	// [engine.Iterated] or [engine.Finished].
	TrueF *float64
}

// Opened describes the run. It is the first entry.
type Opened struct {
	engine.Stamp
	// Title names the objective: its command, or the problem and its noise. Script is the short form.
	Title, Script string
	Names         []string
	X0            []float64
	// Lower and Upper are nil or as long as X0, with infinities for no bound.
	Lower, Upper []float64
	Maximize     bool
	BuiltIn      bool
	// HasTarget is true if the run may end at a given value, which need be no minimum.
	HasTarget bool
	// Seeded is true if each call is handed a seed.
	Seeded bool
	// Responses names the objective's outputs, if the user has. Value is the position of f among them.
	Responses []string
	Value     int
	// IsFit is true if f is the sum of squares of the outputs that no constraint names.
	IsFit       bool
	Constraints []engine.Constraint
	// Jobs and Batch are those that the run began with.
	Jobs, Batch int
	// FStar is a built-in problem's minimum, if that is what the run looks for.
	FStar *float64
	// Folder is where the run is recorded, or empty.
	Folder string
}

// Data is what a fit's predictions are compared with. The latest one holds.
type Data struct {
	engine.Stamp
	table.Data
}

// Activity is a snapshot of a live run. It is not stored.
type Activity struct {
	engine.Stamp
	Purpose engine.Purpose `json:"purpose,omitzero"`
	Failed  int            `json:"failed"`
	// Table is the ECnoise table that is being sampled, or nil.
	Table *engine.Sampling `json:"table,omitzero"`
	// Running lists the evaluations of a user's objective that are under way.
	Running []Underway `json:"running,omitzero"`
}

// Underway is an evaluation that has not finished.
type Underway struct {
	Index   int            `json:"index"`
	Purpose engine.Purpose `json:"purpose"`
	X       []float64      `json:"x"`
	Since   time.Time      `json:"since"`
	// Output is the end of what it has printed, if it is among those that have run longest.
	Output string `json:"output,omitzero"`
}

// Evaluated is a finished evaluation of a user's objective. With several jobs
// they arrive out of order.
type Evaluated struct {
	engine.Stamp
	Index   int            `json:"index"`
	Purpose engine.Purpose `json:"purpose"`
	X       []float64      `json:"x"`
	// Seed is 0 unless the run hands out seeds.
	Seed int `json:"seed,omitzero"`
	// F is nil after a failure.
	F *float64 `json:"f"`
	// Responses holds all the outputs, if they have names or are those of a fit.
	Responses Outputs `json:"responses,omitzero"`
	Seconds   float64 `json:"seconds"`
	// Failure says in one line why there is no value.
	Failure string `json:"failure,omitzero"`
	// Output is the end of what a failed evaluation printed, escape codes and all.
	Output string `json:"output,omitzero"`
	// CutOff marks a failure that said nothing about the point, and was retried.
	CutOff bool `json:"cut_off,omitzero"`
}

// Computed holds the values of a built-in problem's evaluations, up to that of the stamp. It has no
// [Evaluated], since its points can be computed again.
type Computed struct {
	engine.Stamp
	// Values is nil where there was none.
	Values []*float64 `json:"values"`
}

// Notice is a message for the user from outside the engine: a hint about the
// objective, or a word about the run's record.
type Notice struct {
	engine.Stamp
	Text string `json:"text"`
	// Concern is set for a notice that stands as a warning about the result.
	Concern engine.Concern `json:"concern,omitzero"`
}

// Tally sums up the run so far, so that a list of runs need not read what came before.
type Tally struct {
	engine.Stamp
	Budget int  `json:"budget"`
	Paused bool `json:"paused,omitzero"`
	// F is the best value, or nil.
	F *float64 `json:"f"`
}

// Resumed says that a new process took the run over. It is running and not
// paused, whatever came before.
type Resumed struct {
	engine.Stamp
	// Jobs is 0 in the journals of earlier releases.
	Jobs int `json:"jobs,omitzero"`
}

// Restarted says that the solver begins afresh at X, because the record could not
// be repeated. Prior holds the counts so far.
type Restarted struct {
	engine.Stamp
	Reason string        `json:"reason"`
	X      []float64     `json:"x"`
	Prior  engine.Result `json:"prior"`
	// Budget and KeepGoing are as the run had been steered by then.
	Budget    int  `json:"budget"`
	KeepGoing bool `json:"keep_going,omitzero"`
	// Starts is how many are still to be made, the one from X included, or 0 if there were not several.
	Starts int `json:"starts,omitzero"`
	// Edited is true if the objective has changed, so that earlier values say nothing about it.
	Edited bool `json:"edited,omitzero"`
}

// Abandoned says that the run's process died before it finished. It is not stored.
type Abandoned struct {
	engine.Stamp
}
