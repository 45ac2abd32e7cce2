package flaw

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

// wall is a side of a variable on which the program fails.
type wall struct {
	variable int
	sign     float64
}

// wallsOf takes the values on both sides of every variable, and keeps the failures that have more of them behind.
func (e *examiner) wallsOf(through []float64, sides gate.Values) (walls []wall) {
	const mostTested = 12 // more would not change the advice
	for k := range sides.F {
		w := wall{k / 2, float64(2*(k%2) - 1)}
		if sides.Failed(k) && len(walls) < mostTested && e.failsBeyond(e.axis(through, w.variable), w.sign*axisWidth) {
			walls = append(walls, w)
		}
	}
	return walls
}

// failsBeyond tells a region of failures from a chance one. Where a third of all calls fail, five more do once in 250 times.
func (e *examiner) failsBeyond(l line, t float64) bool {
	for _, further := range []float64{1.01, 1.1, 1.2, 1.3, 1.4} {
		if !math.IsNaN(e.valueAt(l, 0, further*t)) {
			e.gaps++
			return false
		}
	}
	return true
}

// lastSound halves the way from a position that works to one that fails.
func (e *examiner) lastSound(l line, sound, failing float64, halvings int) (float64, float64) {
	for range halvings {
		if middle := (sound + failing) / 2; math.IsNaN(e.valueAt(l, 0, middle)) {
			failing = middle
		} else {
			sound = middle
		}
	}
	return sound, failing
}

// findEdge looks for one that the row runs into. It gives a position on the row that keeps clear of it.
func (e *examiner) findEdge(r row) (site float64) {
	const halvings = 5 // then a move of axisWidth passes it along any axis that has a part in it
	site = numeric.Clamp(siteDistance, r.t[1], r.t[len(r.t)-2])
	e.countGaps(r)
	sound := func(f float64) bool { return !math.IsNaN(f) }
	first, last := slices.IndexFunc(r.values.F, sound), len(r.t)-1
	if first < 0 {
		return site
	}
	for !sound(r.values.F[last]) {
		last--
	}
	for _, end := range [][2]int{{first, first - 1}, {last, last + 1}} {
		if end[1] < 0 || end[1] == len(r.t) || !e.failsBeyond(r.line, r.t[end[1]]) {
			continue
		}
		if r.t[end[1]] > 0 && r.t[end[1]] < 2*siteDistance {
			site = max(-siteDistance, r.t[first]/2)
		}
		if Has(e.report.Findings, Edge) || len(e.Sizes) > mostNamed {
			continue
		}
		inside, outside := e.lastSound(r.line, r.t[end[0]], r.t[end[1]], halvings)
		if at := r.at(inside); !changesSign(at, r.at(outside)) { // a logarithm of what is far from 0 is in nobody's way
			e.describeEdgeAt(at)
		}
	}
	return site
}

// followRefusal finds the edge that a run's steps have met, which may lie some way off.
func (e *examiner) followRefusal() {
	const within, mostHalvings = axisWidth / 30, 30 // so that a move of axisWidth passes it along any axis that has a part in it
	l := line{e.At.X, e.Refused}
	if e.Refused == nil || Has(e.report.Findings, Edge) || len(e.Sizes) > mostNamed || !math.IsNaN(e.valueAt(l, 0, 1)) || !e.failsBeyond(l, 1) {
		return
	}
	halvings := numeric.Clamp(math.Log2(basis.Extent(e.Refused, e.Sizes)/within), 0, mostHalvings)
	inside, _ := e.lastSound(l, 0, 1, int(math.Ceil(halvings)))
	e.describeEdgeAt(l.at(inside))
}

func (e *examiner) describeEdgeAt(z []float64) {
	e.describeEdge(z, e.wallsOf(z, e.sides(z, e.allVariables(), axisWidth)))
}

func changesSign(a, b []float64) bool {
	return slices.ContainsFunc(numeric.Products(a, b), func(product float64) bool { return product <= 0 })
}

// describeEdge proposes a bound for each wall that stays where it is when the other walls' variables move away.
func (e *examiner) describeEdge(through []float64, walls []wall) {
	const halvings = 12 // to a hundred-thousandth of the size
	if len(walls) == 0 {
		return
	}
	away := slices.Clone(through)
	for _, w := range walls {
		i := w.variable
		away[i] = numeric.Clamp(through[i]-w.sign*siteDistance*e.Sizes[i], e.Space.Lower[i], e.Space.Upper[i])
	}
	var towards, places, bounds []string
	for _, w := range walls {
		i, name := w.variable, e.nameOfVariable(w.variable)
		words := map[float64][3]string{-1: {"smaller", "below", "--lower"}, 1: {"larger", "above", "--upper"}}[w.sign]
		towards = append(towards, words[0]+" "+name)
		from := slices.Clone(away)
		from[i] = through[i]
		if l := e.axis(from, i); len(places) < mostFollowed && (len(walls) == 1 || math.IsNaN(e.valueAt(l, 0, w.sign*axisWidth))) {
			sound, failing := e.lastSound(l, 0, w.sign*axisWidth, halvings)
			limit := shortestBetween(e.Space.Parameter(i, l.at(sound)[i]), e.Space.Parameter(i, l.at(failing)[i]))
			places, bounds = append(places, fmt.Sprintf("%s %s %s", name, words[1], limit)), append(bounds, fmt.Sprintf("%s %s for %s", words[2], limit, name))
		}
	}
	found := Edge.Found("The program fails, or gives a penalty, beyond an edge towards %s.", list(towards))
	if len(places) >= min(len(walls), mostFollowed) {
		found = Finding{Edge, fmt.Sprintf("The program fails, or gives a penalty, for %s.", list(places)), fmt.Sprintf("Give %s.", list(bounds))}
	}
	e.add(found)
}

// shortestBetween is the number with the fewest digits that lies between two.
func shortestBetween(a, b float64) string {
	low, high := min(a, b), max(a, b)
	if low <= 0 && high >= 0 {
		return "0"
	}
	digits := 1
	for v := numeric.ToDigits(a/2+b/2, digits); digits < 15 && (v < low || v > high); v = numeric.ToDigits(a/2+b/2, digits) {
		digits++
	}
	return strconv.FormatFloat(numeric.ToDigits(a/2+b/2, digits), 'g', -1, 64)
}

// countGaps notes the stretches of failures that have sound points on both sides, and tries the first of them again.
func (e *examiner) countGaps(r row) {
	hasBegun, from := false, -1
	for k := range r.t {
		switch {
		case r.values.Failed(k) && hasBegun && from < 0:
			from = k
		case !r.values.Failed(k) && from >= 0:
			if e.gaps++; e.flukes == 0 && !math.IsNaN(e.valueAt(r.line, 0, r.t[from])) {
				e.flukes++
			}
			from = -1
		}
		hasBegun = hasBegun || !r.values.Failed(k)
	}
}

// readFailures needs two gaps, since one may be a small region.
func (e *examiner) readFailures() {
	switch {
	case e.flukes > 0:
		e.add(Finding{Failures, fmt.Sprintf("%d of %d calls failed, some at points that work at other times.", e.failed, e.calls), "Try each again with --retries 2."})
	case e.gaps > 1:
		e.add(Finding{Failures, fmt.Sprintf("%d of %d calls failed, here and there between points that work.", e.failed, e.calls),
			"The same points fail again, so retries are no use: make the program's solver more robust."})
	}
}
