package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
)

// strongTilt is the one from which all four corners are measured, which also shows a pull. Weaker ones change a curvature by 4% at most.
const strongTilt = 0.2

// corner is the point at t = s on line i, and at t on line j.
type corner struct {
	i, j int
	s, t float64
}

// measureCorners takes the cross terms of the changed lines.
func (e *examination) measureCorners(changed []bool) error {
	ct := e.crossTerms
	var first, others []corner
	for i := range ct.lines {
		for j := range i {
			a, b := &ct.lines[i], &ct.lines[j]
			canFollow := a.cut.IsCentral() || b.cut.IsCentral()
			if (changed[i] || changed[j]) && a.isUsable() && b.isUsable() && canFollow {
				first = append(first, corner{i, j, 1, 1})
			}
		}
	}
	changes, err := e.evaluateCorners(first)
	if err != nil || e.Verdict != pending {
		return err
	}
	var firstChanges []float64
	for k, c := range first {
		ct.readOne(c, changes[k])
		isWeak := math.Abs(ct.tilt[c.i][c.j]) < strongTilt && !math.IsNaN(changes[k])
		a, b := ct.lines[c.i].cut, ct.lines[c.j].cut
		// One corner cannot tell two sides of the same kink from two unrelated directions.
		mayBeKink := a.IsPointed && b.IsPointed || a.Finding == scan.Steep || b.Finding == scan.Steep
		if (!isWeak || mayBeKink) && a.IsCentral() && b.IsCentral() {
			others = append(others, corner{c.i, c.j, 1, -1}, corner{c.i, c.j, -1, 1}, corner{c.i, c.j, -1, -1})
			firstChanges = append(firstChanges, changes[k])
		}
	}
	changes, err = e.evaluateCorners(others)
	if err != nil || e.Verdict != pending {
		return err
	}
	for k, change := range firstChanges {
		c := others[3*k]
		ct.readFour(c.i, c.j, [4]float64{change, changes[3*k], changes[3*k+1], changes[3*k+2]})
	}
	return nil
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

func (ct *crossTerms) readOne(c corner, change float64) { ct.set(c.i, c.j, ct.cross(c, change), 0, 0) }

// readFour takes the changes at (1, 1), (1, -1), (-1, 1) and (-1, -1).
func (ct *crossTerms) readFour(i, j int, changes [4]float64) {
	const kinkShare = 0.25 // of the two rises: the corners of a bowl fall short of them by nothing, and those of a crease by half
	a, b := &ct.lines[i], &ct.lines[j]
	var tilt, pullOnJ, pullOnI, excess, squaredTilt float64
	for k, signs := range [4][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}} {
		s, t := signs[0], signs[1]
		cross := ct.cross(corner{i, j, s, t}, changes[k]) / 4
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
