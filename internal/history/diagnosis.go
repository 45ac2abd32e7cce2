package history

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"fdlm/engine"
	"fdlm/internal/parts/flaw"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/text"
)

// Condition is something that a run's own evidence shows.
type Condition string

// The conditions.
const (
	Broken       Condition = "broken"
	Interrupted  Condition = "interrupted"
	ManyFailures Condition = "many-failures"
	Warned       Condition = "warned"
	Stuck        Condition = "stuck"
	NeedsBudget  Condition = "needs-budget"
	InertInputs  Condition = "inert"
	Pinned       Condition = "pinned"
	Rounded      Condition = "rounded"
	AtFloor      Condition = "at-floor"
	Averaged     Condition = "averaged"
	Settled      Condition = "settled"
	Improving    Condition = "improving"
	Approaching  Condition = "approaching"
	Checking     Condition = "checking"
	Starting     Condition = "starting"
	Noisy        Condition = "noisy"
)

// byUrgency has the most pressing first. A flaw comes before the stall that it may explain.
var byUrgency = []Condition{
	Broken, Interrupted, ManyFailures, Warned, Stuck, Approaching, NeedsBudget, Averaged, InertInputs, Pinned, Rounded, AtFloor, Settled, Improving, Checking, Starting, Noisy,
}

// Finding tells a condition in plain words, and what to do about it, if anything.
type Finding struct {
	Condition    Condition
	Fact, Advice string
}

// Healthy reports whether the condition needs nothing from the user.
func (f Finding) Healthy() bool {
	return slices.Contains([]Condition{AtFloor, Averaged, Settled, Improving, Approaching, Checking, Starting, Noisy}, f.Condition)
}

// evidence is one moment, with the run's end if that is the moment.
type evidence struct {
	*History
	moment Moment
	// count is the number of moments up to this one.
	count  int
	status engine.Status
}

// Diagnose lists the findings on the run as it stands now, the most pressing first.
func (h *History) Diagnose() []Finding { return h.withHang(h.evidence().findings()) }

func (h *History) evidence() evidence {
	e := evidence{History: h, moment: h.Now, count: h.Now.count}
	e.moment.Evaluations, e.moment.Failed = h.Evaluations, h.Failed
	r := h.Result
	if r != nil {
		e.status, e.moment.X, e.moment.Noise, e.moment.Inert = r.Status, r.X, r.Noise, r.Inert
		e.moment.Averaging = r.Averaging
	} else if h.State == Dead {
		e.status = engine.Stopped
	}
	return e
}

// DiagnoseMoment is [History.Diagnose] for one of Moments.
func (h *History) DiagnoseMoment(i int) []Finding {
	return evidence{History: h, moment: h.Moments[i], count: i + 1}.findings()
}

func (e evidence) findings() (found []Finding) {
	if e.status == engine.Failed || e.status == engine.Flat {
		return []Finding{{Condition: Broken, Fact: text.OneLine(e.Result.Message)}}
	}
	add := func(checks ...func() Finding) {
		for _, check := range checks {
			finding := check()
			if finding.Condition != "" {
				found = append(found, finding)
			}
		}
	}
	add(e.startsLeft)
	if e.moment.Averaging != nil {
		add(e.averagingChecks()...)
	} else {
		add(e.interruption, e.stall, e.feasibility, e.budget, e.bounds, e.progress)
	}
	for _, f := range e.flaws() {
		found = append(found, diagnosed(f))
	}
	slices.SortStableFunc(found, func(a, b Finding) int {
		return slices.Index(byUrgency, a.Condition) - slices.Index(byUrgency, b.Condition)
	})
	return found
}

func (m Moment) hasWarning(concern engine.Concern) bool {
	return slices.ContainsFunc(m.Warnings, func(w engine.Warned) bool { return w.Concern == concern })
}

// shownMinimum is the audit's bound on what is left, if that still holds.
func (m Moment) shownMinimum() (bound float64, holds bool) {
	if !m.AtFloor || m.Audit == nil || m.Audit.Audit.Bound == nil {
		return 0, false
	}
	return *m.Audit.Audit.Bound, true
}

// recent holds the last few moments since any edit. Findings rest on all of them, so that they do not flip from one to the next.
func (e evidence) recent(window int) []Moment {
	return e.Moments[max(e.firstCurrent(e.count), e.moment.first, e.count-window):e.count]
}

// own counts the moments of the present start.
func (e evidence) own() int { return e.count - e.moment.first }

func (e evidence) resumeCommand() string { return text.Command("fdlm", "resume", e.Folder) }

func (e evidence) interruption() Finding {
	if e.status != engine.Stopped && e.status != engine.TimeUp {
		return Finding{}
	}
	found := Finding{Condition: Interrupted, Fact: "The run was stopped early."}
	if e.State == Dead {
		found.Fact = "The run's process is dead."
	}
	if e.Folder != "" {
		found.Advice = "Go on with: " + e.resumeCommand()
	}
	return found
}

// recentGain is how much the best f has improved over the last few moments. Under constraints it is how far f has moved.
func (e evidence) recentGain(window int) float64 {
	if e.own() == 0 {
		return 0
	}
	first := e.moment.first
	from := max(first+1, e.count-window)
	if e.IsConstrained() {
		moved := e.F.Span(from-1, e.count)
		return moved.High - moved.Low
	}
	before, since := e.F.Span(first, from), e.F.Span(first, e.count)
	if e.Maximize {
		return since.High - before.High
	}
	return before.Low - since.Low
}

// lastIterations completes "the last".
func lastIterations(count int) string {
	return strings.TrimPrefix(text.Count(count, "iteration"), "1 ")
}

func (e evidence) gained() string {
	if e.IsConstrained() {
		return "moved f by"
	}
	return "gained"
}

func (e evidence) stall() Finding {
	const window = 10
	if e.status == engine.Stalled {
		return Finding{Condition: Stuck, Fact: "Stalled. " + e.Result.Message}
	}
	m := e.moment
	if m.Audit != nil && m.Audit.Audit.Verdict == engine.AuditOpen {
		return Finding{Condition: Stuck, Fact: "No minimum was shown: " + m.Audit.Reason + "."}
	}
	promisesLittle := func(m Moment) bool { return m.AtFloor || m.Gain <= 10*m.Noise.Level }
	isIdle := e.own() > window && e.recentGain(window) <= m.Noise.Level && !slices.ContainsFunc(e.recent(window), promisesLittle)
	if isIdle && (e.status == "" || e.status == engine.BudgetSpent) && !m.hasWarning(engine.Edge) {
		return Finding{Stuck, "Stuck: f does not improve, though the slopes say that it should.",
			"Look for its cause with fdlm noise RUN, or start elsewhere."}
	}
	return Finding{}
}

// leastGain is one worth more calls: clear of the noise, within six digits of f, and within twelve of the way so far.
func (e evidence) leastGain() float64 {
	return max(numeric.Clear*e.moment.Noise.Level, 1e-6*math.Abs(e.moment.F), 1e-12*math.Abs(e.Moments[0].F-e.moment.F))
}

func (e evidence) budget() Finding {
	const window = 5
	m := e.moment
	_, isShown := m.shownMinimum()
	isNearlySpent := e.status == "" && e.count > 0 && 10*m.Evaluations >= 9*e.Budget && m.Auditing == nil
	isInVain := isShown || flaw.Has(e.flaws(), flaw.Edge, flaw.Kink, flaw.Jump, flaw.Drift) && !e.IsConstrained() || m.hasWarning(engine.Edge) || e.stall().Condition != ""
	if isInVain || e.status != engine.BudgetSpent && !isNearlySpent {
		return Finding{}
	}
	found := Finding{Condition: NeedsBudget, Advice: e.budgetAdvice()}
	gain := e.recentGain(window)
	switch {
	case e.own() == 0:
		found.Fact = "More budget would help: it ended before the first gradient."
	case e.own() == 1:
		found.Fact = "More budget would help: it ended before the first step."
	case !m.IsFeasible():
		found.Fact = "More budget would help: the run is still on its way to the constraints."
	case gain > e.leastGain() && m.Gain > e.leastGain(): // the last steps of a run that has arrived were large too
		found.Fact = fmt.Sprintf("More budget would help: the last %s %s %s.", lastIterations(min(window, e.own()-1)), e.gained(), text.Number(gain, 2))
	case e.status == "" || e.Method == engine.Paper:
		return Finding{}
	default:
		found.Fact = "Little seems left to gain. More budget would only show whether this is a " + e.optimumInLowerCase() + "."
	}
	return found
}

func (e evidence) budgetAdvice() string {
	if e.Folder == "" {
		return "Raise --budget."
	}
	return fmt.Sprintf("Go on with: %s --budget %d", e.resumeCommand(), 2*e.Budget)
}

func (e evidence) bounds() Finding {
	const window = 3
	var pinned []int
	for i := range e.Names {
		position, uphill := e.PositionOf(e.moment.X, i), 0.0
		for _, m := range e.recent(window) {
			uphill += e.sign() * At(m.Gradient, i)
		}
		if position == AtLower && uphill > 0 || position == AtUpper && uphill < 0 {
			pinned = append(pinned, i)
		}
	}
	names := e.NamesOf(pinned)
	switch len(names) {
	case 0:
		return Finding{}
	case 1:
		return Finding{Pinned, fmt.Sprintf("%s is pinned at its %s bound.", names[0], e.PositionOf(e.moment.X, pinned[0])), "Move that bound, unless it is a real limit."}
	default:
		return Finding{Pinned, text.List(names) + " are pinned at their bounds.", "Move those bounds, unless they are real limits."}
	}
}

func (e evidence) progress() Finding {
	const window = 5
	m := e.moment
	_, isShown := m.shownMinimum()
	switch {
	case e.status == engine.Converged:
		return Finding{Condition: Settled, Fact: e.Ending().Sentence + " " + e.Result.Message}
	case isShown && m.Noise.Kind == engine.NoNoise:
		return Finding{Condition: Settled, Fact: fmt.Sprintf("%s found: %s.", e.optimum(), LeftToGain(m.Audit.Audit))}
	case isShown:
		return Finding{AtFloor, fmt.Sprintf("%s found, as far as the noise of %s allows: %s.", e.optimum(), text.Number(m.Noise.Level, 2), LeftToGain(m.Audit.Audit)), e.floorAdvice()}
	case e.status == engine.NoiseFloor:
		return Finding{Condition: Settled, Fact: e.Ending().Sentence}
	case e.status != "" || e.stall().Condition != "":
		return Finding{}
	case m.Auditing != nil:
		return Finding{Condition: Checking, Fact: fmt.Sprintf("Checking the minimum: nothing to gain in %d of %s so far.", m.Auditing.Closed, text.Count(m.Auditing.Of, "direction"))}
	case e.feasibility().Condition != "":
		return Finding{}
	case e.own() == 1:
		return Finding{Condition: Improving, Fact: "Healthy: the noise and the first slopes are measured."}
	case e.own() == 0:
		return Finding{Condition: Starting, Fact: "Starting: measuring the noise and the first slopes."}
	}
	return Finding{Condition: Improving, Fact: fmt.Sprintf("Healthy: the last %s %s %s, against a noise of %s.",
		lastIterations(min(window, e.own()-1)), e.gained(), text.Number(e.recentGain(window), 2), text.Number(m.Noise.Level, 2))}
}

func (e evidence) floorAdvice() string {
	noise := e.moment.Noise
	switch {
	case noise.Rounding.Kind != "" || flaw.Has(e.flaws(), flaw.RoundedInput, flaw.Steps):
		return ""
	case noise.Kind != engine.RandomNoise && e.Folder != "" && !e.BuiltIn:
		return "To find the cause of the noise: " + text.Command("fdlm", "noise", e.Folder)
	case noise.Kind != engine.RandomNoise:
		return "For a closer result, tighten the program's tolerances."
	case e.status == engine.NoiseFloor && e.Folder != "":
		return "To average the noise further: " + e.resumeCommand() + " --keep-going"
	}
	return "For a closer result, have the program average more."
}
