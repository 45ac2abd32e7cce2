package history

import (
	"testing"

	"fdlm/engine"
	"fdlm/internal/feed"
)

func TestALuckyDrawIsNeverTheOutcomeOfALoudRun(t *testing.T) {
	opened, noise := feed.Opened{Names: []string{"a"}, X0: []float64{5}}, engine.Noise{Level: 1, Kind: engine.RandomNoise}
	lucky := drawn(engine.ForGradient, 4, 0, -100)
	byMeans := engine.Iterated{X: []float64{1}, F: 2, Noise: noise, Averaging: &engine.Averaging{MeanError: 0.1}, Errors: []*float64{new(0.3)}}
	if r := fold(opened, lucky, byMeans, feed.Abandoned{}).Outcome(); r.X[0] != 1 || r.F != 2 || *r.FError != 0.1 || *r.XError[0] != 0.3 || r.Averaging == nil {
		t.Errorf("while it goes by means: %+v", r)
	}
	if r := fold(opened, lucky, byMeans, engine.Iterated{X: []float64{0}, F: 1, Noise: noise}).Outcome(); r.F != 1 || r.Averaging != nil {
		t.Errorf("back at single calls: %+v", r)
	}
	if r := fold(opened, drawn(engine.ForStart, 5, 0, 9), drawn(engine.ForNoise, 5.1, 0, 7), engine.NoiseSampled{Noise: noise}).Outcome(); r.X[0] != 5 || r.F != 9 {
		t.Errorf("before the first iteration: %+v", r)
	}
}

func TestAFitWithoutErrorsOfItsOwnHasThoseOfTheNoise(t *testing.T) {
	r := engine.Result{XError: []*float64{new(0.3)}, Fit: &engine.Uncertainty{Errors: []*float64{nil}}}
	if got := ErrorsOf(r)[0]; got == nil || *got != 0.3 {
		t.Error(got)
	}
	r.Fit.Errors[0] = new(0.7)
	if got := *ErrorsOf(r)[0]; got != 0.7 {
		t.Error(got)
	}
}

func TestAConstrainedResponseHasOneMean(t *testing.T) {
	limit, x := engine.Constraint{Name: "load", Relation: engine.AtMost, Limit: 2}, []float64{1}
	h := fold(feed.Opened{Names: []string{"a"}, X0: x, Responses: []string{"cost", "load"}, Constraints: []engine.Constraint{limit}}, drawn(engine.ForGradient, 1, 0, 5, 2.6),
		engine.Iterated{X: x, F: 4, Averaging: &engine.Averaging{}, Constraints: []engine.ConstraintState{{Constraint: limit, Value: 1.9, Holds: true}}})
	if got := h.Outcome().Responses; got["load"] != 1.9 || h.Now.Responses[1] != 1.9 {
		t.Error(got, h.Now.Responses)
	}
}
