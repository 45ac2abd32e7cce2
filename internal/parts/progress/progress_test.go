package progress

import "testing"

func TestVerdicts(t *testing.T) {
	for name, c := range map[string]struct {
		gradient   Gradient
		fall       float64
		want       Verdict
		iterations int
	}{
		"lost slopes":      {Gradient{Promise: 1, Complete: true, Unbiased: true}, 0, Floor, visitsToStop},
		"forward slopes":   {Gradient{Promise: 1, Complete: true}, 0, Floor, idleToStop},
		"a missing slope":  {Gradient{Promise: 1, Unbiased: true}, 0, Stalled, idleToStop},
		"an empty promise": {Gradient{Promise: 100, Complete: true, Unbiased: true}, 0, Stalled, idleToStop},
		"slow progress":    {Gradient{Promise: 100, Complete: true, Unbiased: true}, 0.2, Going, 100},
	} {
		watch, g := New(0), c.gradient
		g.Noise = 1
		g.Variance = 1
		verdict, iterations := Going, 0
		for ; verdict == Going && iterations < 100; iterations++ {
			g.F -= c.fall
			watch.Note(g)
			verdict = watch.Judge(g, false)
		}
		if verdict != c.want || iterations != c.iterations {
			t.Errorf("%s: verdict %d after %d iterations", name, verdict, iterations)
		}
	}
}
