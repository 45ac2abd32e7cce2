package engine

import (
	"slices"
	"time"
)

// steering is the state that controls change.
type steering struct {
	inbox  inbox
	replay Replay
	pace   time.Duration
	linger bool

	paused bool
	// steps counts the iterations that a paused run may still finish.
	steps int
	// deferred holds the controls that wait for the next junction.
	deferred []request
	// measuring lets a paused run carry out a noise estimate.
	measuring bool
	// lastJunction is the evaluation count there. No two junctions may share one, or a replay could not tell them apart.
	lastJunction int
}

type request struct {
	Control
	replayed bool
}

func (s *solver) replaying() bool {
	return s.gate.issued < s.steering.replay.Evaluations || len(s.steering.replay.Steering) > 0
}

// poll takes in the controls that are due.
func (s *solver) poll() {
	replay := &s.steering.replay
	for len(replay.Steering) > 0 && replay.Steering[0].Evaluations <= s.gate.issued {
		if control := replay.Steering[0].Control; !slices.Contains([]Action{Pause, Continue, Step}, control.Action) {
			s.receive(request{control, true})
		}
		replay.Steering = replay.Steering[1:]
	}
	if s.replaying() {
		return
	}
	for _, control := range append(replay.Then, s.steering.inbox.take()...) {
		s.receive(request{Control: control})
	}
	replay.Then = nil
}

func (s *solver) receive(r request) {
	st := &s.steering
	switch r.Action {
	case Pause, Continue:
		st.paused, st.steps = r.Action == Pause, 0
	case Step:
		st.paused = true
		st.steps++
	case SetBudget:
		r.Budget = max(r.Budget, s.gate.issued)
		s.settings.Budget = r.Budget
	case KeepGoing:
		s.settings.KeepGoing = true
	case EstimateNoise, SwitchDifferences, AutoDifferences:
		st.deferred = append(st.deferred, r)
		return
	default:
		return
	}
	s.acknowledge(r)
}

func (s *solver) acknowledge(r request) {
	if !r.replayed {
		s.emit(Steered{s.stamp(), r.Control})
	}
}

func (st *steering) holds() bool {
	return st.paused && st.steps == 0 && !st.measuring &&
		!slices.ContainsFunc(st.deferred, func(r request) bool { return r.Action == EstimateNoise })
}

// await sleeps until a control or the timer arrives, and is false once the run is stopped.
func (s *solver) await(timer <-chan time.Time) (alive, elapsed bool) {
	select {
	case <-s.steering.inbox.wake:
		return true, false
	case <-timer:
		return true, true
	case <-s.gate.ctx.Done():
		return false, false
	}
}

// admit is the gate's question before each evaluation.
func (s *solver) admit() bool {
	if s.closing {
		return s.gate.ctx.Err() == nil
	}
	for s.poll(); s.steering.holds(); s.poll() {
		if alive, _ := s.await(nil); !alive {
			break
		}
	}
	return s.gate.ctx.Err() == nil && s.gate.issued < s.searchBudget()
}

// rest is the junction between two iterations, where single steps end and the pace is kept.
func (s *solver) rest() {
	st := &s.steering
	if st.steps > 0 {
		if st.steps--; st.steps == 0 {
			s.acknowledge(request{Control: Control{Action: Pause}})
		}
	}
	if s.replaying() || st.paused {
		s.junction(0)
	} else {
		s.junction(st.pace)
	}
}

// junction is a place between two batches where the solver's state may change.
func (s *solver) junction(delay time.Duration) {
	st := &s.steering
	if s.ended || s.gate.issued == st.lastJunction {
		return
	}
	var timer <-chan time.Time
	if delay > 0 {
		timer = time.After(delay)
	}
	for !s.ended {
		if s.poll(); len(st.deferred) > 0 {
			next := st.deferred[0]
			st.deferred = st.deferred[1:]
			s.carryOut(next)
			continue
		}
		if !st.holds() && (timer == nil || st.steps > 0) {
			break
		}
		if alive, elapsed := s.await(timer); !alive {
			s.conclude(s.interruption())
		} else if elapsed {
			timer = nil
		}
	}
	st.lastJunction = s.gate.issued
}

func (s *solver) carryOut(r request) {
	s.acknowledge(r)
	switch r.Action {
	case EstimateNoise:
		s.steering.measuring = true
		s.noise.given = false
		s.method.measureNoise(nil, "you asked for it")
		s.interval = s.method.bestInterval()
		s.steering.measuring = false
	case SwitchDifferences:
		s.automatic = false
		if s.differences == Forward {
			s.switchDifferences(Central, "you asked for it")
		} else {
			s.switchDifferences(Forward, "you asked for it")
		}
	case AutoDifferences:
		if s.automatic = s.settings.Method != Paper; s.automatic {
			s.switchDifferences(s.differences, "the solver chooses again")
		}
	}
}

func (s *solver) switchDifferences(to Differences, reason string) {
	s.emit(Switched{s.stamp(), s.differences, to, s.automatic, reason})
	s.differences = to
	s.interval = s.method.bestInterval()
}
