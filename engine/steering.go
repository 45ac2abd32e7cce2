package engine

import (
	"context"
	"slices"
	"time"
)

// steering takes in controls, live or replayed, and holds the state that they change.
type steering struct {
	limits
	ctx    context.Context
	report *account
	inbox  inbox
	replay Replay
	pace   time.Duration
	// linger and alwaysLinger are those of [Link].
	linger, alwaysLinger bool

	paused bool
	// steps counts the iterations that a paused run may still finish.
	steps int
	// deferred holds the controls that wait for the next junction.
	deferred []request
	// serving lets a paused run carry out such a control.
	serving bool
	// skip is nil, or the latest request to skip a start that has not been heeded.
	skip *Control
	// lastJunction is the evaluation count there. No two junctions may share one, or a replay could not tell them apart.
	lastJunction int
}

// limits are the settings that controls can change.
type limits struct {
	budget    int
	starts    int
	keepGoing bool
}

type request struct {
	Control
	replayed bool
}

func newSteering(ctx context.Context, settings Settings, link Link, report *account) *steering {
	st := &steering{
		limits: limits{settings.Budget, settings.Starts, settings.KeepGoing},
		ctx:    ctx, report: report, replay: link.Replay, pace: link.Pace, linger: link.Linger, alwaysLinger: link.AlwaysLinger,
	}
	st.replay.Then = slices.Clip(st.replay.Then)
	return st
}

func (st *steering) issued() int { return st.report.tally.Issued }

func (st *steering) replaying() bool {
	return len(st.replay.Steering) > 0 || st.replay.Evaluations > 0 && st.issued() < st.replay.Evaluations
}

// poll takes in the controls that are due.
func (st *steering) poll() {
	replay := &st.replay
	for len(replay.Steering) > 0 && replay.Steering[0].Evaluations <= st.issued() {
		control := replay.Steering[0].Control
		replay.Steering = replay.Steering[1:]
		decidesNothing := control.Action == Pause || control.Action == Continue || control.Action == Step
		if !decidesNothing {
			st.receive(request{control, true})
		}
	}
	if st.replaying() {
		return
	}
	for _, control := range append(replay.Then, st.inbox.take()...) {
		st.receive(request{Control: control})
	}
	replay.Then = nil
}

func (st *steering) receive(r request) {
	switch r.Action {
	case Pause:
		st.paused = true
		st.steps = 0
	case Continue:
		st.unpause()
	case Step:
		st.paused = true
		st.steps++
	case SetBudget:
		r.Budget = max(r.Budget, st.issued())
		st.budget = r.Budget
	case SetStarts:
		st.starts = min(r.Start, maxStarts)
	case KeepGoing:
		st.keepGoing = true
	case EstimateNoise, SwitchDifferences, AutoDifferences, TakeSlice, SkipStart:
		st.deferred = append(st.deferred, r)
		return
	default:
		return
	}
	st.acknowledge(r)
}

func (st *steering) unpause() {
	st.paused = false
	st.steps = 0
}

func (st *steering) acknowledge(r request) {
	if !r.replayed {
		st.report.emit(Steered{st.report.stamp(), r.Control})
	}
}

// holds is true for a paused run, unless it has been asked for something that needs evaluations.
func (st *steering) holds() bool {
	if !st.paused || st.steps > 0 || st.serving {
		return false
	}
	return !slices.ContainsFunc(st.deferred, func(r request) bool { return r.Action == EstimateNoise || r.Action == TakeSlice })
}

// wakening is what ended a wait.
type wakening int

const (
	byControl wakening = iota
	byTimer
	byStop
)

func (st *steering) await(timer <-chan time.Time) wakening {
	select {
	case <-st.inbox.wake:
		return byControl
	case <-timer:
		return byTimer
	case <-st.ctx.Done():
		return byStop
	}
}

func (st *steering) waitOutPause() {
	st.poll()
	for st.holds() {
		if st.await(nil) == byStop {
			return
		}
		st.poll()
	}
}

// lingerForControl keeps a finished run waiting. It is false if none is to come.
func (st *steering) lingerForControl(status Status, isExtendable bool) bool {
	lingers := st.alwaysLinger && status.Lingers() || st.linger && isExtendable
	return lingers && st.ctx.Err() == nil && st.await(nil) != byStop
}

// nextSlice takes a slice that a finished run has been asked for off the list.
func (st *steering) nextSlice() (control Control, ok bool) {
	st.poll()
	position := slices.IndexFunc(st.deferred, func(r request) bool { return r.Action == TakeSlice })
	if position < 0 {
		return Control{}, false
	}
	next := st.deferred[position]
	st.deferred = slices.Delete(st.deferred, position, position+1)
	st.begin(next)
	return next.Control, true
}

// begin is for a deferred control whose turn has come.
func (st *steering) begin(r request) {
	switch r.Action {
	case TakeSlice:
		st.budget = max(st.budget, r.Budget)
	case SkipStart:
		st.skip = &r.Control
	}
	st.acknowledge(r)
}

// endIteration ends a single step, and returns the delay that keeps the pace.
func (st *steering) endIteration() time.Duration {
	if st.steps > 0 {
		st.steps--
		if st.steps == 0 {
			st.acknowledge(request{Control: Control{Action: Pause}})
		}
	}
	if st.replaying() || st.paused {
		return 0
	}
	return st.pace
}

// junction is a place between two batches where the solver's state may change. It has the deferred
// controls carried out, and waits out a pause or the delay. A stop meanwhile returns the context's error.
func (st *steering) junction(delay time.Duration, carryOut func(Control) error) error {
	if st.issued() == st.lastJunction {
		return nil
	}
	var timer <-chan time.Time
	if delay > 0 {
		timer = time.After(delay)
	}
	for {
		if err := st.serveDeferred(carryOut); err != nil {
			return err
		}
		keepsPace := timer != nil && st.steps == 0
		if !st.holds() && !keepsPace {
			st.lastJunction = st.issued()
			return nil
		}
		switch st.await(timer) {
		case byStop:
			return st.ctx.Err()
		case byTimer:
			timer = nil
		}
	}
}

func (st *steering) serveDeferred(carryOut func(Control) error) error {
	st.poll()
	for len(st.deferred) > 0 {
		next := st.deferred[0]
		st.deferred = st.deferred[1:]
		st.begin(next)
		st.serving = true
		err := carryOut(next.Control)
		st.serving = false
		if err != nil {
			return err
		}
		st.poll()
	}
	return nil
}
