package history

import (
	"slices"
	"testing"

	"fdlm/engine"
	"fdlm/internal/feed"
)

func fold(events ...engine.Event) *History {
	h := New()
	for _, event := range events {
		h.Apply(feed.Entry{Event: event})
	}
	return h
}

func drawn(purpose engine.Purpose, x float64, seed int, outputs ...float64) feed.Evaluated {
	return feed.Evaluated{Purpose: purpose, X: []float64{x}, Seed: seed, F: &outputs[0], Responses: outputs}
}

func TestResponsesAreTheMeanOverFreshSeeds(t *testing.T) {
	h := fold(feed.Opened{Names: []string{"a"}, X0: []float64{5}, Responses: []string{"cost", "wait"}, Seeded: true},
		drawn(engine.ForGradient, 1, 11, 1, 100), drawn(engine.ForGradient, 1, 12, 3, 200))
	if got := h.ResponsesAt([]float64{1}, 2); !slices.Equal(got, []float64{2, 150}) {
		t.Errorf("during the search: %v", got)
	}
	for _, event := range []engine.Event{
		drawn(engine.ForResult, 1, 13, 2, 10), drawn(engine.ForResult, 5, 13, 9, 90), drawn(engine.ForResult, 1, 14, 4, 30),
		engine.Finished{Result: engine.Result{X: []float64{1}, F: 3, Draws: 2}},
	} {
		h.Apply(feed.Entry{Event: event})
	}
	if got := h.Outcome().Responses; got["cost"] != 3 || got["wait"] != 20 {
		t.Errorf("at the end: %v", got)
	}
}

func TestAFitsCurveIsTheMeanOfItsDraws(t *testing.T) {
	h := fold(feed.Opened{Names: []string{"a"}, X0: []float64{1}, IsFit: true, Seeded: true},
		drawn(engine.ForStart, 1, 11, 1, 10), engine.Iterated{X: []float64{1}}, drawn(engine.ForResult, 1, 12, 2, 20), drawn(engine.ForResult, 1, 13, 6, 60))
	if now, then := h.CurveAt([]float64{1}).Outputs, h.Moments[0].Curve.Outputs; !slices.Equal(now, []float64{3, 30}) || !slices.Equal(then, []float64{1, 10}) {
		t.Errorf("%v, and at first %v", now, then)
	}
}

func TestALuckySeedIsNotAnUnfinishedRunsBestPoint(t *testing.T) {
	h := fold(feed.Opened{Names: []string{"a"}, X0: []float64{5}, Seeded: true}, drawn(engine.ForGradient, 4, 11, -100),
		engine.Iterated{X: []float64{1}, F: 2, Noise: engine.Noise{Level: 0.1, Kind: engine.RandomNoise}}, feed.Abandoned{})
	if r := h.Outcome(); r.X[0] != 1 || r.F != 2 {
		t.Errorf("%+v", r)
	}
}
