package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
)

// strongTilt is the one from which the opposite corner is measured too. Weaker ones change a curvature by 4% at most.
// Two opposite corners that differ by as much show a pull, which takes all four.
const strongTilt = 0.2

// corner is the point at t = s on line i, and at t on line j.
type corner struct {
	i, j int
	s, t float64
}

// signs lists the corners of a pair of lines, in the order in which they are measured.
var signs = [4][2]float64{{1, 1}, {-1, -1}, {1, -1}, {-1, 1}}

// pair is two lines, with the changes of f at their first corners.
type pair struct {
	i, j    int
	changes []float64
	// mayCurve is true if one of them may run along a curved valley. Its pull can then cancel the tilt at a single corner.
	mayCurve bool
}

func (p pair) corner(k int) corner { return corner{p.i, p.j, signs[k][0], signs[k][1]} }

// isAtFloor reports whether the noise is the limit. There even a slight pull shows a valley whose fall that noise hides.
func (r Request) isAtFloor() bool { return r.Negligible == 0 }

// measureCorners takes the cross terms of the changed lines: by one corner, two or four, as far as they leave doubt.
func (e *examination) measureCorners(changed []bool) error {
	ct := e.crossTerms
	var pairs []pair
	flattest := -1
	if order := e.flattestFirst(); len(order) > 0 && e.looksForFloors() && e.isAtFloor() {
		flattest = order[0]
	}
	for i := range ct.lines {
		for j := range i {
			a, b := &ct.lines[i], &ct.lines[j]
			canFollow := a.cut.IsCentral() || b.cut.IsCentral()
			if (changed[i] || changed[j]) && a.isUsable() && b.isUsable() && canFollow {
				pairs = append(pairs, pair{i: i, j: j, mayCurve: i == flattest || j == flattest})
			}
		}
	}
	for _, more := range []int{1, 1, 2} {
		var corners []corner
		for _, p := range pairs {
			for k := range more {
				corners = append(corners, p.corner(len(p.changes)+k))
			}
		}
		changes, err := e.evaluateCorners(corners)
		if err != nil || e.Verdict != pending {
			return err
		}
		for k := range pairs {
			pairs[k].changes = append(pairs[k].changes, changes[k*more:(k+1)*more]...)
		}
		pairs = slices.DeleteFunc(pairs, func(p pair) bool { return e.read(p) })
	}
	return nil
}

// read takes in the corners so far, and reports whether they suffice.
func (e *examination) read(p pair) bool {
	ct := e.crossTerms
	a, b := ct.lines[p.i].cut, ct.lines[p.j].cut
	// Two corners cannot tell two sides of the same kink from two unrelated directions.
	isPlain := !(a.IsPointed && b.IsPointed || a.Finding == scan.Steep || b.Finding == scan.Steep) && numeric.AllFinite(p.changes)
	first := ct.cross(p.corner(0), p.changes[0])
	switch len(p.changes) {
	case 1:
		ct.set(p.i, p.j, first, 0, 0)
		return isPlain && math.Abs(first) < strongTilt && !p.mayCurve || !a.IsCentral() || !b.IsCentral()
	case 2:
		opposite := ct.cross(p.corner(1), p.changes[1])
		ct.set(p.i, p.j, (first+opposite)/2, 0, 0)
		areWeak := max(math.Abs(first), math.Abs(opposite)) < strongTilt
		return isPlain && (areWeak || !e.isAtFloor() && math.Abs(first-opposite) < strongTilt)
	}
	ct.readFour(p)
	return true
}

func (e *examination) evaluateCorners(corners []corner) (changes []float64, err error) {
	if len(corners) == 0 {
		return nil, nil
	}
	all := e.crossTerms.lines
	batch := gate.Points(len(corners), func(k int, z []float64) {
		c := corners[k]
		e.Space.Advance(z, e.centre.X, 1, numeric.Combination([]float64{c.s, c.t}, [][]float64{all[c.i].tangent, all[c.j].tangent}, len(z)))
	})
	values, err := e.source.Evaluate(batch)
	if err != nil {
		return nil, err
	}
	values, err = e.Guard.Vet(e.source, batch, values.Clone(), len(e.centre.X), e.Unit, func(_ gate.Values, k int) (usual, change float64) {
		rises := all[corners[k].i].rise() + all[corners[k].j].rise()
		return e.centre.F + rises, rises / 3
	})
	if err != nil {
		return nil, err
	}
	changes = slices.Clone(values.F)
	floats.AddConst(-e.centre.F, changes)
	return changes, e.pursueLowest(batch, values)
}

// cross is what the corner adds to its two lines' own changes, as a share of their rises.
func (ct *crossTerms) cross(c corner, change float64) float64 {
	a, b := &ct.lines[c.i], &ct.lines[c.j]
	return numeric.Finite((change - a.change(c.s) - b.change(c.t)) / (2 * math.Sqrt(a.rise()) * math.Sqrt(b.rise())))
}

func (ct *crossTerms) set(i, j int, tilt, pullOnJ, pullOnI float64) {
	const most = 2 // a wall may give any value, and only its direction is of use
	ct.tilt[i][j] = numeric.Clamp(tilt, -most, most)
	ct.tilt[j][i] = ct.tilt[i][j]
	ct.pull[i][j] = numeric.Clamp(pullOnJ, -most, most)
	ct.pull[j][i] = numeric.Clamp(pullOnI, -most, most)
}

func (ct *crossTerms) readFour(p pair) {
	const kinkShare = 0.25 // of the two rises: the corners of a bowl fall short of them by nothing, and those of a crease by half
	i, j, changes := p.i, p.j, p.changes
	a, b := &ct.lines[i], &ct.lines[j]
	var tilt, pullOnJ, pullOnI, excess, squaredTilt float64
	for k := range signs {
		s, t := signs[k][0], signs[k][1]
		cross := ct.cross(p.corner(k), changes[k]) / 4
		tilt += s * t * cross
		pullOnJ += t * cross
		pullOnI += s * cross
		excess += 2 * cross
		squaredTilt += s * t * numeric.Finite(changes[k]/a.rise()*changes[k]/b.rise()) / 8
	}
	if excess < -kinkShare { // there, the square of the rise is what has a tilt
		a.isKinked, b.isKinked = true, true
		ct.set(i, j, squaredTilt, 0, 0)
		return
	}
	ct.set(i, j, tilt, pullOnJ, pullOnI)
}
