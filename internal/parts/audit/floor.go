package audit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/valley"
)

// walkGiven follows the solver's valleys. That is cheap beside the scans, and so comes first.
func (e *examination) walkGiven() error {
	for _, v := range e.Valleys {
		if err := e.walk(v); err != nil || e.Verdict != pending {
			return err
		}
	}
	return nil
}

// looksForFloors reports whether the audit must find curved valleys by itself, and has the cross terms for that.
func (r Request) looksForFloors() bool { return !r.IsInformed && r.isSpanned() }

// walkFloor follows the flattest line that is bent, or loses all its rise when the firm ones follow, though no flatter one was found.
// It then runs along a curved valley, and its rise is only that of the walls.
func (e *examination) walkFloor() error {
	const leastShare = 0.1 // of its rise: what is left below that is within the errors of the cross terms
	if !e.looksForFloors() {
		return nil
	}
	ct := e.crossTerms
	firm, _ := ct.split()
	for _, k := range e.flattestFirst() {
		isDisowned := ct.lines[k].isFinal && !slices.Contains(firm, k) && ct.share(k, firm) < leastShare
		if (isDisowned || ct.lines[k].isBent) && !ct.lines[k].isKinked {
			walls := ct.firmAmong(slices.DeleteFunc(ct.usable(), func(j int) bool { return j == k }))
			across := func(from gate.Point) ([]float64, float64, error) { return e.across(from, walls) }
			return e.walk(valley.Valley{Stride: ct.lines[k].tangent, Across: across})
		}
	}
	return nil
}

// walk follows both sides. A floor that stays level on both, or up to a bound, lies between redundant parameters.
func (e *examination) walk(v valley.Valley) error {
	walker := valley.Walker{Source: e.source, Space: e.Space, Centre: e.centre, Reach: e.Reach, Noise: e.Unit}
	found := Direction{Variable: -1, Tangent: v.Stride, Finding: scan.Silent}
	for side, sign := range []float64{-1, 1} {
		floor, err := walker.Follow(v, sign)
		if err == nil && floor.Ending == scan.Fall {
			err = e.pursue(e.straightTo(floor.Lowest.X))
		}
		if err != nil || e.Verdict != pending {
			return err
		}
		found.Sides[side], found.IsUnsettled = floor.Side, found.IsUnsettled || floor.IsLost
		if floor.IsLost || floor.Ending == scan.Rise || floor.Ending == scan.Fall {
			found.Finding = scan.Straight
		}
	}
	e.walked = append(e.walked, found)
	return nil
}

// flattestFirst lists the usable lines by how far they go for their rise.
func (e *examination) flattestFirst() []int {
	all, positions := e.crossTerms.lines, e.crossTerms.usable()
	flatness := func(k int) float64 { return basis.Extent(all[k].tangent, e.Reach) / math.Sqrt(all[k].rise()) }
	slices.SortStableFunc(positions, func(a, b int) int { return cmp.Compare(flatness(b), flatness(a)) })
	return positions
}

// across is Newton's step on the walls, from their slopes and curvatures at a point, and their tilts at the centre.
func (e *examination) across(from gate.Point, walls []int) (move []float64, predicted float64, err error) {
	ct, sides := e.crossTerms, [2]float64{1, -1}
	values, err := e.source.Evaluate(gate.Points(2*len(walls), func(k int, z []float64) {
		e.Space.Advance(z, from.X, sides[k%2], ct.lines[walls[k/2]].tangent)
	}))
	if err != nil {
		return nil, 0, err
	}
	// Each wall is scaled by the root of its curvature.
	slopes, roots := make([]float64, len(walls)), make([]float64, len(walls))
	for a, j := range walls {
		ahead, back := values.F[2*a], values.F[2*a+1]
		roots[a] = math.Sqrt(max(numeric.Finite(ahead+back-2*from.F), ct.lines[j].rise()))
		slopes[a] = numeric.Finite((ahead - back) / 2 / roots[a])
	}
	steps := ct.solve(walls, slopes)
	move = make([]float64, len(from.X))
	for a, j := range walls {
		floats.AddScaled(move, -steps[a]/roots[a], ct.lines[j].tangent)
	}
	return move, numeric.Dot(slopes, steps) / 2, nil
}

// lookFurther tries the flattest line far beyond its width. Close up, one ripple of a repeatable noise is a perfect minimum.
func (e *examination) lookFurther() error {
	distances := []float64{0.06, -0.06, 0.3, -0.3} // in reach: beyond a table for ripples, and as far as a stencil goes
	flattest := e.flattestFirst()
	if e.Report.IsRandom || len(flattest) == 0 {
		return nil
	}
	var moves [][]float64
	tangent := e.crossTerms.lines[flattest[0]].tangent
	for _, distance := range distances {
		if t := distance * numeric.Jitter(e.Random) / basis.Extent(tangent, e.Reach); math.Abs(t) > 2 {
			moves = append(moves, numeric.Scaled(t, tangent))
		}
	}
	if moves == nil {
		return nil
	}
	batch := gate.Points(len(moves), func(k int, z []float64) { e.Space.Advance(z, e.centre.X, 1, moves[k]) })
	values, err := e.source.Evaluate(batch)
	if err != nil {
		return err
	}
	return e.pursueLowest(batch, values)
}
