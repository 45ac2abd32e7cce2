package audit

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
)

// line is a direction from the centre. Once it is scanned, its tangent has the natural width.
type line struct {
	tangent []float64
	// axis is the variable if the line is that one's axis, and otherwise -1.
	axis  int
	cut   scan.Cut
	sides [2]scan.Side
	// isFinal is true once a flatter line was looked for in vain, and isUnsettled if there was always one.
	isFinal, isUnsettled bool
	// isKinked is true if f rises along it as on a cone, and not as on a parabola.
	isKinked bool
	// isBent is true if the floor that it runs along curves away from it.
	isBent bool
}

// adopt takes in a scan, and rescales the line to its width.
func (l *line) adopt(cut scan.Cut, sides [2]scan.Side) {
	l.cut, l.sides = cut, sides
	if cut.Count == 0 || cut.Finding == scan.Silent {
		return
	}
	width := cut.Offsets[0]
	l.tangent = numeric.Scaled(width, l.tangent)
	for k := range 2 {
		l.cut.Offsets[k] /= width
		l.sides[k].Offset /= width
	}
	if width < 0 {
		slices.Reverse(l.sides[:])
	}
}

func (l *line) direction() Direction {
	return Direction{Variable: -1, Tangent: l.tangent, Finding: l.cut.Finding, Sides: l.sides, IsUnsettled: l.isUnsettled}
}

// rise is the mean of the two sides, or the one that there is.
func (l *line) rise() float64 {
	if l.cut.IsCentral() {
		return (l.cut.Changes[0] + l.cut.Changes[1]) / 2
	}
	return l.cut.Changes[0]
}

// isUsable reports whether the line has a rise that cross terms can be compared with.
func (l *line) isUsable() bool {
	return l.cut.HasWidth() && l.rise() > 0
}

// change is that of f at t = 1 or -1.
func (l *line) change(t float64) float64 {
	if t > 0 {
		return l.cut.Changes[0]
	}
	return l.cut.Changes[1]
}

// isFree reports whether variable i can be moved both ways, and f responds to it.
func (e *examination) isFree(i int) bool {
	cut := e.axes[i]
	return cut.HasWidth() && cut.Offsets[0]*cut.Offsets[1] < 0
}

func (e *examination) axisLine(i int) line {
	l := line{tangent: make([]float64, len(e.axes)), axis: i}
	l.tangent[i] = 1
	l.adopt(e.axes[i], e.Directions[i].Sides)
	return l
}

// spanningLines has a line for each variable: its axis if it is not free, and otherwise a hint that moves only free ones.
func (e *examination) spanningLines() []line {
	hints := make([][]float64, len(e.Hints))
	for j, hint := range e.Hints {
		hints[j] = slices.Clone(hint)
	}
	free := 0
	for i := range e.axes {
		if e.isFree(i) {
			free++
		} else {
			hints = eliminate(hints, i)
		}
	}
	isBorneOut := numeric.Count(e.axes, func(cut scan.Cut) bool { return cut.IsForetold }) == free
	isUseful := (isBorneOut || !e.AreHintsRough) && free > 1 && len(hints) == free && !slices.ContainsFunc(hints, isVoid)
	all := make([]line, len(e.axes))
	for i := range all {
		all[i] = e.axisLine(i)
		if e.isFree(i) && isUseful {
			all[i] = line{tangent: hints[0], axis: -1}
			hints = hints[1:]
		}
	}
	return all
}

func isVoid(v []float64) bool { return numeric.Largest(v) == 0 || !numeric.AllFinite(v) }

// eliminate turns the vectors until only one of them moves variable i, and drops that one.
func eliminate(vectors [][]float64, i int) [][]float64 {
	last := vectors[len(vectors)-1]
	others := vectors[:len(vectors)-1]
	for _, v := range others {
		sin, cos := math.Sincos(math.Atan2(v[i], last[i]))
		for k := range v {
			last[k], v[k] = cos*last[k]+sin*v[k], cos*v[k]-sin*last[k]
		}
		v[i] = 0
	}
	return others
}
