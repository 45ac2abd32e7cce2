package engine

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

// A constraint holds within tolerated times its noise, and is near within plausible times that.
const tolerated, plausible = 3.0, 6.0

// noiseOf is never below what doubles let a method reach.
func (c *constrained) noiseOf(k int, outputs []float64) float64 {
	const reachable = 1e4 // times their rounding
	i := c.limits[k].Output
	return max(c.levels.Of(i, outputs[i]), reachable*(c.grain[i]+numeric.Epsilon*math.Abs(c.limits[k].Bound)))
}

func (c *constrained) isMet(k int, outputs []float64, noises float64) bool {
	limit := c.limits[k]
	return limit.Violation(limit.Excess(outputs)) <= noises*c.noiseOf(k, outputs)
}

func (c *constrained) areMet(outputs []float64, noises float64) bool {
	for k := range c.limits {
		if !c.isMet(k, outputs, noises) {
			return false
		}
	}
	return true
}

func (c *constrained) holds(outputs []float64) bool { return c.areMet(outputs, tolerated) }

func (c *constrained) isNear(outputs []float64) bool { return c.areMet(outputs, plausible) }

// isSurelyMet leaves room for the luck of that many draws.
func (c *constrained) isSurelyMet(k int, mean []float64, draws int) bool {
	const luck = 1.5 // standard errors
	if isRandom, _ := c.levels.Describe(c.limits[k].Output); isRandom {
		return c.isMet(k, mean, tolerated-luck/math.Sqrt(float64(draws)))
	}
	return c.isMet(k, mean, tolerated)
}

func (c *constrained) surelyHolds(mean []float64, draws int) bool {
	for k := range c.limits {
		if !c.isSurelyMet(k, mean, draws) {
			return false
		}
	}
	return true
}

// isClearlyWorse compares two points that are near the constraints.
func (c *constrained) isClearlyWorse(p, than gate.Point) bool {
	return c.optimizer.Model().X != nil && p.F > c.optimizer.Merit(than)+plausible*c.optimizer.MeritNoise()
}

// noteCandidate prefers the later of two feasible points that the noise cannot tell apart.
func (c *constrained) noteCandidate(p gate.Point) {
	const mostReserved = 8
	old := c.fallback
	isFeasible := c.surelyHolds(p.Rest, 1)
	switch {
	case old.X == nil:
	case c.surelyHolds(old.Rest, 1):
		if !isFeasible || c.isClearlyWorse(p, old) {
			return
		}
		c.reserve = append(c.reserve[max(0, len(c.reserve)+1-mostReserved):], old)
	case !isFeasible && c.violation().Value(p.Rest) > c.violation().Value(old.Rest):
		return
	}
	c.fallback = p.Clone()
}

// candidates lists the points that may be returned, the best first. The iterate is that unless the fallback is better.
func (c *constrained) candidates(mayDraw bool) []gate.Point {
	iterate, fallback := c.steadied(), c.fallback
	if fallback.X == nil {
		return []gate.Point{iterate}
	}
	mayHold := c.surelyHolds(iterate.Rest, 1) || mayDraw && c.isNear(iterate.Rest)
	if !c.surelyHolds(fallback.Rest, 1) {
		isCloser := c.violation().Value(fallback.Rest) < c.violation().Value(iterate.Rest)
		if isCloser && !mayHold && c.ending.status != Infeasible {
			return []gate.Point{fallback}
		}
		return []gate.Point{iterate}
	}
	list := append(slices.Clone(c.reserve), fallback)
	_, isAudited := c.audit()
	if mayHold && (isAudited || !c.isClearlyWorse(iterate, fallback)) {
		list = append(list, iterate)
	}
	slices.Reverse(list)
	return slices.CompactFunc(list, func(a, b gate.Point) bool { return slices.Equal(a.X, b.X) })
}

// choose takes the first candidate that fresh draws do not show to be infeasible.
func (c *constrained) choose(count int, draw func(x []float64, count int) []gate.Point) (gate.Point, []float64) {
	candidates := c.candidates(count > 0)
	for k := 0; ; k++ {
		best, isLast := candidates[k], k == len(candidates)-1
		first := (count + 1) / 2
		points := draw(best.X, first)
		count -= first
		if isLast || len(points) == 0 || c.holds(meanOf(points).Rest) {
			points = append(points, draw(best.X, count)...)
			count = 0
		}
		if len(points) > 0 {
			best = meanOf(points)
		}
		if isLast || c.surelyHolds(best.Rest, max(1, len(points))) {
			return best, valuesOf(points)
		}
	}
}

func meanOf(points []gate.Point) gate.Point {
	mean := points[0].Clone()
	for k, p := range points {
		mean.F += (p.F - mean.F) / float64(k+1)
		floats.AddScaled(mean.Rest, 1/float64(k+1), numeric.Difference(p.Rest, mean.Rest))
	}
	return mean
}

func (c *constrained) constraints() []ConstraintState {
	iterate := c.steadied()
	states := c.statesAt(iterate, 1)
	for k := range states {
		states[k].Holds = c.isMet(k, iterate.Rest, tolerated)
	}
	return states
}

// statesAt gives prices only where the model was made, and could meet the constraints.
func (c *constrained) statesAt(p gate.Point, draws int) []ConstraintState {
	plan := c.optimizer.Planned()
	hasPrices := !c.isRestoring() && !plan.IsElastic && slices.Equal(p.X, c.now.X)
	states := make([]ConstraintState, len(c.limits))
	for k, limit := range c.limits {
		noise := numeric.Finite(c.noiseOf(k, p.Rest))
		state := ConstraintState{Constraint: c.given[k], Value: p.Rest[limit.Output], Error: noise, Noise: noise, Holds: c.isSurelyMet(k, p.Rest, draws)}
		if isRandom, _ := c.levels.Describe(limit.Output); isRandom {
			state.Error /= math.Sqrt(float64(draws))
		}
		state.Active = limit.IsEquality || math.Abs(limit.Excess(p.Rest)) <= tolerated*noise
		if hasPrices && plan.Multipliers[k] != 0 {
			state.Active = true
			state.Price = -c.now.sign * limit.Sign * plan.Multipliers[k]
		}
		states[k] = state
	}
	return states
}

func (c *constrained) annotate(r *Result, best gate.Point) {
	r.Constraints = c.statesAt(best, max(1, r.Draws))
	var violated []string
	for _, state := range r.Constraints {
		if !state.Holds {
			violated = append(violated, state.String())
		}
	}
	r.Feasible = new(violated == nil)
	if c.isRestoring() && r.Gain != nil {
		r.Gain = new(0.0)
	}
	if c.calls.several.IsFit && violated == nil && !c.isRestoring() {
		c.describeFit(r, best, c.optimizer.Model(), c.optimizer.Planned().Normals)
	}
	isClaimed := r.Status == Converged || r.Status == NoiseFloor
	if isClaimed && (violated != nil || !slices.Equal(best.X, c.now.X)) {
		r.Status = Stalled
		r.Message = "No minimum was shown: the point where the run ended does not surely meet the constraints. Try --keep-going."
	}
	if violated != nil && r.Status != Infeasible {
		r.Warnings = append(r.Warnings, fmt.Sprintf("The point is not feasible: it does not meet %s.", inWords(violated)))
	}
}
