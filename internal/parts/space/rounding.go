package space

import (
	"math"
	"slices"
	"strconv"

	"fdlm/engine/noise"
	"fdlm/internal/parts/numeric"
)

// round goes through text, and so gives the very number that a program reads from it.
func (p Parameter) round(x float64) float64 {
	switch r := p.Rounding; r.Kind {
	case noise.SignificantDigits:
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'e', r.Digits-1, 64), 64)
	case noise.DecimalPlaces:
		x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'f', r.Digits, 64), 64)
	case noise.SinglePrecision:
		x = float64(float32(x))
	}
	return x + 0 // no -0
}

// Rounded has the start and the bounds on the grid of its rounding. Equal bounds stay equal, and others move inwards.
func (p Parameter) Rounded() Parameter {
	if p.Rounding.Kind == "" {
		return p
	}
	inwards := func(bound, sign float64) float64 {
		rounded := p.round(bound)
		if p.Lower < p.Upper && sign*rounded < sign*bound {
			return p.round(rounded + sign*p.Rounding.Quantum(bound))
		}
		return rounded
	}
	p.Lower, p.Upper = inwards(p.Lower, 1), inwards(p.Upper, -1)
	if p.LogScale && p.Rounding.Kind == noise.DecimalPlaces { // so that it stays above 0
		p.Lower = max(p.Lower, p.round(p.Rounding.Quantum(0)))
	}
	p.Start = numeric.Clamp(p.round(p.Start), p.Lower, p.Upper)
	return p
}

// Quantum is the least change of variable i, at z, that is sure to reach the objective. It is 0 without a rounding.
func (sp *Space) Quantum(i int, z float64) float64 {
	v := &sp.variables[i]
	if v.Rounding.Kind == "" {
		return 0
	}
	x := sp.Parameter(i, z)
	if v.LogScale {
		return math.Log1p(v.Rounding.Quantum(x) / x)
	}
	return v.Rounding.Quantum(x) / sp.Stretch(i, z)
}

// IsRounded reports whether the objective rounds any variable.
func (sp *Space) IsRounded() bool {
	return slices.ContainsFunc(sp.variables, func(v variable) bool { return v.Rounding.Kind != "" })
}
