// Package feed defines the stream that tells a run's story: the engine's events,
// plus what only the program around the engine knows. The journal stores it, and
// the monitor and the reports are folds over it.
package feed

import (
	"time"

	"fdlm/engine"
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
	// Title names the objective: its command, or the problem and its noise.
	Title string
	Names []string
	X0    []float64
	// Lower and Upper are nil or as long as X0, with infinities for no bound.
	Lower, Upper []float64
	Maximize     bool
	// FStar is a built-in problem's minimum, and nil for a user's objective.
	FStar *float64
	// Folder is where the run is recorded, or empty.
	Folder string
}

// Launched says that an evaluation of a user's objective is under way. It is not stored.
type Launched struct {
	engine.Stamp
	Index   int
	Purpose engine.Purpose
	X       []float64
}

// Evaluated is a finished evaluation of a user's objective. With several jobs
// they arrive out of order.
type Evaluated struct {
	engine.Stamp
	Index    int
	Purpose  engine.Purpose
	X        []float64
	F        float64 // 0 after a failure
	Duration time.Duration
	// Failure says in one line why there is no value, and is empty if there is one.
	Failure string
	// Output is the end of what a failed evaluation printed, escape codes and all.
	Output string
}

// Notice is a message for the user from outside the engine: a hint about the
// objective, or a word about the run's record.
type Notice struct {
	engine.Stamp
	Text string
}

// Resumed says that a new process took the run over. It is running and not
// paused, whatever came before, and no earlier evaluation is still under way.
type Resumed struct {
	engine.Stamp
}

// Abandoned ends the feed of a run whose process died before it finished. It is not stored.
type Abandoned struct {
	engine.Stamp
}
