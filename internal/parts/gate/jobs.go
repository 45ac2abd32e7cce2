package gate

import (
	"fmt"
	"math"
	"sync"

	"fdlm/internal/parts/numeric"
)

// work is a batch on its way through the gate.
type work[P comparable] struct {
	purpose P
	batch   Batch
	values  Values
	// budgeted work asks the owner before each evaluation.
	budgeted bool
	// Prefetches are the batch's last points, which have purposes of their own.
	prefetches []prefetch[P]
}

func (w *work[P]) purposeAt(position int) P {
	k := position - (w.batch.Size - len(w.prefetches))
	if k >= 0 {
		return w.prefetches[k].purpose
	}
	return w.purpose
}

// cancelled marks an evaluation that was cut short; no finished one is infinite.
var cancelled = math.Inf(1)

// pass evaluates the points from that position on, until one is not admitted, and returns its position.
func (g *Gate[P]) pass(w work[P], from int) (next int) {
	lanes := g.prepareLanes(w.batch.Size - from)
	if len(lanes) > 1 {
		next = g.sideBySide(w, from, lanes)
	} else {
		next = g.oneByOne(w, from, lanes[0])
	}
	for k := from; k < next; k++ {
		if w.values.F[k] == cancelled {
			w.values.Drop(k)
			continue
		}
		g.tally.Finished++
		g.config.Owner.Count(w.purposeAt(k))
		if w.values.Failed(k) {
			g.tally.Failed++
		} else if w.budgeted {
			g.config.Owner.Observe(w.batch, w.values, k)
		}
	}
	g.tally.Rounds += Rounds(next, g.Width()) - Rounds(from, g.Width())
	return next
}

func (g *Gate[P]) prepareLanes(points int) []*lane {
	count := max(1, min(g.config.Jobs, points))
	for len(g.lanes) < count {
		g.lanes = append(g.lanes, newLane(g.config.Space))
	}
	for _, l := range g.lanes[:count] {
		l.changed = noBase
	}
	return g.lanes[:count]
}

func (g *Gate[P]) admits(w *work[P]) bool {
	allowance := math.MaxInt
	if w.budgeted {
		allowance = g.config.Owner.Allowance()
	}
	return g.ctx.Err() == nil && g.tally.Issued < allowance
}

func (g *Gate[P]) issue(w *work[P], position int, l *lane) Call[P] {
	g.tally.Issued++
	g.own++
	return Call[P]{w.purposeAt(position), g.tally.Issued, w.batch.Seed(position), l.load(g.config.Space, w.batch, position), w.values.Rest(position)}
}

func (g *Gate[P]) oneByOne(w work[P], from int, l *lane) (next int) {
	for next = from; next < w.batch.Size && g.admits(&w); next++ {
		call := g.issue(&w, next, l)
		w.values.F[next] = g.call(call, next)
	}
	return next
}

func (g *Gate[P]) sideBySide(w work[P], from int, lanes []*lane) (next int) {
	type task struct {
		position int
		call     Call[P]
		lane     *lane
	}
	tasks := make(chan task)
	idle := make(chan *lane, len(lanes))
	var workers sync.WaitGroup
	for _, l := range lanes {
		idle <- l
		workers.Go(func() {
			for t := range tasks {
				w.values.F[t.position] = g.call(t.call, t.position)
				idle <- t.lane
			}
		})
	}
	defer workers.Wait()
	defer close(tasks)
	for next = from; next < w.batch.Size; next++ {
		l := <-idle
		if !g.admits(&w) {
			break
		}
		tasks <- task{next, g.issue(&w, next, l), l}
	}
	return next
}

// call gives f, or NaN after a failure, or cancelled.
func (g *Gate[P]) call(call Call[P], position int) float64 {
	f, err := g.protectedCall(call)
	if err != nil && g.ctx.Err() != nil {
		return cancelled
	}
	if err == nil {
		err = checkOutputs(f, call.Rest)
	}
	if err != nil {
		g.noteFailure(position, err)
		return math.NaN()
	}
	return f
}

func (g *Gate[P]) protectedCall(call Call[P]) (f float64, err error) {
	defer func() {
		cause := recover()
		if cause != nil {
			err = fmt.Errorf("it panicked: %v", cause)
		}
	}()
	return g.config.Objective(g.ctx, call)
}

func checkOutputs(f float64, rest []float64) error {
	if !numeric.IsFinite(f) {
		return fmt.Errorf("it returned %v", f)
	}
	for i, v := range rest {
		if !numeric.IsFinite(v) {
			return fmt.Errorf("it returned %v as output %d", v, i+2)
		}
	}
	return nil
}
