package engine

import (
	"cmp"
	"fmt"
	"math"
	"math/rand/v2"

	"fdlm/internal/parts/multistart"
	"fdlm/internal/parts/numeric"
)

// tournament supervises a run with several starts. Each has a solver of its own, and they take turns.
// A start that gets clearly ahead of all before it is the leader: only that one is audited, and kept for the result.
type tournament struct {
	*course
	region *multistart.Region
	limits multistart.Limits
	random *rand.Rand

	// running is nil between two starts, and leader until the first has ended.
	running, leader *entrant
	// ends holds the distinct ones so far, and made counts the starts that led to them.
	ends []*place
	made int
	// promising is nil, or a point between two ends that is lower than the leader.
	promising []float64
	// hasReturned is true while the leader has the rest of the run to itself.
	hasReturned bool
	// isDecided is true once an ending has made further starts pointless, and isOver once the result stands for good.
	isDecided, isOver bool
}

// entrant is one start.
type entrant struct {
	*solver
	number int
	trail  multistart.Trail
	// ending is its own, or has the status Abandoned. place is where it has led.
	ending ending
	place  *place
}

var _ supervisor = (*tournament)(nil)

func newTournament(first *solver) *tournament {
	t := &tournament{course: first.course, region: multistart.NewRegion(first.space), random: numeric.Stream(first.settings.Seed, 0)}
	t.enter(first)
	return t
}

func (t *tournament) enter(s *solver) {
	s.supervisor = t
	t.running, t.hasReturned = &entrant{solver: s, number: t.made + 1}, false
	t.announce(t.running, s.space.Parameters(s.space.Start))
}

func (t *tournament) announce(e *entrant, x []float64) {
	t.account.emit(StartBegan{t.account.stamp(), e.number, t.steering.starts, x, t.hasReturned, e.now.differences, e.now.automatic})
}

// run goes on until the result is settled. An error only says that a solver has ended.
func (t *tournament) run() {
	t.race()
	for !t.isOver {
		if !t.hasStartsLeft() {
			t.finishLeader()
		} else if err := t.drawStart(); err == nil {
			t.race()
		}
	}
}

func (t *tournament) hasStartsLeft() bool { return t.made < t.steering.starts || t.promising != nil }

// drawStart enters the best point of a sample. It evaluates through the leader, which knows a penalty from a value.
func (t *tournament) drawStart() error {
	leader, z := t.leader, t.promising
	t.promising = nil
	for z == nil {
		source := leader.calls.sourceFor(ForScouting)
		sample := t.region.Sample(t.random, source.Width())
		values, err := source.Evaluate(sample)
		if err != nil {
			return err
		}
		z = t.limits.Best(sample, values, leader.space.Dim())
	}
	t.account.iteration++
	t.enter(newSolver(t.course, leader.space.From(z), t.random.Uint64()))
	return nil
}

// race runs the start until it ends by itself, or is abandoned.
func (t *tournament) race() {
	e := t.running
	err := e.start()
	e.trail.Add(0, e.now.f0)
	for err == nil {
		if err = e.rest(); err == nil {
			err = t.review(e)
		}
		if err == nil {
			err = e.iterate()
		}
	}
	if !t.isOver {
		t.record(e)
	}
}

// review abandons a start that is not worth another iteration.
func (t *tournament) review(e *entrant) error {
	skip := t.steering.skip
	t.steering.skip = nil
	if skip != nil && cmp.Or(skip.Start, e.number) == e.number {
		return e.end(abandonedEnding("it was skipped"))
	}
	if share := t.shareOf(e); e.calls.searched() >= share {
		return e.end(abandonedEnding(fmt.Sprintf("it has had its %d calls", share)))
	}
	if t.leader == nil {
		return nil
	}
	now := t.headingOf(e.solver)
	e.trail.Add(e.calls.searched(), now.F)
	if e.trail.Lags(now, t.leader.place.Standing, e.assessment.gain) {
		return e.end(t.laggingEnding())
	}
	return nil
}

// shareOf is the most calls that a start gets before the others have had their turn. Under a loud noise any start would use
// them all, and so gets half, which leaves the rest of the default budget to the best.
func (t *tournament) shareOf(e *entrant) int {
	share := t.settings.budgetOfStart(e.space.Dim())
	if e.loud() != nil {
		return share / 2
	}
	return share
}

func (t *tournament) laggingEnding() ending {
	return abandonedEnding(fmt.Sprintf("it will not beat start %d", t.leader.number))
}

func (t *tournament) leads(s *solver) bool {
	return t.leader == nil || !math.IsNaN(s.now.F) && t.standingOf(s).Beats(t.leader.place.Standing)
}

// finishLeader concludes the run, or first lets the leader go on: it may have been abandoned, or be asked to keep going.
func (t *tournament) finishLeader() {
	e := t.leader
	if !t.hasReturned {
		t.hasReturned = true
		t.announce(e, e.space.Parameters(e.now.X))
	}
	var err error
	if e.ending.status != Abandoned {
		err = t.conclude(e.solver, e.ending)
	}
	for err == nil && !t.hasStartsLeft() {
		e.ending = abandonedEnding("more starts were asked for")
		if err = e.rest(); err == nil {
			err = e.iterate()
		}
	}
	if !t.isOver {
		e.place.adopt(e, t.standingOf(e.solver))
	}
}

func (t *tournament) settle(s *solver, end ending) error {
	isWall := end.status == BudgetSpent || end.status == Stopped || end.status == TimeUp
	isPassedOver := math.IsNaN(s.now.F) && t.leader != nil
	switch {
	case isWall:
		return t.concludeEarly()
	case end.status == Failed && !isPassedOver, end.status == Converged && s.hasMetTarget():
		t.isDecided = true
		return t.conclude(t.best(), end)
	}
	cmp.Or(t.running, t.leader).ending = end
	return errEnded
}

// best is the solver whose result the run would give now.
func (t *tournament) best() *solver {
	if t.running != nil && t.leads(t.running.solver) {
		return t.running.solver
	}
	return t.leader.solver
}

// concludeEarly keeps the leader's own ending where the budget has only cut off other starts.
func (t *tournament) concludeEarly() error {
	best := t.best()
	end := best.wall()
	if end.status == BudgetSpent && t.isAtLeadersEnd(best) && t.leader.ending.status != Abandoned {
		end = t.leader.ending
	}
	return t.conclude(best, end)
}

// isAtLeadersEnd is false for any other solver, and once a drawn point has proved better.
func (t *tournament) isAtLeadersEnd(s *solver) bool {
	return t.leader != nil && s == t.leader.solver && (t.hasReturned || !t.leads(s))
}

func (t *tournament) conclude(s *solver, end ending) error {
	err := s.conclude(end)
	t.isOver = err != nil
	return err
}

func (t *tournament) admitAudit(s *solver) error {
	if t.hasReturned || t.leads(s) {
		return nil
	}
	return s.end(t.laggingEnding())
}

func (t *tournament) keptBack() int {
	draws := 0
	for _, e := range []*entrant{t.running, t.leader} {
		if e != nil {
			draws = max(draws, e.closingDraws())
		}
	}
	return draws
}

func (t *tournament) hasPlans() bool { return !t.isDecided && (!t.hasReturned || t.hasStartsLeft()) }
