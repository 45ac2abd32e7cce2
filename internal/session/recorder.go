package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"time"

	"fdlm/engine"
	"fdlm/internal/blackbox"
	"fdlm/internal/feed"
)

// recorder runs the engine, and writes down what it and the objective do.
//
// Evaluations join the engine's own channel, so the journal has everything in the
// order of its causes: a control comes before the evaluations that it led to.
type recorder struct {
	*Session
	// knowsSize is true once a list has shown how long it is.
	knowsSize bool
	// abort stops the whole session.
	abort  context.CancelCauseFunc
	events chan engine.Event

	// departed stops the engine when it leaves the recorded path.
	departed context.CancelCauseFunc
	// decisions and iterates count those that the engine has sent.
	decisions, iterates int
	// computed is nil unless the problem is built in.
	computed *computed

	inputs    inputWatch
	firstCall sync.Once
}

// departure is why a record could not be repeated.
type departure string

func (d departure) Error() string { return string(d) }

// awaited is an event whose sender waits until it is in the journal.
type awaited struct {
	engine.Event
	written chan struct{}
}

// runEngine returns a reason if the engine departed from the record, and must start afresh.
func (r *recorder) runEngine(ctx context.Context, pace time.Duration) (reasonToRestart string, err error) {
	ctx, r.departed = context.WithCancelCause(ctx)
	defer r.departed(nil)
	r.events, r.decisions, r.iterates = make(chan engine.Event, 256), 0, 0
	controls := make(chan engine.Control)
	settings, x0 := r.Settings.Settings(), r.Settings.X0()
	link := engine.Link{Events: r.events, Controls: controls, Pace: pace, AlwaysLinger: true, Replay: r.past.replay}
	link.Replay.Then = r.extension
	restart := r.past.restart
	if restart != nil {
		x0, link.Prior = restart.X, &restart.Prior
		settings.Budget, settings.Starts, settings.KeepGoing = restart.Budget, restart.Starts, restart.KeepGoing
	}
	evaluator := r.evaluator()
	r.expectRecordedCount()
	if r.History.BuiltIn { // computing a value again is cheaper than storing its point
		r.computed = &computed{objective: r.objective, kept: r.History.FirstValue() + r.History.Values.Len(), before: r.past.evaluationsAtRestart()}
		evaluator = r.computed
	}

	var running sync.WaitGroup
	running.Go(func() { r.forwardControls(ctx, controls) })
	running.Go(func() {
		err = Protect(func() error {
			_, err := engine.Run(ctx, evaluator, x0, settings, link)
			return err
		})
	})
	for event := range r.events {
		r.handle(ctx, event)
	}
	r.departed(nil)
	running.Wait()
	reason, _ := errors.AsType[departure](context.Cause(ctx))
	return string(reason), err
}

func (r *recorder) forwardControls(ctx context.Context, controls chan<- engine.Control) {
	for {
		select {
		case <-r.steered:
		case <-ctx.Done():
			return
		}
		r.mutex.Lock()
		waiting := r.steering
		r.steering = nil
		r.mutex.Unlock()
		for _, control := range waiting {
			select {
			case controls <- control:
			case <-ctx.Done():
				return
			}
		}
	}
}

func (r *recorder) handle(ctx context.Context, event engine.Event) {
	if sent, ok := event.(awaited); ok {
		r.keep(sent.Event)
		r.announceSize(sent.Event)
		close(sent.written)
		return
	}
	if _, departed := errors.AsType[departure](context.Cause(ctx)); departed {
		return
	}
	switch e := event.(type) {
	case engine.Progress:
		r.mutex.Lock()
		r.activity.Stamp, r.activity.Purpose, r.activity.Failed, r.finished = e.Stamp, e.Purpose, e.Failed, false
		table := r.activity.Table
		if table != nil && table.Evaluations != e.Evaluations {
			r.activity.Table = nil
		}
		r.mutex.Unlock()
		return
	case engine.Sampling:
		r.mutex.Lock()
		r.activity.Table = &e
		r.mutex.Unlock()
		return
	case engine.NoiseSampled: // in a batch, its row may have come earlier, and the next values are not the table's
		r.mutex.Lock()
		r.activity.Table = nil
		r.mutex.Unlock()
	case engine.Iterated:
		r.iterates++
		if r.iterates <= len(r.past.iterates) && r.past.iterates[r.iterates-1] != r.past.fingerprint(e.X) {
			r.departed(departure(fmt.Sprintf("This release or processor decides differently from the journal, at iteration %d", e.Iteration)))
			return
		}
	case engine.Finished:
		r.finish(e)
		return
	}
	if isDecision(event) {
		r.decisions++
		if r.decisions <= r.past.decisions {
			return
		}
	}
	r.keep(event)
}

func (r *recorder) finish(e engine.Finished) {
	if e.Evaluations < r.past.replay.Evaluations {
		status := e.Result.Status
		if status != engine.Stopped && status != engine.TimeUp {
			r.departed(departure(fmt.Sprintf("This release or processor decides differently from the journal, and would end after evaluation %d", e.Evaluations)))
			return
		}
		// It was stopped while repeating the record, which knows more than the engine does yet.
		known := r.History.Outcome()
		known.Status, known.Message = e.Result.Status, "Stopped before the resumed run had caught up with its journal."
		e.Result = known
	}
	for _, hint := range r.objective.Release() { // before anyone can see the end, and extend the run
		r.keep(feed.Notice{Stamp: e.Stamp, Text: hint.Text, Concern: hint.Concern})
	}
	doubt := r.History.WarningAbout(blackbox.AboutOutputs)
	if doubt != "" && e.Result.Status == engine.Flat {
		e.Result.Message += " " + doubt
	}
	e.Result.Responses = r.History.NamedResponses(e.Result)
	r.keep(e)
	r.mutex.Lock()
	defer r.mutex.Unlock()
	r.finished = true
	if !r.attended {
		r.steerLocked(engine.Control{Action: engine.Stop})
	}
}

// restart records that the solver begins afresh at the best recorded point. It is false if no budget is left for that.
func (r *recorder) restart(reason string, isEdited bool) bool {
	h := r.History
	best, stamp := h.Outcome(), r.stamp()
	best.Minima, best.Starts = nil, nil
	best.Evaluations = max(best.Evaluations, r.past.replay.Evaluations)
	event := feed.Restarted{
		Stamp: stamp, Reason: reason + ". Going on from the best recorded point; the history is kept.",
		Edited: isEdited, X: best.X, Prior: best, Budget: cmp.Or(h.Budget, r.Settings.Solver.Budget), KeepGoing: r.Settings.Solver.KeepGoing || r.past.keepGoing,
	}
	planned := cmp.Or(h.Starts.Planned, r.startsAtRestart())
	for _, control := range r.extension {
		planned = cmp.Or(control.Start, planned)
		event.Budget, event.KeepGoing = cmp.Or(control.Budget, event.Budget), event.KeepGoing || control.Action == engine.KeepGoing
	}
	r.extension = nil
	event.Starts = planned
	if !isEdited && h.Starts.Made > 0 { // the best of those that were made is the first again
		event.Starts = max(planned-h.Starts.Made, 0) + 1
	}
	if best.Evaluations >= event.Budget {
		best.Status, best.Message = engine.BudgetSpent, fmt.Sprintf("%s, and the budget of %d evaluations is spent.", reason, event.Budget)
		r.keep(engine.Finished{Stamp: stamp, Result: best})
		return false
	}
	r.keep(event)
	r.past.note(event)
	return true
}

func (r *recorder) startsAtRestart() int {
	if r.past.restart != nil {
		return r.past.restart.Starts
	}
	return r.Settings.Solver.Starts
}

// keep writes an event to the journal, and tells those who watch.
func (r *recorder) keep(event engine.Event) {
	entry := feed.Entry{Time: time.Now(), Event: event}
	switch event.(type) {
	case engine.Iterated, engine.Finished, engine.Sliced:
		if values, ok := r.computed.upTo(event.When()); ok {
			r.keep(values)
		}
	}
	switch e := event.(type) {
	case engine.Iterated:
		entry.TrueF = r.trueValue(e.X)
	case engine.Finished:
		entry.TrueF = r.trueValue(e.Result.X)
	}
	r.write(entry)
	r.tell(entry)
	if r.journal != nil && r.History.Result == nil && r.journal.IsTallyDue() {
		r.write(feed.Entry{Time: entry.Time, Event: r.History.Tally()})
	}
}

func (r *recorder) write(entry feed.Entry) {
	if r.journal == nil {
		return
	}
	if err := r.journal.Append(entry); err != nil {
		r.abort(err)
	}
}

func (r *recorder) trueValue(x []float64) *float64 {
	if b, ok := r.objective.(builtIn); ok {
		f := b.problem.F(x)
		if !math.IsNaN(f) && !math.IsInf(f, 0) {
			return &f
		}
	}
	return nil
}

// submit may be called only during an evaluation, while the engine keeps the channel open.
func (r *recorder) submit(event engine.Event) {
	sent := awaited{event, make(chan struct{})}
	r.events <- sent
	<-sent.written
}

func (r *recorder) hint(hint blackbox.Hint) {
	r.submit(feed.Notice{Stamp: r.snapshot().Stamp, Text: hint.Text, Concern: hint.Concern})
}
