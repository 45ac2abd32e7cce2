package flaw

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"fdlm/engine/noise"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

// ReadTies looks for stairs in calls that were paid for anyway, whose values repeat exactly and are lower if better.
// It is false unless the ties show their cause: they share a rounded x, or their values lie evenly.
func ReadTies(calls []gate.Point, names []string) (Finding, bool) {
	const fewestTreads = 3 // a symmetry gives one or two
	treads := map[float64][][]float64{}
	for _, call := range calls {
		if !slices.ContainsFunc(treads[call.F], func(x []float64) bool { return slices.Equal(x, call.X) }) {
			treads[call.F] = append(treads[call.F], call.X)
		}
	}
	var ties [][2][]float64
	wide := 0
	for _, points := range treads {
		slices.SortFunc(points, slices.Compare)
		for k, x := range points[1:] {
			ties = append(ties, [2][]float64{points[k], x})
		}
		wide += min(1, len(points)-1)
	}
	if wide < fewestTreads {
		return Finding{}, false
	}
	if found, ok := readCells(calls, ties, names); ok {
		return found, true
	}
	step, isEven := evenStep(slices.Compact(slices.Sorted(slices.Values(gate.ValuesOf(calls)))))
	return Steps.Found("f moves in steps of about %g.", roughly(step)), isEven
}

// readCells tries the usual roundings of the parameters that ties move. The right one gives each cell one value, and holds most ties within a cell.
func readCells(calls []gate.Point, ties [][2][]float64, names []string) (Finding, bool) {
	const mostDigits, leastShare = 8, 0.5 // the others may be mirror images about the minimum
	var moved []int
	for i := range names {
		if slices.ContainsFunc(ties, func(tie [2][]float64) bool { return tie[0][i] != tie[1][i] }) {
			moved = append(moved, i)
		}
	}
	roundings := []noise.Rounding{{Kind: noise.SinglePrecision}}
	for digits := range mostDigits {
		roundings = append(roundings, noise.Rounding{Kind: noise.SignificantDigits, Digits: digits + 1}, noise.Rounding{Kind: noise.DecimalPlaces, Digits: digits})
	}
	for _, rounding := range roundings {
		cellOf := func(x []float64) string {
			cell := slices.Clone(x)
			for _, i := range moved {
				cell[i] = rounded(x[i], rounding) + 0 // -0 becomes 0
			}
			return fmt.Sprint(cell)
		}
		within := numeric.Count(ties, func(tie [2][]float64) bool { return cellOf(tie[0]) == cellOf(tie[1]) })
		if float64(within) < leastShare*float64(len(ties)) {
			continue
		}
		values := map[string]float64{}
		contradicts := func(call gate.Point) bool {
			known, isKnown := values[cellOf(call.X)]
			values[cellOf(call.X)] = call.F
			return isKnown && known != call.F
		}
		if !slices.ContainsFunc(calls, contradicts) {
			return RoundedInput.Found("The program seems to round %s to %v.", list(pick(names, moved)), rounding), true
		}
	}
	return Finding{}, false
}

func rounded(v float64, r noise.Rounding) float64 {
	switch r.Kind {
	case noise.SinglePrecision:
		return float64(float32(v))
	case noise.DecimalPlaces:
		v, _ = strconv.ParseFloat(strconv.FormatFloat(v, 'f', r.Digits, 64), 64) // what it has printed, it can read
		return v
	}
	return numeric.ToDigits(v, r.Digits)
}

// evenStep is true if the lowest of those sorted values lie whole steps apart, and their digits do not explain that.
func evenStep(heights []float64) (step float64, isEven bool) {
	const count, mostSteps, slack = 7, 12, 0.05 // five more gaps fit by chance once in 100,000 times
	if len(heights) < count {
		return 0, false
	}
	gaps := numeric.Difference(heights[1:count], heights[:count-1])
	step = slices.Min(gaps)
	isOdd := func(gap float64) bool {
		return gap > mostSteps*step || math.Abs(math.Remainder(gap, step)) > slack*step
	}
	size := numeric.Largest(heights[:count])
	return step, !slices.ContainsFunc(gaps, isOdd) && step > max(1.5*noise.DetectRounding(heights).Quantum(size), negligible*numeric.Median(heights))
}

// BeliesRandomness is true if the draws at the last call's point mostly agree to the last bit, or only ever rise or fall.
// A wild value or a drift has then passed for random noise.
func BeliesRandomness(calls []gate.Point) bool {
	const fewestEqual, fewestSteady = 3, 6 // a majority; in order by chance once in 360 times
	var draws []float64
	for _, call := range calls {
		if slices.Equal(call.X, calls[len(calls)-1].X) {
			draws = append(draws, call.F)
		}
	}
	middle := numeric.Median(draws)
	equal := numeric.Count(draws, func(f float64) bool { return f == middle })
	if equal >= fewestEqual && 2*equal > len(draws) {
		return noise.DetectRounding(gate.ValuesOf(calls)).Kind == "" && middle != math.Round(middle) // counts and short numbers tie by chance
	}
	return len(draws) >= fewestSteady && equal <= 1 && signChanges(differences(draws, 1), 0) == 0
}
