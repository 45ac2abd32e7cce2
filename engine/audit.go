package engine

// Audit is what an examination of a supposed minimum saw. Every success rests on one,
// but for the Paper method's, a target and a gradient tolerance.
type Audit struct {
	Verdict AuditVerdict `json:"verdict"`
	// F is the value at the point, and Noise that of one evaluation, both measured anew.
	F     float64 `json:"f"`
	Noise float64 `json:"noise"`
	// Bound is the most that is left to gain near the point. It is nil unless the verdict is AuditClosed.
	Bound *float64 `json:"bound"`
	// Expected is the best estimate of what is left, where Bound allows for the worst. It is nil when that is.
	Expected    *float64 `json:"expected"`
	Evaluations int      `json:"evaluations"`
	// Directions holds each parameter that is not fixed, and then combinations of them.
	Directions []Direction `json:"directions"`
}

// AuditVerdict is what an audit has shown.
type AuditVerdict string

// The verdicts of an audit.
const (
	AuditClosed AuditVerdict = "closed" // f rises in every direction: a minimum
	AuditLower  AuditVerdict = "lower"  // it found a better point, and the run goes on from there
	AuditNoise  AuditVerdict = "noise"  // the noise was misjudged, and the run goes on with the new figure
	AuditOpen   AuditVerdict = "open"   // in some direction f neither rises nor falls
	AuditFlat   AuditVerdict = "flat"   // f responds to nothing
	// AuditDeferred is that of an early audit which has met a valley. The run goes on, and is audited again later.
	AuditDeferred AuditVerdict = "deferred"
)

// Direction is a line along which an audit looked at f.
type Direction struct {
	// Parameter is set if that one alone was moved, counting from 0. Otherwise Along is
	// the move of each parameter, in the caller's units, and the largest of them is 1.
	Parameter *int      `json:"parameter,omitzero"`
	Along     []float64 `json:"along,omitzero"`
	// Width is the furthest move, on either side.
	Width float64 `json:"width"`
	// Rises is how much worse f is there, backwards and forwards, and Sides what each side leads to.
	Rises [2]float64 `json:"rises"`
	Sides [2]Side    `json:"sides"`
	// Closed is true if nothing can be gained along it.
	Closed bool `json:"closed"`
}

// Side says what one side of a direction leads to. The zero value means that it was not looked at.
type Side string

// What a side may lead to. When maximizing, read "rises" as "gets worse".
const (
	SideRises Side = "rises"
	SideFalls Side = "falls"
	SideLevel Side = "level" // no clear change, however far
	SideBound Side = "bound" // a bound comes before any clear change
	SideEdge  Side = "edge"  // failures, or a jump, do
)

// Auditing tells how far an audit has come.
type Auditing struct {
	Stamp
	// Closed counts the directions along which nothing can be gained, Of those so far.
	Closed int `json:"closed"`
	Of     int `json:"of"`
	// Directions holds the first few that have been scanned.
	Directions []Direction `json:"directions,omitzero"`
}

// Audited ends an audit.
type Audited struct {
	Stamp
	// Reason tells the verdict in plain words, with the numbers.
	Reason string `json:"reason"`
	Audit  Audit  `json:"audit"`
}

// Concern is what a warning is about.
type Concern string

// The concerns of [Warned]. Later releases may add more.
const (
	Outliers     Concern = "outliers"
	Drift        Concern = "drift"
	RoundedInput Concern = "rounded-input"
	Edge         Concern = "edge"         // failures or penalties are in the way
	Kink         Concern = "kink"         // a constraint is not smooth where it binds
	IgnoredSeed  Concern = "ignored-seed" // the same seed gives other values
	Redundancy   Concern = "redundancy"   // some parameters act only in combination
)

// Warned is something that the user should know about the objective. It replaces any earlier
// warning of its concern, and withdraws that if it is empty.
type Warned struct {
	Stamp
	Concern Concern `json:"concern"`
	Warning string  `json:"warning"`
}
