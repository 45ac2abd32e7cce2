package engine_test

import (
	"context"
	"errors"
	"math"
	"testing"

	"fdlm/engine"
)

func TestResponsesAreThoseOfTheReturnedPoint(t *testing.T) {
	objective := engine.Responses{
		Names: []string{"twice", "cost"}, Value: "cost",
		Respond: func(_ context.Context, call engine.Call, out []float64) error {
			out[0], out[1] = 2*call.X[0], math.Pow(math.Log(call.X[0]/7), 2)
			return nil
		},
	}
	for _, settings := range []engine.Settings{{}, {Budget: 1, LogScale: []bool{true}}, {LogScale: []bool{true}, Jobs: 3}, {Method: engine.Paper}} {
		r, err := engine.Run(t.Context(), objective, []float64{0.3}, settings, engine.Link{})
		if err != nil || r.Responses["twice"] != 2*r.X[0] || r.Responses["cost"] != r.F {
			t.Errorf("%+v: %+v, %v", settings, r, err)
		}
	}
	objective.Value = "price"
	_, err := engine.Run(t.Context(), objective, []float64{1}, engine.Settings{}, engine.Link{})
	if wrong, ok := errors.AsType[*engine.SettingError](err); !ok || wrong.Setting != "value" {
		t.Errorf("an unknown value gave %v", err)
	}
}
