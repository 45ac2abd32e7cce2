package history

import (
	"fmt"
	"slices"
	"strings"

	"fdlm/engine"
	"fdlm/internal/text"
)

// Ending says what happened, in words that need no manual.
type Ending struct {
	// Short is for a top line, and Sentence for the head of a summary.
	Short, Sentence string
}

// Ending is that of the run's [History.Outcome].
func (h *History) Ending() Ending {
	r := h.Result
	switch {
	case r == nil && h.State == Dead:
		return Ending{"dead", "The run was cut off, and can be resumed."}
	case r == nil:
		return Ending{"running", "This is the best point so far."}
	}
	found, sought := h.optimum()+" found", h.optimumInLowerCase()
	isShown := IsShown(*r)
	switch r.Status {
	case engine.Converged:
		if isShown || r.Averaging != nil && r.Averaging.Bound != nil {
			return Ending{strings.ToLower(found), found + "."}
		}
		return Ending{"converged", "The run has met its goal."}
	case engine.NoiseFloor:
		if h.Method == engine.Paper {
			return Ending{"slopes lost in noise", "The noise hides any further gain. No audit has checked that this is a " + sought + "."}
		}
		return Ending{strings.ToLower(found), found + ", as far as the noise allows."}
	case engine.BudgetSpent:
		if r.Averaging != nil {
			return h.averagedEnding(*r)
		}
		if isShown {
			return Ending{"budget spent", found + ", and the rest of the budget spent on it."}
		}
		return Ending{"budget spent", "The budget ran out before a " + sought + " was shown."}
	case engine.Stalled:
		return Ending{"stalled", "The run gets no further, and this may not be a " + sought + "."}
	case engine.TimeUp:
		return Ending{"time is up", "The time ran out before the run had ended."}
	case engine.Stopped:
		return Ending{"stopped", "The run was stopped before its end."}
	case engine.Flat:
		return Ending{"f never changes", "No parameter changes f, so there is nothing to optimize."}
	case engine.Infeasible:
		return Ending{"infeasible", "No point was found that meets the constraints."}
	}
	return Ending{string(r.Status), "The run has failed."}
}

// IsShown reports whether an audit's bound holds for the result's point.
func IsShown(r engine.Result) bool {
	return r.Audit != nil && r.Audit.Bound != nil && r.Gain != nil && *r.Gain == *r.Audit.Bound
}

func (h *History) optimum() string {
	if h.Maximize {
		return "Maximum"
	}
	return "Minimum"
}

func (h *History) optimumInLowerCase() string { return strings.ToLower(h.optimum()) }

// VerdictInWords is for a title.
func (h *History) VerdictInWords(verdict engine.AuditVerdict) string {
	switch verdict {
	case engine.AuditClosed:
		return "a " + h.optimumInLowerCase()
	case engine.AuditLower:
		return "better point"
	case engine.AuditNoise:
		return "other noise"
	case engine.AuditOpen:
		return "not shown"
	case engine.AuditDeferred:
		return "too early"
	case engine.AuditFlat:
		return "no response"
	}
	return string(verdict)
}

// LeftToGain is for an audit with a bound. One from an earlier release has no expectation beside it.
func LeftToGain(a engine.Audit) string {
	left := fmt.Sprintf("at most %s is left to gain", text.Bound(*a.Bound))
	if a.Expected != nil && *a.Expected > 0 {
		left += ", probably about " + text.Number(*a.Expected, 1)
	}
	return left
}

// ErrorsOf lists the standard errors of a result's parameters, or is nil.
func ErrorsOf(r engine.Result) []*float64 {
	if r.Fit == nil || AreErrorsOfNoise(r) {
		return r.XError
	}
	return r.Fit.Errors
}

// AreErrorsOfNoise is true if a result's only errors say how closely it was located through the noise. A fit's own come first.
func AreErrorsOfNoise(r engine.Result) bool {
	hasOwn := r.Fit != nil && (len(r.Fit.Undetermined) > 0 || slices.ContainsFunc(r.Fit.Errors, func(e *float64) bool { return e != nil }))
	return r.XError != nil && !hasOwn
}
