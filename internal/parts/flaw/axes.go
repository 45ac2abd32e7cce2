package flaw

import (
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

// axisWidth is how far each variable is first moved alone, in sizes.
const axisWidth = 0.031

// mostNamed is the most variables for which a direction is worked out, at three calls for each.
const mostNamed = 30

// sides has the values at both sides of those variables, the lower one first.
func (e *examiner) sides(through []float64, variables []int, width float64) gate.Values {
	return e.evaluate(gate.Variations(2*len(variables), through, func(k int) (int, float64) {
		i := variables[k/2]
		return i, numeric.Clamp(through[i]+float64(2*(k%2)-1)*width*e.Sizes[i], e.Space.Lower[i], e.Space.Upper[i])
	}))
}

func (e *examiner) allVariables() []int {
	variables := make([]int, len(e.Sizes))
	for i := range variables {
		variables[i] = i
	}
	return variables
}

// surveyAxes moves each variable alone, and gives the signs that lead away from bounds and failures.
func (e *examiner) surveyAxes() (inward []float64) {
	values := e.sides(e.At.X, e.allVariables(), axisWidth)
	e.findInert(values)
	e.shrinkSizes(values)
	inward = e.inward()
	walls := e.wallsOf(e.At.X, values)
	for _, w := range walls {
		inward[w.variable] = -w.sign
	}
	e.describeEdge(e.At.X, walls)
	return inward
}

func (e *examiner) findInert(values gate.Values) {
	responds := func(values gate.Values, k int) bool {
		return slices.ContainsFunc(slices.Concat(e.Kinds...), func(output int) bool {
			return math.Abs(values.Output(k, output)-e.At.Output(output)) > wildness*e.scatter[output]
		})
	}
	silent := e.allVariables()
	for _, width := range []float64{0, 0.53, 31, 1.1e4, 1.3e8} { // the last passes any unit that the start might have missed
		if width > 0 {
			values = e.sides(e.At.X, silent, width)
		}
		var still []int
		for k, i := range silent {
			isBlocked := width < 1 && values.Failed(2*k) && values.Failed(2*k+1)
			if !responds(values, 2*k) && !responds(values, 2*k+1) && !isBlocked {
				still = append(still, i)
			} else if width > 1 && !e.Space.IsLog(i) {
				e.Sizes[i] = min(e.Sizes[i]*math.Sqrt(width), e.Space.Width(i))
			}
		}
		silent = still
	}
	e.report.Inert = make([]bool, len(e.Sizes))
	var names []string
	for _, i := range silent {
		e.report.Inert[i], names = true, append(names, e.nameOfVariable(i))
	}
	if names != nil && (len(names) < len(e.Sizes) || !e.isRandom()) { // a noise that hides them all is the flaw
		e.add(OfInert(names))
	}
}

// shrinkSizes is for a variable whose small move undoes a tenth of what a run has gained, as that of a peak at 1000 ± 1 does.
// It brings the values at its sides up to date.
func (e *examiner) shrinkSizes(sides gate.Values) {
	const rounds, factor, share = 6, 5.0, 10
	if !(e.At.F < e.Start.F) {
		return
	}
	limit := max((e.Start.F-e.At.F)/share, wildness*e.scatter[0])
	loud := e.allVariables()
	for range rounds {
		loud = slices.DeleteFunc(loud, func(i int) bool {
			return sides.F[2*i]-e.At.F <= limit || sides.F[2*i+1]-e.At.F <= limit // an overflow is loud too
		})
		for _, i := range loud {
			e.Sizes[i] /= factor
		}
		closer := e.sides(e.At.X, loud, axisWidth)
		for k := range closer.F {
			sides.Put(2*loud[k/2]+k%2, closer.F[k], closer.Rest(k))
		}
	}
}
