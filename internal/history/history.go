// Package history folds a run's feed into what is known about the run. The monitor
// and the reports read it alike, whether the run is live, attached or finished.
package history

import (
	"cmp"
	"math"
	"slices"
	"time"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/ledger"
	"fdlm/internal/parts/gate"
	"fdlm/internal/table"
)

// State is where a run stands.
type State string

// The states of a run.
const (
	Running  State = "running"
	Paused   State = "paused"
	Finished State = "finished"
	Dead     State = "dead" // its process ended without a result
)

// keptFailures bounds the memory that the output of failures takes; the journal has them all.
const keptFailures = 200

// History is the state of a run after the entries applied so far.
type History struct {
	feed.Opened
	State       State
	Method      engine.Method
	Differences engine.Differences
	Automatic   bool
	Budget      int
	Starts      Starts

	Iteration           int // the one under way
	Evaluations, Failed int
	Spent               engine.Spent
	Recoveries          [5]int
	Activity            feed.Activity
	// Result is nil unless the run is Finished. TrueF goes with it.
	Result *engine.Result
	TrueF  *float64

	// Began is the time of the first entry, and Updated that of the last. Elapsed leaves out
	// pauses and the time between two processes; Busy adds up the evaluations' own time.
	Began, Updated time.Time
	Elapsed        time.Duration
	Busy           map[engine.Purpose]time.Duration

	// Moments has one entry for each completed iteration, and Now is the one under way.
	Moments   []Moment
	Now       Moment
	Decisions []Decision
	// Marks lists, in order, the decisions that a graph shows.
	Marks []Decision
	// Failures holds the latest failed evaluations, and Lowest the best of the others, or under constraints the first.
	Failures []feed.Evaluated
	Lowest   *feed.Evaluated
	// lowestFeasible is nil, or the best evaluation that met every constraint without any allowance for noise.
	lowestFeasible *feed.Evaluated
	// atStart is nil, or the first value.
	atStart *float64

	// Values has each evaluation, in the order in which they finished, and Faults 1 for each that failed.
	Values, Faults Series
	// Tables holds the noise estimates, Searches the line searches, and Recovered the recoveries.
	Tables    []*engine.NoiseSampled
	Searches  []*Search
	Recovered []Rescue
	// Slice is the latest, or nil.
	Slice *Slice

	// Identity is nil for a built-in problem, and in the journals of the first release.
	Identity *feed.Identified

	// Data is a fit's, or nil.
	Data *table.Data

	ledger ledger.Ledger
	// calls has the latest values of a plain objective, in which stairs may show.
	calls  []gate.Point
	curves curves
	// durations has the seconds of the latest calls that gave a value.
	durations []float64
	// jobSeconds is the time that all jobs together could have been busy.
	jobSeconds float64
	// cautions lists the concerns of the warnings that are not the engine's.
	cautions []engine.Concern
	// outdated counts the moments before the objective was last edited.
	outdated int

	values []float64
	unkept int
	// latest holds the last few evaluations by their index, for what is still being sampled.
	latest map[int]float64

	// Each series has a value for each of Moments. Paths has one series for each parameter, and ResponsePaths for each response.
	F, TrueGap, GradientNorm, Noise, Interval Series
	Paths, ResponsePaths                      []Series
	// InfeasibleF has F where a constraint does not hold.
	InfeasibleF Series
	// MeanError has the standard error of F where that is a model's mean.
	MeanError Series
}

// New returns the history of a run that has not begun.
func New() *History {
	h := &History{State: Running, Busy: map[engine.Purpose]time.Duration{}, latest: map[int]float64{}}
	h.Values.value = func(i int) float64 { return h.values[i] }
	h.Faults.value = h.fault
	h.InfeasibleF.value = h.infeasibleF
	h.MeanError.value = h.meanError
	h.F.value = func(i int) float64 { return h.Moments[i].F }
	h.GradientNorm.value = func(i int) float64 { return h.Moments[i].GradientNorm }
	h.Noise.value = func(i int) float64 { return h.Moments[i].Noise.Level }
	h.Interval.value = func(i int) float64 { return h.Moments[i].Interval }
	h.TrueGap.value = func(i int) float64 {
		if h.FStar == nil || h.Moments[i].TrueF == nil {
			return math.NaN()
		}
		return *h.Moments[i].TrueF - *h.FStar
	}
	return h
}

// Apply takes in one entry.
func (h *History) Apply(entry feed.Entry) {
	h.keepTime(entry)
	stamp := entry.Event.When()
	h.Iteration = max(h.Iteration, stamp.Iteration)
	if h.BuiltIn {
		h.Evaluations = max(h.Evaluations, stamp.Evaluations)
	}
	switch e := entry.Event.(type) {
	case feed.Opened:
		h.open(e)
	case feed.Activity:
		h.Activity = e
		if h.BuiltIn {
			h.Failed = max(h.Failed, e.Failed)
		}
	case feed.Evaluated:
		h.addEvaluation(e)
	case feed.Resumed:
		h.goOn()
		h.Activity = feed.Activity{}
		h.Jobs = cmp.Or(e.Jobs, h.Jobs)
	case feed.Restarted:
		h.State, h.Result, h.Activity = Running, nil, feed.Activity{}
		h.Now.Audit, h.Now.Auditing, h.Now.Warnings = nil, nil, nil
		h.Starts, h.Now.Start, h.Now.Minima = Starts{}, 0, nil
		if e.Edited {
			h.outdate(e.X)
			h.NoteEdit(e.Stamp, editWarning(e.Reason))
		}
	case feed.Identified:
		h.Identity = &e
	case feed.Data:
		h.Data, h.curves = &e.Data, curves{}
	case feed.Notice:
		h.caution(e)
	case feed.Abandoned:
		if h.Result == nil {
			h.State, h.Activity = Dead, feed.Activity{}
		}
	case engine.Started:
		h.Method, h.Differences, h.Automatic, h.Budget = e.Method, e.Differences, e.Automatic, e.Budget
	case engine.StartBegan:
		h.beginStart(e)
	case engine.StartEnded:
		h.endStart(e)
	case engine.NoiseSampled:
		h.Now.Table, h.Now.Noise = &e, e.Noise
		h.Tables = append(h.Tables, &e)
		h.Now.Tables++
	case feed.Computed:
		h.addComputed(e)
	case engine.Sliced:
		h.addSlice(e)
	case engine.Tried:
		search := h.search(e.Iteration)
		search.Trials = append(search.Trials, e)
	case engine.Searched:
		search := h.search(e.Iteration)
		search.Outcome, search.Step = e.Outcome, e.Step
	case engine.Recovered:
		h.Recoveries[min(max(int(e.Case), 1), len(h.Recoveries))-1]++
		h.Recovered = append(h.Recovered, Rescue{e, len(h.Decisions)})
		h.Now.Recoveries++
	case engine.Switched:
		h.Differences, h.Automatic = e.To, e.Automatic
	case engine.Auditing:
		h.Now.Auditing = &e
	case engine.Audited:
		h.Now.Audit = &e
		h.Now.Auditing = nil
	case engine.Warned:
		h.warn(e)
	case engine.Steered:
		h.steer(e)
	case engine.Iterated:
		h.addMoment(e, entry.TrueF)
	case engine.Finished:
		h.State, h.Result, h.TrueF, h.Activity = Finished, &e.Result, entry.TrueF, feed.Activity{}
		h.Evaluations, h.Failed, h.Spent = e.Result.Evaluations, e.Result.Failed, e.Result.Spent
		h.showResult(e.Result)
	}
	if decision, ok := Describe(entry.Event); ok {
		h.Decisions = append(h.Decisions, decision)
		if decision.Mark != "" {
			h.Marks = append(h.Marks, decision)
		}
		h.Now.Decisions = len(h.Decisions)
	}
}

func (h *History) keepTime(entry feed.Entry) {
	if entry.Time.Before(h.Updated) {
		return
	}
	switch entry.Event.(type) {
	case feed.Opened:
		h.Began = entry.Time
	case feed.Resumed, feed.Abandoned:
	default:
		if h.State == Running && !h.Updated.IsZero() {
			h.Elapsed += entry.Time.Sub(h.Updated)
			h.jobSeconds += entry.Time.Sub(h.Updated).Seconds() * float64(h.Jobs)
		}
	}
	h.Updated = entry.Time
}

func (h *History) open(e feed.Opened) {
	h.Opened, h.Now.X, h.Paths = e, e.X0, make([]Series, len(e.X0))
	for parameter := range h.Paths {
		h.Paths[parameter].value = func(i int) float64 { return At(h.Moments[i].X, parameter) }
	}
	h.openResponses()
}

// outdate forgets what was known of the objective's values. The run goes on from x.
func (h *History) outdate(x []float64) {
	h.outdated, h.Lowest, h.lowestFeasible, h.ledger = len(h.Moments), nil, nil, ledger.Ledger{}
	h.calls, h.atStart, h.Now.Averaging = nil, nil, nil
	h.Now.X, h.Now.Noise, h.Now.Inert, h.Now.Responses = x, engine.Noise{}, nil, nil
	h.Now.Constraints, h.Now.Curve, h.curves = nil, nil, curves{}
}

// firstCurrent is the first moment with the same objective as the last of that many.
func (h *History) firstCurrent(count int) int {
	if count > h.outdated {
		return h.outdated
	}
	return 0
}

// Tally sums up the run so far.
func (h *History) Tally() feed.Tally {
	tally := feed.Tally{Stamp: engine.Stamp{Iteration: h.Iteration, Evaluations: h.Evaluations}, Budget: h.Budget, Paused: h.State == Paused}
	outcome := h.Outcome()
	if outcome.Draws > 0 {
		tally.F = &outcome.F
	}
	return tally
}

// SkipTo takes a tally for the entries before it.
func (h *History) SkipTo(tally feed.Tally) {
	h.State, h.Evaluations, h.Budget = Running, tally.Evaluations, tally.Budget
	if tally.Paused {
		h.State = Paused
	}
	if tally.F != nil {
		h.Lowest = &feed.Evaluated{X: h.X0, F: tally.F}
	}
}

func (h *History) addEvaluation(e feed.Evaluated) {
	h.Evaluations++
	h.Spent.Add(e.Purpose)
	h.addValue(e.Index, e.F)
	h.addResponses(e)
	h.noteIfFeasible(e)
	h.addCurve(e)
	h.noteDuration(e)
	h.noteCall(e)
	h.noteIfSliced(e)
	if e.Purpose == engine.ForStart {
		h.atStart = cmp.Or(h.atStart, e.F)
	}
	h.Busy[e.Purpose] += time.Duration(e.Seconds * float64(time.Second))
	if e.F == nil {
		h.Failed++
		h.Failures = append(h.Failures[max(0, len(h.Failures)+1-keptFailures):], e)
	} else if h.Lowest == nil || h.sign()**e.F < h.sign()**h.Lowest.F && !h.IsConstrained() {
		h.Lowest = &e
	}
}

// warn makes a new list, since earlier moments share the old one.
func (h *History) warn(e engine.Warned) {
	others := slices.DeleteFunc(slices.Clone(h.Now.Warnings), func(w engine.Warned) bool { return w.Concern == e.Concern })
	if e.Warning != "" {
		others = append(others, e)
	}
	h.Now.Warnings = others
}

// sign is 1 when minimizing and -1 when maximizing.
func (h *History) sign() float64 {
	if h.Maximize {
		return -1
	}
	return 1
}

func (h *History) steer(e engine.Steered) {
	switch e.Action {
	case engine.Pause, engine.Step:
		if h.State == Running {
			h.State = Paused
		}
	case engine.Continue:
		if h.State == Paused {
			h.State = Running
		}
	case engine.SetBudget, engine.KeepGoing:
		h.Budget = cmp.Or(e.Budget, h.Budget)
	case engine.SetStarts:
		h.Starts.Planned = e.Start
	case engine.TakeSlice:
		h.Budget = max(e.Budget, h.Budget)
	}
	// A finished run that takes a control has been extended, or soon says that it has not.
	if h.State == Finished && (e.Action == engine.SetBudget || e.Action == engine.KeepGoing || e.Action == engine.SetStarts) {
		h.goOn()
	}
}
