package report

import (
	"math"
	"strings"
	"testing"

	"fdlm/engine"
	"fdlm/internal/feed"
)

func TestCSVKeepsItsColumnsApartAndItsCellsHarmless(t *testing.T) {
	events := []engine.Event{
		feed.Opened{Names: []string{"f", "=cmd"}, Responses: []string{"f", "extra"}},
		feed.Evaluated{Index: 1, Purpose: engine.ForStart, X: []float64{0.1, -2}, F: new(3.5), Responses: []float64{3.5, math.NaN(), 7}, Seconds: 1},
		feed.Evaluated{Index: 2, Purpose: engine.ForStart, X: []float64{1e-300, 0}, Failure: "-x failed,\nbadly", Seconds: 2},
	}
	var out strings.Builder
	err := CSV(&out, func(visit func(feed.Entry)) error {
		for _, event := range events {
			visit(feed.Entry{Event: event})
		}
		return nil
	})
	want := `evaluation,iteration,purpose,f_parameter,'=cmd,f,seconds,failure,f_response,extra
1,0,start,0.1,-2,3.5,1,,3.5,
2,0,start,1e-300,0,,2,"'-x failed, badly",,
`
	if err != nil || out.String() != want {
		t.Errorf("%v:\n%s", err, &out)
	}
}
