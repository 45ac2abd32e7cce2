package session

import (
	"context"
	"math"
	"slices"
	"sync"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/parts/numeric"
)

// computed evaluates a built-in problem, and holds the values until they are written down in bulk.
type computed struct {
	objective engine.Evaluator
	// kept is the index of the last value that has been, and before that of the last one before the engine's start.
	kept, before int

	mutex sync.Mutex
	// values follows kept. slices counts the evaluations that were for one.
	values []float64
	slices int
}

// Evaluate numbers the slices' calls apart, so that they change none of the search's random draws.
func (c *computed) Evaluate(ctx context.Context, call engine.Call) (float64, error) {
	index := call.Index
	c.mutex.Lock()
	if call.Purpose == engine.ForSlice {
		c.slices++
		call.Index = -index
	} else {
		call.Index -= c.slices
	}
	c.mutex.Unlock()
	f, err := c.objective.Evaluate(ctx, call)

	c.mutex.Lock()
	defer c.mutex.Unlock()
	c.kept = max(c.kept, c.before)
	for len(c.values) < index-c.kept {
		c.values = append(c.values, math.NaN())
	}
	if index > c.kept {
		c.values[index-c.kept-1] = f
	}
	return f, err
}

// upTo hands over the values by then. It is false if there are none, as for a nil receiver.
func (c *computed) upTo(stamp engine.Stamp) (feed.Computed, bool) {
	if c == nil {
		return feed.Computed{}, false
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	count := min(stamp.Evaluations-c.kept, len(c.values))
	if count <= 0 {
		return feed.Computed{}, false
	}
	taken := slices.Clone(c.values[:count])
	c.values = slices.Delete(c.values, 0, count)
	c.kept += count
	event := feed.Computed{Stamp: engine.Stamp{Iteration: stamp.Iteration, Evaluations: c.kept}, Values: make([]*float64, count)}
	for k := range taken {
		if numeric.IsFinite(taken[k]) {
			event.Values[k] = &taken[k]
		}
	}
	return event, true
}
