// Package sqp takes the steps of sequential quadratic programming, with a merit test that forgives noise (Oztoprak,
// Byrd and Nocedal, "Constrained Optimization in the Presence of Noise", 2021). Its quadratic programs are elastic,
// with a penalty that is steered as by Byrd, Nocedal and Waltz (2008). Moves are in the variables' sizes.
package sqp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/qp"
)

// Plan is the step that the model proposes.
type Plan struct {
	Move []float64
	// Multipliers has one for each limit.
	Multipliers []float64
	// Gain is how much the merit should fall, and Slope how fast it does at first.
	Gain, Slope float64
	Chance      jacobian.Chance
	// IsElastic is true if the limits cannot all be met within the radius, and IsDamped if that holds the move back.
	IsElastic, IsDamped bool
	// Normals are those of the limits that bind.
	Normals [][]float64
}

// program is the quadratic program of one model. Its first rows are the limits', and the others the box's.
type program struct {
	hessian  *mat.SymDense
	gradient []float64
	rows     []qp.Row
	// lengths has those of the limits' normals, and isRedundant marks the equalities that repeat others.
	lengths     []float64
	isRedundant []bool
	// force is the usual size of the goal's slope.
	force float64
}

func (s *Stepper) newProgram() program {
	const leastCurvature = 1e-7 // of the slope
	m := s.model
	p := program{hessian: s.Hessian(s.Goal), gradient: numeric.Products(m.Gradient(s.Goal.Factors(m.Outputs)), s.sizes)}
	stiffest := 0.0
	for j := range s.sizes {
		stiffest = max(stiffest, p.hessian.At(j, j))
	}
	p.force = max(numeric.Norm(p.gradient), stiffest*min(s.radius, 1)*1e-3)
	for j := range s.sizes {
		p.hessian.SetSym(j, j, p.hessian.At(j, j)*(1+1e-12)+leastCurvature*numeric.Norm(p.gradient))
	}
	var equalities [][]float64
	for _, limit := range s.Limits {
		normal := numeric.Scaled(limit.Sign, numeric.Products(m.Row(limit.Output), s.sizes))
		length, doubt := numeric.Norm(normal), s.errorOfRow(limit.Output)
		p.rows = append(p.rows, qp.Row{Normal: normal, Offset: limit.Excess(m.Outputs)})
		p.lengths = append(p.lengths, max(length, doubt, 1e-12*math.Abs(limit.Excess(m.Outputs)), 1e-200))
		isRedundant := false
		if limit.IsEquality {
			rest := slices.Clone(normal)
			for _, earlier := range equalities {
				floats.AddScaled(rest, -numeric.Dot(earlier, rest), earlier)
			}
			isRedundant = numeric.Norm(rest) <= min(3*(doubt+s.bias*length), 0.05*length)
			if !isRedundant {
				equalities = append(equalities, numeric.Scaled(1/numeric.Norm(rest), rest))
			}
		}
		p.isRedundant = append(p.isRedundant, isRedundant)
	}
	lower, upper := s.Space.Moves(m.X, s.sizes)
	for j := range s.sizes {
		axis := make([]float64, len(s.sizes))
		axis[j] = 1
		p.rows = append(p.rows,
			qp.Row{Normal: axis, Offset: -min(upper[j], s.radius), High: math.Inf(1)},
			qp.Row{Normal: numeric.Scaled(-1, axis), Offset: max(lower[j], -s.radius), High: math.Inf(1)})
	}
	return p
}

func (s *Stepper) errorOfRow(output int) float64 {
	return s.noises[output] * numeric.WeightedNorm(s.model.Sensitivities, s.sizes)
}

// solve charges that much for a violation of one size.
func (s *Stepper) solve(p program, penalty float64) (qp.Solution, bool) {
	for k, limit := range s.Limits {
		row := &p.rows[k]
		row.High = penalty / p.lengths[k]
		if p.isRedundant[k] {
			row.High = 0
		}
		if limit.IsEquality {
			row.Low = -row.High
		}
	}
	return qp.Solve(p.hessian, p.gradient, p.rows)
}

// violation is that of the linear model after the move, in sizes.
func (s *Stepper) violation(p program, move []float64) float64 {
	total := 0.0
	for k, limit := range s.Limits {
		if !p.isRedundant[k] {
			total += limit.Violation(p.rows[k].Excess(move)) / p.lengths[k]
		}
	}
	return total
}

func (s *Stepper) isSaturated(p program, solution qp.Solution) bool {
	for k := range s.Limits {
		if !p.isRedundant[k] && math.Abs(solution.Multipliers[k]) >= p.rows[k].High {
			return true
		}
	}
	return false
}

// steer takes the least penalty that removes most of the violation that can be removed.
func (s *Stepper) steer(p program) (solution qp.Solution, penalty float64, ok bool) {
	const strictest, rise, leftOver = 1e6, 3, 0.2
	strict, ok := s.solve(p, strictest*p.force)
	if ok && !s.isSaturated(p, strict) {
		return strict, strictest * p.force, true
	}
	now := s.violation(p, make([]float64, len(s.sizes)))
	least := 0.0
	if ok {
		least = s.violation(p, strict.Move)
	}
	enough := least + leftOver*max(now-least, now/strictest)
	for penalty = p.force; ; penalty *= rise {
		solution, ok = s.solve(p, penalty)
		if !ok || penalty > strictest*p.force/rise || s.violation(p, solution.Move) <= enough {
			return solution, penalty, ok
		}
	}
}

// plan also sets the merit's weights.
func (s *Stepper) plan() {
	// A weight is margin times its multiplier, and leastWeight of the goal's force. It keeps inertia of any excess.
	const margin, leastWeight, inertia = 1.5, 0.1, 0.3
	p := s.newProgram()
	solution, penalty, ok := s.steer(p)
	if !ok { // the model is beyond repair
		s.beginCurvature()
		p = s.newProgram()
		solution, penalty, ok = s.steer(p)
	}
	count := len(s.Limits)
	s.program, s.penalty = p, penalty
	s.planned = Plan{Move: make([]float64, len(s.sizes)), Multipliers: make([]float64, count)}
	if !ok {
		return
	}
	plan := Plan{Move: solution.Move, Multipliers: solution.Multipliers[:count], IsElastic: s.isSaturated(p, solution)}
	plan.IsDamped = numeric.Largest(plan.Move) > 0.99*s.radius
	plan.Slope = numeric.Dot(p.gradient, plan.Move)
	for k, limit := range s.Limits {
		needed := max(margin*math.Abs(plan.Multipliers[k]), leastWeight*p.force/p.lengths[k])
		s.weights[k] = max(needed, needed+inertia*(s.weights[k]-needed))
		if plan.IsElastic {
			s.weights[k] = penalty / p.lengths[k]
		}
		plan.Slope += s.weights[k] * (limit.Violation(p.rows[k].Excess(plan.Move)) - limit.Violation(p.rows[k].Offset))
	}
	move := mat.NewVecDense(len(plan.Move), plan.Move)
	plan.Gain = max(0, numeric.Finite(-plan.Slope-mat.Inner(move, p.hessian, move)/2))
	var binding [][]float64
	for _, k := range solution.Active {
		binding = append(binding, p.rows[k].Normal)
		if k < count {
			plan.Normals = append(plan.Normals, p.rows[k].Normal)
			plan.Chance.OfValues += s.weights[k] * s.noises[s.Limits[k].Output] / math.Sqrt(s.model.Draws)
		}
	}
	s.planned = plan
	s.planned.Chance.OfSlopes = s.chanceOfSlopes(p.hessian, binding)
}

// chanceOfSlopes is what their noise promises along the rows that bind.
func (s *Stepper) chanceOfSlopes(hessian *mat.SymDense, binding [][]float64) float64 {
	free := numeric.NullSpace(binding, len(s.sizes))
	if free == nil {
		return 0
	}
	var reduced, spread mat.Dense
	reduced.Product(free.T(), hessian, free)
	_ = spread.Solve(&reduced, free.T()) // a poor condition does not matter to an estimate
	if spread.IsEmpty() {
		return 0
	}
	chance, noise := 0.0, s.Noise()
	for j, size := range s.sizes {
		slope := noise * s.model.Sensitivities[j] * size
		chance += min(slope*slope*math.Abs(mat.Dot(free.RowView(j), spread.ColView(j)))/2, slope*s.radius)
	}
	return numeric.Finite(chance)
}
