// Package space maps between the caller's parameters and the variables that a solver moves.
// A fixed parameter has no variable. The others are divided by their scale, or replaced by
// their logarithm. The paper has no bounds; here they are kept by projecting each point onto the box.
package space

import (
	"math"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/numeric"
)

// Parameter is one of the objective's arguments, in the caller's units.
type Parameter struct {
	Start float64
	// Lower and Upper are infinite where there is no bound.
	Lower, Upper float64
	// Scale is the typical size, or 0 if that is not known.
	Scale    float64
	LogScale bool
	// Rounding is what the objective does to the value. Points are rounded so before it sees them.
	Rounding noise.Rounding
}

func (p Parameter) toVariable(x float64) float64 {
	switch {
	case p.LogScale:
		return math.Log(max(x, 0))
	case p.Scale > 0:
		return x / p.Scale
	}
	return x
}

// Space holds the variables. Nothing in it changes after [New].
type Space struct {
	// Start, Lower and Upper have an entry for each variable, in the solver's units.
	Start, Lower, Upper []float64
	// Bounded is true if any variable has a bound.
	Bounded bool

	x0        []float64
	variables []variable
}

type variable struct {
	Parameter
	// position is the parameter's place among all parameters.
	position int
}

// leastRoom is the width, relative to its start, that a variable needs for a difference.
const leastRoom = 64 * numeric.Epsilon

// New makes a variable of each parameter that its bounds leave room to move.
func New(parameters []Parameter) *Space {
	n := len(parameters)
	sp := &Space{
		Start: make([]float64, 0, n), Lower: make([]float64, 0, n), Upper: make([]float64, 0, n),
		x0: make([]float64, n), variables: make([]variable, 0, n),
	}
	for position, p := range parameters {
		p = p.Rounded()
		sp.x0[position] = p.Start
		start, lower, upper := p.toVariable(p.Start), p.toVariable(p.Lower), p.toVariable(p.Upper)
		if upper-lower <= leastRoom*math.Abs(start) {
			continue
		}
		sp.variables = append(sp.variables, variable{p, position})
		sp.Start = append(sp.Start, start)
		sp.Lower = append(sp.Lower, lower)
		sp.Upper = append(sp.Upper, upper)
		if numeric.IsFinite(lower) || numeric.IsFinite(upper) {
			sp.Bounded = true
		}
	}
	return sp
}

// From is the same space with its start at z.
func (sp *Space) From(z []float64) *Space {
	moved := *sp
	moved.x0, moved.Start, moved.variables = sp.Parameters(z), make([]float64, len(z)), slices.Clone(sp.variables)
	for i := range moved.variables {
		v := &moved.variables[i]
		v.Start = moved.x0[v.position]
		moved.Start[i] = v.toVariable(v.Start)
	}
	return &moved
}

// Dim counts the variables.
func (sp *Space) Dim() int { return len(sp.variables) }

// Position is the place of variable i among the parameters.
func (sp *Space) Position(i int) int { return sp.variables[i].position }

// IsLog reports whether variable i is a logarithm.
func (sp *Space) IsLog(i int) bool { return sp.variables[i].LogScale }

// HasUnit reports whether a change of 1 in variable i is known to be a natural one.
func (sp *Space) HasUnit(i int) bool { return sp.variables[i].LogScale || sp.variables[i].Scale > 0 }

// Parameter is the caller's value for variable i at z. Every point passes through
// here, so none leaves the box, and the start and the bounds are met exactly.
func (sp *Space) Parameter(i int, z float64) float64 {
	v := &sp.variables[i]
	switch {
	case z == sp.Start[i] || math.IsNaN(z):
		return v.Start
	case z <= sp.Lower[i]:
		z = v.Lower
	case z >= sp.Upper[i]:
		z = v.Upper
	case v.LogScale:
		z = numeric.Clamp(max(math.Exp(z), math.SmallestNonzeroFloat64), v.Lower, v.Upper)
	case v.Scale > 0:
		z = numeric.Clamp(z*v.Scale, v.Lower, v.Upper)
	}
	if v.Rounding.Kind != "" {
		z = numeric.Clamp(v.round(z), v.Lower, v.Upper)
	}
	return numeric.Finite(z)
}

// Place writes the point z into x, which must already hold the fixed parameters.
func (sp *Space) Place(x, z []float64) {
	for i, value := range z {
		x[sp.variables[i].position] = sp.Parameter(i, value)
	}
}

// Parameters is the point z in the caller's units.
func (sp *Space) Parameters(z []float64) []float64 {
	x := slices.Clone(sp.x0)
	sp.Place(x, z)
	return x
}

// Stretch is how fast the caller's parameter moves with variable i at z.
func (sp *Space) Stretch(i int, z float64) float64 {
	v := &sp.variables[i]
	switch {
	case v.LogScale:
		return math.Exp(z)
	case v.Scale > 0:
		return v.Scale
	}
	return 1
}

// PerParameter lays out a figure of each variable as one of each parameter, with 0 for the fixed ones.
func (sp *Space) PerParameter(figure func(i int) float64) []float64 {
	figures := make([]float64, len(sp.x0))
	for i := range sp.variables {
		figures[sp.Position(i)] = numeric.Finite(figure(i))
	}
	return figures
}

// Positions lists the parameters whose variables are marked.
func (sp *Space) Positions(marked []bool) []int {
	var positions []int
	for i, isMarked := range marked {
		if isMarked {
			positions = append(positions, sp.Position(i))
		}
	}
	return positions
}
