package engine

import "fdlm/engine/noise"

// Event is something that the solver did. Its numbers are finite (but see [Result]),
// its sentences are ASCII but for Settings.Names, and its slices belong to the receiver. Later releases may add kinds.
//
// [Progress], [Sampling], [Steered] and [Finished] depend on when a run was steered or stopped.
// All other kinds are decisions: a [Replay] sends them again, the same and in the same order.
type Event interface {
	When() Stamp
}

// Stamp places an event in its run.
type Stamp struct {
	// Iteration is the one under way; 0 is the start, up to the first gradient.
	Iteration int `json:"iteration"`
	// Evaluations counts those begun so far.
	Evaluations int `json:"evaluations"`
}

// When makes an [Event] of every type that embeds a Stamp.
func (s Stamp) When() Stamp { return s }

// Started is the first event.
type Started struct {
	Stamp
	Method Method `json:"method"`
	// Differences is the first formula, never Auto. Automatic is true if the solver may change it.
	Differences Differences `json:"differences"`
	Automatic   bool        `json:"automatic"`
	Budget      int         `json:"budget"`
}

// Progress announces a batch of evaluations. It decides nothing, and may be dropped.
type Progress struct {
	Stamp
	Purpose Purpose `json:"purpose"`
	Size    int     `json:"size"`
	Failed  int     `json:"failed"`
}

// Sampling announces the row of an ECnoise table, whose points are evaluated next and in order. It decides nothing, and may be dropped.
type Sampling struct {
	Stamp
	Count int `json:"count"`
	// Known is the position of the one point that is not, or -1. Its value is F.
	Known int     `json:"known"`
	F     float64 `json:"f"`
}

// NoiseSampled is one ECnoise table; [noise.Table] rebuilds its columns from Values.
type NoiseSampled struct {
	Stamp
	// Reason says why the noise was measured now.
	Reason   string         `json:"reason"`
	Spacing  float64        `json:"spacing"`
	Values   []float64      `json:"values"`
	Estimate noise.Estimate `json:"estimate"`
	// Final is false if another spacing is tried next.
	Final bool `json:"final"`
	// Noise is what the solver believes after this table. It may differ from the
	// table's own reading, through pooling and floors.
	Noise Noise `json:"noise"`
	// Why says why it differs, in a few words, or is empty.
	Why string `json:"why,omitzero"`
}

// TrialVerdict is the judgement on one trial step.
type TrialVerdict string

// The verdicts on a trial.
const (
	TrialAccepted    TrialVerdict = "accepted"     // it met the Armijo test outright
	TrialWithinNoise TrialVerdict = "within-noise" // it met the relaxed test only
	TrialTooLong     TrialVerdict = "too-long"     // it missed the bound
	TrialTooShort    TrialVerdict = "too-short"    // it met the bound, but the slope is still steep
	TrialNoBetter    TrialVerdict = "no-better"    // it met the bound, but an earlier trial is lower
	TrialFailed      TrialVerdict = "failed"       // the evaluation failed; Change is 0
)

// Tried is one trial of a line search. Its changes of f are negative where f
// improves, also when maximizing.
type Tried struct {
	Stamp
	// Number counts from 1 in each search.
	Number int     `json:"number"`
	Step   float64 `json:"step"`
	// Change is the trial's value less the iterate's, and Allowed the most that it may be.
	Change  float64 `json:"change"`
	Allowed float64 `json:"allowed"`
	// Slack is the part of Allowed that forgives noise; the rest is the Armijo line at Step.
	Slack float64 `json:"slack"`
	// Slope is the estimated derivative along the direction, at step 0.
	Slope   float64      `json:"slope"`
	Verdict TrialVerdict `json:"verdict"`
}

// SearchOutcome is how a line search ended.
type SearchOutcome string

// The paper's three outcomes.
const (
	SearchSatisfied  SearchOutcome = "satisfied"   // a step met all the search's conditions
	SearchArmijoOnly SearchOutcome = "armijo-only" // a step met only the relaxed Armijo test
	SearchFailed     SearchOutcome = "failed"      // no step did; Recovery follows
)

// Searched ends a line search.
type Searched struct {
	Stamp
	Outcome SearchOutcome `json:"outcome"`
	// Step is the one taken, or 0 after a failure.
	Step float64 `json:"step"`
}

// RecoveryCase is one of the five ways out of a failed line search (the paper's Algorithm 2).
type RecoveryCase int

// The cases, in the paper's numbering.
const (
	NewInterval   RecoveryCase = iota + 1 // the noise has changed: keep x, change the interval
	SmallStep                             // a step of one interval meets the Armijo test
	LowerStep                             // that step is at least lower than x and the stencil
	StencilPoint                          // move to the best point of the stencil
	NoiseMeasured                         // nothing is lower: keep x, measure the noise along a random direction
)

// Recovered is one decision of Recovery.
type Recovered struct {
	Stamp
	Case RecoveryCase `json:"case"`
	// Reason tells it in plain words, with the numbers.
	Reason         string  `json:"reason"`
	NoiseBefore    float64 `json:"noise_before"`
	NoiseAfter     float64 `json:"noise_after"`
	IntervalBefore float64 `json:"interval_before"`
	IntervalAfter  float64 `json:"interval_after"`
	FBefore        float64 `json:"f_before"`
	FAfter         float64 `json:"f_after"`
	// Tests holds those that were tried, in order. The last one decided.
	Tests []RecoveryTest `json:"tests,omitzero"`
}

// RecoveryTest is what Recovery found when it tried one of its cases.
type RecoveryTest struct {
	Case    RecoveryCase `json:"case"`
	Finding string       `json:"finding"`
}

// Switched is a change of the difference formula, or of who chooses it.
type Switched struct {
	Stamp
	From      Differences `json:"from"`
	To        Differences `json:"to"`
	Automatic bool        `json:"automatic"`
	Reason    string      `json:"reason"`
}

// Topic sorts the solver's lesser decisions.
type Topic string

// The topics of [Noted]. Later releases may add more.
const (
	AboutModel   Topic = "model"   // a curvature pair was skipped, or the model was reset
	AboutNoise   Topic = "noise"   // the noise was found to follow f, say
	AboutSlice   Topic = "slice"   // one could not be taken
	AboutFailure Topic = "failure" // a failed evaluation or a penalty value was worked around
)

// Noted is a lesser decision.
type Noted struct {
	Stamp
	Topic  Topic  `json:"topic"`
	Reason string `json:"reason"`
}

// Iterated ends an iteration. Its slices have one entry for each parameter, in the caller's units.
type Iterated struct {
	Stamp
	X []float64 `json:"x,omitzero"`
	F float64   `json:"f"`
	// Gradient holds the slopes, Intervals how far the stencil moved each parameter,
	// and SignalToNoise each slope's size over its error. All are 0 for a fixed parameter.
	Gradient      []float64 `json:"gradient,omitzero"`
	Intervals     []float64 `json:"intervals,omitzero"`
	SignalToNoise []float64 `json:"signal_to_noise,omitzero"`
	// GradientNorm is the largest slope that no bound holds back. Interval is the mean of Intervals.
	GradientNorm float64     `json:"gradient_norm"`
	Interval     float64     `json:"interval"`
	Differences  Differences `json:"differences"`
	Noise        Noise       `json:"noise"`
	// Gain is the model's estimate of how much f could still improve.
	Gain float64 `json:"gain"`
	// AtFloor is true if the solver finds nothing left to gain beyond the noise.
	AtFloor bool `json:"at_floor,omitzero"`
	// Inert lists the parameters without effect so far, counting from 0.
	Inert []int `json:"inert,omitzero"`
	// Constraints has the state of each, if there are any.
	Constraints []ConstraintState `json:"constraints,omitzero"`
	// Errors is nil, or has a fit's standard errors by the latest slopes and scatter. They settle to those of [Uncertainty] as the fit does.
	Errors []*float64 `json:"x_error,omitzero"`
	// Averaging is nil unless the run goes by the means of many calls. F is then such a mean, and Errors is as in [Result.XError].
	Averaging *Averaging `json:"averaging,omitzero"`
	Spent     Spent      `json:"spent"`
	Failed    int        `json:"failed"`
	Rounds    int        `json:"rounds,omitzero"`
}

// Steered reports that a control took effect. A replayed control is not reported again.
type Steered struct {
	Stamp
	Control
}

// Finished carries the result. It is the last event, unless the run is extended.
type Finished struct {
	Stamp
	Result Result `json:"result"`
}
