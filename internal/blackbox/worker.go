package blackbox

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"
	"time"

	"fdlm/engine"
	"fdlm/internal/output"
)

const (
	// silenceCheck is how often a worker that has not answered yet is looked at, and silenceHint when the user is told.
	silenceCheck = 500 * time.Millisecond
	silenceHint  = 5 * time.Second
	// farewell is how long a worker may take to exit once its input has ended.
	farewell = 500 * time.Millisecond

	flushAdvice = "it must flush its output after each answer (Python: print(f, flush=True); C: fflush(stdout); awk: fflush(), and mawk -W interactive)"
)

const (
	// relayPatience is how long a worker behind srun, which reads for it, has to print what it does at its start.
	relayPatience = 500 * time.Millisecond

	outOfStep    = "printed more numbers than it was asked for: give log lines some text, or send them to stderr"
	leftOverHint = "The worker printed a number after its last answer. If it also prints one before its first, and reads its points ahead " +
		"(as through ssh or srun), every answer belonged to the point before: give log lines some text, or send them to stderr."
)

// worker is a long-lived process that answers each line with a value.
type worker struct {
	*process
	talk      *conversation
	listening sync.WaitGroup
	served    int
}

type workerPool struct {
	mutex sync.Mutex
	idle  []*worker
	// asked counts the questions, and surpluses the times that a worker gave more than an answer.
	asked, surpluses atomic.Int64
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

// isUnreliable is true once surplus numbers are the rule. Those that passed for answers cannot be told then.
func (pool *workerPool) isUnreliable() bool {
	const oneIn = 4
	surpluses := pool.surpluses.Load()
	return surpluses > 1 && surpluses*oneIn >= pool.asked.Load()
}

// stopAll is true if a worker had a number left over.
func (pool *workerPool) stopAll() bool {
	var stopping sync.WaitGroup
	var hadMore atomic.Bool
	for w := pool.take(); w != nil; w = pool.take() {
		stopping.Go(func() {
			if w.stop(farewell) > 0 {
				hadMore.Store(true)
			}
		})
	}
	stopping.Wait()
	return hadMore.Load()
}

func (o *Objective) startWorker() (*worker, error) {
	talk, err := newConversation(o.format(), o.spec.FailOn)
	if err != nil {
		return nil, errors.New(whyNotStarted(err, o.spec.Command[0], o.spec.Dir))
	}
	w := &worker{talk: talk}
	w.process, err = o.launcher.start(workspace{args: o.spec.Command, dir: o.spec.Dir}, "", talk.itsQuestions, talk.itsAnswers)
	if err != nil {
		talk.close()
		return nil, err
	}
	talk.itsAnswers.Close()
	talk.shown = &w.output
	w.listening.Go(talk.listen)
	w.listening.Go(func() {
		<-w.finished
		talk.signal()
	})
	return w, nil
}

// stop returns the count of answers that nobody had taken.
func (w *worker) stop(patience time.Duration) int {
	w.talk.questions.Close()
	select {
	case <-w.finished:
	case <-time.After(patience):
	}
	w.end()
	_, leftOver := w.talk.take()
	w.talk.close()
	w.listening.Wait()
	return leftOver
}

func (o *Objective) askWorker(ctx context.Context, call engine.Call) (output.Reading, error) {
	if o.workers.isUnreliable() {
		return output.Reading{}, &Failure{Command: o.spec.Command, Reason: outOfStep}
	}
	o.workers.asked.Add(1)
	w := o.workers.take()
	if w != nil && w.hasFinished() {
		w.stop(0)
		w = nil
	}
	if w == nil {
		var err error
		w, err = o.startWorker()
		if err != nil {
			return output.Reading{}, &Failure{Command: o.spec.Command, Reason: err.Error()}
		}
	}
	r, failure := o.converse(ctx, w, o.spec.fieldsOf(call).question())
	if failure != nil {
		w.stop(0)
		if isInterrupted(ctx) {
			return r, ctx.Err()
		}
		failure.ifGivenUp(ctx)
		failure.Command = o.spec.Command
		return r, failure
	}
	w.served++
	defer o.workers.put(w)
	if r.Problem != "" {
		return r, &Failure{Command: o.spec.Command, Reason: r.Problem, Output: w.output.String()}
	}
	return r, nil
}

// converse asks one question. After a failure the worker is of no further use.
func (o *Objective) converse(ctx context.Context, w *worker, question string) (output.Reading, *Failure) {
	waiting, giveUp := context.WithCancel(ctx)
	var watchers sync.WaitGroup
	defer watchers.Wait() // so that no hint comes after the evaluation
	defer giveUp()
	if w.served == 0 {
		showOutput(ctx, &w.output, 0)
		watchers.Go(func() { o.watchSteps(waiting, w.process) })
	} else {
		showOutput(ctx, &w.output, w.output.length())
	}
	timeout, timedOut := o.putQuestion(waiting, w, question)
	if _, early := w.talk.take(); early > 0 && w.served > 0 {
		return output.Reading{}, o.surplusFailure(w)
	}
	w.talk.forgetLog()
	if w.served == 0 {
		watchers.Go(func() { o.watchSilence(waiting, w, giveUp) })
	}
	if !timedOut && !w.hasFinished() && waiting.Err() == nil {
		w.talk.end()
		timedOut = w.await(waiting, w.talk.news, timeout)
	}
	r, count := w.talk.take()
	switch {
	case w.talk.alarmed() != "": // a number may still follow, so the worker is replaced
		return r, &Failure{Reason: w.talk.alarmed(), Output: w.output.String()}
	case count == 1:
		return r, nil
	case count > 1:
		return r, o.surplusFailure(w)
	case timedOut && w.served > 0:
		return r, w.timeoutFailure(o.spec.Timeout)
	case timedOut:
		failure := w.timeoutFailure(o.spec.Timeout)
		failure.Reason += "; if it was not still computing, " + o.silenceAdvice(w)
		return r, failure
	case !w.hasFinished():
		return r, &Failure{Reason: "waits for the next point, but has not answered the first: " + o.silenceAdvice(w), Output: w.output.String()}
	}
	failure := w.exitFailure(ctx)
	failure.Reason += " before it answered"
	failure.CutOff = failure.CutOff || w.served > 0 // a fresh worker shows whether the point is to blame
	return output.Reading{}, failure
}

// putQuestion returns once the worker is reading the question, with what is left of the timeout.
func (o *Objective) putQuestion(ctx context.Context, w *worker, question string) (left time.Duration, timedOut bool) {
	if o.spec.Slurm && w.served == 0 {
		w.await(ctx, w.finished, relayPatience)
	}
	began := time.Now()
	isRead := w.talk.begin(ctx, question, w.finished)
	timedOut = w.await(ctx, either(ctx, isRead, w.finished), o.spec.Timeout)
	if o.spec.Timeout == 0 {
		return 0, timedOut
	}
	return max(o.spec.Timeout-time.Since(began), time.Millisecond), timedOut
}

func either(ctx context.Context, a, b <-chan struct{}) <-chan struct{} {
	first := make(chan struct{})
	go func() {
		defer close(first)
		select {
		case <-a:
		case <-b:
		case <-ctx.Done():
		}
	}()
	return first
}

// surplusFailure refuses an extra number, which would be taken for the answer to another point.
func (o *Objective) surplusFailure(w *worker) *Failure {
	o.workers.surpluses.Add(1)
	return &Failure{Reason: outOfStep, Output: w.output.String()}
}

// silenceAdvice tells a worker whose answer was not understood from one whose answer has not come.
func (o *Objective) silenceAdvice(w *worker) string {
	proposal := w.talk.proposal(o.spec.Format)
	if proposal != "" {
		return "it printed no line with just " + o.spec.wanted() + proposal
	}
	return flushAdvice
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
		wasStarved = starved
		if waited == silenceHint {
			o.hint("The worker has not answered yet. If it is not still computing, " + o.silenceAdvice(w) + ".")
		}
	}
}
