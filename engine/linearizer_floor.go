package engine

import (
	"fmt"
	"slices"

	"fdlm/internal/parts/jacobian"
)

// floorRules say when a step's promise is lost: below so many times the noise of the merit.
type floorRules struct {
	// Forward differences are given up below central, and taken up again above forward.
	central, forward float64
	// Averaging begins below reached, and ends above left.
	reached, left float64
	// Under random noise it may take so many calls for each variable, and otherwise so many rounds. It takes at least fewestRounds.
	mostCalls, mostRounds, fewestRounds int
}

// prospect is what a step promises, beside what the model's errors alone would, and the noise of the merit.
type prospect struct{ promise, chance, noise float64 }

func (p prospect) isBelow(chances, noises float64) bool {
	return p.promise < max(chances*p.chance, noises*p.noise)
}

// pace chooses the differences for the next stencil. At the floor it adds the model to the average instead, and reports that.
func (l *linearizer) pace(model jacobian.Model, p prospect, mayHurry bool) (isAveraging bool) {
	const lostChances, foundChances, patience = 3, 10, 3
	isLost := p.isBelow(lostChances, l.rules.reached)
	if l.average.Rounds > 0 {
		isLost = p.isBelow(foundChances, l.rules.left)
	}
	switch {
	case !l.isPrecise():
		if p.isBelow(lostChances, l.rules.central) || l.idle > 0 {
			l.chooseDifferences(Central, fmt.Sprintf("the step promises only %.2g", p.promise))
		}
	case isLost || l.idle >= patience && l.levels.IsRandom():
		l.average.Add(model, l.latestCost)
		return true
	default:
		l.average = jacobian.Average{}
		if mayHurry && l.idle == 0 && !p.isBelow(l.rules.forward, l.rules.forward) {
			l.chooseDifferences(Forward, fmt.Sprintf("the step promises %.2g: FD will do", p.promise))
		}
	}
	return false
}

// chooseDifferences changes them unless the user has chosen.
func (l *linearizer) chooseDifferences(to Differences, reason string) {
	if l.now.automatic && l.now.differences != to {
		l.switchDifferences(to, reason)
	}
}

// isPrecise reports whether the differences are as good as they will get.
func (l *linearizer) isPrecise() bool { return l.now.differences != Forward || !l.now.automatic }

// isSlowing is true at the floor, and after iterations that gained nothing.
func (l *linearizer) isSlowing() bool { return l.average.Rounds > 0 || l.idle >= 2 }

// isExhausted reports whether more stencils would be in vain. The average is sharp once its errors no longer matter.
func (l *linearizer) isExhausted(isSharp bool) bool {
	const longestIdle = 6
	rounds := l.average.Rounds
	switch {
	case !slices.Contains(l.inert(), false), rounds == 0 && l.idle >= longestIdle:
		return true
	case l.levels.IsRandom():
		return rounds >= l.rules.fewestRounds && isSharp || l.average.Calls >= l.rules.mostCalls*l.space.Dim()
	}
	return rounds >= 2 && (isSharp || l.now.isNoiseless()) || rounds >= l.rules.mostRounds
}

func (l *linearizer) leaveFloor() {
	l.average = jacobian.Average{}
	l.idle = 0
}
