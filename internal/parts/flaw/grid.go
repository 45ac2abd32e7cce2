package flaw

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
)

// findGrid tests whether a riser comes from the rounding of one parameter. Then no other moves it, the output is level
// between risers, and they lie evenly: at round numbers, or so evenly that only their heights follow the slope.
func (e *examiner) findGrid(b fracture) (Finding, bool) {
	b = e.pinned(b)
	variables, _ := e.crossing(b)
	if len(variables) != 1 {
		return Finding{}, false
	}
	i, at := variables[0], b.at(b.t)
	l := e.axis(at, i)
	// The walk is in the parameter's own units, and away from the point.
	first, sign := e.Space.Parameter(i, at[i]), math.Copysign(1, at[i]-e.At.X[i])
	unit := sign * e.Sizes[i] * e.Space.Stretch(i, at[i])
	value := func(distance float64) float64 {
		if e.Space.IsLog(i) {
			return e.valueAt(l, b.output, math.Log1p(distance/first)/e.Sizes[i])
		}
		return e.valueAt(l, b.output, distance/math.Abs(unit))
	}
	tread, ok := nextRiser(value, b.width*unit)
	if !ok {
		return Finding{}, false
	}
	step, isRound := roundStep(first, math.Abs(tread))
	if !isRound && !keepsStep(value, tread, math.Abs(b.height), math.Abs(unit)) {
		return Finding{}, false
	}
	names := []string{e.nameOfVariable(i)}
	beside := l.at(sign * b.width)
	others := slices.DeleteFunc(e.allVariables(), func(j int) bool { return j == i || e.report.Inert[j] })
	level, sides := value(b.width*unit), e.sides(beside, others, b.width).Column(b.output)
	for k, j := range others {
		if sides[2*k] == level && sides[2*k+1] == level {
			names = append(names, e.nameOfVariable(j))
		}
	}
	if len(names) > 1 {
		return RoundedInput.Found("The program reads %s in steps of %.3g, and seems to round %s too.", names[0], step, list(names[1:])), true
	}
	return RoundedInput.Found("The program reads %s in steps of %.3g.", names[0], step), true
}

// nextRiser gives the distance to the end of a level tread, which has begun by that first one.
func nextRiser(value func(distance float64) float64, first float64) (float64, bool) {
	const leap, mostLeaps, halvings = 4, 12, 12
	level, near := value(first), first
	far := leap * near
	for leaps := 0; value(far) == level; leaps++ {
		if near, far = far, leap*far; leaps == mostLeaps {
			return 0, false
		}
	}
	return endOfTread(value, level, near, far, halvings), near != first
}

func endOfTread(value func(float64) float64, level, near, far float64, halvings int) float64 {
	for range halvings {
		if middle := (near + far) / 2; value(middle) == level {
			near = middle
		} else {
			far = middle
		}
	}
	return (near + far) / 2
}

// roundStep is true for a step of one digit or a power of 2, with a riser where rounding or cutting off puts one.
// Other stairs do both by chance once in 1000 times.
func roundStep(riser, tread float64) (float64, bool) {
	const slack = 0.01 // of a step
	for _, step := range []float64{numeric.ToDigits(tread, 1), math.Exp2(math.Round(math.Log2(tread)))} {
		if math.Abs(tread-step) < slack*step && math.Abs(math.Remainder(riser, step/2)) < slack*step {
			return step, true
		}
	}
	return tread, false
}

// keepsStep foretells risers further and further out, until one has another height.
func keepsStep(value func(float64) float64, tread, height, size float64) bool {
	const slack, further, halvings = 0.03, 8, 5 // of a step; what the tread is known well enough for; what restores that
	const otherHeight = 1.2                     // more than steps that are a share of f grow by on the way
	for count := float64(further); math.Abs(count*tread) < further*size; count *= further {
		from, to := (count-slack)*tread, (count+slack)*tread
		before, after := value(from), value(to)
		if before == after || value(from-(1-2*slack)*tread) != before {
			return false
		}
		if ratio := math.Abs(after-before) / height; ratio > otherHeight || ratio < 1/otherHeight {
			return true
		}
		tread = endOfTread(value, before, from, to, halvings) / count
	}
	return false
}
