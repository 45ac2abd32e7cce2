package space

import (
	"math"

	"fdlm/internal/parts/numeric"
)

// Width is the distance between the bounds of variable i.
func (sp *Space) Width(i int) float64 { return sp.Upper[i] - sp.Lower[i] }

// Clamp holds variable i within its bounds.
func (sp *Space) Clamp(i int, z float64) float64 { return numeric.Clamp(z, sp.Lower[i], sp.Upper[i]) }

// OnBound reports whether variable i at z lies on one of its bounds, or beyond.
func (sp *Space) OnBound(i int, z float64) bool { return z <= sp.Lower[i] || z >= sp.Upper[i] }

// Blocks reports whether variable i lies on the bound that a move of that sign would cross.
func (sp *Space) Blocks(i int, z, move float64) bool {
	if move < 0 {
		return z <= sp.Lower[i]
	}
	return move > 0 && z >= sp.Upper[i]
}

// Advance sets to = from + step·direction, held within the box. A variable that
// comes within rounding of a bound lands on it.
func (sp *Space) Advance(to, from []float64, step float64, direction []float64) {
	const rounding = 1e-9 // of the move: far above the rounding of a step that was cut to a bound, and too little to matter
	for i, z := range from {
		move := step * direction[i]
		to[i] = z + move
		if !sp.Bounded {
			continue
		}
		further := z + move*(1+rounding)
		if sp.OnBound(i, further) {
			to[i] = sp.Clamp(i, further)
		}
	}
}

// Snap lands each variable on a bound that it misses by less than that share of its unit.
func (sp *Space) Snap(z []float64, share float64, units []float64) {
	for i, unit := range units {
		if z[i]-sp.Lower[i] < share*unit {
			z[i] = sp.Lower[i]
		} else if sp.Upper[i]-z[i] < share*unit {
			z[i] = sp.Upper[i]
		}
	}
}

// Room is how many times the direction fits between z and the bounds, backwards and forwards.
func (sp *Space) Room(z, direction []float64) (back, ahead float64) {
	back, ahead = math.Inf(1), math.Inf(1)
	if !sp.Bounded {
		return back, ahead
	}
	for i, move := range direction {
		down := (z[i] - sp.Lower[i]) / math.Abs(move)
		up := (sp.Upper[i] - z[i]) / math.Abs(move)
		if move > 0 {
			back, ahead = min(back, down), min(ahead, up)
		} else if move < 0 {
			back, ahead = min(back, up), min(ahead, down)
		}
	}
	return back, ahead
}

// Moves gives the least and the most that each variable may move from z, in those units.
func (sp *Space) Moves(z, units []float64) (lower, upper []float64) {
	lower, upper = make([]float64, len(z)), make([]float64, len(z))
	for i, unit := range units {
		lower[i] = min(0, (sp.Lower[i]-z[i])/unit)
		upper[i] = max(0, (sp.Upper[i]-z[i])/unit)
	}
	return lower, upper
}
