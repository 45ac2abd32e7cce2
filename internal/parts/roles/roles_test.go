package roles

import "testing"

func TestLimitedOutputsAreNoResiduals(t *testing.T) {
	outputs := []float64{3, 100, 5}
	fit := Roles{IsFit: true, Observed: []float64{1, 6}, Sigma: []float64{2, 0.5}, Limits: []Limit{{Output: 1, Bound: 120, Sign: -1}}}
	if f, plain := fit.F(outputs), (Roles{Value: 2}).F(outputs); f != 5 || plain != 5 {
		t.Errorf("f is %v and %v", f, plain)
	}
	if limit := fit.Limits[0]; limit.Violation(limit.Excess(outputs)) != 20 || limit.Violation(-1) != 0 {
		t.Errorf("the excess is %v", limit.Excess(outputs))
	}
}
