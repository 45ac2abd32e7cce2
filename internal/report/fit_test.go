package report

import (
	"strings"
	"testing"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/history"
	"fdlm/internal/table"
)

func TestASummaryOfAFitNamesWhatLimitsItsErrors(t *testing.T) {
	h := history.New()
	data := table.Data{
		File: "d.csv", FirstLine: 2, LastLine: 5, Skipped: []int{0},
		Observed: table.Column{Name: "y", Values: []float64{1, 20, 3}}, Sigma: table.Column{Name: "s", Values: []float64{1, 1, 1}},
	}
	fit := &engine.Uncertainty{
		Errors: []*float64{new(0.5), new(0.25), nil}, ChiSquared: new(400.0), DegreesOfFreedom: 1, FarRows: []int{1},
		Correlation: [][]*float64{{new(1.0), new(-0.95), nil}, {new(-0.95), new(1.0), nil}, {nil, nil, nil}},
	}
	r := engine.Result{Status: engine.Converged, X: []float64{1, 2, 3}, F: 400, Draws: 1, Fit: fit}
	opened := feed.Opened{Names: []string{"a", "b", "c"}, X0: r.X, Lower: []float64{0, 0, 3}, Upper: []float64{9, 9, 3}, IsFit: true}
	for _, event := range []engine.Event{opened, feed.Data{Data: data}, engine.Finished{Result: r}} {
		h.Apply(feed.Entry{Event: event})
	}
	summary := Summary(h)
	for _, want := range []string{"y in d.csv, 3 rows, with sigma from s", "20 times what sigma says", "a and b have a correlation of -0.950", "row 2, line 4 of d.csv, y = 20"} {
		if !strings.Contains(summary, want) {
			t.Errorf("%q is not in:\n%s", want, summary)
		}
	}
	if first, last := whyNoError(h, r, 0), whyNoError(h, r, 2); first != "" || last != "it is fixed" {
		t.Errorf("%q, %q", first, last)
	}
}

func TestSigmaIsDoubtedOnlyFarFromItsExpectation(t *testing.T) {
	for chiSquared, isDoubted := range map[float64]bool{2: true, 20: false, 45: false, 90: true} {
		if doubt := doubtOfSigma(&engine.Uncertainty{ChiSquared: &chiSquared, DegreesOfFreedom: 30}); (doubt != nil) != isDoubted {
			t.Error(chiSquared, doubt)
		}
	}
}
