// Package incumbent keeps the best of all that a run has paid for, and decides which point is returned.
// With limits, it keeps a filter (Fletcher and Leyffer, 2002): the calls that no other beats in both f and violation.
package incumbent

import (
	"cmp"
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// mostKept bounds the filter's memory. Only a few of its calls can get fresh draws in the end.
const mostKept = 12

// Noise says how far the outputs at a point can be trusted.
type Noise interface {
	// OfF is that of f, and OfLimit that of an output at its limit.
	OfF(p gate.Point) float64
	OfLimit(limit roles.Limit) (noise float64, isRandom bool)
}

// Keeper sees every call of a run.
type Keeper struct {
	Limits []roles.Limit
	// Noise is nil until some is known. Without it, limits are exact, and a repeat replaces no earlier call.
	Noise Noise
	// filter is sorted by f, the lowest first.
	filter []gate.Point
	// reserve is the last call that was surely feasible when a lower one drove it out. A repeat may yet disown that one.
	reserve gate.Point
	// confirmed is the best point whose value was not chosen for being low. It has no X before the first.
	confirmed Estimate
	buffer    []float64
	// tolerances are those of the latest call.
	tolerances []tolerance
}

// Violation is the largest at a point, in units of each limit's noise.
func (k *Keeper) Violation(p gate.Point) float64 {
	worst := 0.0
	for _, limit := range k.Limits {
		violation, _ := k.violationOf(p, limit)
		worst = max(worst, violation)
	}
	return worst
}

func (k *Keeper) violationOf(p gate.Point, limit roles.Limit) (violation float64, isRandom bool) {
	violation = limit.Violation(limit.Excess(p.Rest))
	if violation == 0 {
		return 0, false
	}
	noise, isRandom := k.noiseOf(limit)
	return numeric.Finite(violation / noise), isRandom
}

// risk is the violation, but begins [numeric.Clear] times a random noise inside each limit. The filter
// goes by it, or calls that only seem feasible would drive out all that surely are.
func (k *Keeper) risk(p gate.Point) float64 {
	worst := 0.0
	for position, limit := range k.Limits {
		t := k.tolerances[position]
		if violation := limit.Violation(limit.Excess(p.Rest) + t.margin); violation > 0 {
			worst = max(worst, numeric.Finite(violation/t.noise))
		}
	}
	return worst
}

// tolerance is a limit's noise, and how far inside it the risk begins.
type tolerance struct{ noise, margin float64 }

func (k *Keeper) noteTolerances() {
	k.tolerances = k.tolerances[:0]
	for _, limit := range k.Limits {
		noise, isRandom := k.noiseOf(limit)
		t := tolerance{noise: noise}
		if isRandom && !limit.IsEquality {
			t.margin = numeric.Clear * noise
		}
		k.tolerances = append(k.tolerances, t)
	}
}

func (k *Keeper) noiseOf(limit roles.Limit) (noise float64, isRandom bool) {
	if k.Noise == nil {
		return 0, false
	}
	return k.Noise.OfLimit(limit)
}

// Meets reports whether the limit holds within [numeric.Clear] times its noise, with room for the luck of that many draws.
func (k *Keeper) Meets(mean gate.Point, limit roles.Limit, draws int) bool {
	const luck = numeric.Clear / 2 // standard errors; more would turn down points that lie on the limit
	violation, isRandom := k.violationOf(mean, limit)
	if isRandom {
		violation += luck / math.Sqrt(float64(draws))
	} else if !limit.IsEquality { // a ripple is one draw, however often it is repeated
		violation += luck
	}
	return violation <= numeric.Clear
}

// IsFeasible reports whether it meets them all.
func (k *Keeper) IsFeasible(mean gate.Point, draws int) bool {
	return k.meetsAll(k.Meets, mean, draws)
}

func (k *Keeper) meetsAll(meets func(gate.Point, roles.Limit, int) bool, mean gate.Point, draws int) bool {
	return !slices.ContainsFunc(k.Limits, func(limit roles.Limit) bool { return !meets(mean, limit, draws) })
}

// Observe takes in the call at that position of a batch.
func (k *Keeper) Observe(b gate.Batch, position int, f float64, rest []float64, dim int) {
	p := gate.Point{F: f, Rest: rest}
	k.noteTolerances()
	mayRepeat := k.Noise != nil && !b.VariesOne()
	if !mayRepeat && k.isBeaten(p) { // spares writing out a point of a long stencil
		return
	}
	k.buffer = slices.Grow(k.buffer[:0], dim)[:dim]
	p.X = k.buffer
	b.Write(position, p.X)
	if mayRepeat { // no luck has chosen the later draw
		k.filter = slices.DeleteFunc(k.filter, func(kept gate.Point) bool { return slices.Equal(kept.X, p.X) })
	}
	if !k.isBeaten(p) {
		k.admit(p)
	}
}

func (k *Keeper) isBeaten(p gate.Point) bool {
	risk := k.risk(p)
	return slices.ContainsFunc(k.filter, func(kept gate.Point) bool { return kept.F <= p.F && k.risk(kept) <= risk })
}

func (k *Keeper) admit(p gate.Point) {
	risk := k.risk(p)
	var own gate.Point
	k.filter = slices.DeleteFunc(k.filter, func(kept gate.Point) bool {
		isBeaten := p.F <= kept.F && risk <= k.risk(kept)
		if isBeaten && len(k.Limits) > 0 && k.risk(kept) == 0 {
			k.reserve.Set(kept)
		}
		if isBeaten {
			own = kept // whose memory serves again
		}
		return isBeaten
	})
	own.Set(p)
	k.filter = append(k.filter, own)
	slices.SortFunc(k.filter, func(a, b gate.Point) int { return cmp.Compare(a.F, b.F) })
	if len(k.filter) <= mostKept {
		return
	}
	dropped := 0 // the furthest from the limits, unless even that one meets them
	if k.IsFeasible(k.filter[0], 1) {
		dropped = mostKept / 2
	}
	k.filter = slices.Delete(k.filter, dropped, dropped+1)
}

// Best is the lowest feasible call, whose f is infinite if there is none. Its memory is the keeper's.
func (k *Keeper) Best() gate.Point {
	for _, p := range k.filter {
		if k.IsFeasible(p, 1) {
			return p
		}
	}
	return gate.Point{F: math.Inf(1)}
}

// Confirm takes a point whose value no luck has chosen, such as the start, or one that an audit has measured anew.
func (k *Keeper) Confirm(e Estimate) {
	if k.confirmed.X == nil || !k.beats(k.confirmed, e) {
		e.Point = e.Clone()
		k.confirmed = e
	}
}

// Confirmed is the best of those. Its memory is the keeper's.
func (k *Keeper) Confirmed() Estimate { return k.confirmed }

// Disown drops the call with that value, which has proved to be an outlier.
func (k *Keeper) Disown(f float64) {
	k.filter = slices.DeleteFunc(k.filter, func(kept gate.Point) bool { return kept.F == f })
}
