package session

import (
	"context"
	"math"
	"reflect"

	"fdlm/engine"
	"fdlm/internal/blackbox"
	"fdlm/internal/feed"
)

// evaluator gives the engine all the outputs, if its method has a use for them.
func (r *recorder) evaluator() engine.Evaluator {
	o := r.Settings.Objective
	compute := func(ctx context.Context, call engine.Call) ([]float64, error) {
		_, outputs, err := r.respond(ctx, call)
		return outputs, err
	}
	switch {
	case o.IsFit():
		residuals := engine.Residuals{Compute: compute, Names: o.Responses}
		data := r.Settings.Data
		if data != nil {
			residuals.Observed, residuals.Sigma, residuals.Axis = data.Observed.Values, data.Sigma.Values, data.Against.Values
		}
		return residuals
	case len(o.Constraints) > 0:
		return engine.Responses{Names: o.Responses, Value: o.Value, Respond: func(ctx context.Context, call engine.Call, responses []float64) error {
			outputs, err := compute(ctx, call)
			for i, output := range outputs[:min(len(outputs), len(responses))] {
				if responses[i] = output; math.IsNaN(output) { // one that nothing depends on
					responses[i] = 0
				}
			}
			return err
		}}
	}
	return r
}

// expectRecordedCount holds the program to the count of outputs that the record about to be repeated has.
func (r *recorder) expectRecordedCount() {
	if program, isProgram := r.objective.(*blackbox.Objective); isProgram {
		program.Expect(r.past.outputs)
	}
}

// newData is false unless the run has data that the journal does not hold yet.
func (s *Session) newData() (event feed.Data, isNew bool) {
	data := s.Settings.Data
	if data == nil || reflect.DeepEqual(data, s.History.Data) {
		return feed.Data{}, false
	}
	return feed.Data{Stamp: s.stamp(), Data: *data}, true
}
