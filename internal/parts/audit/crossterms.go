package audit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
)

// softShare is the least share of its curvature that a line must keep when the others follow it. Below
// that, what is left is not clear of its error, and must be scanned itself.
const softShare = 0.4

// crossTerms is a set of lines with the terms between them, each as a share of the two lines' rises.
type crossTerms struct {
	lines []line
	// tilt[i][j] is how the slope along j changes with t on i, and pull[i][j] how it does with t².
	tilt, pull [][]float64
}

func newCrossTerms(all []line) *crossTerms {
	ct := &crossTerms{lines: all}
	for range all {
		ct.tilt = append(ct.tilt, make([]float64, len(all)))
		ct.pull = append(ct.pull, make([]float64, len(all)))
	}
	return ct
}

// split sorts the usable lines into firm ones, whose curvatures are clear together, and soft ones.
func (ct *crossTerms) split() (firm, soft []int) {
	order := ct.usable()
	// A valley's walls come first, and the lines that they pull on after them.
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(numeric.Norm(ct.pull[a]), numeric.Norm(ct.pull[b])) })
	firm = ct.firmAmong(order)
	for _, k := range order {
		if !slices.Contains(firm, k) && !ct.lines[k].isFinal && ct.share(k, firm) < softShare {
			soft = append(soft, k)
		}
	}
	return firm, soft
}

// firmAmong takes each of those usable lines in turn whose curvature is clear beside the ones taken so far.
func (ct *crossTerms) firmAmong(candidates []int) (firm []int) {
	for _, k := range candidates {
		if ct.lines[k].cut.IsCentral() && ct.share(k, firm) >= softShare {
			firm = append(firm, k)
		}
	}
	return firm
}

// usable lists the lines whose rises cross terms can be compared with.
func (ct *crossTerms) usable() (positions []int) {
	for k := range ct.lines {
		if ct.lines[k].isUsable() {
			positions = append(positions, k)
		}
	}
	return positions
}

func pick(values []float64, positions []int) []float64 {
	picked := make([]float64, len(positions))
	for k, position := range positions {
		picked[k] = values[position]
	}
	return picked
}

// solve divides by the firm lines' matrix of tilts.
func (ct *crossTerms) solve(firm []int, right []float64) []float64 {
	if len(firm) == 0 {
		return nil
	}
	tilts := mat.NewSymDense(len(firm), nil)
	for a, i := range firm {
		for b, j := range firm[:a] {
			tilts.SetSym(a, b, ct.tilt[i][j])
		}
		tilts.SetSym(a, a, 1)
	}
	solution := mat.NewVecDense(len(firm), nil)
	var factors mat.Cholesky
	if factors.Factorize(tilts) { // which split has seen to
		_ = factors.SolveVecTo(solution, mat.NewVecDense(len(firm), right))
	}
	return solution.RawVector().Data
}

// share is the Rayleigh quotient of line k when the firm ones follow it.
func (ct *crossTerms) share(k int, firm []int) float64 {
	kept, length := 1.0, 1.0
	for _, terms := range [][]float64{pick(ct.tilt[k], firm), pick(ct.pull[k], firm)} {
		following := ct.solve(firm, terms)
		kept -= numeric.Dot(terms, following)
		length += numeric.Dot(following, following)
	}
	return kept / length
}

// scale converts a line's t to the units in which tilts are measured.
func (ct *crossTerms) scale(k int, unit float64) float64 {
	rise := ct.lines[k].rise() / (usualRise * unit)
	if ct.lines[k].isKinked {
		return rise
	}
	return math.Sqrt(rise)
}

// relaxed is line k with the firm ones following it along the valley's floor.
func (ct *crossTerms) relaxed(k int, firm []int, unit float64) line {
	return line{tangent: numeric.Sum(ct.lines[k].tangent, ct.following(k, firm, ct.tilt[k], unit)), axis: -1}
}

// following is the move of the firm lines that undoes those cross terms of line k.
func (ct *crossTerms) following(k int, firm []int, terms []float64, unit float64) []float64 {
	move := make([]float64, len(ct.lines[k].tangent))
	for a, share := range ct.solve(firm, pick(terms, firm)) {
		floats.AddScaled(move, -share*ct.scale(k, unit)/ct.scale(firm[a], unit), ct.lines[firm[a]].tangent)
	}
	return move
}

// newton gives the move to the minimum of the firm lines' model, and the reduction that it predicts. The
// imbalance is what the same differences between the sides would leave to gain on a cone.
func (ct *crossTerms) newton(firm []int, unit float64) (move []float64, predicted, imbalance float64) {
	slopes := make([]float64, len(firm))
	for a, j := range firm {
		l := &ct.lines[j]
		slopes[a] = (l.change(1) - l.change(-1)) / 2 / ct.scale(j, unit)
	}
	steps := ct.solve(firm, slopes)
	curvature := 2 * usualRise * unit
	move = make([]float64, len(ct.lines[0].tangent))
	for a, j := range firm {
		floats.AddScaled(move, -steps[a]/curvature/ct.scale(j, unit), ct.lines[j].tangent)
	}
	squared := max(0, numeric.Dot(slopes, steps))
	return move, squared / curvature / 2, math.Sqrt(squared)
}
