package engine

import (
	"math"
	"slices"
)

// space maps between the caller's parameters and the variables that the solver
// moves. Fixed parameters have no variable, the others are divided by their
// scale or replaced by their logarithm, and the objective is always minimized.
type space struct {
	x0        []float64
	variables []variable
	// start, lower and upper are in the solver's units.
	start, lower, upper []float64
	bounded             bool
	sign                float64
}

type variable struct {
	parameter    int
	scale        float64 // 0 if the caller gave none
	logScale     bool
	lower, upper float64 // in the caller's units
}

func newSpace(x0 []float64, settings Settings) *space {
	sp := &space{x0: slices.Clone(x0), sign: 1}
	if settings.Maximize {
		sp.sign = -1
	}
	for i, start := range x0 {
		v := variable{parameter: i, scale: entry(settings.Scale, i, 0), logScale: entry(settings.LogScale, i, false)}
		v.lower, v.upper = settings.bounds(i)
		lower, upper := v.toSolver(v.lower), v.toSolver(v.upper)
		if upper-lower <= 64*epsilon*math.Abs(v.toSolver(start)) { // no room for a difference
			continue
		}
		sp.variables = append(sp.variables, v)
		sp.start, sp.lower, sp.upper = append(sp.start, v.toSolver(start)), append(sp.lower, lower), append(sp.upper, upper)
		sp.bounded = sp.bounded || isFinite(lower) || isFinite(upper)
	}
	return sp
}

func (v variable) toSolver(x float64) float64 {
	switch {
	case v.logScale:
		return math.Log(max(x, 0))
	case v.scale > 0:
		return x / v.scale
	}
	return x
}

// hasUnit reports whether a change of 1 is known to be a natural one.
func (v variable) hasUnit() bool { return v.logScale || v.scale > 0 }

// parameter is the caller's value for variable i at z. Every point passes through
// here, so none leaves the box, and the start and the bounds are met exactly.
func (sp *space) parameter(i int, z float64) float64 {
	v := &sp.variables[i]
	switch {
	case z == sp.start[i] || math.IsNaN(z):
		return sp.x0[v.parameter]
	case z <= sp.lower[i]:
		z = v.lower
	case z >= sp.upper[i]:
		z = v.upper
	case v.logScale:
		z = clamp(max(math.Exp(z), math.SmallestNonzeroFloat64), v.lower, v.upper)
	case v.scale > 0:
		z = clamp(z*v.scale, v.lower, v.upper)
	}
	return finite(z)
}

// place writes the point z into x, which must already hold the fixed parameters.
func (sp *space) place(x, z []float64) {
	for i, value := range z {
		x[sp.variables[i].parameter] = sp.parameter(i, value)
	}
}

func (sp *space) parameters(z []float64) []float64 {
	x := slices.Clone(sp.x0)
	sp.place(x, z)
	return x
}

// stretch is how fast the caller's parameter moves with variable i at z.
func (sp *space) stretch(i int, z float64) float64 {
	switch v := sp.variables[i]; {
	case v.logScale:
		return math.Exp(z)
	case v.scale > 0:
		return v.scale
	}
	return 1
}

// perParameter lays out a figure of each variable as one of each parameter, with 0 for the fixed ones.
func (sp *space) perParameter(figure func(i int) float64) []float64 {
	out := make([]float64, len(sp.x0))
	for i, v := range sp.variables {
		out[v.parameter] = finite(figure(i))
	}
	return out
}

func (sp *space) clamp(i int, z float64) float64 { return clamp(z, sp.lower[i], sp.upper[i]) }

// blocks reports whether variable i lies on the bound that a move of that sign would cross.
func (sp *space) blocks(i int, z, move float64) bool {
	return move < 0 && z <= sp.lower[i] || move > 0 && z >= sp.upper[i]
}

// advance sets to = from + step·direction, held within the box. A variable that
// comes within rounding of a bound lands on it.
func (sp *space) advance(to, from []float64, step float64, direction []float64) {
	for i, z := range from {
		move := step * direction[i]
		to[i] = z + move
		if sp.bounded {
			if further := z + move*(1+1e-9); further <= sp.lower[i] || further >= sp.upper[i] {
				to[i] = sp.clamp(i, further)
			}
		}
	}
}

// room is how many times the direction fits between z and the bounds, backwards and forwards.
func (sp *space) room(z, direction []float64) (back, ahead float64) {
	back, ahead = math.Inf(1), math.Inf(1)
	if !sp.bounded {
		return back, ahead
	}
	for i, move := range direction {
		down, up := (z[i]-sp.lower[i])/math.Abs(move), (sp.upper[i]-z[i])/math.Abs(move)
		if move > 0 {
			back, ahead = min(back, down), min(ahead, up)
		} else if move < 0 {
			back, ahead = min(back, up), min(ahead, down)
		}
	}
	return back, ahead
}
