package minima

import "testing"

func TestEachStartLeadsToAWrongMinimum(t *testing.T) {
	for _, p := range All() {
		objective, settings := p.Task(None, 1)
		isBest := p.Judge()
		if wrong := descend(objective, p.X0, settings); isBest(wrong.X) || !isBest(descend(objective, p.Best, settings).X) {
			t.Errorf("%s: the start leads to %v, and the best is %v", p.Name, wrong.F, p.Descend(p.Best))
		}
	}
}
