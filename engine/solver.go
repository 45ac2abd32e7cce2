package engine

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/outlier"
	"fdlm/internal/parts/search"
	"fdlm/internal/parts/space"
)

// errEnded says that the solver has ended. Whoever gets it returns it at once, up to [solver.run].
var errEnded = errors.New("the run has ended")

// solver runs a method: the loop, Recovery, the junctions for steering, and the end.
type solver struct {
	*course
	environment
	supervisor supervisor
	method     method

	// assessment is that of the last completed iteration, or nil.
	assessment *assessment
	// issuedBefore counts the evaluations up to the last completed iteration.
	issuedBefore int

	// latestDirection is that of the latest line search, or empty.
	latestDirection []float64

	inspection inspection
}

// newSolver returns one that begins at the space's start, and is the run's only one.
func newSolver(c *course, sp *space.Space, seed uint64) *solver {
	const stream = 0x66646c6d // "fdlm": any value serves, but another would change every seeded run
	s, settings, several := &solver{course: c}, c.settings, c.several
	s.supervisor = alone{s}
	s.tuning = settings.Tuning
	s.names = settings.Names
	s.given = settings.Constraints
	s.tolerance = settings.Tolerance
	s.space = sp
	s.random = rand.New(rand.NewPCG(seed, stream))
	s.now = newIterate(sp, settings)
	s.report = &reporter{account: c.account, now: s.now}
	s.calls = &caller{
		objective: c.objective, several: several, now: s.now, report: s.report, target: settings.Target,
		seed: settings.Seed, isSeeded: settings.Seeded,
		keeper: &incumbent.Keeper{}, allowance: s.allowance, halt: s.halt, end: s.end,
		admitAudit: func() error { return s.supervisor.admitAudit(s) },
	}
	s.calls.open(c.ctx, sp, settings)
	if settings.Method != Paper {
		s.calls.guard = &outlier.Guard{OnOutlier: s.calls.noteOutlier}
	}
	if several != nil {
		s.calls.keeper.Limits = several.Limits
		s.calls.isLinearized = settings.Method == LeastSquares || settings.Method == Constrained
		s.calls.passesOutputs = several.names != nil || s.calls.isLinearized
	}
	switch settings.Method {
	case Paper:
		s.method = newPaper(s.environment)
	case LeastSquares, Constrained:
		s.method = newRelay(s.environment, newLinearized(s.environment))
	default:
		s.method = newRelay(s.environment, newAdaptive(s.environment))
	}
	return s
}

func newIterate(sp *space.Space, settings Settings) *iterate {
	now := &iterate{
		Point: gate.Point{X: slices.Clone(sp.Start), F: math.NaN()}, f0: math.NaN(), sign: 1,
		noise: &level.Noise{Value: valueOr(settings.NoiseLevel, 0), IsGiven: settings.NoiseLevel != nil}, differences: settings.Differences,
	}
	if settings.Maximize {
		now.sign = -1
	}
	if settings.Differences == Auto {
		now.differences = Forward
		now.automatic = true
	}
	return now
}

// run goes on until the result is settled.
func (s *solver) run() {
	err := s.start()
	for err == nil {
		if err = s.rest(); err == nil {
			err = s.iterate()
		}
	}
}

func (s *solver) end(end ending) error { return s.supervisor.settle(s, end) }

func (s *solver) start() error {
	if err := s.evaluateStart(); err != nil {
		return err
	}
	if err := s.method.start(); err != nil {
		return err
	}
	return s.completeIteration()
}

// iterate is one pass of the paper's Algorithm 1.
func (s *solver) iterate() error {
	s.report.iteration++
	s.now.hasSearched = true
	line := s.method.direction()
	s.latestDirection = append(s.latestDirection[:0], line.Direction...)
	next, err := s.findStep(line)
	if err != nil {
		return err
	}
	s.now.Set(next.Point)
	if err := s.junction(0); err != nil {
		return err
	}
	if err := s.method.update(next); err != nil {
		return err
	}
	return s.completeIteration()
}

// findStep searches along the line, and turns to Recovery if that fails.
func (s *solver) findStep(line search.Line) (step, error) {
	found, outcome, err := s.method.search(line)
	if err != nil {
		return step{}, err
	}
	s.report.search(outcome, found.Length)
	if outcome == search.Failed {
		return s.recoverFrom(line)
	}
	return step{Step: found}, nil
}

func (s *solver) evaluateStart() error {
	start, err := gate.At(s.calls.sourceFor(ForStart), s.now.X)
	if err != nil {
		return err
	}
	start.Rest = s.calls.first
	s.now.Set(start)
	s.now.f0 = start.F
	if math.IsNaN(start.F) {
		return s.end(noStartEnding(s.calls.gate.LastFailure()))
	}
	if s.space.Dim() == 0 && s.settings.Method != Constrained {
		return s.end(fixedEnding())
	}
	return nil
}

// completeIteration reports the new iterate and applies the stopping tests.
func (s *solver) completeIteration() error {
	issued := s.calls.searched()
	if issued == s.issuedBefore { // without this, overflow could make the loop spin for ever
		return s.end(ending{status: Stalled, message: "No step or interval can be represented here: rescale the objective or its parameters."})
	}
	s.issuedBefore = issued
	s.report.completed = s.report.iteration
	s.assessment = new(s.method.assess())
	if s.report.watched() {
		s.report.emit(s.describeIterate())
	}
	end, err := s.inspect(s.stoppingTest())
	if err != nil || end.status == "" {
		return err
	}
	return s.end(end)
}
