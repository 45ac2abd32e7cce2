package engine

import (
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/search"
)

// Calls and Foresee make the next stencil, with a repeat under random noise, the [search.Sequel] of a step.

func (l *linearizer) Calls() int {
	calls := l.space.Dim()
	if l.now.differences != Forward {
		calls *= 2
	}
	if l.levels.IsRandom() {
		calls++
	}
	return calls
}

func (l *linearizer) Foresee(x []float64) {
	if l.isForeseen(x) {
		return
	}
	l.gauge.Foresee(l.siteAt(gate.Point{X: x, Rest: l.now.Rest}))
	if l.levels.IsRandom() {
		l.calls.sourceFor(ForNoise).Foresee(gate.Repeated(x, 1))
	}
}

func (l *linearizer) isForeseen(x []float64) bool { return l.gauge.HasForeseen(x, l.now.formula()) }

// rulesWithSequel have the next stencil as their sequel.
func (l *linearizer) rulesWithSequel() search.Rules {
	rules := l.searchRules()
	rules.Sequel = l
	return rules
}
