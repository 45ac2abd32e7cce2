package engine

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// method is what differs between the solvers: the curvature model with its
// difference directions, the intervals, and the trial steps.
type method interface {
	// start measures the noise and the first gradient.
	start()
	// direction proposes where to go from the current gradient.
	direction() line
	// search looks along the line; its step means nothing if it failed.
	search(l line) (step, SearchOutcome)
	// update measures the gradient after a step, and learns from its change.
	update(taken step)
	// measureNoise estimates the noise anew, along the line or else a random direction.
	measureNoise(along *line, reason string)
	// bestInterval is the difference interval that suits the noise as now known.
	bestInterval() float64
	// assess says what the latest gradient shows.
	assess() assessment
	// slopes describes that gradient by variable. It may be costly, and changes nothing.
	slopes() slopes
	// resolution is how far each variable can move unnoticed, or nil if that is not known.
	resolution() []float64
}

// point is a place in the solver's variables, with its value.
type point struct {
	x []float64
	f float64
}

// line is a search direction from the current iterate.
type line struct {
	direction []float64
	// slope is the derivative along the direction.
	slope float64
	// gradient is given by variable if the bounds may bend the line, and is nil otherwise.
	gradient []float64
	// intervalStep is the step that moves by one difference interval.
	intervalStep float64
}

// step is the move of one iteration.
type step struct {
	point
	// length is its multiple of the direction; 0 if it stays or leaves the line.
	length float64
	// recovery is the case that chose it, or 0 after a successful search.
	recovery RecoveryCase
}

type assessment struct {
	// gain is how much the model expects f to fall yet.
	gain    float64
	atFloor bool
	// ending has no status while there is no reason to stop.
	ending ending
}

type slopes struct{ gradient, errors, intervals []float64 }

// solver is the state of one run that both methods share.
type solver struct {
	settings Settings
	tuning   Tuning
	space    *space
	gate     *gate
	steering steering
	events   chan<- Event
	random   *rand.Rand
	method   method

	point          // the iterate
	f0     float64 // the value at the start
	lowest point   // the lowest value of any evaluation
	// stencilBest is the paper's (x_s, f_s).
	stencilBest point
	noise       noiseState
	interval    float64
	differences Differences
	automatic   bool
	// inert marks the variables that have had no effect; it is nil before the first gradient.
	inert      []bool
	assessment *assessment

	iteration, iterations int // the one under way, and the last one completed
	recoveries            [5]int
	recovering, closing   bool
	issuedBefore          int // the evaluations up to the last completed iteration
	failureStreak         int
	metPenalty            bool

	ended  bool
	result Result
}

func newSolver(ctx context.Context, objective Evaluator, x0 []float64, settings Settings, link Link) *solver {
	sp := newSpace(x0, settings)
	unvalued := func(f float64) point { return point{slices.Clone(sp.start), f} }
	s := &solver{
		settings: settings, tuning: settings.Tuning, space: sp, events: link.Events,
		steering: steering{replay: link.Replay, pace: link.Pace, linger: link.Linger},
		random:   rand.New(rand.NewPCG(settings.Seed, 0x66646c6d)),
		point:    unvalued(math.NaN()), f0: math.NaN(), lowest: unvalued(math.Inf(1)), stencilBest: unvalued(math.Inf(1)),
		noise:       noiseState{level: valueOr(settings.NoiseLevel, 0), given: settings.NoiseLevel != nil},
		differences: settings.Differences, automatic: settings.Differences == Auto,
	}
	s.steering.replay.Then = slices.Clip(link.Replay.Then)
	s.gate = &gate{ctx: ctx, objective: objective, space: sp, jobs: settings.Jobs, admit: s.admit}
	if prior := link.Prior; prior != nil {
		s.gate.issued, s.gate.finished, s.gate.failed, s.gate.spent = prior.Evaluations, prior.Evaluations, prior.Failed, prior.Spent
		s.iteration, s.iterations, s.recoveries = prior.Iterations, prior.Iterations, prior.Recoveries
	}
	if s.automatic {
		s.differences = Forward
	}
	if settings.Method == Paper {
		s.method = newPaper(s)
	} else {
		s.method = newAdaptive(s)
	}
	return s
}

// run is the paper's Algorithm 1.
func (s *solver) run() {
	s.emit(Started{s.stamp(), s.settings.Method, s.differences, s.automatic, s.settings.Budget})
	if s.evaluateStart(); s.ended {
		return
	}
	s.method.start()
	for s.completeIteration(); !s.ended; s.completeIteration() {
		s.rest()
		s.iteration++
		line := s.method.direction()
		next, outcome := s.method.search(line)
		s.emit(Searched{s.stamp(), outcome, finite(next.length)})
		if outcome == SearchFailed {
			next = s.recoverFrom(line)
		}
		s.moveTo(next.point)
		s.junction(0)
		s.method.update(next)
	}
}

func (s *solver) evaluateStart() {
	s.f = s.valueAt(ForStart, s.x)
	s.f0 = s.f
	if math.IsNaN(s.f) {
		s.conclude(ending{status: Failed, message: fmt.Sprintf("The objective cannot be evaluated at the start: %v", s.gate.lastFailure)})
	} else if len(s.x) == 0 {
		s.conclude(ending{status: Converged, message: "The bounds fix every parameter, so there is nothing to optimize."})
	}
}

func (s *solver) moveTo(p point) {
	copy(s.x, p.x)
	s.f = p.f
}

// completeIteration reports the new iterate and applies the stopping tests.
func (s *solver) completeIteration() {
	if s.ended {
		return
	}
	if s.gate.issued == s.issuedBefore { // without this, overflow could make the loop spin for ever
		s.conclude(ending{status: Stalled, message: "No step or interval can be represented here: rescale the objective or its parameters."})
		return
	}
	s.iterations, s.issuedBefore = s.iteration, s.gate.issued
	s.assessment = new(s.method.assess())
	if s.watched() {
		s.emit(s.describeIterate())
	}
	if end := s.stoppingTest(); end.status != "" && !(end.optional && s.settings.KeepGoing) {
		s.conclude(end)
	}
}
