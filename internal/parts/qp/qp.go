// Package qp solves small, dense, strictly convex quadratic programs whose constraints may be elastic. Their dual has
// only bounds, and is solved by the active-set method of Goldfarb and Idnani (1983), with upper bounds added.
package qp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/numeric"
)

const (
	// rounding is the share of a constraint's terms by which it may be missed, and leastRounding that of the largest that they have been.
	// Both are a few roundings of a double.
	rounding, leastRounding = 1e-13, 1e-15
	// dependent is the share of its length below which a row adds nothing to the others: its rounding would be most of what is left.
	dependent = 1e-9
)

// Row adds to the objective the most that λ·(Normal·d + Offset) can be, for λ from Low to High. So an
// inequality has a Low of 0, an equality one below 0, and infinite ends make either strict.
type Row struct {
	Normal    []float64
	Offset    float64
	Low, High float64
}

// Excess is the row's value at d.
func (r Row) Excess(d []float64) float64 { return numeric.Dot(r.Normal, d) + r.Offset }

// Solution minimizes gᵀd + ½dᵀHd and the rows' terms.
type Solution struct {
	Move, Multipliers []float64
	// Active lists the rows that are met exactly, and are independent.
	Active []int

	roots []float64
	dual  *dual
}

// Solve takes the diagonal of a Hessian, which must be positive. It is false if the strict rows cannot be met.
func Solve(curvatures, gradient []float64, rows []Row) (Solution, bool) {
	roots := make([]float64, len(curvatures))
	for k, curvature := range curvatures {
		roots[k] = math.Sqrt(curvature)
	}
	d := &dual{position: numeric.Scaled(-1, numeric.Quotients(gradient, roots)), multipliers: make([]float64, len(rows))}
	for _, row := range rows {
		row.Normal = numeric.Quotients(row.Normal, roots)
		d.rows = append(d.rows, row)
	}
	if !numeric.AllFinite(d.position) || !d.solve() {
		return Solution{}, false
	}
	move := numeric.Quotients(d.position, roots)
	return Solution{move, d.multipliers, d.active, roots, d}, numeric.AllFinite(move) && numeric.AllFinite(d.multipliers)
}

// Reduction is what that gradient alone would gain, among the moves that the active rows leave free.
func (s Solution) Reduction(gradient []float64) float64 {
	_, free := s.dual.split(numeric.Quotients(gradient, s.roots))
	return numeric.Dot(free, free) / 2
}

// dual is the problem in variables for which the Hessian is the identity.
type dual struct {
	rows                  []Row
	position, multipliers []float64
	active                []int
	// reach is the longest that position has been, and so sets its rounding.
	reach float64
	// basis is orthonormal, and spans the active normals. Column k of the triangle gives normal k in it.
	basis, triangle [][]float64
}

func (d *dual) solve() bool {
	for range 50 + 20*len(d.rows) { // a guard against cycling: a row seldom enters more than a few times
		d.reach = max(d.reach, numeric.Norm(d.position))
		d.refine()
		entering, sign := d.mostViolated()
		if entering < 0 {
			return true
		}
		if !d.enter(entering, sign) {
			return false
		}
	}
	return false
}

// refine takes the rounding out of the active rows.
func (d *dual) refine() {
	shifts := make([]float64, len(d.active))
	for k, i := range d.active {
		shifts[k] = (d.rows[i].Excess(d.position) - numeric.Dot(d.triangle[k][:k], shifts)) / d.triangle[k][k]
	}
	for k, shift := range shifts {
		floats.AddScaled(d.position, -shift, d.basis[k])
	}
}

// mostViolated is the row whose multiplier is the most eager to move, with that move's sign, or -1.
func (d *dual) mostViolated() (position int, sign float64) {
	position, worst, size := -1, 0.0, numeric.Norm(d.position)
	for i, row := range d.rows {
		excess, length := row.Excess(d.position), numeric.Norm(row.Normal)
		canMove := excess > 0 && d.multipliers[i] < row.High || excess < 0 && d.multipliers[i] > row.Low
		isClear := math.Abs(excess) > rounding*(length*size+math.Abs(row.Offset))+leastRounding*length*d.reach
		if canMove && isClear && math.Abs(excess) > worst*length && !slices.Contains(d.active, i) {
			position, worst, sign = i, math.Abs(excess)/length, math.Copysign(1, excess)
		}
	}
	return position, sign
}

// enter moves a multiplier until its row is met or it ends at its bound. Active rows whose own multipliers end first are dropped.
func (d *dual) enter(entering int, sign float64) bool {
	row := d.rows[entering]
	for {
		coordinates, rest := d.split(row.Normal)
		following := d.following(coordinates)
		toMeet := math.Inf(1)
		if numeric.Norm(rest) > dependent*numeric.Norm(row.Normal) {
			toMeet = max(0, sign*row.Excess(d.position)) / numeric.Dot(rest, rest)
		} else {
			clear(rest)
		}
		length, leaving := d.room(entering, sign), entering
		for k, i := range d.active {
			room := d.room(i, -sign*following[k])
			if room < length {
				length, leaving = room, i
			}
		}
		if math.IsInf(min(length, toMeet), 1) || math.IsNaN(length+toMeet) {
			return false
		}
		step := sign * min(length, toMeet)
		floats.AddScaled(d.position, -step, rest)
		d.multipliers[entering] += step
		for k, i := range d.active {
			d.multipliers[i] = numeric.Clamp(d.multipliers[i]-step*following[k], d.rows[i].Low, d.rows[i].High)
		}
		if toMeet <= length {
			d.activate(entering)
			return true
		}
		d.settleOnBound(leaving)
		if leaving == entering {
			return true
		}
		d.deactivate(leaving)
	}
}

// room is how long row i's multiplier can move at that rate.
func (d *dual) room(i int, rate float64) float64 {
	switch {
	case rate > 0:
		return (d.rows[i].High - d.multipliers[i]) / rate
	case rate < 0:
		return (d.rows[i].Low - d.multipliers[i]) / rate
	}
	return math.Inf(1)
}

func (d *dual) settleOnBound(i int) {
	row := d.rows[i]
	if row.High-d.multipliers[i] < d.multipliers[i]-row.Low {
		d.multipliers[i] = row.High
	} else {
		d.multipliers[i] = row.Low
	}
}

// split gives a vector's coordinates in the basis, and what is left of it. A second pass keeps that perpendicular.
func (d *dual) split(v []float64) (coordinates, rest []float64) {
	coordinates, rest = make([]float64, len(d.basis)), slices.Clone(v)
	for range 2 {
		for k, b := range d.basis {
			share := numeric.Dot(b, rest)
			coordinates[k] += share
			floats.AddScaled(rest, -share, b)
		}
	}
	return coordinates, rest
}

// following is the combination of the active normals that has those coordinates.
func (d *dual) following(coordinates []float64) []float64 {
	shares := slices.Clone(coordinates)
	for k, column := range slices.Backward(d.triangle) {
		shares[k] /= column[k]
		floats.AddScaled(shares[:k], -shares[k], column[:k])
	}
	return shares
}

func (d *dual) activate(i int) {
	coordinates, rest := d.split(d.rows[i].Normal)
	length := numeric.Norm(rest)
	d.active = append(d.active, i)
	d.basis = append(d.basis, numeric.Scaled(1/length, rest))
	d.triangle = append(d.triangle, append(coordinates, length))
}

func (d *dual) deactivate(i int) {
	k := slices.Index(d.active, i)
	later := slices.Clone(d.active[k+1:])
	d.active, d.basis, d.triangle = d.active[:k], d.basis[:k], d.triangle[:k]
	for _, row := range later {
		d.activate(row)
	}
}
