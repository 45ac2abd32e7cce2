package engine

import "fdlm/engine/noise"

// Status says why a run ended.
type Status string

// The ways in which a run ends.
const (
	// Converged: the gradient tolerance or the target was met, or an audit found a minimum to machine precision, or a fit's far within its errors.
	Converged Status = "converged"
	// NoiseFloor: an audit found a minimum, as far as the noise lets one be seen.
	NoiseFloor Status = "noise-floor"
	// Stalled: there is no more progress, but no minimum was shown.
	Stalled     Status = "stalled"
	BudgetSpent Status = "budget"
	TimeUp      Status = "time"
	// Stopped: by the Stop control, or by the context.
	Stopped Status = "stopped"
	// Flat: the objective responds to no parameter.
	Flat Status = "flat"
	// Infeasible: the constraints' violation has a minimum above its noise.
	Infeasible Status = "infeasible"
	// Failed: the objective cannot be evaluated at x0, or no longer at all, or falls without limit.
	Failed Status = "failed"
	// Abandoned is no run's status, but that of a [Minimum] whose start was ended early. No minimum was shown there.
	Abandoned Status = "abandoned"
)

// Extendable reports whether a run that ended so can go on, given [SetBudget] or [KeepGoing].
func (s Status) Extendable() bool { return s == BudgetSpent || s == NoiseFloor || s == Stalled }

// Lingers reports whether a run that ended so can still take slices; see [Link].
func (s Status) Lingers() bool {
	return s.Extendable() || s == Converged || s == Flat || s == Infeasible
}

// NoiseKind says how the noise behaves.
type NoiseKind string

// The kinds of noise. The zero value means that it is not known.
const (
	RandomNoise        NoiseKind = "random"        // the same point gives different values
	DeterministicNoise NoiseKind = "deterministic" // the same point gives the same value
	NoNoise            NoiseKind = "none"          // only the rounding of doubles
)

// Noise is what the solver knows about the objective's noise near the current point.
type Noise struct {
	// Level is the standard deviation, or 0 before the first estimate.
	Level float64   `json:"level"`
	Kind  NoiseKind `json:"kind,omitzero"`
	// Rounding is set if the rounding of the output explains the noise.
	Rounding noise.Rounding `json:"rounding,omitzero"`
}

// Purpose says what an evaluation is for.
type Purpose string

// The purposes of evaluations.
const (
	ForStart      Purpose = "start" // f(x0)
	ForNoise      Purpose = "noise" // noise and curvature estimates
	ForGradient   Purpose = "gradient"
	ForLineSearch Purpose = "line-search"
	ForRecovery   Purpose = "recovery"
	ForAudit      Purpose = "audit"
	ForSlice      Purpose = "slice"
	ForScouting   Purpose = "scouting" // points drawn for another start, and those between two starts' ends
	ForResult     Purpose = "result"   // fresh draws of f at the returned point
)

// Spent counts evaluations by purpose.
type Spent struct {
	Start      int `json:"start"`
	Noise      int `json:"noise"`
	Gradient   int `json:"gradient"`
	LineSearch int `json:"line_search"`
	Recovery   int `json:"recovery"`
	Audit      int `json:"audit,omitzero"`
	Slice      int `json:"slice,omitzero"`
	Scouting   int `json:"scouting,omitzero"`
	Result     int `json:"result"`
}

// Add counts one evaluation.
func (s *Spent) Add(purpose Purpose) {
	switch purpose {
	case ForStart:
		s.Start++
	case ForNoise:
		s.Noise++
	case ForGradient:
		s.Gradient++
	case ForLineSearch:
		s.LineSearch++
	case ForRecovery:
		s.Recovery++
	case ForAudit:
		s.Audit++
	case ForSlice:
		s.Slice++
	case ForScouting:
		s.Scouting++
	case ForResult:
		s.Result++
	}
}

// Result is the outcome of a run. All its numbers are finite, except F when Draws is 0.
type Result struct {
	Status Status `json:"status"`
	// Message is a plain sentence with the numbers behind the stop.
	Message string `json:"message"`

	// X is the best point, and F the objective's value there.
	X []float64 `json:"x"`
	F float64   `json:"f"`
	// Draws is how many evaluations at X were averaged into F. With 0, F is NaN.
	Draws int `json:"draws"`
	// Fresh is true if those draws were taken after X was chosen. Otherwise, under
	// random noise, F is a single draw that may be a lucky one.
	Fresh bool `json:"fresh,omitzero"`
	// FError is the standard error of F, or nil if the noise is not known.
	FError *float64 `json:"f_error,omitzero"`
	Noise  Noise    `json:"noise"`
	// Gain is how much f could still improve: the audit's Bound if it has one, and otherwise
	// only the model's estimate. It is nil without a model.
	Gain *float64 `json:"gain,omitzero"`
	// Resolution is nil, or holds how far each parameter can move before f changes by
	// more than the noise. It is 0 for a parameter that is fixed, on a bound or inert.
	Resolution []float64 `json:"resolution,omitzero"`
	// XError is nil, or has the standard error with which each parameter has been located under heavy random noise.
	// An entry is nil for a parameter that is fixed, or held by a bound. A fit has its own in Fit.
	XError []*float64 `json:"x_error,omitzero"`
	// Inert lists the parameters that had no effect, counting from 0.
	Inert []int `json:"inert,omitzero"`
	// Averaging and Improvement are nil unless the run went by the means of many calls.
	Averaging   *Averaging   `json:"averaging,omitzero"`
	Improvement *Improvement `json:"improvement,omitzero"`
	// Audit is the last one, or nil.
	Audit *Audit `json:"audit,omitzero"`
	// Responses holds the outputs of a [Responses] at X, by name. It is nil for other objectives.
	Responses map[string]float64 `json:"responses,omitzero"`
	// Fit is nil unless the LeastSquares or the Constrained method has come near the minimum of [Residuals].
	Fit *Uncertainty `json:"fit,omitzero"`
	// Feasible says whether all Constraints hold at X. Both are nil if there are none.
	Feasible    *bool             `json:"feasible,omitzero"`
	Constraints []ConstraintState `json:"constraints,omitzero"`
	// Starts and Minima are nil unless there are several starts. Minima has their distinct ends, the best first. All else in the result is about the best.
	Starts *Starts   `json:"starts,omitzero"`
	Minima []Minimum `json:"minima,omitzero"`
	// Warnings holds what the user should know about the objective, in sentences.
	Warnings []string `json:"warnings,omitzero"`
	// Findings has the same, each with its kind and its advice apart.
	Findings []Finding `json:"findings,omitzero"`

	// Evaluations counts the finished evaluations, and Failed those of them without a usable value.
	Evaluations int   `json:"evaluations"`
	Failed      int   `json:"failed"`
	Spent       Spent `json:"spent"`
	Iterations  int   `json:"iterations"`
	// Rounds counts the waits for evaluations, with as many jobs as Settings.Batch plans for. Without one, each is a round.
	Rounds int `json:"rounds,omitzero"`
	// Recoveries counts the five cases of Recovery.
	Recoveries [5]int `json:"recoveries"`
}
