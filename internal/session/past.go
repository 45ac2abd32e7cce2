package session

import (
	"hash/maphash"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/ledger"
)

// past is what a journal says about the solver's run since its latest start: enough
// to repeat it without evaluating anything, and to notice if the repeat departs from it.
type past struct {
	begun bool
	// restart is where that run began, if not at x0.
	restart *feed.Restarted
	replay  engine.Replay
	answers map[int]answer
	// outputs counts those of an answer, or is 0.
	outputs int
	// decisions counts the recorded ones, which the repeat must not record again, and iterates holds a fingerprint of each iterate.
	decisions int
	iterates  []uint64
	// keepGoing outlasts a restart.
	keepGoing bool
	// reasonToRestart is set if a repeat would only end in the same failure.
	reasonToRestart string

	seed maphash.Seed
}

// answer is a recorded evaluation. Its point is kept as a fingerprint, to save memory.
type answer struct {
	point   uint64
	seed    int
	f       float64
	outputs []float64
	failure string
	cutOff  bool
}

func newPast() *past { return &past{answers: map[int]answer{}, seed: maphash.MakeSeed()} }

func (p *past) fingerprint(x []float64) uint64 { return ledger.Fingerprint(p.seed, x) }

// isDecision is true for the events that the engine sends again when it repeats a run.
func isDecision(event engine.Event) bool {
	switch event.(type) {
	case engine.Started, engine.NoiseSampled, engine.Tried, engine.Searched, engine.Recovered, engine.Switched, engine.Noted, engine.Iterated,
		engine.Auditing, engine.Audited, engine.Warned, engine.Sliced, engine.StartBegan, engine.StartEnded:
		return true
	}
	return false
}

func (p *past) note(event engine.Event) {
	if isDecision(event) {
		p.begun = true
		p.decisions++
		p.replay.Evaluations = max(p.replay.Evaluations, event.When().Evaluations)
	}
	switch e := event.(type) {
	case feed.Evaluated:
		recorded := answer{point: p.fingerprint(e.X), seed: e.Seed, failure: e.Failure, cutOff: e.CutOff}
		if e.F != nil {
			recorded.f, recorded.outputs = *e.F, e.Responses
			p.outputs = len(e.Responses)
		}
		p.answers[e.Index], p.replay.Evaluations = recorded, max(p.replay.Evaluations, e.Index)
	case engine.Iterated:
		p.iterates = append(p.iterates, p.fingerprint(e.X))
	case engine.Steered:
		p.replay.Steering, p.keepGoing = append(p.replay.Steering, e), p.keepGoing || e.Action == engine.KeepGoing
	case engine.Finished:
		p.replay.Evaluations = max(p.replay.Evaluations, e.Result.Evaluations)
		hasStartsLeft := e.Result.Starts != nil && e.Result.Starts.AreLeft
		if e.Result.Status == engine.Failed || e.Result.Status == engine.Flat && !hasStartsLeft {
			p.reasonToRestart = "The run had failed, and the objective may have been repaired since"
		}
	case feed.Restarted:
		*p = past{begun: true, restart: &e, answers: map[int]answer{}, keepGoing: p.keepGoing, seed: p.seed}
	}
}

func (p *past) evaluationsAtRestart() int {
	if p.restart == nil {
		return 0
	}
	return p.restart.Prior.Evaluations
}
