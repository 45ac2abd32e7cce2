package sqp

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/qp"
)

// edge remembers the latest trials that failed and that did not. The plane that parts them best lets the steps slide along an edge.
type edge struct {
	failed, worked [][]float64
	// streak counts the trials since the last failure.
	streak int
	// inset is the share of its length by which a step keeps inside the limits that bind, since the program may fail right at them.
	inset float64
}

// note takes in a trial. Failures are forgotten one by one while trials work, since one may have been chance.
func (e *edge) note(x []float64, hasFailed bool) {
	const patience = 2       // trials in a row that work: along an edge, about every third one fails
	const fading = 0.7       // of the inset: it grows fourfold at a failure, and so about one trial in five then fails
	most := 3 * (len(x) + 1) // a plane rests on n + 1 points, and not all lie near it
	if hasFailed {
		e.failed, e.streak = append(e.failed[max(0, len(e.failed)+1-most):], x), 0
		return
	}
	e.inset *= fading
	e.worked = append(e.worked[max(0, len(e.worked)+1-most):], x)
	if e.streak++; e.streak > patience {
		e.failed = e.failed[(len(e.failed)+1)/2:]
	}
}

// edgeRow keeps a move on the working side of the plane with the widest margin (Vapnik). It is false if there is none.
func (s *Stepper) edgeRow(directions [][]float64) (qp.Row, bool) {
	const offsetCost = 1e-6 // the plane's offset should cost nothing, and the program needs some curvature
	const inside = 0.5      // of the margin: on the plane itself, half the trials would fail
	n, e := len(s.reach), &s.edge
	if len(e.failed) == 0 {
		return qp.Row{}, false
	}
	var rows []qp.Row
	for k, x := range slices.Concat(e.failed, e.worked, [][]float64{s.model.X}) {
		normal := append(numeric.Quotients(numeric.Difference(x, s.model.X), s.reach), 1)
		if k < len(e.failed) {
			normal = numeric.Scaled(-1, normal)
		}
		rows = append(rows, qp.Row{Normal: normal, Offset: 1, High: math.Inf(1)})
	}
	plane, ok := qp.Solve(append(numeric.Filled(n, 1.0), offsetCost), make([]float64, n+1), rows)
	if !ok {
		e.failed = e.failed[1:]
		return s.edgeRow(directions)
	}
	return qp.Row{Normal: numeric.Dots(directions, numeric.Quotients(plane.Move[:n], s.reach)), Offset: plane.Move[n] + inside, High: math.Inf(1)}, true
}

// IsAtEdge reports whether recent trials have failed.
func (s *Stepper) IsAtEdge() bool { return len(s.edge.failed) > 0 || s.edge.isInset() }

// firstInset costs a step next to nothing, and is beyond the errors of good slopes.
const firstInset = 0.01

func (e *edge) isInset() bool { return e.inset > firstInset/10 }

// blamesLimits takes a failed trial for one just beyond the limits that its plan reached, until a wide inset has failed too.
func (s *Stepper) blamesLimits(plan Plan) bool {
	const growth, widest = 4, 0.1 // the third failure in a row has another cause
	binds := false
	for k, limit := range s.Limits {
		binds = binds || !limit.IsEquality && plan.Multipliers[k] != 0
	}
	if !binds || plan.IsElastic || s.edge.inset > widest {
		return false
	}
	s.edge.inset = max(growth*s.edge.inset, firstInset)
	return true
}

// insetProgram moves the binding inequalities in by the inset and their noise, as far as half the plan's gain pays for that.
func (s *Stepper) insetProgram(plan Plan) program {
	return plan.program.shifted(func(k int) float64 {
		limit := s.Limits[k]
		if limit.IsEquality || plan.Multipliers[k] == 0 {
			return 0
		}
		wanted := s.edge.inset*plan.program.lengths[k]*numeric.Norm(plan.u) + numeric.Likely*s.noises[limit.Output]
		return min(wanted, plan.Predicted/2/math.Abs(plan.Multipliers[k]))
	})
}
