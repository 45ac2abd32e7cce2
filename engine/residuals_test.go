package engine

import (
	"context"
	"math"
	"strings"
	"testing"
)

// sharesFit has a total, and then the distances of x from (1, 2). With a total of 1, the least is at (0, 1).
func sharesFit(_ context.Context, call Call) ([]float64, error) {
	a, b := call.X[0], call.X[1]
	return []float64{a + b, a - 1, b - 2, a - 1, b - 2}, nil
}

var totalOfOne = Settings{Constraints: []Constraint{{Name: "total", Relation: EqualTo, Limit: 1}}}

func TestAFitNamesOnlyWhatIsConstrained(t *testing.T) {
	for name, observed := range map[string][]float64{"residuals": nil, "predictions": make([]float64, 4)} {
		r, err := Run(t.Context(), Residuals{Compute: sharesFit, Observed: observed, Names: []string{"total"}}, []float64{3, 3}, totalOfOne, Link{})
		if err != nil || math.Hypot(r.X[0], r.X[1]-1) > 1e-5 || math.Abs(r.F-4) > 1e-5 || math.Abs(r.Responses["total"]-1) > 1e-5 {
			t.Errorf("%s: %v, %+v", name, err, r)
		}
	}
}

func TestAnUnusableListAfterTheNamesFailsTheCall(t *testing.T) {
	for want, outputs := range map[string][]float64{"no output that no constraint names": {1}, "output 3 is NaN": {1, 2, math.NaN()}} {
		compute := func(context.Context, Call) ([]float64, error) { return outputs, nil }
		r, _ := Run(t.Context(), Residuals{Compute: compute, Names: []string{"total"}}, []float64{3, 3}, totalOfOne, Link{})
		if r.Status != Failed || !strings.Contains(r.Message, want) {
			t.Errorf("%s: %s", r.Status, r.Message)
		}
	}
}
