// Package sqp takes trust-region steps on a linear model of all outputs. With limits, that is sequential quadratic programming
// with elastic constraints, and a merit test that forgives noise (Oztoprak, Byrd and Nocedal, "Constrained Optimization in the
// Presence of Noise", 2021). For a sum of squares without limits, it is the method of Levenberg and Marquardt.
package sqp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
	"fdlm/internal/parts/search"
)

// Stepper plans and tries the steps towards one goal.
type Stepper struct {
	search.Rules
	Goal   Goal
	Limits []roles.Limit

	// measured is the latest stencil's model, and model is that with the secants since.
	measured, model jacobian.Model
	secant          *jacobian.Secant
	secants         int
	curvature       curvature
	bundle
	edge edge
	// reach has each variable's, and noises each output's.
	reach, noises []float64
	// radius is that of the trust region, in reach. weights has the merit's, for each limit.
	radius  float64
	weights []float64

	program program
	planned Plan
	latest  Outcome
}

// New knows no model yet.
func New(rules search.Rules, goal Goal, limits []roles.Limit) *Stepper {
	s := &Stepper{Rules: rules, Goal: goal, Limits: limits, weights: make([]float64, len(limits))}
	s.planned.Multipliers = make([]float64, len(limits))
	s.Reset()
	return s
}

// Reset forgets what was learnt of curvature and kinks, which may have been noise.
func (s *Stepper) Reset() {
	s.Reopen()
	s.bundle = bundle{unused: make([]int, len(s.Limits)), isKinked: make([]bool, len(s.Limits))}
	s.ForgetCurvature()
}

// ForgetCurvature is for an iterate that has moved far without the stepper.
func (s *Stepper) ForgetCurvature() { s.curvature, s.measured = &secondOrder{}, jacobian.Model{} }

// Reopen gives the trust region at least its first radius again.
func (s *Stepper) Reopen() { s.radius = max(s.radius, 1) }

// isStiff is true for a goal that is a sum of squares, and so brings most of its own curvature.
func (s *Stepper) isStiff() bool {
	_, isPlain := s.Goal.(Output)
	return !isPlain
}

// Adopt takes a model that has been measured at the iterate, or beside it because of a kink.
func (s *Stepper) Adopt(m jacobian.Model, iterate gate.Point, reach, noises []float64) {
	s.reach, s.noises = slices.Clone(reach), noises
	isFirst, earlier := s.measured.X == nil, s.keep(m)
	s.measured, s.model = m, m.Clone()
	copy(s.model.X, iterate.X)
	copy(s.model.Outputs, iterate.Rest)
	s.secant, s.secants = jacobian.NewSecant(m, s.reach, s.OutputNoise()), 0
	switch {
	case isFirst:
		s.curvature = s.newCurvature()
	case earlier.X != nil:
		s.learn(earlier, m)
	}
	s.plan()
	s.age()
}

func (s *Stepper) learn(before, after jacobian.Model) {
	if len(s.Limits) > 0 { // for the multipliers at this point
		weights := slices.Clone(s.weights)
		s.plan()
		s.weights = weights
	}
	multipliers := numeric.Scaled(s.credibleShare(), s.planned.Multipliers)
	factorsAt := func(m jacobian.Model) []float64 { return s.addLimits(s.Goal.Factors(m.Outputs), multipliers) }
	s.curvature.learn(pair{before, after, factorsAt(before), factorsAt(after), s.noiseWith(factorsAt(after)), s.reach})
}

// credibleShare scales the multipliers down to what the goal's slope can account for. Far from the limits
// they come from the model's own curvature, which would feed on itself if it were learnt with them.
func (s *Stepper) credibleShare() float64 {
	free := slices.Clone(s.reach)
	for i, z := range s.destination(s.planned.u) {
		if s.Space.OnBound(i, z) && s.Space.OnBound(i, s.model.X[i]) {
			free[i] = 0
		}
	}
	ofGoal := s.model.Gradient(s.Goal.Factors(s.model.Outputs))
	ofLimits := numeric.Difference(s.model.Gradient(s.Factors()), ofGoal)
	share := 2 * numeric.WeightedNorm(ofGoal, free) / numeric.WeightedNorm(ofLimits, free)
	if share < 1 {
		return share
	}
	return 1
}

// Follow moves the model to a point that was accepted, by a secant and without a new stencil.
func (s *Stepper) Follow(to gate.Point, reach, noises []float64) {
	s.reach, s.noises = slices.Clone(reach), noises
	s.secant.Learn(&s.model, to.X, to.Rest, s.Importance(), s.OutputNoise(), true)
	s.secants++
	s.plan()
}

func (s *Stepper) plan() {
	s.program = s.newProgram()
	s.planned = s.within(s.radius)
}

// Secants counts the steps since the last stencil.
func (s *Stepper) Secants() int { return s.secants }

// Planned is the next step, from the model's point.
func (s *Stepper) Planned() Plan { return s.planned }

// Outlook is the step that the model would take if it were trusted over the variables' whole reach.
func (s *Stepper) Outlook() Plan {
	if s.radius >= 1 || s.planned.damping == 0 {
		return s.planned
	}
	weights := slices.Clone(s.weights)
	defer func() { s.weights = weights }()
	return s.within(1)
}

// Model has the current slopes.
func (s *Stepper) Model() jacobian.Model { return s.model }

// Measured has those of the latest stencil alone.
func (s *Stepper) Measured() jacobian.Model { return s.measured }

// Factors is how much the Lagrangian changes with each output.
func (s *Stepper) Factors() []float64 { return s.factorsWith(s.planned.Multipliers) }

func (s *Stepper) factorsWith(multipliers []float64) []float64 {
	return s.addLimits(s.Goal.Factors(s.model.Outputs), multipliers)
}

func (s *Stepper) addLimits(factors, multipliers []float64) []float64 {
	for k, limit := range s.Limits {
		factors[limit.Output] += limit.Sign * multipliers[k]
	}
	return factors
}

// Noise is the Lagrangian's.
func (s *Stepper) Noise() float64 { return s.noiseWith(s.Factors()) }

func (s *Stepper) noiseWith(factors []float64) float64 {
	return NoiseOf(s.Goal, s.model.Outputs, factors, s.noises)
}

// MeritNoise counts the limits that are near, or beyond.
func (s *Stepper) MeritNoise() float64 {
	factors := s.Goal.Factors(s.model.Outputs)
	for k, limit := range s.Limits {
		isNear := limit.Excess(s.model.Outputs) > -numeric.Likely*s.noises[limit.Output]
		if s.planned.Multipliers[k] != 0 || limit.IsEquality || isNear {
			factors[limit.Output] = math.Abs(factors[limit.Output]) + s.weights[k]
		}
	}
	return s.noiseWith(factors)
}

// OutputNoise is the norm of the outputs', by their importance.
func (s *Stepper) OutputNoise() float64 { return numeric.WeightedNorm(s.noises, s.Importance()) }

// rows counts the squares in the goal.
func (s *Stepper) rows() float64 {
	return float64(max(1, floats.Count(func(v float64) bool { return v > 0 }, s.Goal.Stiffness(s.model.Outputs))))
}

func (s *Stepper) gradientErrors() (ofNoise, ofTruncation float64) {
	return s.gradientErrorsWith(s.Factors())
}

// gradientErrorsWith are the factors by which a [jacobian.Difference] gives the error of that Lagrangian's slope.
func (s *Stepper) gradientErrorsWith(factors []float64) (ofNoise, ofTruncation float64) {
	if s.isStiff() { // a bias lies in some direction among the rows, and meets one usual residual
		ofTruncation = 2 * math.Sqrt(math.Abs(s.Goal.Value(s.model.Outputs))/s.rows())
	}
	return s.noiseWith(factors), ofTruncation
}

// Importance weighs the outputs for the choice of intervals. Residuals keep their own weights.
func (s *Stepper) Importance() []float64 {
	const whileElastic, ofWeight = 1e-3, 0.3 // the limits then come first; a slack limit may soon bind
	weights, worth := s.Goal.Factors(s.model.Outputs), 1.0
	if stiffness := s.Goal.Stiffness(s.model.Outputs); stiffness != nil {
		weights = roots(numeric.Scaled(0.5, stiffness))
		worth = math.Sqrt(2 * max(s.Goal.Value(s.model.Outputs), numeric.Square(numeric.WeightedNorm(s.noises, weights))))
	}
	if s.planned.IsElastic {
		floats.Scale(whileElastic, weights)
	}
	for k, limit := range s.Limits {
		weights[limit.Output] = math.Abs(weights[limit.Output]) + numeric.Finite(max(math.Abs(s.planned.Multipliers[k]), ofWeight*s.weights[k])/worth)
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

// Direction leads to the end of the planned step.
func (s *Stepper) Direction() []float64 {
	return numeric.Difference(s.destination(s.planned.u), s.model.X)
}

// destination lands on a bound that it misses only by the program's rounding.
func (s *Stepper) destination(u []float64) []float64 {
	const rounding = 1e-11 // of the reach: what the rows of the program are solved to
	x := make([]float64, len(s.reach))
	s.Space.Advance(x, s.model.X, 1, numeric.Combination(u, s.program.Directions, len(x)))
	s.Space.Snap(x, rounding, s.reach)
	return x
}
