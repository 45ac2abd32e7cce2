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
	if stiffness := s.Goal.Stiffness(s.model.Outputs); stiffness != nil {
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
	return s.merit(p.Rest)
}

func (s *Stepper) merit(outputs []float64) float64 {
	merit := s.Goal.Value(outputs)
	for k, limit := range s.Limits {
		merit += s.weights[k] * limit.Violation(limit.Excess(outputs))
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

// Search backtracks on the merit, along a curve that second-order corrections keep near the limits. At the
// floor it goes on correcting until the limits hold, and stays rather than fails.
func (s *Stepper) Search(l search.Line, atFloor bool, holds func(outputs []float64) bool) (search.Step, search.Outcome, error) {
	const least, most = 0.2, 0.5 // shares to which a trial is shortened
	const negligible = 0.1       // of the noise
	stay := search.Step{Point: l.From}
	if numeric.Largest(l.Direction) == 0 {
		return stay, search.ArmijoOnly, nil
	}
	t := trials{Stepper: s, line: l, noise: s.MeritNoise(), atFloor: atFloor, holds: holds}
	bend := make([]float64, len(s.sizes))
	for length := 1.0; t.count < s.MaxTrials; {
		straight := numeric.Scaled(length, s.planned.Move)
		best, err := t.try(floats.AddScaledTo(make([]float64, len(bend)), straight, length*length, bend), length)
		if err == nil && length == 1 {
			best, err = t.correct(best)
			bend = numeric.Difference(best.move, straight)
		}
		if err != nil {
			return search.Step{}, search.Failed, err
		}
		if best.Passes() {
			s.resize(best, t.noise)
			return best.Step, search.Satisfied, nil
		}
		vertex := numeric.Finite(-s.planned.Slope * length / (2 * (best.Change - s.planned.Slope*length)))
		length *= numeric.Clamp(vertex, least, most)
		if -s.planned.Slope*length < negligible*t.noise {
			break
		}
	}
	if atFloor {
		s.radius = max(numeric.Largest(s.planned.Move)/2, s.radius/4)
		return stay, search.ArmijoOnly, nil
	}
	return search.Step{}, search.Failed, nil
}

func (s *Stepper) resize(taken trial, noise float64) {
	const widest = 1e3
	extent := numeric.Largest(taken.move)
	switch {
	case taken.Length < 1:
		s.radius = max(2*extent, s.radius/10)
	case noise-taken.Change > s.planned.Gain/2:
		s.radius = min(max(s.radius, 2*extent), widest)
	}
}

type trial struct {
	search.Trial
	move []float64
}

// trials is one search.
type trials struct {
	*Stepper
	line    search.Line
	noise   float64
	atFloor bool
	holds   func(outputs []float64) bool
	count   int
}

func (s *trials) try(move []float64, length float64) (trial, error) {
	point, err := gate.At(s.Source, s.destination(move))
	if err != nil {
		return trial{}, err
	}
	t := trial{move: move}
	t.Step = search.Step{Point: point, Length: length}
	t.Change = s.Merit(point) - s.Merit(s.line.From)
	t.Slack = s.Slack(s.noise, s.planned.Gain, s.atFloor)
	if s.count > 0 {
		t.Slack = max(t.Slack, s.Relaxation*s.noise)
	}
	t.Allowed = t.Slack + s.Armijo*length*min(s.planned.Slope, 0)
	s.count++
	s.Refusals.Note(s.count, t.Trial)
	s.OnTrial(s.line, s.count, t.Trial, t.Verdict())
	return t, nil
}

// correct solves the program again with the limits' surprise at the trial, for as long as that pays.
func (s *trials) correct(t trial) (trial, error) {
	const mostCorrections, ofGain, ofLoss = 2, 0.1, 0.3
	for corrections := 0; !math.IsNaN(t.F) && s.count < s.MaxTrials-1; corrections++ {
		p := s.program
		p.rows = slices.Clone(p.rows)
		recoverable := 0.0
		for k, limit := range s.Limits {
			row := &p.rows[k]
			expected := limit.Violation(s.program.rows[k].Excess(s.planned.Move))
			surprise := limit.Excess(t.Rest) - row.Excess(t.move)
			if math.Abs(surprise) > 3*s.noises[limit.Output] {
				row.Offset += surprise
				recoverable += s.weights[k] * max(0, limit.Violation(limit.Excess(t.Rest))-expected)
				recoverable -= s.planned.Multipliers[k] * (limit.Excess(t.Rest) - s.program.rows[k].Excess(s.planned.Move))
			}
		}
		needed := max(ofGain*math.Abs(t.Change), s.noise)
		if !t.Passes() {
			needed = ofLoss * t.Change
		}
		pays := recoverable > needed && corrections < mostCorrections
		mustHold := s.atFloor && !s.holds(t.Rest) && !s.planned.IsElastic
		if !pays && !mustHold {
			break
		}
		solution, ok := s.solve(p, s.penalty)
		if !ok {
			break
		}
		shift := numeric.Norm(numeric.Difference(solution.Move, t.move))
		if shift == 0 || shift > numeric.Norm(s.planned.Move) && !mustHold {
			break
		}
		corrected, err := s.try(solution.Move, 1)
		if err != nil {
			return t, err
		}
		if !(corrected.Change < t.Change) && !(mustHold && corrected.Passes()) {
			break
		}
		t = corrected
	}
	return t, nil
}
