// Package valley follows the floor of a valley by prediction and correction. A straight line leaves a curved
// valley at once, and so shows a minimum wherever it starts. Below, e is the noise.
package valley

import (
	"math"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/space"
)

// furthest is how far a level floor is followed: by that factor in some variable, or by so many times its reach.
// A start may well be wrong by hundreds.
const furthest = 1e3

// Valley is a weak direction, and the way back to its floor.
type Valley struct {
	// Stride is the first one.
	Stride []float64
	// Across gives the move from a point down to the floor, as it would be at the centre, and the reduction to expect of it.
	Across func(from gate.Point) (move []float64, predicted float64, err error)
}

// Walker walks valleys from one point.
type Walker struct {
	Source gate.Source
	Space  *space.Space
	Centre gate.Point
	Reach  []float64
	Noise  float64
}

// Floor is what one side of a valley leads to.
type Floor struct {
	// Side has the offset in first strides. It is level also where the floor was lost.
	scan.Side
	IsLost bool
	// Lowest is the end of a floor that falls.
	Lowest gate.Point
}

// walk is the state of one side.
type walk struct {
	Walker
	Valley
	// isGeometric is true while the variables change by factors, as along a·b = 1, and not by amounts.
	isGeometric bool
}

// Follow takes ever longer strides to one side, whose sign is given, and shorter ones where it loses the floor.
func (walker Walker) Follow(v Valley, sign float64) (Floor, error) {
	const mostStrides, growth = 16, 3.0 // enough to get from a hundredth of the reach to the furthest, with some setbacks
	w := walk{Walker: walker, Valley: v}
	at, before := w.Centre, numeric.Difference(w.Centre.X, numeric.Scaled(sign, v.Stride))
	floor, factor, latest := Floor{}, 1.0, sign
	for k := range mostStrides {
		next, isSettled, err := w.stride(before, at, factor)
		change := next.F - w.Centre.F
		hasRisen := !(change < numeric.Certain*w.Noise)
		switch {
		case err != nil:
			return floor, err
		case floor.Ending == scan.Fall && !(next.F < at.F):
			return floor, nil
		case next.X == nil:
			floor.Ending = scan.Bound
			return floor, nil
		case hasRisen && !isSettled && k > 0:
			factor /= growth
			continue
		}
		latest *= factor
		floor.Offset, floor.Change = floor.Offset+latest, numeric.Finite(change)
		if hasRisen {
			floor.Ending = scan.Rise
			return floor, nil
		}
		if change < -scan.Clear*w.Noise {
			floor.Ending, floor.Lowest = scan.Fall, next
		}
		if w.isFar(next.X) {
			return floor, nil
		}
		before, at, factor = at.X, next, min(growth, 2*factor)
	}
	floor.IsLost = floor.Ending != scan.Fall
	return floor, nil
}

func (w *walk) isFar(x []float64) bool {
	for i, z := range x {
		isLarge := math.Abs(w.Centre.X[i]) > w.Reach[i]/furthest && math.Abs(w.Stride[i]) > basis.Extent(w.Stride, w.Reach)*w.Reach[i]/furthest
		if w.isGeometric && isLarge && math.Abs(math.Log(z/w.Centre.X[i])) > math.Log(furthest) {
			return true
		}
	}
	return basis.Extent(numeric.Difference(x, w.Centre.X), w.Reach) > furthest
}

// stride goes on from two points of the floor, by that multiple of the way between them. It has no X if a bound is in the way.
func (w *walk) stride(before []float64, at gate.Point, factor float64) (next gate.Point, isSettled bool, err error) {
	guess, isHeld := w.predict(before, at.X, factor)
	if isHeld {
		return gate.Point{F: math.NaN()}, false, nil
	}
	next, err = gate.At(w.Source, guess)
	isOff := !(next.F < at.F+scan.Clear*w.Noise)
	if err == nil && isOff && basis.Extent(numeric.Difference(guess, at.X), w.Reach) > 1/furthest {
		w.isGeometric = !w.isGeometric
		guess, _ = w.predict(before, at.X, factor)
		var other gate.Point
		other, err = gate.At(w.Source, guess)
		if other.F < next.F || math.IsNaN(next.F) {
			next = other
		} else {
			w.isGeometric = !w.isGeometric
		}
	}
	if err != nil || math.IsNaN(next.F) {
		return next, false, err
	}
	return w.descend(next)
}

func (w *walk) predict(before, at []float64, factor float64) (guess []float64, isHeld bool) {
	move := numeric.Scaled(factor, numeric.Difference(at, before))
	ratios := numeric.Quotients(at, before)
	for i, z := range at {
		if ratio := ratios[i]; w.isGeometric && ratio > 0 && tradesOff(ratios) {
			move[i] = z*numeric.Clamp(math.Pow(ratio, factor), 1/furthest, furthest) - z
		}
	}
	guess = make([]float64, len(at))
	w.Space.Advance(guess, at, 1, move)
	return guess, 2*basis.Extent(numeric.Difference(guess, at), w.Reach) < basis.Extent(move, w.Reach)
}

// descend corrects a guess across the valley. The point is settled if too little is left to undo its rise.
func (w *walk) descend(at gate.Point) (best gate.Point, isSettled bool, err error) {
	const mostCorrections, slight = 4, 0.25 // a corrector that needs more has lost its way; the share of a rise that may be left
	best = at
	for k := 0; k < mostCorrections && !math.IsNaN(at.F); k++ {
		move, predicted, err := w.Across(at)
		if err != nil {
			return best, false, err
		}
		if at.F <= best.F && predicted < max(numeric.Likely*w.Noise, slight*math.Abs(at.F-w.Centre.F)) {
			return at, true, nil
		}
		for i, z := range at.X {
			if ratio := z / w.Centre.X[i]; w.isGeometric && ratio > 0 && numeric.IsFinite(ratio) {
				move[i] *= ratio
			}
		}
		x := make([]float64, len(move))
		w.Space.Advance(x, at.X, 1, move)
		if at, err = gate.At(w.Source, x); err != nil {
			return best, false, err
		}
		if at.F < best.F {
			best = at
		}
	}
	return best, false, nil
}

// tradesOff reports whether some variable grows as the others shrink. Shrinking alone only dodges what lies beyond 0.
func tradesOff(ratios []float64) bool {
	const leastPower = 0.2 // as along a·b⁵ = 1
	grown, shrunk := 0.0, 0.0
	for _, ratio := range ratios {
		if change := math.Log(ratio); numeric.IsFinite(change) {
			grown, shrunk = max(grown, change), max(shrunk, -change)
		}
	}
	return grown >= leastPower*shrunk
}
