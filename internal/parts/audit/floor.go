package audit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/scan"
)

// isDisowned reports whether curve k loses all its rise when the firm ones follow, though no flatter one was found.
func (v *valley) isDisowned(k int, firm []int) bool {
	const leastShare = 0.1
	return v.curves[k].isFinal && !slices.Contains(firm, k) && v.share(k, firm) < leastShare
}

// walkFloor follows the flattest valley that is bent or disowned, point by point, as an informed solver has already done.
// A valley may twist more than a parabola can, and then a curve's rise is only that of its walls.
func (e *examination) walkFloor() error {
	const leastBend = 0.02 // of the tangent
	if e.IsInformed || !e.isSpanned() {
		return nil
	}
	v := e.valley
	firm, _ := v.split()
	flattest := slices.DeleteFunc(e.flattestFirst(), func(k int) bool { return v.curves[k].isKinked })
	isDisowned := func(k int) bool { return v.isDisowned(k, firm) }
	disowned := slices.IndexFunc(flattest, isDisowned)
	if disowned >= 0 && e.Source.Width() > 1 { // its walk would take many small rounds
		e.leaveOpen(flattest[disowned])
		return nil
	}
	for _, k := range flattest {
		c := &v.curves[k]
		isBent := quasi.Extent(c.bend, e.Reach) > leastBend*quasi.Extent(c.tangent, e.Reach)
		if isBent || isDisowned(k) {
			return e.walkBothWays(k)
		}
	}
	return nil
}

func (e *examination) walkBothWays(k int) error {
	others := slices.DeleteFunc(e.valley.usable(), func(j int) bool { return j == k })
	walls := e.valley.firmAmong(others)
	for _, side := range []float64{1, -1} {
		stride := make([]float64, len(e.centre.X))
		e.valley.curves[k].addTo(stride, side)
		ends, err := e.walk(stride, walls)
		if err != nil || e.Verdict != pending {
			return err
		}
		if !ends {
			e.leaveOpen(k)
			break
		}
	}
	return nil
}

func (e *examination) leaveOpen(k int) {
	e.valley.curves[k].isUnsettled = true
	e.listCurves()
}

// flattestFirst lists the usable curves by how far they go for their rise.
func (e *examination) flattestFirst() []int {
	all, positions := e.valley.curves, e.valley.usable()
	flatness := func(k int) float64 { return quasi.Extent(all[k].tangent, e.Reach) / math.Sqrt(all[k].rise()) }
	slices.SortStableFunc(positions, func(a, b int) int { return cmp.Compare(flatness(b), flatness(a)) })
	return positions
}

// walk takes ever longer strides from the centre, and shorter ones where it loses the floor. It reports whether that rises, or meets a bound.
func (e *examination) walk(stride []float64, walls []int) (ends bool, err error) {
	const mostStrides, growth, shrinkage = 8, 1.5, 3.0
	const clearRise = 6 // in e
	at := e.centre.X
	for k := range mostStrides {
		guess := numeric.Sum(at, stride)
		clampTo(e.Space, guess)
		isHeld := 2*quasi.Extent(numeric.Difference(guess, at), e.Reach) < quasi.Extent(stride, e.Reach)
		if isHeld {
			return true, nil
		}
		floor, isSettled, err := e.descend(guess, walls)
		change := floor.F - e.centre.F
		if err == nil && change < -scan.Clear*e.Unit {
			err = e.pursue(floor.F, e.straightTo(floor.X))
		}
		switch {
		case err != nil || e.Verdict != pending:
			return false, err
		case change < clearRise*e.Unit:
			stride = numeric.Scaled(growth, numeric.Difference(floor.X, at))
			at = floor.X
		case isSettled, k == 0: // the scan's own rise stands, since nothing undid it
			return true, nil
		default:
			stride = numeric.Scaled(1/shrinkage, stride)
		}
	}
	return false, nil
}

// descend corrects a guess across the walls. The point is settled if too little is left to undo its rise.
func (e *examination) descend(guess []float64, walls []int) (floor gate.Point, isSettled bool, err error) {
	const mostCorrections, slight = 3, 0.3
	lengths := []float64{1, 0.4}
	floor, err = gate.At(e.source, guess)
	if err != nil || math.IsNaN(floor.F) {
		return floor, false, err
	}
	for range mostCorrections {
		move, promise, err := e.across(floor, walls)
		if err != nil {
			return floor, false, err
		}
		negligible := max(e.Unit, slight*(floor.F-e.centre.F))
		if promise < negligible {
			return floor, true, nil
		}
		trials := gate.Points(len(lengths), func(k int, z []float64) { e.Space.Advance(z, floor.X, lengths[k], move) })
		values, err := e.source.Evaluate(trials)
		if err != nil {
			return floor, false, err
		}
		k, isLower := values.Lowest(floor.F)
		if !isLower { // then the best step is at most half the shorter one, and gains that share of the promise
			return floor, promise*slices.Min(lengths)/2 < negligible, nil
		}
		x := make([]float64, len(guess))
		trials.Write(k, x)
		floor = gate.Point{X: x, F: values.F[k]}
	}
	return floor, false, nil
}

// across is Newton's step on the walls, from their slopes and curvatures at a point, and their tilts at the centre.
func (e *examination) across(from gate.Point, walls []int) (move []float64, promise float64, err error) {
	v, sides := e.valley, [2]float64{1, -1}
	values, err := e.source.Evaluate(gate.Points(2*len(walls), func(k int, z []float64) {
		e.Space.Advance(z, from.X, sides[k%2], v.curves[walls[k/2]].tangent)
	}))
	if err != nil {
		return nil, 0, err
	}
	// Each wall is scaled by the root of its curvature.
	slopes, roots := make([]float64, len(walls)), make([]float64, len(walls))
	for a, j := range walls {
		ahead, back := values.F[2*a], values.F[2*a+1]
		roots[a] = math.Sqrt(max(numeric.Finite(ahead+back-2*from.F), v.curves[j].rise()))
		slopes[a] = numeric.Finite((ahead - back) / 2 / roots[a])
	}
	steps := v.solve(walls, slopes)
	move = make([]float64, len(from.X))
	for a, j := range walls {
		floats.AddScaled(move, -steps[a]/roots[a], v.curves[j].tangent)
	}
	return move, numeric.Dot(slopes, steps) / 2, nil
}
