package squares

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
	"fdlm/internal/parts/search"
)

// A step is poor, good or exact by the share of its promise that it keeps.
const poor, good, exact = 0.2, 0.7, 0.95

// Stepper plans and tries the steps of one fit.
type Stepper struct {
	search.Rules
	Squares  roles.Squares
	Refusals search.Refusals

	// measured is the latest stencil's model, or the mean of several. model is that with the secants since.
	measured, model jacobian.Model
	secant          *jacobian.Secant
	secants         int
	second          secondOrder
	sizes           []float64
	noise           Noise
	radius          float64

	quadratic Quadratic
	planned   Step
	// ratio is the share of its promise that the latest step kept.
	ratio     float64
	wasMisled bool
}

// Reopen gives the trust region its first radius again, and forgets the second-order term.
func (s *Stepper) Reopen() {
	s.radius = 1
	s.second = secondOrder{}
}

// Adopt takes a model that has been measured. The gauge is nil for a mean of earlier ones.
func (s *Stepper) Adopt(m jacobian.Model, sizes []float64, noise Noise, gauge *jacobian.Gauge) {
	if s.measured.X != nil && gauge != nil {
		s.second.learn(s.measured, m, s.Squares, noise)
	}
	if gauge != nil {
		s.second.correctDiagonal(m, gauge, s.Squares, noise)
	}
	s.measured, s.model = m.Clone(), m.Clone()
	s.secant, s.secants = jacobian.NewSecant(m, sizes, noise.Norm), 0
	s.plan(sizes, noise)
}

// Follow moves the model to a point that was accepted, without a new stencil.
func (s *Stepper) Follow(to gate.Point, sizes []float64, noise Noise) {
	s.secant.Learn(&s.model, to.X, to.Rest, s.Squares.Weights, noise.Norm, true)
	s.secants++
	s.plan(sizes, noise)
}

func (s *Stepper) plan(sizes []float64, noise Noise) {
	s.sizes, s.noise = sizes, noise
	s.quadratic = NewQuadratic(s.model, s.Squares, sizes, noise)
	s.planned = s.stepWithin(s.radius)
}

func (s *Stepper) stepWithin(radius float64) Step {
	s.quadratic.second = nil
	if s.second.isUsed {
		s.quadratic.second = s.second.in(s.sizes)
	}
	lower, upper := s.Space.Moves(s.model.X, s.sizes)
	return s.quadratic.Step(radius, lower, upper)
}

// Planned is the next step, from the model's point.
func (s *Stepper) Planned() Step { return s.planned }

// Outlook is the step that the model would take if it were trusted over the variables' whole sizes.
func (s *Stepper) Outlook() Step {
	if !s.planned.IsDamped || s.radius >= 1 {
		return s.planned
	}
	return s.stepWithin(1)
}

// Model has the current slopes, and Measured those of the latest stencils alone.
func (s *Stepper) Model() jacobian.Model { return s.model }

// Measured is explained with [Stepper.Model].
func (s *Stepper) Measured() jacobian.Model { return s.measured }

// Hessian is that of f, for moves in the variables' sizes.
func (s *Stepper) Hessian() *mat.SymDense { return s.quadratic.Hessian() }

// Ratio is the share of its promise that the latest step kept.
func (s *Stepper) Ratio() float64 { return s.ratio }

// WasMisled reports whether slopes that were just measured have led to a poor first trial.
func (s *Stepper) WasMisled() bool { return s.wasMisled }

// Direction leads from that point to the end of the planned step.
func (s *Stepper) Direction(from []float64) []float64 {
	return numeric.Difference(s.destination(s.planned.Move), from)
}

func (s *Stepper) destination(move []float64) []float64 {
	x := make([]float64, len(move))
	s.Space.Advance(x, s.model.X, 1, numeric.Products(move, s.sizes))
	return x
}

// Search tries steps, within a shrinking radius, until one is lower. If the slopes rest on secants
// it soon gives up, and returns the line's own point: a new stencil is due, and no Recovery.
func (s *Stepper) Search(l search.Line, atFloor bool) (search.Step, search.Outcome, error) {
	// Secants get mostMisses, and none that is wild times its promise. They leave keptRadius of the radius to the next stencil.
	const mostMisses, wild, keptRadius = 2, 100, 0.3
	const negligible = 0.1 // of the noise
	stay, firstRadius := search.Step{Point: l.From}, s.radius
	firstLength := numeric.Norm(s.planned.Move)
	s.ratio, s.wasMisled = 0, false
	if firstLength == 0 {
		return stay, search.ArmijoOnly, nil
	}
	trials := trials{Stepper: s, line: l, firstLength: firstLength, atFloor: atFloor}
	for misses := 1; trials.count < s.MaxTrials; misses++ {
		t, err := trials.next(s.planned)
		if err != nil {
			return search.Step{}, search.Failed, err
		}
		s.ratio = t.ratio(s.noise.F)
		s.wasMisled = s.wasMisled || s.secants == 0 && s.ratio < poor
		if t.Passes() {
			s.resize(t.plan, numeric.Norm(t.move), atFloor)
			return t.Step, search.Satisfied, nil
		}
		s.radius = numeric.Norm(t.plan.Move) * s.shrinkage(t)
		if s.secants > 0 && (misses >= mostMisses || math.IsNaN(t.F) || t.Change > wild*t.promise) {
			s.radius = max(s.radius, keptRadius*firstRadius)
			return stay, search.ArmijoOnly, nil
		}
		if s.secants > 0 {
			s.secant.Learn(&s.model, t.X, t.Rest, s.Squares.Weights, s.noise.Norm, false)
			s.quadratic = NewQuadratic(s.model, s.Squares, s.sizes, s.noise)
		}
		s.planned = s.stepWithin(s.radius)
		if s.planned.Gain < negligible*s.noise.F {
			break
		}
	}
	if s.secants > 0 || atFloor {
		return stay, search.ArmijoOnly, nil
	}
	return search.Step{}, search.Failed, nil
}

// shrinkage goes by the parabola through a trial that was too long.
func (s *Stepper) shrinkage(t trial) float64 {
	const least, most = 0.25, 0.5
	slope := -2 * numeric.Dot(s.quadratic.gradient, t.move)
	return numeric.Clamp(numeric.Finite(slope/(2*(t.Change+slope))), least, most)
}

func (s *Stepper) resize(planned Step, length float64, atFloor bool) {
	const growth, fastGrowth, widest = 1.5, 4, 1e3
	switch {
	case planned.Gain < 2*s.noise.F || atFloor: // the values say nothing of the radius
		s.radius = max(s.radius, 2*length)
	case math.Abs(s.ratio-1) < 1-exact:
		s.radius = max(s.radius, fastGrowth*length)
	case s.ratio > good:
		s.radius = max(s.radius, growth*length)
	case s.ratio < poor && s.secants == 0:
		s.radius = length / 2
	case length < numeric.Norm(planned.Move)/2:
		s.radius = length
	}
	s.radius = min(s.radius, widest)
}
