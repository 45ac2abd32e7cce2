package incumbent

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/outlier"
)

// Estimate is what is known of the outputs at one point.
type Estimate struct {
	// Point has their mean over so many Draws.
	gate.Point
	Draws int
	// Noise is that of f in one draw there, with what the noise of binding limits is worth.
	Noise float64
	// Prices is nil, or has what a violation of each limit is worth near the point.
	Prices []float64
	// Fresh holds the draws that were taken after the point became a candidate for the result.
	Fresh []gate.Point
	// drawn has their outliers too, which are told by the usualNoise from before.
	drawn      []gate.Point
	usualNoise float64
	// isLowest marks a value that was chosen for being low, and isUntried an iterate that is about to get fresh draws.
	isLowest, isUntried bool
}

// Draw evaluates a point so many times. It leaves out failures.
type Draw func(x []float64, count int) []gate.Point

// Choose settles the point to return. The iterate rests on whole gradients, so it stands unless another is clearly better.
// Half of the draws go to the leader, whose value they replace, and so on until one stays in the lead and gets the rest.
func (k *Keeper) Choose(iterate Estimate, trustsSingleCalls bool, draws int, draw Draw) Estimate {
	iterate.isUntried = draws > 0
	field := []Estimate{iterate}
	enter := func(e Estimate) {
		if e.X != nil && !slices.ContainsFunc(field, func(other Estimate) bool { return slices.Equal(other.X, e.X) }) {
			field = append(field, e)
		}
	}
	enter(k.confirmed)
	for _, p := range slices.Backward(append(slices.Clone(k.filter), k.reserve)) {
		if p.X != nil && (trustsSingleCalls || draws > 0) {
			enter(Estimate{Point: p, Draws: 1, Noise: k.Noise.OfF(p), isLowest: true})
		}
	}
	for draws > 0 {
		leader := &field[k.leaderOf(field)]
		count := (draws + 1) / 2
		// Too few draws would turn down by chance a point on its limits, that earlier ones have borne out.
		if leader.Fresh != nil || leader.Draws > 1 && len(k.Limits) > 0 {
			count = draws
		}
		leader.takeIn(draw(leader.X, count))
		draws -= count
	}
	field[0].isUntried = false
	return field[k.leaderOf(field)]
}

func (k *Keeper) leaderOf(field []Estimate) int {
	leader := 0
	for position, e := range field {
		if k.beats(e, field[leader]) {
			leader = position
		}
	}
	return leader
}

// takeIn lets fresh draws replace the value. They count for the noise there too, which may be far from that elsewhere.
func (e *Estimate) takeIn(draws []gate.Point) {
	if e.drawn == nil {
		e.usualNoise = e.Noise
	}
	var nobody *outlier.Guard // these outliers count for nothing, since the run may yet go on
	e.drawn = append(e.drawn, draws...)
	e.Fresh = nobody.Sift(slices.Clone(e.drawn), e.usualNoise)
	if len(e.Fresh) == 0 {
		return
	}
	e.Point, e.Draws = gate.Mean(e.Fresh), len(e.Fresh)
	e.isLowest, e.isUntried = false, false
	if e.Draws > 1 {
		e.Noise = max(e.usualNoise, numeric.Finite(stat.StdDev(gate.ValuesOf(e.Fresh), nil)))
	}
}

func (k *Keeper) mayBeFeasible(e Estimate) bool {
	return k.IsFeasible(e.Point, e.Draws) || e.isUntried && k.Violation(e.Point) <= numeric.Certain
}

// beats reports whether one point is clearly better than another, by the noise of both.
func (k *Keeper) beats(e, other Estimate) bool {
	isFeasible, isOtherFeasible := k.mayBeFeasible(e), k.mayBeFeasible(other)
	switch {
	case isFeasible != isOtherFeasible:
		return isFeasible
	case !isFeasible:
		return k.isNearer(e.Point, other.Point)
	case e.isLowest && other.isLowest:
		return e.F < other.F
	}
	margin := numeric.Likely
	if e.isLowest {
		margin = numeric.Certain / math.Sqrt2
	}
	// A call may owe its lead to the tolerance of a limit.
	owed := 0.0
	for position, price := range other.Prices {
		limit := k.Limits[position]
		owed += math.Abs(price) * limit.Violation(limit.Excess(e.Rest))
	}
	return e.F+owed < other.F-margin*math.Hypot(e.standardError(), other.standardError())
}

func (e Estimate) standardError() float64 { return e.Noise / math.Sqrt(float64(e.Draws)) }

// isNearer reports whether p is clearly nearer to the limits, and further from none. Their units cannot be compared.
func (k *Keeper) isNearer(p, other gate.Point) bool {
	for _, limit := range k.Limits {
		if limit.Violation(limit.Excess(p.Rest)) > limit.Violation(limit.Excess(other.Rest)) {
			return false
		}
	}
	return k.Violation(p) < k.Violation(other)-numeric.Certain
}
