// Package engine minimizes a noisy function without derivatives, by
// finite-difference quasi-Newton methods that measure the noise first.
//
// For a plain function, call [Minimize]; the zero [Settings] work. To watch or
// steer a run, or to report why an evaluation failed, call [Run] with an
// [Evaluator] and a [Link]. [Responses] is one for a function with several outputs, which
// Settings.Constraints may limit. [Fit] and [Residuals] fit a model to data.
//
// The solver is deterministic: the settings, the values returned, and the
// evaluation counts at which controls took effect decide the whole run. It does
// no I/O, and no decision depends on the clock or on Settings.Jobs.
//
// The loop is Algorithm 1 of Berahas, Byrd and Nocedal, "Derivative-Free
// Optimization of Noisy Functions via Quasi-Newton Methods" (2019), "the paper" below.
package engine

import (
	"context"
	"errors"
)

// Minimize looks for a local minimum of f, starting at x0. f must not change or
// keep its argument, and returns NaN where it has no value.
//
// The error is a [*SettingError] or nil. How the run went, a failure included,
// is in the result's Status.
func Minimize(ctx context.Context, f func(x []float64) float64, x0 []float64, settings Settings) (Result, error) {
	return Run(ctx, Func(f), x0, settings, Link{})
}

// Run is [Minimize] with events and controls. Once ctx is done it returns the best
// point so far, with the context's cause in the message. No goroutine outlives it.
func Run(ctx context.Context, objective Evaluator, x0 []float64, settings Settings, link Link) (Result, error) {
	if link.Events != nil {
		defer close(link.Events)
	}
	if err := settings.Validate(x0); err != nil {
		return Result{}, err
	}
	several, err := outputsOf(objective, settings.Constraints)
	if err != nil {
		return Result{}, err
	}
	settings, err = settings.suitedTo(several, x0)
	if err != nil {
		return Result{}, err
	}
	ctx, stop := context.WithCancelCause(ctx)
	defer stop(nil)
	if settings.MaxTime > 0 {
		var cancel context.CancelFunc
		ctx, cancel = context.WithTimeoutCause(ctx, settings.MaxTime, errTimeUp)
		defer cancel()
	}
	settings = settings.WithDefaults(len(x0))
	c := newCourse(ctx, objective, several, settings, link)
	stopListening := c.steering.inbox.listen(link.Controls, func() { stop(errStopRequested) })
	defer stopListening()
	s := newSolver(c, settings.space(x0), settings.Seed)
	c.account.emit(Started{c.account.stamp(), settings.Method, s.now.differences, s.now.automatic, settings.Budget})
	if settings.Starts > 1 && s.space.Dim() > 0 {
		newTournament(s).run()
	} else {
		s.run()
	}
	return c.result, nil
}

var (
	errTimeUp        = errors.New("time is up")
	errStopRequested = errors.New("on request")
)
