package sqp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
	"fdlm/internal/parts/search"
)

// Stepper plans and tries the steps towards one goal.
type Stepper struct {
	search.Rules
	Goal     Goal
	Limits   []roles.Limit
	Refusals search.Refusals

	// latest is the last single stencil's model. model is that, or a mean of several.
	latest, model jacobian.Model
	sizes, noises []float64
	// bias is the share of a slope that truncation may be.
	bias      float64
	curvature curvature
	radius    float64
	// weights has the merit's, for each limit.
	weights []float64

	program program
	penalty float64
	planned Plan
}

// New knows no model yet.
func New(rules search.Rules, goal Goal, limits []roles.Limit) *Stepper {
	s := &Stepper{Rules: rules, Goal: goal, Limits: limits, weights: make([]float64, len(limits))}
	s.planned.Multipliers = make([]float64, len(limits))
	s.Reopen()
	return s
}

// Reopen gives the trust region its first radius again.
func (s *Stepper) Reopen() { s.radius = max(s.radius, 1) }

// ForgetCurvature is for one that was learnt from what has proved to be noise.
func (s *Stepper) ForgetCurvature() { s.curvature = curvature{} }

// Adopt takes the gauge's new model, and each output's noise.
func (s *Stepper) Adopt(m jacobian.Model, gauge *jacobian.Gauge, noises []float64) {
	s.model, s.sizes, s.noises = m, gauge.Sizes(), noises
	s.bias = numeric.Median(numeric.Quotients(gauge.Intervals(), s.sizes))
	if m.IsCentral {
		s.bias *= s.bias
	}
	if s.curvature.matrix == nil {
		s.beginCurvature()
	} else {
		s.curvature.resize(s.sizes)
		weights := slices.Clone(s.weights)
		s.plan() // for the multipliers at this point
		s.weights = weights
		factors := s.factorsWith(s.credibleShare())
		s.curvature.learn(s.latest, m, factors, s.noiseWith(factors))
		s.curvature.correctDiagonal(gauge, factors, s.noiseWith(factors))
	}
	s.latest = m
	s.plan()
}

// Refine plans by a mean of models instead.
func (s *Stepper) Refine(mean jacobian.Model) {
	s.model = mean.Clone()
	s.plan()
}

// beginCurvature lets the first step be about as long as the variables' sizes.
func (s *Stepper) beginCurvature() {
	const besideStiffness = 0.05 // a sum of squares brings most of its own curvature
	outputs := s.model.Outputs
	slope := numeric.WeightedNorm(s.model.Gradient(s.Goal.Factors(outputs)), s.sizes)
	if s.Goal.Stiffness(outputs) != nil {
		slope *= besideStiffness
	}
	if !(slope > 0) {
		slope = max(math.Abs(s.Goal.Value(outputs)), 1)
	}
	s.curvature.begin(s.sizes, slope)
}

// Planned is the next step, from the model's point.
func (s *Stepper) Planned() Plan { return s.planned }

// Model is the one that it was planned by.
func (s *Stepper) Model() jacobian.Model { return s.model }

// Hessian is that of the Lagrangian, with a goal's stiffness, for moves in sizes.
func (s *Stepper) Hessian(goal Goal) *mat.SymDense {
	hessian := gaussNewton(s.model, goal.Stiffness(s.model.Outputs), s.sizes)
	hessian.AddSym(hessian, s.curvature.matrix)
	return hessian
}

// Factors is how much the Lagrangian changes with each output.
func (s *Stepper) Factors() []float64 { return s.factorsWith(1) }

// credibleShare scales the multipliers down to what the goal's slope can account for. Far from the limits
// they come from the model's own curvature, which would feed on itself if it were learnt with them.
func (s *Stepper) credibleShare() float64 {
	free := slices.Clone(s.sizes)
	for j, z := range s.destination(s.planned.Move) {
		if s.Space.OnBound(j, z) && s.Space.OnBound(j, s.model.X[j]) {
			free[j] = 0
		}
	}
	ofGoal := s.model.Gradient(s.factorsWith(0))
	ofLimits := numeric.Difference(s.model.Gradient(s.factorsWith(1)), ofGoal)
	share := 2 * numeric.WeightedNorm(ofGoal, free) / numeric.WeightedNorm(ofLimits, free)
	if share < 1 {
		return share
	}
	return 1
}

func (s *Stepper) factorsWith(share float64) []float64 {
	factors := s.Goal.Factors(s.model.Outputs)
	for k, limit := range s.Limits {
		factors[limit.Output] += share * limit.Sign * s.planned.Multipliers[k]
	}
	return factors
}

// Noise is the Lagrangian's.
func (s *Stepper) Noise() float64 { return s.noiseWith(s.Factors()) }

func (s *Stepper) noiseWith(factors []float64) float64 {
	noise := numeric.WeightedNorm(s.noises, factors)
	stiffness := s.Goal.Stiffness(s.model.Outputs)
	if stiffness != nil {
		noise = math.Hypot(noise, numeric.WeightedNorm(numeric.Products(s.noises, s.noises), stiffness)/math.Sqrt2)
	}
	return max(noise, 4*numeric.Epsilon*math.Abs(s.Goal.Value(s.model.Outputs)))
}

// MeritNoise counts the limits that are near, or beyond.
func (s *Stepper) MeritNoise() float64 {
	factors := s.Goal.Factors(s.model.Outputs)
	for k, limit := range s.Limits {
		if s.planned.Multipliers[k] != 0 || limit.IsEquality || limit.Excess(s.model.Outputs) > -2*s.noises[limit.Output] {
			factors[limit.Output] = math.Abs(factors[limit.Output]) + s.weights[k]
		}
	}
	return s.noiseWith(factors)
}

// Importance weighs the outputs for the choice of intervals. It is nil before the first plan.
func (s *Stepper) Importance() []float64 {
	const whileElastic, ofWeight = 1e-3, 0.3
	if s.model.X == nil {
		return nil
	}
	weights := s.Goal.Factors(s.model.Outputs)
	for i, stiffness := range s.Goal.Stiffness(s.model.Outputs) {
		weights[i] = math.Sqrt(stiffness * max(s.Goal.Value(s.model.Outputs), s.Noise()))
	}
	if s.planned.IsElastic { // the limits come first
		floats.Scale(whileElastic, weights)
	}
	for k, limit := range s.Limits {
		weights[limit.Output] = math.Abs(weights[limit.Output]) + max(math.Abs(s.planned.Multipliers[k]), ofWeight*s.weights[k])
	}
	return weights
}

// Merit is the goal, and a charge for each violation. It is NaN for a failed point.
func (s *Stepper) Merit(p gate.Point) float64 {
	if !numeric.IsFinite(p.F) {
		return p.F
	}
	merit := s.Goal.Value(p.Rest)
	for k, limit := range s.Limits {
		merit += s.weights[k] * limit.Violation(limit.Excess(p.Rest))
	}
	return merit
}

// Direction leads from that point to the end of the planned step.
func (s *Stepper) Direction(from []float64) []float64 {
	return numeric.Difference(s.destination(s.planned.Move), from)
}

// destination lands on a bound that it misses only by the program's rounding.
func (s *Stepper) destination(move []float64) []float64 {
	const rounding = 1e-12
	x := make([]float64, len(move))
	s.Space.Advance(x, s.model.X, 1, numeric.Products(move, s.sizes))
	for j, size := range s.sizes {
		if x[j]-s.Space.Lower[j] < rounding*size {
			x[j] = s.Space.Lower[j]
		} else if s.Space.Upper[j]-x[j] < rounding*size {
			x[j] = s.Space.Upper[j]
		}
	}
	return x
}
