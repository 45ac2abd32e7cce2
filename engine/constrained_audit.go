package engine

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/audit"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/sqp"
)

// augmented has walls across the constraints, steep beside f's own curvature but not so steep that their noise hides f.
func (c *constrained) augmented() sqp.Augmented {
	const steepness, noiseWidths = 30, 20
	model, sizes := c.stepper.Model(), c.gauge.Sizes()
	a := sqp.Augmented{Goal: c.stepper.Goal, Limits: c.limits, Multipliers: slices.Clone(c.stepper.Planned().Multipliers)}
	force := max(mat.Norm(c.stepper.Hessian(a.Goal), 2), numeric.WeightedNorm(model.Gradient(a.Goal.Factors(model.Outputs)), sizes))
	for k, limit := range c.limits {
		length := max(numeric.WeightedNorm(model.Row(limit.Output), sizes), 1e-3*c.scales[k])
		quiet := 2 * auditRise * c.stepper.Noise() / numeric.Square(noiseWidths*c.noises[limit.Output])
		a.Penalties = append(a.Penalties, numeric.Finite(c.firmness*min(steepness*force/length/length, quiet)))
	}
	return a
}

// examine audits the augmented Lagrangian, whose valley runs along the active constraints, or else the violation.
func (c *constrained) examine() error {
	c.examined = c.stepper.Goal
	if !c.isRestoring() {
		c.examined = c.augmented()
	}
	before, noise := c.now.Clone(), max(c.stepper.Noise(), level.Tiny)
	view := c.viewOf(c.examined, noise)
	c.auditor.now = view
	c.auditor.source = gate.Mapped(c.calls.sourceFor(ForAudit), c.examined.Value)
	c.auditor.rival = func() gate.Point { return view.Point }
	c.auditor.hasResponded = c.isRestoring() || c.stepper.Planned().Normals != nil
	from := c.guessesFrom(c.stepper.Hessian(c.examined), noise)
	from.reword = c.reword
	found, end, err := c.auditor.run(from)
	if err != nil {
		return err
	}
	copy(c.now.X, view.X)
	if err := c.followAudit(before, found, end); err != nil || end.status != "" {
		return err
	}
	if found.Verdict == audit.Lower && !c.isNear(c.now.Rest) {
		c.firmness *= 10
	}
	return c.startOver()
}

// viewOf is the run as it would stand if that goal were f.
func (c *constrained) viewOf(goal sqp.Goal, noise float64) *standing {
	view := &standing{Point: c.now.Clone(), sign: c.now.sign, noise: level.New(nil), noise0: noise}
	view.F = goal.Value(view.Rest)
	view.f0 = view.F + max(math.Abs(c.now.f0-c.now.F), math.Abs(view.F))
	if c.isRestoring() {
		view.f0, view.sign = view.F+c.reached, 1
	}
	view.noise.Set(noise)
	view.noise.NoteRepeat(0, view.F)
	for i, factor := range c.stepper.Factors() {
		if isRandom, _ := c.levels.Describe(i); isRandom && factor != 0 {
			view.noise.NoteRandom()
			break
		}
	}
	return view
}

func (c *constrained) reword(found audit.Report, reason string, end ending) (string, ending) {
	isLeast := found.Verdict == audit.Closed || found.Verdict == audit.Flat
	switch {
	case c.isRestoring() && end.status == "":
		return "in the constraints' violation, " + reason, end
	case c.isRestoring() && isLeast && !c.holds(c.fallback.Rest):
		return "no point nearby comes closer to the constraints", c.infeasibleEnding()
	case c.isRestoring():
		return "no way to the constraints was found from here", ending{Stalled, fmt.Sprintf(
			"No minimum was shown: the steps cannot get back to %s. Try another start.", c.listViolated(c.now.Rest)), true}
	case found.Verdict != audit.Closed:
		return reason, end
	}
	// f lies above the augmented Lagrangian by what the binding constraints have to spare.
	bound, outputs := found.Bound, c.stepper.Model().Predict(c.now.X)
	for k, multiplier := range c.stepper.Planned().Multipliers {
		bound += math.Abs(multiplier * c.limits[k].Excess(outputs))
	}
	c.auditor.last.Bound = new(numeric.Finite(bound))
	reason = fmt.Sprintf("f gets worse in every direction that the constraints allow: at most %.2g is left to gain", numeric.RoundUp(bound))
	end.message = reason + "."
	if end.status == NoiseFloor {
		end.message = fmt.Sprintf("%s, against a noise of about %.1g.", reason, max(found.Noise, found.Unit))
	}
	return reason, end
}

func (c *constrained) listViolated(outputs []float64) string {
	var violated []string
	for k, given := range c.given {
		if !c.isMet(k, outputs, tolerated) {
			violated = append(violated, given.String())
		}
	}
	return inWords(violated)
}

func (c *constrained) infeasibleEnding() ending {
	var bounded []int
	for j, z := range c.now.X {
		if c.space.OnBound(j, z) {
			bounded = append(bounded, c.space.Position(j))
		}
	}
	within := ""
	if bounded != nil {
		within = " within the bounds of " + c.listNames(bounded)
	}
	return ending{status: Infeasible, message: fmt.Sprintf(
		"No point near here meets %s%s, and this one comes closest. Relax a limit, or try another start.", c.listViolated(c.now.Rest), within)}
}

// fixedEnding is for a run without variables.
func (c *constrained) fixedEnding() ending {
	if c.holds(c.now.Rest) {
		return fixedEnding()
	}
	return ending{status: Infeasible, message: fmt.Sprintf("The bounds fix every parameter, at a point that does not meet %s.", c.listViolated(c.now.Rest))}
}
