package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
)

// gate is the one way to the objective. It counts the budget, honours pause and
// cancellation, and spreads a batch over the jobs.
type gate struct {
	ctx       context.Context
	objective Evaluator
	space     *space
	jobs      int
	lanes     []*lane
	// admit waits out a pause, and reports whether one more evaluation may begin.
	admit func() bool

	// issued counts the evaluations begun, and finished those that were not cancelled.
	issued, finished, failed int
	spent                    Spent

	mutex       sync.Mutex
	lastFailure error
	// cutOff holds the positions in the batch that failed with ErrRetry.
	cutOff []int
}

// cancelled marks an evaluation that was cut short; no finished one is infinite.
var cancelled = math.Inf(1)

// pass evaluates the batch's points from position next on, until one is not
// admitted, and returns that position. Values have the solver's sign, and are NaN after a failure.
func (g *gate) pass(b batch, next int, call Call, values []float64) int {
	from := next
	if lanes := g.prepareLanes(b.size - next); len(lanes) > 1 {
		next = g.sideBySide(b, next, call, values, lanes)
	} else {
		for ; next < b.size && g.admit(); next++ {
			g.issued++
			call.Index, call.X = g.issued, lanes[0].load(g.space, b, next)
			values[next] = g.call(call, next)
		}
	}
	for k := from; k < next; k++ {
		if values[k] == cancelled {
			values[k] = math.NaN()
			continue
		}
		g.finished++
		g.spent.Add(call.Purpose)
		if math.IsNaN(values[k]) {
			g.failed++
		}
	}
	return next
}

func (g *gate) prepareLanes(points int) []*lane {
	count := min(g.jobs, points)
	for len(g.lanes) < count {
		g.lanes = append(g.lanes, newLane(g.space))
	}
	for _, l := range g.lanes[:count] {
		l.changed = -1
	}
	return g.lanes[:count]
}

// sideBySide begins evaluations in index order, so that the run does not depend on the number of lanes.
func (g *gate) sideBySide(b batch, next int, call Call, values []float64, lanes []*lane) int {
	type task struct {
		position int
		call     Call
		lane     *lane
	}
	tasks, idle := make(chan task), make(chan *lane, len(lanes))
	var workers sync.WaitGroup
	for _, l := range lanes {
		idle <- l
		workers.Go(func() {
			for t := range tasks {
				values[t.position] = g.call(t.call, t.position)
				idle <- t.lane
			}
		})
	}
	defer workers.Wait()
	defer close(tasks)
	for ; next < b.size; next++ {
		l := <-idle
		if !g.admit() {
			break
		}
		g.issued++
		call.Index, call.X = g.issued, l.load(g.space, b, next)
		tasks <- task{next, call, l}
	}
	return next
}

func (g *gate) call(call Call, position int) (value float64) {
	defer func() {
		if cause := recover(); cause != nil {
			value = g.fail(position, fmt.Errorf("it panicked: %v", cause))
		}
	}()
	value, err := g.objective.Evaluate(g.ctx, call)
	switch {
	case err != nil && g.ctx.Err() != nil:
		return cancelled
	case err != nil:
		return g.fail(position, err)
	case !isFinite(value):
		return g.fail(position, fmt.Errorf("it returned %v", value))
	}
	return g.space.sign * value
}

func (g *gate) fail(position int, cause error) float64 {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if g.lastFailure = cause; errors.Is(cause, ErrRetry) {
		g.cutOff = append(g.cutOff, position)
	}
	return math.NaN()
}
