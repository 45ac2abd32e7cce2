package progress

import "testing"

func TestIterationsUntilTheEnd(t *testing.T) {
	const never = 100
	for name, c := range map[string]struct {
		gradient   Gradient
		fall       float64
		iterations int
	}{
		"lost slopes":      {Gradient{Promise: 1, Complete: true, Unbiased: true}, 0, visitsToStop},
		"forward slopes":   {Gradient{Promise: 1, Complete: true}, 0, idleToStop},
		"a missing slope":  {Gradient{Promise: 1, Unbiased: true}, 0, idleToStop},
		"an empty promise": {Gradient{Promise: 100, Complete: true, Unbiased: true}, 0, missesToStop + 1},
		"slow progress":    {Gradient{Promise: 100, Complete: true, Unbiased: true}, 10, never},
	} {
		var watch Watch
		g := c.gradient
		g.Noise = 1
		g.Variance = 1
		iterations := 0
		for ; !watch.IsFinished(false) && iterations < never; iterations++ {
			g.F -= c.fall
			watch.Note(g)
		}
		if iterations != c.iterations {
			t.Errorf("%s: finished after %d iterations", name, iterations)
		}
	}
}
