// Package gonumopt lets gonum's [optimize.Minimize] use the fdlm solver as its method.
package gonumopt

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"sync"

	"gonum.org/v1/gonum/optimize"

	"fdlm/engine"
)

// Method is an [optimize.Method] that needs function values only. The zero value works.
//
// gonum's limits and convergence tests apply beside the solver's own, and
// optimize.Settings.Concurrent takes the place of Settings.Jobs. Prefer Settings.Budget
// to gonum's FuncEvaluations, which leaves no room to measure the final value.
type Method struct {
	Settings engine.Settings
	// Result is the solver's own account of the latest run, with the noise and f's error.
	Result engine.Result

	err error
}

var (
	_ optimize.Method   = (*Method)(nil)
	_ optimize.Statuser = (*Method)(nil)
)

// Uses reports that the method needs neither gradient nor Hessian.
func (m *Method) Uses(optimize.Available) (optimize.Available, error) {
	return optimize.Available{}, nil
}

// Init accepts any number of concurrent tasks.
func (m *Method) Init(_, tasks int) int {
	m.Result, m.err = engine.Result{}, nil
	return tasks
}

// Status translates how the latest run ended.
func (m *Method) Status() (optimize.Status, error) {
	status := m.Result.Status
	switch {
	case m.err != nil:
		return optimize.Failure, m.err
	case status == engine.Converged || status == engine.NoiseFloor:
		return optimize.MethodConverge, nil
	case status == engine.BudgetSpent:
		return optimize.FunctionEvaluationLimit, nil
	case status == engine.TimeUp:
		return optimize.RuntimeLimit, nil
	}
	return optimize.Failure, errors.New(m.Result.Message)
}

// Run is called by [optimize.Minimize].
func (m *Method) Run(operations chan<- optimize.Task, results <-chan optimize.Task, tasks []optimize.Task) {
	defer close(operations)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	b := newBridge(operations, len(tasks))
	var background sync.WaitGroup
	defer background.Wait()
	background.Go(func() { b.route(results, cancel) })

	events := make(chan engine.Event)
	var reporter sync.WaitGroup
	reporter.Go(func() {
		for event := range events {
			if iterate, ok := event.(engine.Iterated); ok {
				b.exchange(ctx, optimize.MajorIteration, iterate.X, iterate.F)
			}
		}
	})
	settings := m.Settings
	settings.Jobs = len(tasks)
	m.Result, m.err = engine.Run(ctx, b, slices.Clone(tasks[0].X), settings, engine.Link{Events: events})
	reporter.Wait()

	if m.Result.Draws > 0 {
		b.exchange(ctx, optimize.MajorIteration, m.Result.X, m.Result.F)
	}
	if ctx.Err() == nil {
		operations <- optimize.Task{Op: optimize.MethodDone, Location: &optimize.Location{}}
	}
}

// bridge turns the solver's calls into gonum's tasks, and waits for their answers.
type bridge struct {
	operations chan<- optimize.Task
	// idle holds the IDs of the tasks not under way; answers has a mailbox for each.
	idle    chan int
	answers []chan float64
	// over is closed once gonum sends no more answers.
	over chan struct{}
}

func newBridge(operations chan<- optimize.Task, tasks int) *bridge {
	b := &bridge{operations: operations, idle: make(chan int, tasks), over: make(chan struct{})}
	for id := range tasks {
		b.idle <- id
		b.answers = append(b.answers, make(chan float64, 1))
	}
	return b
}

func (b *bridge) route(results <-chan optimize.Task, stop func()) {
	defer close(b.over)
	for task := range results {
		if task.Op == optimize.PostIteration {
			stop()
		} else {
			b.answers[task.ID] <- task.F
		}
	}
}

// Evaluate implements [engine.Evaluator].
func (b *bridge) Evaluate(ctx context.Context, call engine.Call) (float64, error) {
	f, answered := b.exchange(ctx, optimize.FuncEvaluation, call.X, 0)
	if !answered {
		return 0, cmp.Or(ctx.Err(), context.Canceled)
	}
	return f, nil
}

// exchange sends one task. After gonum has ended the run it still takes iterates, but answers nothing.
func (b *bridge) exchange(ctx context.Context, op optimize.Operation, x []float64, f float64) (answer float64, answered bool) {
	id := <-b.idle
	defer func() { b.idle <- id }()
	if ctx.Err() != nil {
		<-b.over
		if op == optimize.FuncEvaluation {
			return 0, false
		}
	}
	b.operations <- optimize.Task{ID: id, Op: op, Location: &optimize.Location{X: slices.Clone(x), F: f}}
	select {
	case answer = <-b.answers[id]:
		return answer, true
	case <-b.over:
		return 0, false
	}
}
