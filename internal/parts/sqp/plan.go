package sqp

import (
	"math"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/qp"
)

// Plan is the step that the model proposes.
type Plan struct {
	// Multipliers has one for each limit, and Normals are those of the limits that bind.
	Multipliers []float64
	Normals     [][]float64
	// Predicted is how much the merit should fall, and Slope how fast it does at first.
	Predicted, Slope float64
	// OfSlopes and OfValues are the reductions that the noise of each would alone predict, and so what a step loses by it.
	OfSlopes, OfValues float64
	// IsElastic is true if the limits cannot all be met within the radius.
	IsElastic bool
	// Kinks lists the limits that bind with several planes.
	Kinks []int

	u []float64
	terms
	// program is the one that it solves.
	program program
}

// Spurious is all that the noise would alone predict.
func (p Plan) Spurious() float64 { return numeric.Finite(p.OfSlopes + p.OfValues) }

// length measures a move as the trust region does: that is a ball, but with limits a box.
func (s *Stepper) length(u []float64) float64 {
	if len(s.Limits) > 0 {
		return numeric.Largest(u)
	}
	return numeric.Norm(u)
}

// within plans a step of that radius. It also sets the merit's weights.
func (s *Stepper) within(radius float64) Plan {
	p, isRelaxed := s.relaxed(s.program, radius)
	solution, t, ok := s.damp(p, radius)
	plan := Plan{Multipliers: make([]float64, len(s.Limits)), u: make([]float64, len(p.gradient)), terms: t, program: p}
	if !ok {
		return plan
	}
	plan.u, plan.IsElastic = solution.Move, p.isSaturated(solution, t.penalty)
	s.readMultipliers(&plan, solution)
	s.weigh(plan)
	plan.IsElastic = plan.IsElastic || isRelaxed
	plan.Slope, plan.Predicted = s.predict(plan.u)
	s.readErrors(&plan, solution)
	if s.edge.isInset() && !plan.IsElastic {
		plan.program = s.insetProgram(plan)
		if inside, ok := s.solve(plan.program, t); ok {
			plan.u = inside.Move
			plan.Slope, plan.Predicted = s.predict(plan.u)
		}
	}
	return plan
}

func (s *Stepper) readMultipliers(plan *Plan, solution qp.Solution) {
	for k, plane := range s.program.planes {
		multiplier := solution.Multipliers[k]
		if multiplier != 0 && plan.Multipliers[plane.limit] != 0 && !plan.IsElastic {
			plan.Kinks = append(plan.Kinks, plane.limit)
		}
		plan.Multipliers[plane.limit] += multiplier
	}
	for _, k := range solution.Active {
		if k < len(s.program.planes) {
			plan.Normals = append(plan.Normals, s.model.Row(s.Limits[s.program.planes[k].limit].Output))
		}
	}
}

// weigh sets the charges for violations: above the multipliers, or the merit would not fall along the step (Nocedal and Wright, 18.3).
func (s *Stepper) weigh(plan Plan) {
	// A weight is margin times its multiplier, and leastWeight of the goal's force. It keeps inertia of any excess, much as Powell's do.
	const margin, leastWeight, inertia = 1.5, 0.1, 0.3
	p := s.program
	for k := range s.Limits {
		needed := max(margin*math.Abs(plan.Multipliers[k]), leastWeight*p.force/p.lengths[k])
		s.weights[k] = max(needed, needed+inertia*(s.weights[k]-needed))
		if plan.IsElastic {
			s.weights[k] = plan.penalty / p.lengths[k]
		}
	}
}

// predict gives the merit's first-order change over the move u, and its reduction by the model.
func (s *Stepper) predict(u []float64) (slope, reduction float64) {
	p := s.program
	slope = numeric.Dot(p.gradient, u)
	for k, limit := range s.Limits {
		slope += s.weights[k] * (limit.Violation(p.excess(k, u)) - limit.Violation(limit.Excess(s.model.Outputs)))
	}
	return slope, max(0, numeric.Finite(-slope-numeric.Dot(p.Curvatures, numeric.Products(u, u))/2))
}

func (s *Stepper) readErrors(plan *Plan, solution qp.Solution) {
	p := s.program
	ofNoise, ofTruncation := s.gradientErrorsWith(s.factorsWith(plan.Multipliers))
	for _, d := range s.model.Differences {
		errors := numeric.Scaled(d.Error(ofNoise, ofTruncation), numeric.Dots(p.Directions, d.Dual))
		plan.OfSlopes += min(solution.Reduction(errors), numeric.Norm(errors)*plan.radius)
	}
	draws := float64(s.model.Draws)
	for k, limit := range s.Limits {
		if plan.Multipliers[k] != 0 {
			plan.OfValues += s.weights[k] * s.noises[limit.Output] / math.Sqrt(draws)
		}
	}
	if s.isStiff() {
		variance, rows := numeric.Square(s.OutputNoise()), s.rows()
		for _, curvature := range p.Curvatures {
			plan.OfValues += curvature / (curvature + plan.damping) * variance / rows / draws
		}
	}
}

// scaled is a multiple of the plan, along its straight line.
func (s *Stepper) scaled(plan Plan, multiple float64) Plan {
	plan.u = numeric.Scaled(multiple, plan.u)
	plan.Slope, plan.Predicted = s.predict(plan.u)
	return plan
}

// Average shortens the planned step to that share. Only limits whose noise is not random are still met in full.
func (s *Stepper) Average(share float64, isRandom func(output int) bool) {
	p := s.program.shifted(func(k int) float64 {
		if !isRandom(s.Limits[k].Output) {
			return 0
		}
		return (share - 1) * s.Limits[k].Excess(s.model.Outputs)
	})
	p.gradient = numeric.Scaled(share, p.gradient)
	if solution, ok := s.solve(p, s.planned.terms); ok {
		s.planned.u = solution.Move
		s.planned.Slope, s.planned.Predicted = s.predict(solution.Move)
	}
}
