package squares

import (
	"math"

	"gonum.org/v1/gonum/floats"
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

// trial is a point that was tried, with the gain that was expected there.
type trial struct {
	search.Trial
	move    []float64
	promise float64
}

// ratio forgives the noise of f.
func (t trial) ratio(noise float64) float64 {
	if math.IsNaN(t.F) {
		return math.Inf(-1)
	}
	return (noise - t.Change) / (noise + t.promise)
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
		step := s.planned
		t, err := trials.tryAndBend(step)
		if err != nil {
			return search.Step{}, search.Failed, err
		}
		s.ratio = t.ratio(s.noise.F)
		s.wasMisled = s.wasMisled || s.secants == 0 && s.ratio < poor
		if t.Passes() {
			s.resize(step, numeric.Norm(t.move), atFloor)
			return t.Step, search.Satisfied, nil
		}
		s.radius = numeric.Norm(step.Move) * s.shrinkage(t)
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

// trials is one search.
type trials struct {
	*Stepper
	line        search.Line
	firstLength float64
	atFloor     bool
	count       int
}

func (s *trials) try(move []float64, promise float64) (trial, error) {
	point, err := gate.At(s.Source, s.destination(move))
	if err != nil {
		return trial{}, err
	}
	t := trial{move: numeric.Quotients(numeric.Difference(point.X, s.model.X), s.sizes), promise: promise}
	t.Step = search.Step{Point: point, Length: numeric.Norm(move) / s.firstLength}
	t.Change = point.F - s.line.From.F
	t.Slack = s.Slack(s.noise.F, promise, s.atFloor)
	t.Allowed = t.Slack - s.Armijo*promise
	s.count++
	s.Refusals.Note(s.count, t.Trial)
	return t, nil
}

// tryAndBend returns the better of the step and, where that is poor, its bent form.
func (s *trials) tryAndBend(step Step) (trial, error) {
	t, err := s.try(step.Move, step.Gain)
	if err != nil {
		return t, err
	}
	if !math.IsNaN(t.F) && s.secants == 0 {
		plain := s.quadratic
		plain.second = nil
		shortfall := plain.gain(t.move) + t.F - s.Squares.Sum(s.model.Outputs)
		s.second.judge(numeric.Products(t.move, s.sizes), shortfall, 2*s.noise.F)
	}
	s.OnTrial(s.line, s.count, t.Trial, t.Verdict())
	if math.IsNaN(t.F) || s.count >= s.MaxTrials {
		return t, nil
	}
	// A bend is tried below that ratio, if it promises that share of what is left, and so many times the noise.
	const fair, share, clear = 0.4, 0.6, 3
	move, promise := s.bend(step, t)
	gained := max(0, -t.Change)
	isWorthIt := promise-gained > max(share*min(s.line.From.F-gained, step.Gain), clear*s.noise.F)
	if !isWorthIt || t.ratio(s.noise.F) >= fair {
		return t, nil
	}
	bent, err := s.try(move, promise)
	if err != nil {
		return t, err
	}
	verdict := bent.Verdict()
	if bent.Passes() && bent.F >= t.F {
		verdict = search.NoBetter
	}
	s.OnTrial(s.line, s.count, bent.Trial, verdict)
	if bent.F < t.F {
		return bent, nil
	}
	return t, nil
}

// change is that of the residuals over the move, by the model.
func (s *Stepper) change(move []float64) []float64 {
	return numeric.Products(s.model.Change(numeric.Products(move, s.sizes)), s.Squares.Weights)
}

// undo is a move, short beside the step, that takes back what it can of the residuals' surprise.
func (s *Stepper) undo(step Step, surprise []float64) []float64 {
	const longest = 0.5 // of the step
	pull := numeric.Products(s.model.Gradient(numeric.Products(surprise, s.Squares.Weights)), s.sizes)
	damping := max(step.damping, step.spectrum.dampingFor(pull, longest*numeric.Norm(step.Move)))
	return numeric.FiniteCopy(step.spectrum.solve(pull, damping))
}

// bend follows the curve u·τ + a·τ², on which the acceleration a undoes what it can of the trial's surprise. It returns the best move on that, and its gain.
func (s *trials) bend(step Step, t trial) (move []float64, gain float64) {
	const shortest, stride = 0.4, 0.9
	residuals, linear := s.Squares.Residuals(s.model.Outputs), s.change(t.move)
	quadratic := numeric.Difference(s.Squares.Residuals(t.Rest), numeric.Sum(residuals, linear))
	acceleration := s.undo(step, quadratic)
	floats.Add(quadratic, s.change(acceleration))

	a1, a2 := 2*numeric.Dot(residuals, linear), numeric.Dot(linear, linear)+2*numeric.Dot(residuals, quadratic)
	a3, a4 := 2*numeric.Dot(linear, quadratic), numeric.Dot(quadratic, quadratic)
	best := 0.0
	for tau := 1.0; tau > shortest; tau *= stride {
		if fall := -tau * (a1 + tau*(a2+tau*(a3+tau*a4))); fall > gain {
			best, gain = tau, fall
		}
	}
	return floats.AddScaledTo(make([]float64, len(t.move)), numeric.Scaled(best, t.move), best*best, acceleration), gain
}
