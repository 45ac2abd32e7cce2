package history

import (
	"fmt"
	"slices"

	"fdlm/engine"
	"fdlm/internal/text"
)

// Starts is what is known of a run's several starts. Its zero value is that of a run with one.
type Starts struct {
	// Planned is their number, and Made counts those that have ended.
	Planned, Made int
	// Leader is the best of those, or 0. HasReturned is true once the run has turned to it again.
	Leader      int
	HasReturned bool

	// ofLeader is where that one ended. interrupted is nil, or is the start under way while the leader's result stands.
	ofLeader    scene
	interrupted *scene
}

// scene is the part of a history that belongs to one start.
type scene struct {
	now    Moment
	curves curves
}

// HasStarts reports whether the run has several.
func (h *History) HasStarts() bool { return h.Starts.Planned > 1 }

func (h *History) beginStart(e engine.StartBegan) {
	h.Starts.Planned, h.Starts.HasReturned = max(e.Planned, e.Start), e.IsReturn
	h.Differences, h.Automatic = e.Differences, e.Automatic
	if e.IsReturn {
		h.show(h.Starts.ofLeader)
		return
	}
	h.Now.Start, h.Now.first, h.Now.count = e.Start, len(h.Moments), len(h.Moments)
	h.Now.Audit, h.Now.Auditing, h.Now.Warnings = nil, nil, h.onlyCautions(h.Now.Warnings)
}

func (h *History) endStart(e engine.StartEnded) {
	h.Starts.Made, h.Now.Minima = e.Start, e.Minima
	if e.Leads {
		h.Starts.Leader, h.Starts.ofLeader = e.Start, scene{h.Now, h.curves}
	}
	h.curves.age()
}

// onlyCautions keeps the warnings that are not a solver's own.
func (h *History) onlyCautions(warnings []engine.Warned) []engine.Warned {
	return slices.DeleteFunc(slices.Clone(warnings), func(w engine.Warned) bool { return !slices.Contains(h.cautions, w.Concern) })
}

// show puts another start's scene in place of the present one. What belongs to the whole run stays.
func (h *History) show(s scene) {
	now := s.now
	now.Iteration, now.Minima = h.Now.Iteration, h.Now.Minima
	now.Decisions, now.Recoveries, now.Tables, now.Searches = h.Now.Decisions, h.Now.Recoveries, h.Now.Tables, h.Now.Searches
	now.Warnings = slices.DeleteFunc(slices.Clone(now.Warnings), func(w engine.Warned) bool { return slices.Contains(h.cautions, w.Concern) })
	now.Warnings = append(now.Warnings, h.onlyCautions(h.Now.Warnings)...)
	h.Now, h.curves = now, s.curves
}

// showResult turns to the leader, if the result is that one's and another start has been cut off.
func (h *History) showResult(r engine.Result) {
	if r.Starts != nil && r.Starts.Best != h.Now.Start && r.Starts.Best == h.Starts.Leader {
		h.Starts.interrupted = &scene{h.Now, h.curves}
		h.show(h.Starts.ofLeader)
	}
}

// goOn is for a finished run that is extended or resumed.
func (h *History) goOn() {
	h.State, h.Result = Running, nil
	if s := h.Starts.interrupted; s != nil {
		h.Starts.interrupted = nil
		h.show(*s)
	}
}

// leadingMoment is the present one, unless an earlier start has ended better.
func (h *History) leadingMoment() Moment {
	now, ended := h.Now, h.Starts.ofLeader.now
	isAhead := now.IsFeasible() && (!ended.IsFeasible() || h.sign()*now.F < h.sign()*ended.F)
	if h.Starts.Leader == 0 || h.Starts.HasReturned || isAhead {
		return now
	}
	return ended
}

// HasStartsLeft reports whether a finished run would give more budget to further starts.
func (h *History) HasStartsLeft() bool {
	return h.Result != nil && h.Result.Starts != nil && h.Result.Starts.AreLeft && h.Result.Status.Lingers()
}

// startsLeft speaks where the budget has cut some off, though the best has come to its own end.
func (e evidence) startsLeft() Finding {
	if !e.HasStartsLeft() || e.status == "" || e.status == engine.BudgetSpent {
		return Finding{}
	}
	starts := e.Result.Starts
	return Finding{NeedsBudget, fmt.Sprintf("The budget was spent after %d of %d starts.", starts.Made, starts.Planned), e.budgetAdvice()}
}

// EndInWords says what is known of one of the minima. Only an audit or a tolerance makes it one.
func (h *History) EndInWords(m engine.Minimum) string {
	words := map[engine.Status]string{
		engine.Abandoned: "ended early", engine.BudgetSpent: "unfinished", engine.TimeUp: "unfinished", engine.Stopped: "unfinished", stillRunning: "unfinished",
	}[m.Status]
	switch {
	case words != "":
		return words
	case m.Feasible != nil && !*m.Feasible:
		return "infeasible"
	case (m.Status == engine.NoiseFloor || m.Status == engine.Converged && !h.HasTarget) && h.Method != engine.Paper:
		return h.optimumInLowerCase()
	}
	return text.OneLine(string(m.Status))
}
