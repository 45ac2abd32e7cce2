// Package gate is the one way to the objective. It counts the budget, spreads a batch over
// the jobs, retries failures, and recognizes the large values with which programs refuse a point.
//
// A call gives a vector of outputs, of which the first is the value to minimize. Calls begin
// in the order of their points, so their indices do not depend on the number of jobs.
package gate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"
	"sync"

	"fdlm/internal/parts/space"
)

const (
	// suspectStreak failures in a row raise the question whether the objective still works at all.
	// A program that fails half the time gives that many once in 4000 calls.
	suspectStreak = 12
	// healthChecks more at a point that once worked settle it.
	healthChecks = 3
	// cutOffRetries outlasts a node's restart, and does not spend the budget on a cluster that is gone.
	cutOffRetries = 3
)

// Call is one request to the objective. P is the owner's kind of purpose, which the gate only passes on.
type Call[P comparable] struct {
	Purpose P
	// Index counts from 1.
	Index int
	// Seed is that of [Batch.Seed].
	Seed int
	// X is in the caller's units, and Rest takes the outputs beside f.
	X, Rest []float64
}

// Config describes an objective, and how it may be called.
type Config[P comparable] struct {
	Objective func(ctx context.Context, call Call[P]) (f float64, err error)
	// Extra counts its outputs beside f.
	Extra int
	Space *space.Space
	// Jobs is how many evaluations may run at once, and Width how many at a time are planned for.
	Jobs, Width int
	// Retries is how often any failure is tried again. One that wraps CutOff is tried up to three times anyway.
	Retries int
	CutOff  error
	// Tally is nil, or holds counts to go on from. Gates that take turns may share it.
	Tally *Tally
	// Owner may be nil. Then there is no budget, and only the context ends the run.
	Owner Owner[P]
}

// Owner lets the gate's owner follow and limit the evaluations.
type Owner[P comparable] interface {
	// Announce comes before a batch, and Count after each of its evaluations that has finished.
	Announce(purpose P, size int)
	Count(purpose P)
	// Observe sees every value of the search, at its position in the batch.
	Observe(b Batch, values Values, position int)
	// Allowance comes before each evaluation, and may wait. It is how many may be begun in all.
	Allowance() int
	// Halt comes when the allowance is used up or the context is done. Unless it returns an error, the batch goes on.
	Halt() error
}

// Tally counts evaluations.
type Tally struct {
	// Issued counts those begun, Finished those of them that were not cancelled, and Failed those of them without a value.
	Issued, Finished, Failed int
	// Rounds counts the waits for them, with as many jobs as are planned for.
	Rounds int
}

// Gate is used by one goroutine, and calls the objective from up to Jobs.
type Gate[P comparable] struct {
	ctx    context.Context
	config Config[P]
	lanes  []*lane
	values Values
	ahead  ahead[P]

	tally *Tally
	// own counts the evaluations that this gate has begun.
	own           int
	failureStreak int

	mutex       sync.Mutex
	lastFailure error
	// cutOff holds the positions in the latest batch whose failure said nothing about the point.
	cutOff []int
}

// New returns a gate that evaluates until ctx is done.
func New[P comparable](ctx context.Context, config Config[P]) *Gate[P] {
	if config.Owner == nil {
		config.Owner = unlimited[P]{ctx}
	}
	return &Gate[P]{ctx: ctx, config: config, tally: cmp.Or(config.Tally, &Tally{})}
}

type unlimited[P comparable] struct{ ctx context.Context }

func (unlimited[P]) Announce(P, int)            {}
func (unlimited[P]) Count(P)                    {}
func (unlimited[P]) Observe(Batch, Values, int) {}
func (unlimited[P]) Allowance() int             { return math.MaxInt }
func (u unlimited[P]) Halt() error              { return context.Cause(u.ctx) }

// Widen is for an objective whose first answer has shown that it has so many outputs beside f.
func (g *Gate[P]) Widen(extra int) { g.config.Extra = extra }

// Tally is the count so far.
func (g *Gate[P]) Tally() Tally { return *g.tally }

// Own counts the evaluations that this gate has begun, and leaves out those of any other.
func (g *Gate[P]) Own() int { return g.own }

// LastFailure says why the latest failed evaluation did.
func (g *Gate[P]) LastFailure() error { return g.lastFailure }

// Evaluate gives the outputs at the batch's points, which are valid until its next call. An error is the owner's.
func (g *Gate[P]) Evaluate(purpose P, b Batch) (Values, error) {
	g.values.extra = g.config.Extra
	g.values.reset(b.Size)
	evaluate := g.evaluatePlainly
	if g.Width() > 1 {
		evaluate = g.evaluateAhead
	}
	if err := evaluate(purpose, b, g.values); err != nil {
		return Values{}, err
	}
	for k := range b.Size {
		if g.values.Failed(k) {
			g.failureStreak++
		} else {
			g.failureStreak = 0
		}
	}
	return g.values, nil
}

func (g *Gate[P]) evaluatePlainly(purpose P, b Batch, values Values) error {
	if err := g.attempt(work[P]{purpose: purpose, batch: b, values: values}); err != nil {
		return err
	}
	return g.retry(purpose, b, values)
}

// attempt evaluates each point once.
func (g *Gate[P]) attempt(w work[P]) error {
	w.budgeted = true
	g.cutOff = g.cutOff[:0]
	g.config.Owner.Announce(w.purpose, w.batch.Size)
	for next := 0; next < w.batch.Size; {
		next = g.pass(w, next)
		if g.ctx.Err() == nil && next == w.batch.Size {
			break
		}
		if err := g.config.Owner.Halt(); err != nil {
			return err
		}
	}
	return nil
}

func (g *Gate[P]) retry(purpose P, b Batch, values Values) error {
	var tried []int // the positions of the latest attempt, or nil for all
	for attempt := 1; ; attempt++ {
		positions := g.worthRetrying(values, tried, attempt)
		if len(positions) == 0 {
			return nil
		}
		again := NewValues(len(positions), values.Outputs())
		if err := g.attempt(work[P]{purpose: purpose, batch: b.Subset(positions), values: again}); err != nil {
			return err
		}
		for k, position := range positions {
			values.Put(position, again.F[k], again.Rest(k))
		}
		tried = positions
	}
}

func (g *Gate[P]) worthRetrying(values Values, tried []int, attempt int) []int {
	var positions []int
	for k := range values.F {
		if !values.Failed(k) {
			continue
		}
		latest := k
		if tried != nil {
			latest = slices.Index(tried, k)
		}
		wasCutOff := attempt <= cutOffRetries && slices.Contains(g.cutOff, latest)
		if wasCutOff || attempt <= g.config.Retries {
			positions = append(positions, k)
		}
	}
	return positions
}

// IsBroken is true if many evaluations in a row have failed, and x, which once worked, now fails too.
func (g *Gate[P]) IsBroken(purpose P, x []float64) (bool, error) {
	if g.failureStreak < suspectStreak {
		return false, nil
	}
	for range healthChecks {
		value := NewValues(1, 1+g.config.Extra)
		if err := g.attempt(work[P]{purpose: purpose, batch: Repeated(x, 1), values: value}); err != nil {
			return false, err
		}
		if !value.Failed(0) {
			g.failureStreak = 0
			return false, nil
		}
	}
	return true, nil
}

// Aside evaluates points that are no part of the search. They pass the owner's allowance,
// are not retried, and are not observed. It may be called from the owner's Halt.
func (g *Gate[P]) Aside(purpose P, b Batch) Values {
	values := NewValues(b.Size, 1+g.config.Extra)
	interrupted := len(g.cutOff)
	g.config.Owner.Announce(purpose, b.Size)
	g.pass(work[P]{purpose: purpose, batch: b, values: values}, 0)
	g.cutOff = g.cutOff[:interrupted] // the list belongs to the batch under way
	return values
}

func (g *Gate[P]) noteFailure(position int, cause error) {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	g.lastFailure = cause
	if errors.Is(cause, g.config.CutOff) {
		g.cutOff = append(g.cutOff, position)
	}
}
