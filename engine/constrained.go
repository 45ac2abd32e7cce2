package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/audit"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/sqp"
)

// restoration is what the linearized method keeps of its constraints. Where its steps cannot reach them,
// it lowers their violation alone until they can, or an audit shows that nothing can.
type restoration struct {
	// scales has each limit's usual size, and reached the sum of their violations' squares when that began.
	scales  []float64
	reached float64
	// blocked counts the iterations in a row that could not lower the violation.
	blocked int
}

func (l *linearized) isRestoring() bool { return l.stepper != l.optimizer }

func (l *linearized) holds(p gate.Point) bool { return l.calls.keeper.Violation(p) <= numeric.Clear }

func (l *linearized) noteScales(model jacobian.Model) {
	if l.scales == nil {
		l.scales = make([]float64, len(l.given))
	}
	for k, limit := range l.stepper.Limits {
		l.scales[k] = max(l.scales[k], math.Abs(limit.Bound), numeric.WeightedNorm(model.Row(limit.Output), l.differencer.Reach()))
	}
}

// violation is the sum of the squares of each limit's, in its usual size.
func (l *linearized) violation() sqp.Augmented {
	v := sqp.Augmented{Limits: l.optimizer.Limits, Multipliers: make([]float64, len(l.given))}
	for _, scale := range l.scales {
		v.Penalties = append(v.Penalties, numeric.Finite(2/numeric.Square(cmp.Or(scale, 1))))
	}
	return v
}

// noteViolation follows a step.
func (l *linearized) noteViolation() {
	const slight = 0.03 // of the violation: at that rate it would take the whole budget
	violation := l.violation()
	isNearing := violation.Value(l.now.Rest) < (1-slight)*violation.Value(l.from.Rest)
	isGaining := !l.stepper.Planned().IsElastic && l.merit(l.now.Point) < l.merit(l.from)-l.stepper.MeritNoise()
	isNear := l.calls.keeper.Violation(l.now.Point) <= numeric.Certain
	switch {
	case isNearing || isGaining || isNear:
		l.blocked = max(0, l.blocked-1)
	case !l.stepper.HasKinks():
		l.blocked++
	}
}

// chooseGoal turns to the violation alone where the steps no longer lower it, and back once they have. It reports a change.
func (l *linearized) chooseGoal() bool {
	const patience, enough = 4, 1e-4 // iterations; of the sum of squares, and so a hundredth of the violation
	switch {
	case !l.isRestoring() && l.blocked >= patience:
		l.report.note(AboutModel, "the steps come no nearer to the constraints: lowering their violation alone")
		l.stepper = l.newStepper(l.violation(), nil)
		l.reached = l.stepper.Goal.Value(l.now.Rest)
	case l.isRestoring() && (l.holds(l.now.Point) || l.stepper.Goal.Value(l.now.Rest) < enough*l.reached):
		l.report.note(AboutModel, "the constraints are within reach again")
		l.optimizer.ForgetCurvature()
		l.stepper = l.optimizer
	default:
		return false
	}
	l.auditor.last = nil
	return true
}

// augmented has walls across the constraints, steep beside f's own curvature but not so steep that their noise hides f.
func (l *linearized) augmented() sqp.Augmented {
	const steepness, noiseWidths = 30, 20 // times that curvature; a wall rises as the audit's scans do over so many times its noise
	s, reach := l.optimizer, l.differencer.Reach()
	model := s.Model()
	a := sqp.Augmented{Goal: s.Goal, Limits: s.Limits, Multipliers: slices.Clone(s.Planned().Multipliers)}
	force := max(numeric.Norm(s.Spectrum(s.Goal, nil).Curvatures), numeric.WeightedNorm(model.Gradient(s.Goal.Factors(model.Outputs)), reach))
	for k, limit := range s.Limits {
		length := max(numeric.WeightedNorm(model.Row(limit.Output), reach), 1e-3*l.scales[k]) // a limit without slope must not get an endless penalty
		quiet := 2 * audit.Rise * s.Noise() / numeric.Square(noiseWidths*l.calls.meter.Of(1+limit.Output, limit.Bound))
		a.Penalties = append(a.Penalties, numeric.Finite(min(steepness*force/length/length, quiet)))
	}
	return a
}

// reword turns an audit's words on f into those on what it really examined.
func (l *linearized) reword(found audit.Report, reason string, end ending) (string, ending) {
	isLeast := found.Verdict == audit.Closed || found.Verdict == audit.Flat
	switch {
	case l.isRestoring() && end.status == "":
		return "in the constraints' violation, " + reason, end
	case l.isRestoring() && isLeast && l.calls.keeper.Best().X == nil && !l.optimizer.HasKinks():
		return "no point nearby comes closer to the constraints", l.infeasibleEnding()
	case l.isRestoring():
		return "no way to the constraints was found from here", unshownEnding(
			fmt.Sprintf("the steps cannot get back to %s", l.listViolated(l.now.Point)), "Try another start.")
	case found.Verdict == audit.Flat && l.optimizer.Planned().Normals != nil:
		return reason, unshownEnding("f stays level along the constraints", "Check that it depends on the parameters.")
	case found.Verdict == audit.Open && found.MeetsEdge() && l.listNear() != "":
		finding := "this is an edge, where the program fails at or just beyond " + l.listNear()
		return finding, unshownEnding(finding, "This is the best point inside. For a proof, have the program return its outputs a little beyond the limit too.")
	case found.Verdict != audit.Closed:
		return reason, end
	}
	// f lies above the augmented Lagrangian by what the binding constraints have to spare.
	spared := 0.0
	for k, multiplier := range l.stepper.Planned().Multipliers {
		spared += math.Abs(multiplier * l.stepper.Limits[k].Excess(found.Best.Rest))
	}
	last := l.auditor.last
	last.Bound, last.Expected = new(numeric.Finite(found.Bound+spared)), new(numeric.Finite(found.Expected+spared))
	reason = "f gets worse in every direction that the constraints allow: " + leftToGain(*last.Expected, *last.Bound)
	end.message = reason + "."
	return reason, end
}

func (l *linearized) listViolated(p gate.Point) string {
	return l.listConstraints(func(k int) bool { return !l.calls.keeper.Meets(p, l.optimizer.Limits[k], 1) })
}

// listNear has the constraints whose limits the iterate has all but reached.
func (l *linearized) listNear() string {
	const near = 0.03 // of a limit's usual size: about as far as noisy steps stay from failures
	return l.listConstraints(func(k int) bool { return l.optimizer.Limits[k].Excess(l.now.Rest) > -near*l.scales[k] })
}

func (l *linearized) infeasibleEnding() ending {
	within := ""
	if bounded := l.onBounds(l.now.X); bounded != nil {
		within = " within the bounds of " + l.listNames(bounded)
	}
	return ending{status: Infeasible, message: fmt.Sprintf(
		"No point near here meets %s%s, and this one comes closest. Relax a limit, or try another start.", l.listViolated(l.now.Point), within)}
}

// fixedEnding is for a run without variables.
func (l *linearized) fixedEnding() ending {
	if l.holds(l.now.Point) {
		return fixedEnding()
	}
	return ending{status: Infeasible, message: fmt.Sprintf("The bounds fix every parameter, at a point that does not meet %s.", l.listViolated(l.now.Point))}
}

// hasPrices is true if the model could meet the constraints.
func (l *linearized) hasPrices() bool {
	return !l.isRestoring() && l.optimizer.Model().X != nil && !l.optimizer.Planned().IsElastic
}

// whyUnpriced is empty where the prices were measured: at the end of a run's steps, with nothing but the constraints in their way.
func (l *linearized) whyUnpriced(r *Result, best incumbent.Estimate) string {
	_, isAudited := l.audit()
	isShown := r.Status == NoiseFloor || r.Status == Converged && (isAudited || l.watch.AtFloor())
	switch {
	case l.hasPrices() && isShown:
		return ""
	case l.optimizer.HasKinks():
		return "the run ended at a kink, where no minimum was shown"
	case l.optimizer.IsAtEdge():
		return "the run ended where the program fails, and that may hold it instead"
	case l.hasPrices() && r.Status != Stalled && l.watch.AtFloor() && slices.Equal(best.X, l.now.X):
		return ""
	}
	return "the run did not end at a minimum within the constraints"
}

func (l *linearized) linearization() linearization {
	_, isAudited := l.audit()
	planned := l.optimizer.Planned()
	return linearization{
		environment: l.environment, model: l.optimizer.Measured(), multipliers: planned.Multipliers, normals: planned.Normals,
		stencils: l.average.Rounds, averaged: 1, isAtMinimum: isAudited, meets: l.calls.keeper.Meets,
	}
}

func (l *linearized) describeIterate(event *Iterated) {
	known, iterate := l.linearization(), l.estimate()
	if !l.isRestoring() {
		event.Errors = known.errorsAt(iterate)
	}
	iterate.Draws = math.MaxInt32 // the iterate is not on trial yet
	event.Constraints = known.statesAt(iterate, l.hasPrices())
	for k := range event.Constraints {
		event.Constraints[k].Error = event.Constraints[k].Noise
	}
}

func (l *linearized) describeResult(r *Result, best choice) {
	if l.optimizer == nil {
		return
	}
	if l.isRestoring() {
		r.Gain = nil
	}
	known := l.linearization()
	if r.Status != Converged && r.Status != NoiseFloor {
		known.meets = l.meetsWithoutExcuse
	}
	known.describe(r, best.Estimate, l.whyUnpriced(r, best.Estimate))
}
