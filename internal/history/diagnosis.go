package history

import (
	"fmt"
	"slices"

	"fdlm/engine"
	"fdlm/internal/text"
)

// Condition is something that a run's own evidence shows.
type Condition string

// The conditions, from the most pressing down.
const (
	Broken       Condition = "broken"
	Interrupted  Condition = "interrupted"
	ManyFailures Condition = "many-failures"
	Stuck        Condition = "stuck"
	NeedsBudget  Condition = "needs-budget"
	InertInputs  Condition = "inert"
	Pinned       Condition = "pinned"
	Rounded      Condition = "rounded"
	AtFloor      Condition = "at-floor"
	Settled      Condition = "settled"
	Improving    Condition = "improving"
	Starting     Condition = "starting"
)

// Finding tells a condition in plain words, and what to do about it, if anything.
type Finding struct {
	Condition    Condition
	Fact, Advice string
}

// Healthy reports whether the condition needs nothing from the user.
func (f Finding) Healthy() bool {
	return slices.Contains([]Condition{AtFloor, Settled, Improving, Starting}, f.Condition)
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
func (h *History) Diagnose() []Finding {
	e := evidence{History: h, moment: h.Now, count: len(h.Moments)}
	e.moment.Evaluations, e.moment.Failed = h.Evaluations, h.Failed
	if r := h.Result; r != nil {
		e.status, e.moment.X, e.moment.Noise, e.moment.Inert = r.Status, r.X, r.Noise, r.Inert
	} else if h.State == Dead {
		e.status = engine.Stopped
	}
	return e.findings()
}

// DiagnoseMoment is [History.Diagnose] for one of Moments.
func (h *History) DiagnoseMoment(i int) []Finding {
	return evidence{History: h, moment: h.Moments[i], count: i + 1}.findings()
}

func (e evidence) findings() (found []Finding) {
	if e.status == engine.Failed || e.status == engine.Flat {
		return []Finding{{Condition: Broken, Fact: text.OneLine(e.Result.Message)}}
	}
	for _, check := range []func() Finding{e.interruption, e.failures, e.stall, e.budget, e.inert, e.bounds, e.rounding, e.progress} {
		if finding := check(); finding.Condition != "" {
			found = append(found, finding)
		}
	}
	return found
}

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

func (e evidence) failures() Finding {
	if m := e.moment; m.Failed >= 3 && 10*m.Failed >= m.Evaluations {
		return Finding{ManyFailures, fmt.Sprintf("Many evaluations fail: %d of %d.", m.Failed, m.Evaluations),
			"Fence the region off with bounds, or use --retries if they fail at random."}
	}
	return Finding{}
}

// recentGain is how much the best f has improved over the last few moments.
func (e evidence) recentGain(window int) float64 {
	from := max(1, e.count-window)
	before, since := e.F.Span(0, from), e.F.Span(0, e.count)
	if e.Maximize {
		return since.High - before.High
	}
	return before.Low - since.Low
}

func (e evidence) stall() Finding {
	const window = 10
	m := e.moment
	idle := e.count > window && e.recentGain(window) <= m.Noise.Level && !m.AtFloor && m.Gain > 10*m.Noise.Level
	if e.status == engine.Stalled || idle && (e.status == "" || e.status == engine.BudgetSpent) {
		return Finding{Stuck, "Stuck: f does not improve, though the slopes say that it should.",
			"Look for a kink, jump or failing region with fdlm noise, or start elsewhere."}
	}
	return Finding{}
}

func (e evidence) budget() Finding {
	m := e.moment
	promising := e.count == 0 || !m.AtFloor && m.Gain > m.Noise.Level && e.stall().Condition == ""
	nearlySpent := e.status == "" && e.count > 0 && 10*m.Evaluations >= 9*e.Budget
	if !promising || e.status != engine.BudgetSpent && !nearlySpent {
		return Finding{}
	}
	found := Finding{NeedsBudget, fmt.Sprintf("More budget would help: about %s is left to gain.", text.Number(m.Gain, 1)), "Raise --budget."}
	if e.count == 0 {
		found.Fact = "More budget would help: it ended before the first gradient."
	}
	if e.Folder != "" {
		found.Advice = fmt.Sprintf("Go on with: %s --budget %d", e.resumeCommand(), 2*e.Budget)
	}
	return found
}

func (e evidence) inert() Finding {
	names := e.NamesOf(e.moment.Inert)
	switch len(names) {
	case 0:
		return Finding{}
	case 1:
		return Finding{InertInputs, names[0] + " has no effect on f.", "Check that it reaches the program."}
	}
	return Finding{InertInputs, text.List(names) + " have no effect on f.", "Check that they reach the program."}
}

func (e evidence) bounds() Finding {
	var pinned []int
	for i := range e.Names {
		position, uphill := e.PositionOf(e.moment.X, i), e.sign()*At(e.moment.Gradient, i)
		if position == AtLower && uphill > 0 || position == AtUpper && uphill < 0 {
			pinned = append(pinned, i)
		}
	}
	switch names := e.NamesOf(pinned); len(names) {
	case 0:
		return Finding{}
	case 1:
		return Finding{Pinned, fmt.Sprintf("%s is pinned at its %s bound.", names[0], e.PositionOf(e.moment.X, pinned[0])), "f would be better beyond it."}
	default:
		return Finding{Pinned, text.List(names) + " are pinned at their bounds.", "f would be better beyond them."}
	}
}

func (e evidence) rounding() Finding {
	inTheWay := e.status != "" || e.moment.Gain < 1000*e.moment.Noise.Level
	if rounding := e.moment.Noise.Rounding; rounding.Kind != "" && inTheWay {
		return Finding{Rounded, fmt.Sprintf("The output is rounded to %v.", rounding), "More digits would give a closer result."}
	}
	return Finding{}
}

func (e evidence) progress() Finding {
	m := e.moment
	atFloor := e.status == engine.NoiseFloor || m.AtFloor
	switch {
	case e.status == engine.Converged:
		return Finding{Condition: Settled, Fact: "Converged. " + e.Result.Message}
	case atFloor && m.Noise.Kind == engine.NoNoise:
		return Finding{Condition: Settled, Fact: "Nothing is left to gain at machine precision."}
	case atFloor:
		found := Finding{Condition: AtFloor, Fact: fmt.Sprintf("At the noise floor: %s left to gain, noise %s.", text.Number(m.Gain, 1), text.Number(m.Noise.Level, 2))}
		if m.Noise.Rounding.Kind == "" {
			found.Advice = "Only less noise would help much."
		}
		return found
	case e.status != "" || e.stall().Condition != "":
		return Finding{}
	case e.count == 0:
		return Finding{Condition: Starting, Fact: "Starting: measuring the noise and the first slopes."}
	}
	fact := fmt.Sprintf("Healthy: the next step promises %s, against a noise of %s.", text.Number(m.Gain, 2), text.Number(m.Noise.Level, 2))
	if m.Gain < 3*m.Noise.Level {
		fact = fmt.Sprintf("Near the noise floor: the next step promises %s, noise %s.", text.Number(m.Gain, 2), text.Number(m.Noise.Level, 2))
	}
	return Finding{Condition: Improving, Fact: fact}
}

// DescribeNoise is the noise's kind in a few words.
func DescribeNoise(n engine.Noise) string {
	switch {
	case n.Rounding.Kind != "":
		return fmt.Sprintf("from rounding to %v", n.Rounding)
	case n.Kind == engine.RandomNoise:
		return "random"
	case n.Kind == engine.DeterministicNoise:
		return "deterministic"
	case n.Kind == engine.NoNoise:
		return "at most; none seen beyond the rounding of doubles"
	}
	return "estimated"
}

// Share is the evaluations for one purpose.
type Share struct {
	Purpose engine.Purpose
	Count   int
}

// Shares lists the purposes that have any evaluations.
func Shares(s engine.Spent) []Share {
	return slices.DeleteFunc([]Share{
		{engine.ForStart, s.Start}, {engine.ForNoise, s.Noise}, {engine.ForGradient, s.Gradient},
		{engine.ForLineSearch, s.LineSearch}, {engine.ForRecovery, s.Recovery}, {engine.ForResult, s.Result},
	}, func(share Share) bool { return share.Count == 0 })
}
