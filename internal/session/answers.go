package session

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"time"

	"fdlm/engine"
	"fdlm/internal/blackbox"
	"fdlm/internal/feed"
)

func (r *recorder) Evaluate(ctx context.Context, call engine.Call) (float64, error) {
	f, _, err := r.respond(ctx, call)
	return f, err
}

// respond answers from the record if it can, and otherwise calls the user's program and records that.
func (r *recorder) respond(ctx context.Context, call engine.Call) (float64, []float64, error) {
	if recorded, known := r.past.answers[call.Index]; known {
		return recorded.f, recorded.outputs, r.recordedFailure(call, recorded)
	}
	x, began := slices.Clone(call.X), time.Now()
	watched, watch, release := blackbox.Watched(ctx)
	defer release()
	defer r.announce(feed.Underway{Index: call.Index, Purpose: call.Purpose, X: x[:min(len(x), 9)], Since: began}, watch)()
	f, responses, err := r.objective.Respond(watched, call)
	r.firstCall.Do(func() {
		if id, isNew := r.inputs.afterFirstCall(); isNew {
			r.submit(id)
		}
	})
	failure, failed := errors.AsType[*blackbox.Failure](err)
	if err != nil && (!failed || ctx.Err() != nil) {
		return 0, nil, err
	}
	event := feed.Evaluated{
		Stamp: engine.Stamp{Iteration: call.Iteration, Evaluations: call.Index},
		Index: call.Index, Purpose: call.Purpose, X: x, Seed: call.Seed, F: &f, Responses: responses, Seconds: time.Since(began).Round(time.Microsecond).Seconds(),
	}
	if failed {
		event.F, event.Failure, event.Output, event.CutOff = nil, failure.Summary(), failure.Output, failure.CutOff
	}
	r.submit(event)
	return f, responses, err
}

func (r *recorder) recordedFailure(call engine.Call, recorded answer) error {
	switch {
	case recorded.point != r.past.fingerprint(call.X) || recorded.seed != call.Seed:
		reason := departure(fmt.Sprintf("This release or processor decides differently from the journal, at evaluation %d", call.Index))
		r.departed(reason)
		return reason
	case recorded.cutOff:
		return fmt.Errorf("%s: %w", recorded.failure, engine.ErrRetry)
	case recorded.failure != "":
		return errors.New(recorded.failure)
	}
	return nil
}
