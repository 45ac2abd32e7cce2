package blackbox

import (
	"context"
	"errors"
	"sync"
)

var errGivenUp = errors.New("was given up at your request")

// Watch looks into one evaluation while it runs, and can give it up.
type Watch struct {
	cancel context.CancelCauseFunc

	mutex sync.Mutex
	// output is nil until the program has started. A worker had written before bytes for earlier points.
	output *tail
	before int
}

type watchKey struct{}

// Watched returns the context for an evaluation that is to be watched. Call release once that has ended.
func Watched(parent context.Context) (ctx context.Context, w *Watch, release func()) {
	ctx, cancel := context.WithCancelCause(parent)
	w = &Watch{cancel: cancel}
	return context.WithValue(ctx, watchKey{}, w), w, func() { cancel(nil) }
}

// GiveUp ends the program, and makes the evaluation a [Failure].
func (w *Watch) GiveUp() { w.cancel(errGivenUp) }

// Output is the end of what the program has printed for this point.
func (w *Watch) Output() string {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.output == nil {
		return ""
	}
	return w.output.since(w.before)
}

// showOutput lets the evaluation's watch, if it has one, see what follows the first bytes.
func showOutput(ctx context.Context, output *tail, before int) {
	if w, isWatched := ctx.Value(watchKey{}).(*Watch); isWatched {
		w.mutex.Lock()
		defer w.mutex.Unlock()
		w.output, w.before = output, before
	}
}

// isInterrupted is true if the run's end has caused the failure, which then says nothing about the point.
func isInterrupted(ctx context.Context) bool {
	return ctx.Err() != nil && !errors.Is(context.Cause(ctx), errGivenUp)
}

// ifGivenUp names that as the reason, whatever way the program then ended in.
func (f *Failure) ifGivenUp(ctx context.Context) {
	if errors.Is(context.Cause(ctx), errGivenUp) {
		f.Reason, f.CutOff, f.hasRun = errGivenUp.Error(), false, false
	}
}
