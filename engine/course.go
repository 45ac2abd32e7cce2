package engine

import (
	"context"

	"fdlm/internal/parts/gate"
)

// course is what belongs to a run as a whole, whether one solver makes it or several take turns.
type course struct {
	ctx       context.Context
	settings  Settings
	objective Evaluator
	// several is nil for an objective with one value.
	several  *outputs
	account  *account
	steering *steering

	// hasConcluded is true while a result stands.
	hasConcluded bool
	result       Result
}

func newCourse(ctx context.Context, objective Evaluator, several *outputs, settings Settings, link Link) *course {
	counts := &account{events: link.Events}
	if prior := link.Prior; prior != nil {
		counts.tally = gate.Tally{Issued: prior.Evaluations, Finished: prior.Evaluations, Failed: prior.Failed, Rounds: prior.Rounds}
		counts.spent, counts.recoveries = prior.Spent, prior.Recoveries
		counts.iteration, counts.completed = prior.Iterations, prior.Iterations
	}
	return &course{
		ctx: ctx, settings: settings, objective: objective, several: several,
		account: counts, steering: newSteering(ctx, settings, link, counts),
	}
}

// account has a run's counts, and sends the events that they stamp.
type account struct {
	// events is nil if nobody watches.
	events chan<- Event
	tally  gate.Tally
	spent  Spent
	// iteration is the one under way, and completed the last that was.
	iteration, completed int
	recoveries           [5]int
}

// watched lets a frequent or costly event be left unmade.
func (a *account) watched() bool { return a.events != nil }

func (a *account) emit(event Event) {
	if a.watched() {
		a.events <- event
	}
}

func (a *account) stamp() Stamp { return Stamp{a.iteration, a.tally.Issued} }

// supervisor decides what becomes of a solver's endings. The solver does not know whether it is the only one.
type supervisor interface {
	// settle takes an ending. Unless it returns an error, the solver goes on.
	settle(s *solver, end ending) error
	// admitAudit comes before each audit, and returns an error if the solver is to end without one.
	admitAudit(s *solver) error
	// keptBack is how many evaluations of the budget must be left for the result.
	keptBack() int
	// hasPlans reports whether more budget would be of use, even to a solver that has ended.
	hasPlans() bool
	// amend adds what the solver does not know to its result.
	amend(s *solver, r *Result)
}

// alone supervises a run's only solver.
type alone struct{ *solver }

func (alone) settle(s *solver, end ending) error { return s.conclude(end) }
func (alone) admitAudit(*solver) error           { return nil }
func (a alone) keptBack() int                    { return a.closingDraws() }
func (alone) hasPlans() bool                     { return false }
func (alone) amend(*solver, *Result)             {}
