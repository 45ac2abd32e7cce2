package probe

import (
	"context"
	"fmt"
	"math"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"

	"fdlm/engine"
)

// caller evaluates points side by side, and keeps count.
type caller struct {
	ctx       context.Context
	objective engine.Evaluator
	jobs      int
	// penalty is the size from which a value counts as a refusal, or 0 before the first.
	penalty float64

	mutex         sync.Mutex
	count, failed int
	busy          time.Duration
	lastFailure   error
}

// evaluate gives NaN for a failure.
func (c *caller) evaluate(points [][]float64) []float64 {
	values := make([]float64, len(points))
	var group errgroup.Group
	group.SetLimit(max(c.jobs, 1))
	for k, x := range points {
		c.count++
		call := engine.Call{Index: c.count, Purpose: engine.ForNoise, X: x}
		group.Go(func() error {
			values[k] = c.call(call)
			return nil
		})
	}
	_ = group.Wait() // failures are in the values
	return values
}

func (c *caller) call(call engine.Call) float64 {
	if c.ctx.Err() != nil {
		return math.NaN()
	}
	began := time.Now()
	f, err := c.objective.Evaluate(c.ctx, call)
	if err == nil && (math.IsNaN(f) || math.Abs(f) > 1e300 || c.penalty > 0 && math.Abs(f) >= c.penalty) {
		err = fmt.Errorf("it returned %v", f)
	}
	c.mutex.Lock()
	defer c.mutex.Unlock()
	if c.busy += time.Since(began); err != nil {
		c.failed, c.lastFailure = c.failed+1, err
		return math.NaN()
	}
	return f
}
