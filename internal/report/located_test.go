package report

import (
	"strings"
	"testing"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/history"
)

func TestAPlainRunShowsHowWellItLocatedX(t *testing.T) {
	h := history.New()
	h.Apply(feed.Entry{Event: feed.Opened{Names: []string{"rate", "stock"}, X0: []float64{1, 1}, Lower: []float64{0, 0}}})
	h.Apply(feed.Entry{Event: engine.Finished{Result: engine.Result{
		Status: engine.NoiseFloor, X: []float64{2.71828182845, 0}, F: 5, Draws: 30, XError: []*float64{new(0.0314), nil},
		Resolution: []float64{0.77, 0}, Noise: engine.Noise{Level: 1, Kind: engine.RandomNoise},
	}}})
	want := "standard error rate = 2.7183 +- 0.031 stock = 0 - at its lower bound"
	if summary := Summary(h); !strings.Contains(strings.Join(strings.Fields(summary), " "), want) {
		t.Errorf("%q is not in:\n%s", want, summary)
	}
	var object strings.Builder
	if err := JSON(&object, h); err != nil || !strings.Contains(object.String(), `"x_error":[0.0314,null]`) {
		t.Errorf("%v: %s", err, &object)
	}
}
