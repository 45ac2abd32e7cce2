// Package progress tells a noise floor from a stall. It counts the gradients that were lost in
// their noise, and the iterations that gained nothing. Below, e is the noise, and a gradient's
// promise twice the gain that its model predicts.
package progress

const (
	floorSignal        = 6.0  // slopes are lost in the noise once the promise is below this many times its variance,
	floorGain          = 0.5  // or below this, in e
	visitsBeforePolish = 2    // such gradients in a row, before wider differences
	visitsToStop       = 5    // and before the run ends
	slightProgress     = 3e-3 // a fall below this share of the promise is no progress
	idleCheck          = 6    // iterations without progress, before the noise is checked
	idleToStop         = 15   // and before the run counts as stalled
	idleGain           = 3.0  // unless the gain is below this, in e
	checkGap           = 50   // the fewest evaluations between two checks of the noise
)

// Gradient is what one iteration has shown.
type Gradient struct {
	F, Noise float64
	// Variance is the promise that the noise alone would give.
	Promise, Variance float64
	// Complete is true if no slope is missing, and Unbiased if they come from both sides of x.
	Complete, Unbiased bool
}

func (g Gradient) isLost() bool {
	return g.Promise < floorSignal*g.Variance || g.Promise < floorGain*g.Noise
}

// Verdict is what the recent iterations amount to.
type Verdict int

// The verdicts.
const (
	Going   Verdict = iota
	Floor           // nothing seems left to gain but the noise
	Stalled         // f does not fall as the slopes promise
)

// Watch follows the iterations of one model.
type Watch struct {
	// visits counts the gradients in a row that were lost in their noise.
	visits int
	// nextCheck is the evaluation count from which the noise may be checked again.
	nextCheck int
	// record is f at the last real progress, and idle the iterations since.
	record float64
	idle   int
}

// New starts from that value of f.
func New(f float64) Watch { return Watch{record: f} }

// Note takes in an iteration.
func (w *Watch) Note(g Gradient) {
	if g.Unbiased && g.Complete && g.isLost() {
		w.visits++
	} else {
		w.visits = 0
	}
	w.idle++
	if g.F < w.record-max(g.Noise, slightProgress*g.Promise) {
		w.record = g.F
		w.idle = 0
	}
}

// AtFloor reports whether the latest gradient was lost in its noise.
func (w *Watch) AtFloor() bool { return w.visits > 0 }

// WantsPolish reports whether enough were to turn to wider differences.
func (w *Watch) WantsPolish() bool { return w.visits >= visitsBeforePolish }

// Damping is the share of its step to take: at the floor, the k-th is 1/k of the model's.
func (w *Watch) Damping() float64 { return 1 / float64(max(1, w.visits)) }

// Idle counts the iterations since the last real progress.
func (w *Watch) Idle() int { return w.idle }

// LeaveFloor says that the latest gradients are not to be trusted.
func (w *Watch) LeaveFloor() { w.visits = 0 }

// WantsCheck reports whether, after that many evaluations, the noise should be made sure of before it is taken as the limit.
func (w *Watch) WantsCheck(evaluations int) bool {
	isDue := w.visits == visitsBeforePolish || w.idle == idleCheck
	return isDue && evaluations >= w.nextCheck
}

// Checked takes in the factor by which that check changed the noise, and reports whether it stands.
func (w *Watch) Checked(evaluations int, factor float64) bool {
	const agreement = 4.0
	if factor > agreement || factor < 1/agreement {
		w.visits = 0
		w.idle = 0
		return false
	}
	w.nextCheck = evaluations + checkGap
	return true
}

// Judge weighs the latest gradient. Without noise there is nothing to average, so the floor comes sooner.
func (w *Watch) Judge(g Gradient, isNoiseless bool) Verdict {
	if w.visits >= visitsToStop || w.visits > visitsBeforePolish && isNoiseless {
		return Floor
	}
	if w.idle < idleToStop || w.AtFloor() {
		return Going
	}
	if g.Complete && g.Promise/2 <= max(idleGain*g.Noise, floorSignal*g.Variance) {
		return Floor
	}
	return Stalled
}
