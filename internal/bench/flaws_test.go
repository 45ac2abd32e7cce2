package bench

import (
	"testing"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/untidy"
)

// The margins allow for so few cases. The table in `fdlm bench` has more.
func TestPlantedFlawsAreNamed(t *testing.T) {
	const each = 20
	all, err := diagnoseAll(t.Context(), 9, each*len(untidy.Flaws()))
	if err != nil {
		t.Fatal(err)
	}
	for _, kind := range untidy.Flaws() {
		if named := numeric.Count(all, func(d diagnosis) bool { return d.Flaw == kind && d.names(d.ofProbe) }); named < each*7/10 {
			t.Errorf("%s is named in %d of %d", kind, named, each)
		}
	}
	if wrong := numeric.Count(all, func(d diagnosis) bool { return d.errs(d.ofProbe) || d.errs(d.ofRun) }); wrong > len(all)/20 {
		t.Errorf("%d of %d have a wrong finding", wrong, len(all))
	}
}
