package flaw

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fdlm/internal/parts/numeric"
)

// fracture is a place on a line where an output, or its slope, breaks.
type fracture struct {
	line
	output int
	// It lies within width of position t.
	t, width float64
	// height is that of a jump. It is 0 for a kink, where the slope along the line changes by bend.
	height, bend float64
}

// node is one output's value at a position.
type node struct{ t, value float64 }

// parabola through three nodes gives the value and the slope at t.
func parabola(p []node, t float64) (value, slope float64) {
	first := (p[1].value - p[0].value) / (p[1].t - p[0].t)
	second := ((p[2].value-p[1].value)/(p[2].t-p[1].t) - first) / (p[2].t - p[0].t)
	return p[0].value + (t-p[0].t)*(first+second*(t-p[1].t)), first + second*(2*t-p[0].t-p[1].t)
}

// flanks are the nodes on either side of a supposed fracture, the nearest first.
type flanks struct{ left, right []node }

// mismatch is that of the two sides' parabolas at t.
func (f flanks) mismatch(t float64) (height, bend float64) {
	left, leftSlope := parabola(f.left, t)
	right, rightSlope := parabola(f.right, t)
	return right - left, rightSlope - leftSlope
}

// join gives a node between the flanks to the one that foresaw it better.
func (f *flanks) join(r node) {
	left, _ := parabola(f.left, r.t)
	right, _ := parabola(f.right, r.t)
	if math.Abs(r.value-left) < math.Abs(r.value-right) {
		f.left = slices.Insert(f.left, 0, r)
	} else {
		f.right = slices.Insert(f.right, 0, r)
	}
}

func (f flanks) middle() float64 { return (f.left[0].t + f.right[0].t) / 2 }

// flanksOfRoughest surround the centre of the largest differences, which a fracture spreads over five points.
func flanksOfRoughest(r row, output int) (f flanks, ok bool) {
	values := r.of(output)
	d, peak := differences(values, roughOrder), 0
	for k := range d {
		if math.IsNaN(d[k]) {
			d[k] = 0
		}
		if math.Abs(d[k]) > math.Abs(d[peak]) {
			peak = k
		}
	}
	var sum, weight float64
	for k := max(0, peak-3); k < min(len(d), peak+4); k++ {
		sum, weight = sum+float64(k)*numeric.Square(d[k]/d[peak]), weight+numeric.Square(d[k]/d[peak])
	}
	centre := int(math.Round(numeric.Finite(sum/weight))) + roughOrder/2
	if centre < 3 || centre+3 >= len(values) || !numeric.AllFinite(values[centre-3:centre+4]) {
		return f, false
	}
	for k := 1; k <= 3; k++ {
		f.left, f.right = append(f.left, node{r.t[centre-k], values[centre-k]}), append(f.right, node{r.t[centre+k], values[centre+k]})
	}
	f.join(node{r.t[centre], values[centre]})
	return f, true
}

// The noise in the mismatch of two extrapolated parabolas: of their values, and of their slopes over one spacing.
const heightError, bendError = 3.2, 5.3

// findBreak closes in on the row's roughest place, for as long as its two sides keep their mismatch and that is clear of the noise.
func (e *examiner) findBreak(r row, output int) (found fracture, ok bool) {
	// What is still sharp at a hundred-thousandth of the size is sharp to a run. A steep valley may hide a kink for some stages more.
	const sharp, mostStages, mostShrink, leastShrink = 1e-5, 5, 16.0, 3.0
	f, hasFlanks := flanksOfRoughest(r, output)
	if !hasFlanks || e.isSmooth(r, output) || r.isShape(output) {
		return found, false
	}
	floor, spacing, agreed := max(e.floor(r, output), negligible*e.usual(output)/wildness), r.spacing, 0
	isExact := false
	for stage := 0; stage < mostStages && !(agreed > 1 && isExact && spacing < sharp); stage++ {
		height, bend := f.mismatch(f.middle())
		shrink := min(mostShrink, math.Abs(bend)*spacing/(2*numeric.Certain*bendError*floor))
		if isJump(height, bend*spacing, floor) {
			shrink = mostShrink
		}
		if !(shrink >= leastShrink) { // the noise allows no closer look
			break
		}
		spacing /= shrink
		for f.right[0].t-f.left[0].t > spacing/2 {
			f.join(node{f.middle(), e.valueAt(r.line, output, f.middle())})
		}
		t := f.middle()
		height, bend = f.mismatch(t)
		f = e.flanksAt(r.line, output, t, spacing)
		newHeight, newBend := f.mismatch(t)
		found = fracture{line: r.line, output: output, t: t, width: spacing / 2}
		const closely = 0.02 // which the noise or a wave seldom does by chance
		isExact = min(math.Abs(newHeight/height-1), math.Abs(newBend/bend-1)) < closely
		switch {
		case agree(height, newHeight) && isJump(newHeight, newBend*spacing, floor):
			found.height, agreed = newHeight, agreed+1
		case isKept(bend, newBend) && math.Abs(newBend)*spacing > numeric.Certain*bendError*floor:
			found.bend, agreed = newBend, agreed+1
		case math.Abs(newBend) > math.Abs(bend)/math.Pow(shrink, 1.5): // halfway from a break in the curvature to none
			agreed = 0
		default:
			return found, false
		}
	}
	return found, agreed > 1 && isExact || agreed > 0 && e.comesAgain(found)
}

// findBreakNear gives a narrow row that is rough a second chance, closer up and on another line: it may hold several fractures, or graze one.
func (e *examiner) findBreakNear(r row, output int) (fracture, bool) {
	const closer = 23
	b, ok := e.findBreak(r, output)
	if ok || r.spacing > nearSpacing || !e.matters(output, r) || r.isShape(output) {
		return b, ok
	}
	return e.findBreak(e.sample(e.freeLine(e.inward()), r.spacing/closer, rowCount), output)
}

// isJump takes a mismatch of values, and that of the slopes over one spacing.
func isJump(height, ofSlopes, noise float64) bool {
	return math.Abs(height) > max(numeric.Certain*heightError*noise, math.Abs(ofSlopes))
}

// comesAgain measures a fracture twice more at other points, since a wave or a larger noise may have agreed by chance.
func (e *examiner) comesAgain(b fracture) bool {
	for _, wider := range []float64{1.3, 1.7} {
		height, bend := e.flanksAt(b.line, b.output, b.t, 2*wider*b.width).mismatch(b.t)
		if !agree(height, b.height) && !agree(bend, b.bend) {
			return false
		}
	}
	return true
}

func (e *examiner) flanksAt(l line, output int, t, spacing float64) (f flanks) {
	var positions []float64
	for _, offset := range []float64{0.5, 1.5, 2.5} {
		positions = append(positions, t-offset*spacing, t+offset*spacing)
	}
	values := e.valuesAt(l, positions...).Column(output)
	for k := 0; k < len(values); k += 2 {
		f.left, f.right = append(f.left, node{positions[k], values[k]}), append(f.right, node{positions[k+1], values[k+1]})
	}
	return f
}

// sameWithin is the ratio within which two measurements are of one thing. That of a smooth f falls by the shrink at least.
const sameWithin = 1.5

func agree(a, b float64) bool { return a/b < sameWithin && b/a < sameWithin && a/b > 0 }

// isKept lets a change of slope grow as that of a cusp does, but not as that of a pole.
func isKept(before, after float64) bool {
	const cusp = 6 // a square root's grows fourfold at each stage
	return after/before > 1/sameWithin && after/before < cusp
}

// pinned narrows the place of a fracture, so that a short move along any axis with a part in it crosses it.
func (e *examiner) pinned(b fracture) fracture {
	const halvings = 6
	f := e.flanksAt(b.line, b.output, b.t, 2*b.width)
	for range halvings {
		f.join(node{f.middle(), e.valueAt(b.line, b.output, f.middle())})
	}
	b.t = f.middle()
	return b
}

// across is the size of the fracture along that move from its place: a jump's height, or a kink's change of slope.
func (e *examiner) across(b fracture, move []float64) float64 {
	l := line{b.at(b.t), move}
	if back, ahead := e.Space.Room(l.through, move); min(back, ahead) < 3*b.width {
		return 0
	}
	if b.height != 0 {
		v := e.valuesAt(l, -b.width, b.width, 3*b.width).Column(b.output)
		return 2*v[1] - v[0] - v[2]
	}
	v := e.valuesAt(l, -3*b.width, -b.width, b.width, 3*b.width).Column(b.output)
	return (v[0] - v[1] - v[2] + v[3]) / (2 * b.width)
}

// crossing lists the variables that cross the fracture when moved alone, with its size along each. It is empty for too many variables.
func (e *examiner) crossing(b fracture) (variables []int, sizes []float64) {
	const leastShare = 0.05 // of the largest: a lesser one may be curvature, and would distract
	if len(e.Sizes) > mostNamed {
		return nil, nil
	}
	all := []float64{1}
	if len(e.Sizes) > 1 || b.height == 0 {
		all = make([]float64, len(e.Sizes))
		for i := range all {
			all[i] = numeric.Finite(e.across(b, e.axis(b.through, i).along))
		}
	}
	for i, size := range all {
		if math.Abs(size) > leastShare*numeric.Largest(all) {
			variables, sizes = append(variables, i), append(sizes, size)
		}
	}
	return variables, sizes
}

func (e *examiner) describeBreak(b fracture) Finding {
	b = e.pinned(b)
	variables, sizes := e.crossing(b)
	at, name := b.at(b.t), e.NameOf(b.output)
	var names, places []string
	for _, i := range variables {
		names = append(names, e.nameOfVariable(i))
		near := func(side float64) float64 { return e.Space.Parameter(i, at[i]+side*b.width*e.Sizes[i]) }
		places = append(places, e.nameOfVariable(i)+" = "+shortestBetween(near(-1), near(1)))
	}
	place := "at " + list(places)
	if variables == nil {
		place = "near this point"
	}
	if b.height != 0 {
		return Jump.Found("%s jumps by %g %s.", name, roughly(math.Abs(b.height)), place)
	}
	if variables == nil {
		return Kink.Found("%s has a kink %s.", name, place)
	}
	first := variables[0]
	change := math.Abs(sizes[0]) / e.Sizes[first] / e.Space.Stretch(first, at[first])
	if normal := e.normalOf(b, variables, sizes); normal != "" {
		return Kink.Found("%s has a kink along %s, where its slope changes by %g, %s.", name, normal, roughly(change), place)
	}
	return Kink.Found("%s has kinks along %s, which meet %s.", name, list(names), place)
}

// normalOf is the combination of parameters that a kink depends on, or is empty if there are several kinks.
// Two moves that each change the slope by 1 cancel in one way, and add up in the other.
func (e *examiner) normalOf(b fracture, variables []int, sizes []float64) string {
	const slack = 0.15
	if len(variables) > mostFollowed {
		return ""
	}
	at, first := b.at(b.t), variables[0]
	perUnit := func(k int) float64 {
		i := variables[k]
		return math.Abs(sizes[k]) / e.Sizes[i] / e.Space.Stretch(i, at[i])
	}
	terms := []string{e.nameOfVariable(first)}
	for k := 1; k < len(variables); k++ {
		i, unit := variables[k], min(math.Abs(sizes[0]), math.Abs(sizes[k]))
		move := make([]float64, len(at))
		move[first], move[i] = e.Sizes[first]*unit/math.Abs(sizes[0]), e.Sizes[i]*unit/math.Abs(sizes[k])
		together, sign := math.Abs(e.across(b, move))/unit, "+"
		move[i] = -move[i]
		against := math.Abs(e.across(b, move)) / unit
		if !(min(together, against) < slack && math.Abs(max(together, against)-2) < slack) {
			return ""
		} else if together < against {
			sign = "-"
		}
		factor := strings.TrimPrefix(fmt.Sprintf("%g ", roughly(perUnit(k)/perUnit(0))), "1 ")
		terms = append(terms, sign+" "+factor+e.nameOfVariable(i))
	}
	return strings.Join(terms, " ")
}
