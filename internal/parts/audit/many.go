package audit

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

// With many variables, cross terms are measured among a few axes and combined directions only.
// The counts are a judgement: more find more valleys, but these already make 55 pairs to measure.
const (
	mostAxes     = 6
	mostCombined = 5
)

// coupledAxes finds the variables whose slopes change most when all others move. A valley among a few of them shows so.
func (e *examination) coupledAxes() ([]int, error) {
	const probes, amplitude = 2, 0.5 // one set of random signs may cancel a coupling; in widths, so that f stays near its parabolas
	var free []int
	for i := range e.axes {
		if e.isFree(i) {
			free = append(free, i)
		}
	}
	if len(free) <= mostAxes {
		return free, nil
	}
	coupling := make([]float64, len(e.axes))
	for range probes {
		moved := slices.Clone(e.centre.X)
		for _, i := range free {
			share := math.Copysign(amplitude, e.Random.NormFloat64())
			moved[i] = e.Space.Clamp(i, moved[i]+share*e.axes[i].Offsets[0])
		}
		batch := gate.Variations(2*len(free), moved, func(k int) (int, float64) {
			i := free[k/2]
			return i, e.Space.Clamp(i, e.centre.X[i]+e.axes[i].Offsets[k%2])
		})
		values, err := e.source.Evaluate(batch)
		if err != nil {
			return nil, err
		}
		for k, i := range free {
			own := e.axes[i].Changes
			shift := values.F[2*k] - values.F[2*k+1] - (own[0] - own[1])
			coupling[i] += numeric.Finite(numeric.Square(shift / e.axes[i].Response()))
		}
		if err := e.pursueLowest(batch, values); err != nil || e.Verdict != pending {
			return nil, err
		}
	}
	slices.SortStableFunc(free, func(i, j int) int { return cmp.Compare(coupling[j], coupling[i]) })
	return free[:mostAxes], nil
}

// fewLines spans those axes, the slope that all axes showed, the whole way from
// the start, and the hints: that is where a valley that holds the run back must lie.
func (e *examination) fewLines(axes []int) []line {
	n := len(e.axes)
	slope, way := make([]float64, n), make([]float64, n)
	for i, cut := range e.axes {
		if e.isFree(i) {
			gradient, _ := cut.Slope(0)
			slope[i] = -gradient * numeric.Square(cut.Width())
			way[i] = e.centre.X[i] - e.Space.Start[i]
		}
	}
	var units [][]float64 // orthonormal, with each variable in its width
	var all []line
	for _, i := range axes {
		all = append(all, e.axisLine(i))
		units = append(units, make([]float64, n))
		units[len(units)-1][i] = 1
	}
	for _, v := range slices.Concat([][]float64{slope, way}, e.Hints) {
		u := make([]float64, n)
		for i := range u {
			if e.isFree(i) {
				u[i] = v[i] / e.axes[i].Width()
			}
		}
		length := numeric.Norm(u)
		for _, earlier := range units {
			floats.AddScaled(u, -numeric.Dot(u, earlier), earlier)
		}
		isNew := numeric.Norm(u) > 1e-3*length && !isVoid(u) // less is only the error of the earlier ones
		if !isNew || len(all) == len(axes)+mostCombined {
			continue
		}
		units = append(units, numeric.Scaled(1/numeric.Norm(u), u))
		for i, weight := range units[len(units)-1] {
			u[i] = weight * e.axes[i].Width()
		}
		all = append(all, line{tangent: u, axis: -1})
	}
	return all
}
