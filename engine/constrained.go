package engine

import (
	"cmp"
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/roles"
	"fdlm/internal/parts/search"
	"fdlm/internal/parts/sqp"
)

// constrained is sequential quadratic programming on the slopes of all outputs. Where that cannot
// reach the constraints, it minimizes their violation alone until it can, or an audit shows that nothing can.
type constrained struct {
	linearizer
	given  []Constraint
	limits []roles.Limit
	target *float64
	// stepper is optimizer, or else one for the violation alone.
	stepper, optimizer *sqp.Stepper
	// scales has each limit's usual size, and reached the sum of their violations' squares when stepper was chosen.
	scales  []float64
	reached float64

	// blocked counts the iterations in a row that could not lower the violation.
	blocked int
	// misses counts those that would have been the last, had they been feasible.
	misses int
	// fallback is the best feasible point so far, or else the least infeasible.
	// reserve holds the few feasible ones before it, for when fresh draws do not bear it out.
	fallback gate.Point
	reserve  []gate.Point
	// examined is the function of the last audit, or nil. firmness multiplies its penalties.
	examined sqp.Goal
	firmness float64
}

var constrainedRules = floorRules{central: 5, forward: 1000, reached: 1, left: 5, mostCalls: 40, mostRounds: 4, fewestRounds: 3}

// direction, search, update and assess are one iteration.

func (c *constrained) direction() search.Line {
	direction := c.stepper.Direction(c.now.X)
	return c.lineAlong(direction, c.stepper.Planned().Slope)
}

func (c *constrained) search(l search.Line) (search.Step, search.Outcome, error) {
	return c.stepper.Search(l, c.average.Rounds > 0, c.holds)
}

func (c *constrained) update(taken step) error {
	c.arrive(c.stepper.Refusals)
	c.noteProgress()
	if c.suspectsNoise(taken.Length > 0 && taken.Length < 1) {
		hasSurged, err := c.checkNoise("a short step went wrong")
		if err != nil {
			return err
		}
		if hasSurged {
			c.stepper.ForgetCurvature()
			return c.startOver()
		}
	}
	if taken.recovery != 0 {
		c.chooseDifferences(Central, "the model failed: measuring curvature too")
	}
	c.chooseGoal()
	if err := c.measure(); err != nil {
		return err
	}
	return c.review()
}

func (c *constrained) assess() assessment {
	holds := c.holds(c.steadied().Rest)
	found := assessment{gain: c.stepper.Planned().Gain, atFloor: c.auditor.hasShownMinimum() && !c.isRestoring(), ending: c.ending, isInfeasible: !holds}
	if c.target != nil && holds && c.now.F <= c.now.sign**c.target {
		found.ending = targetEnding(c.now.sign*c.now.F, *c.target)
	}
	return found
}

func newConstrained(k kit, given []Constraint, target *float64) *constrained {
	c := &constrained{linearizer: newLinearizer(k, constrainedRules), given: given, limits: k.calls.several.Limits, target: target, firmness: 1}
	c.scales = make([]float64, len(given))
	c.weights = c.importance
	return c
}

func (c *constrained) start() error {
	several := c.calls.several
	var goal sqp.Goal = sqp.Output{Position: several.Value, Sign: c.now.sign}
	if several.IsFit {
		goal = sqp.Fit{Squares: several.squares}
	}
	c.optimizer = sqp.New(c.rulesWithSequel(), goal, c.limits)
	c.stepper = c.optimizer
	const repeats = 2 // one is too few for an output that is not pooled with others
	if err := c.begin(repeats); err != nil {
		return err
	}
	if c.space.Dim() == 0 {
		return c.calls.end(c.fixedEnding())
	}
	if err := c.measure(); err != nil {
		return err
	}
	return c.review()
}

// importance goes by the outputs' own sizes until there are multipliers.
func (c *constrained) importance() []float64 {
	weights := c.stepper.Importance()
	if weights != nil {
		return weights
	}
	const clearly = 10
	weights = make([]float64, len(c.now.Rest))
	for _, members := range c.calls.several.groups() {
		size := 0.0
		for _, i := range members {
			size = math.Hypot(size, math.Abs(c.now.Rest[i])+clearly*c.noises[i])
		}
		for _, i := range members {
			weights[i] = 1 / cmp.Or(size, 1)
		}
	}
	return weights
}

func (c *constrained) isRestoring() bool { return c.stepper != c.optimizer }

// violation is the sum of the squares of each limit's, in its usual size.
func (c *constrained) violation() sqp.Augmented {
	v := sqp.Augmented{Limits: c.limits, Multipliers: make([]float64, len(c.limits))}
	for _, scale := range c.scales {
		v.Penalties = append(v.Penalties, numeric.Finite(2/numeric.Square(cmp.Or(scale, 1))))
	}
	return v
}

func (c *constrained) noteProgress() {
	const slight, leastShare = 0.03, 1e-3 // of the violation; of the promise
	plan, noise := c.stepper.Planned(), c.stepper.MeritNoise()
	c.idle++
	if c.merit(c.from)-c.merit(c.now.Point) > max(noise, leastShare*plan.Gain) {
		c.idle = 0
	}
	c.blocked++
	violation := c.violation()
	isNearing := violation.Value(c.now.Rest) < (1-slight)*violation.Value(c.from.Rest)
	if isNearing || c.isNear(c.now.Rest) || !plan.IsElastic && c.idle == 0 {
		c.blocked = 0
	}
}

// chooseGoal turns to the violation alone where the steps no longer lower it, and back once they have.
func (c *constrained) chooseGoal() {
	const patience, enough = 4, 1e-4
	violation := c.violation()
	switch {
	case !c.isRestoring() && max(c.blocked, c.misses) >= patience:
		c.report.note(AboutModel, "the steps come no nearer to the constraints: lowering their violation alone")
		c.stepper = sqp.New(c.rulesWithSequel(), violation, nil)
		c.reached = violation.Value(c.now.Rest)
	case c.isRestoring() && (c.holds(c.now.Rest) || c.stepper.Goal.Value(c.now.Rest) < enough*c.reached):
		c.report.note(AboutModel, "the constraints are within reach again")
		c.optimizer = sqp.New(c.rulesWithSequel(), c.optimizer.Goal, c.limits)
		c.stepper = c.optimizer
	default:
		return
	}
	c.auditor.last = nil
	c.forgetProgress()
}

func (c *constrained) startOver() error {
	c.forgetProgress()
	return c.measure()
}

func (c *constrained) forgetProgress() {
	c.leaveFloor()
	c.blocked, c.misses = 0, 0
	c.stepper.Reopen()
}

// measure takes a stencil, and chooses the differences for the next.
func (c *constrained) measure() error {
	model, err := c.linearize(c.stepper.Planned().Chance, c.stepper.Planned().IsElastic || c.isRestoring())
	if err != nil {
		return err
	}
	c.stepper.Adopt(model, c.gauge, numeric.Scaled(c.excess, c.noises))
	if !c.isRestoring() {
		sizes := c.gauge.Sizes()
		for k, limit := range c.limits {
			c.scales[k] = max(c.scales[k], math.Abs(limit.Bound), numeric.WeightedNorm(model.Row(limit.Output), sizes))
		}
	}
	c.noteCandidate(c.steadied())
	plan := c.stepper.Planned()
	isAveraging := c.pace(model, prospect{plan.Gain, plan.Chance.Total(), c.stepper.MeritNoise()}, true)
	if isAveraging {
		c.stepper.Refine(c.average.Model)
	}
	return nil
}

// isSharp reports whether what the plan may gain or lose is small beside the noise of f.
func (c *constrained) isSharp() bool {
	const small = 0.3
	plan := c.stepper.Planned()
	return plan.Chance.Total()+plan.Gain < small*c.now.noise.Value() || c.isRestoring()
}

// review makes sure of a repeatable noise, and has the iterate audited once the method can get no further.
func (c *constrained) review() error {
	if c.tabled == nil && c.isSlowing() && c.levels.HasRepeatable() {
		hasSurged, err := c.checkNoise("before accepting the noise floor")
		if err != nil {
			return err
		}
		if hasSurged {
			return c.startOver()
		}
	}
	if c.examined != nil {
		c.auditor.now.F = c.examined.Value(c.now.Rest)
	}
	if !c.isExhausted(c.isSharp()) || c.auditor.stands() {
		return nil
	}
	if !c.isRestoring() && !c.surelyHolds(c.steadied().Rest, 2) {
		c.misses++
		return nil
	}
	return c.examine()
}

func (c *constrained) merit(p gate.Point) float64 { return c.stepper.Merit(p) }

func (c *constrained) slopes() quasi.Slopes {
	model := c.stepper.Model()
	return quasi.Slopes{Gradient: model.Gradient(c.stepper.Factors()), Intervals: c.gauge.Intervals(), Errors: numeric.Scaled(c.stepper.Noise(), model.Sensitivities)}
}

func (c *constrained) stencilBest() gate.Point {
	best := gate.Point{F: math.Inf(1)}
	for _, p := range c.gauge.Points(c.centre) {
		if c.merit(p) < c.merit(best) {
			best = p
		}
	}
	return best
}

// resolution is nil: along a constraint, a parameter does not move alone.
func (c *constrained) resolution() []float64 { return nil }

func (c *constrained) audit() (last *Audit, holds bool) {
	return c.auditor.last, c.auditor.hasShownMinimum() && !c.isRestoring()
}
