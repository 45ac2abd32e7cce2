package blackbox

import (
	"context"
	"fmt"
	"io"
	"os"
	"sync"
	"sync/atomic"
	"time"

	"fdlm/engine"
)

const (
	// silenceCheck is how often a worker that has not answered yet is looked at, and silenceHint when the user is told.
	silenceCheck = 500 * time.Millisecond
	silenceHint  = 5 * time.Second
	// farewell is how long a worker may take to exit once its input has ended.
	farewell = 500 * time.Millisecond

	flushAdvice = "it must flush its output after each answer (Python: print(f, flush=True); C: fflush(stdout); awk: fflush(), and mawk -W interactive)"
)

// worker is a long-lived process that answers each line with a value.
type worker struct {
	*process
	input *os.File
	// answered signals an answer, or the end of the process.
	answered chan struct{}
	answer   atomic.Pointer[reading]
	// surplus counts the answers beyond the questions.
	surplus atomic.Int64
	served  int
}

type workerPool struct {
	mutex sync.Mutex
	idle  []*worker
}

func (pool *workerPool) take() *worker {
	pool.mutex.Lock()
	defer pool.mutex.Unlock()
	if len(pool.idle) == 0 {
		return nil
	}
	w := pool.idle[len(pool.idle)-1]
	pool.idle = pool.idle[:len(pool.idle)-1]
	return w
}

func (pool *workerPool) put(w *worker) {
	pool.mutex.Lock()
	defer pool.mutex.Unlock()
	pool.idle = append(pool.idle, w)
}

func (pool *workerPool) stopAll() {
	var stopping sync.WaitGroup
	for w := pool.take(); w != nil; w = pool.take() {
		stopping.Go(func() { w.stop(farewell) })
	}
	stopping.Wait()
}

func (o *Objective) startWorker() (*worker, error) {
	theirs, ours, err := os.Pipe()
	if err != nil {
		return nil, fmt.Errorf("could not be started: %w", err)
	}
	defer theirs.Close()
	w := &worker{input: ours, answered: make(chan struct{}, 1)}
	lines := &lineSplitter{take: func(line []byte) {
		if r, ok := o.spec.readLine(line); ok {
			w.answer.Store(&r)
			w.surplus.Add(1)
			w.signal()
		}
	}}
	if w.process, err = o.launcher.start(o.spec.Command, o.spec.Dir, theirs, lines); err != nil {
		ours.Close()
		return nil, err
	}
	go func() {
		<-w.finished
		lines.flush()
		w.signal()
	}()
	return w, nil
}

func (w *worker) signal() {
	select {
	case w.answered <- struct{}{}:
	default:
	}
}

func (w *worker) stop(patience time.Duration) {
	w.input.Close()
	select {
	case <-w.finished:
	case <-time.After(patience):
	}
	w.end()
}

func (o *Objective) askWorker(ctx context.Context, call engine.Call) (float64, error) {
	w := o.workers.take()
	if w != nil && w.hasFinished() {
		w.stop(0)
		w = nil
	}
	if w == nil {
		var err error
		if w, err = o.startWorker(); err != nil {
			return 0, &Failure{Command: o.spec.Command, Reason: err.Error()}
		}
	}
	r, failure := o.converse(ctx, w, newFields(o.spec.Names, call.X).line())
	if failure != nil {
		if w.stop(0); ctx.Err() != nil {
			return 0, ctx.Err()
		}
		failure.Command = o.spec.Command
		return 0, failure
	}
	w.served++
	defer o.workers.put(w)
	if r.problem != "" {
		return 0, &Failure{Command: o.spec.Command, Reason: r.problem, Output: w.output.String()}
	}
	return r.value, nil
}

// converse asks one question. After a failure the worker is of no further use.
func (o *Objective) converse(ctx context.Context, w *worker, question string) (reading, *Failure) {
	// An extra number would be taken for the answer to another point, so it must never pass.
	outOfStep := func() *Failure {
		return &Failure{Reason: "printed more numbers than it was asked for: give log lines some text, or send them to stderr", Output: w.output.String()}
	}
	if w.served > 0 && w.surplus.Load() > 0 {
		return reading{}, outOfStep()
	}
	w.surplus.Add(-1)
	// A worker that does not read must not block us; one that has died shows by its exit.
	go io.WriteString(w.input, question)

	waiting, giveUp := context.WithCancel(ctx)
	defer giveUp()
	if w.served == 0 {
		var watcher sync.WaitGroup
		watcher.Go(func() { o.watchSilence(waiting, w, giveUp) })
		defer watcher.Wait() // so that no hint comes after the evaluation
		defer giveUp()
	}
	timedOut := w.await(waiting, w.answered, o.spec.Timeout)
	switch surplus := w.surplus.Load(); {
	case surplus == 0:
		return *w.answer.Load(), nil
	case surplus > 0:
		return reading{}, outOfStep()
	case timedOut && w.served > 0:
		return reading{}, w.timeoutFailure(o.spec.Timeout)
	case timedOut:
		failure := w.timeoutFailure(o.spec.Timeout)
		failure.Reason += "; if it was not still computing, " + flushAdvice
		return reading{}, failure
	case !w.hasFinished():
		return reading{}, &Failure{Reason: "waits for the next point, but has not answered the first with a line that holds one number: " + flushAdvice, Output: w.output.String()}
	}
	failure := w.exitFailure(ctx)
	failure.Reason += " before it answered"
	failure.CutOff = failure.CutOff || w.served > 0 // a fresh worker shows whether the point is to blame
	return reading{}, failure
}

// watchSilence looks after a worker's first answer, which stays in its buffer if it does not flush.
func (o *Objective) watchSilence(ctx context.Context, w *worker, giveUp func()) {
	select {
	case <-w.running:
	case <-ctx.Done():
		return
	}
	checks := time.NewTicker(silenceCheck)
	defer checks.Stop()
	for waited, wasStarved := silenceCheck, false; ; waited += silenceCheck {
		select {
		case <-ctx.Done():
			return
		case <-checks.C:
		}
		starved := !o.spec.Slurm && w.family.waitsForInput()
		if starved && wasStarved {
			giveUp()
			return
		}
		if wasStarved = starved; waited == silenceHint {
			o.hint("The worker has not answered yet. If it is not still computing, " + flushAdvice + ".")
		}
	}
}
