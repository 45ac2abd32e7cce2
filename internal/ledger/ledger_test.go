package ledger

import (
	"maps"
	"slices"
	"testing"
)

func TestRepeatsAreAveragedAndFreshCallsReplaceThem(t *testing.T) {
	var l Ledger
	x := []float64{1, 0}
	if l.At(x) != nil {
		t.Error("an empty ledger knows a point")
	}
	l.Add(x, []float64{2, 0.1}, false)
	l.Add(x, []float64{4, 0.1}, false)
	l.Add([]float64{1, 1}, []float64{9, 9}, false)
	if got := l.At(x); !slices.Equal(got, []float64{3, 0.1}) {
		t.Errorf("the means are %v", got)
	}
	l.Add(x, []float64{6, 1}, true)
	l.Add(x, []float64{8, 2}, true)
	if got := l.Named(x, []string{"a", "b"}, 1, 5); !maps.Equal(got, map[string]float64{"a": 7, "b": 5}) {
		t.Errorf("the named ones are %v", got)
	}
}
