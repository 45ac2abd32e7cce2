package untidy

import (
	"math"
	"slices"
	"testing"
)

func TestEachObjectiveFallsFromItsStartToAKnownMinimum(t *testing.T) {
	shapes, noises := map[Shape]bool{}, map[Noise]bool{}
	for seed := range uint64(300) {
		o, twin := New(seed), New(seed)
		shapes[o.Shape] = true
		noises[o.Noise] = true
		if math.Abs(o.Gap(o.X0)-1) > 1e-12 || o.Gap(o.minimum) != 0 || !o.IsRight(o.minimum) {
			t.Errorf("%v: the gaps are %g and %g", o, o.Gap(o.X0), o.Gap(o.minimum))
		}
		if !slices.Equal(o.X0, twin.X0) || o.Observe(o.X0, 5) != twin.Observe(o.X0, 5) {
			t.Errorf("%v is not the same twice", o)
		}
	}
	if len(shapes) != len(Shapes()) || len(noises) != len(Noises()) {
		t.Errorf("it drew only %v and %v", shapes, noises)
	}
}
