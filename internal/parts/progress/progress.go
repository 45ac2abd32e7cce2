// Package progress tells when the iterations have come to an end. It counts the gradients that were lost in
// their noise, and the iterations that gained nothing. Below, e is the noise, and a gradient's
// promise twice the gain that its model predicts.
package progress

const (
	floorSignal        = 6.0  // slopes are lost in the noise once the promise is below this many times its variance,
	floorGain          = 0.5  // or below this, in e
	visitsBeforePolish = 2    // such gradients in a row, before wider differences
	visitsToStop       = 5    // and before the run counts as finished
	slightProgress     = 3e-3 // a fall below this share of the promise is no progress
	idleCheck          = 6    // iterations without progress, before the noise is checked
	idleToStop         = 10   // and before the run counts as stalled
	clearPromise       = 10.0 // a promise that a step can be held to, in e;
	missedShare        = 0.05 // it has missed it below this share,
	keptShare          = 0.25 // and kept it above this
	missesToCheck      = 4    // misses before the noise is checked,
	missesToStop       = 6    // and before the run counts as stalled
	realProgress       = 10.0 // the fall of f after which a noise that has stood is checked again, in e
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

// Watch follows the iterations of one model.
type Watch struct {
	// visits counts the gradients in a row that were lost in their noise.
	visits int
	// nextCheck is the evaluation count from which the noise may be checked again.
	nextCheck int
	// settled is the value of f down to which the last check of the noise holds, if there was one.
	settled *float64
	// record is f at the last real progress, and idle the iterations since.
	record float64
	idle   int
	// misses counts the steps that gained far less than was promised, less those that kept their promise.
	misses, uncheckedMisses int
	last                    Gradient
}

// StartOver forgets the iterations so far, and starts from that value of f.
func (w *Watch) StartOver(f float64) { *w = Watch{record: f, settled: w.settled} }

// Note takes in an iteration.
func (w *Watch) Note(g Gradient) {
	if g.Unbiased && g.Complete && g.isLost() {
		w.visits++
	} else {
		w.visits = 0
	}
	w.countMisses(g)
	w.last = g
	w.idle++
	if g.F < w.record-max(g.Noise, slightProgress*g.Promise) {
		w.record = g.F
		w.idle = 0
	}
}

// countMisses compares the fall of f with what the gradient before had promised.
func (w *Watch) countMisses(g Gradient) {
	if w.last.Promise <= clearPromise*g.Noise {
		return
	}
	share := (w.last.F - g.F) / w.last.Promise
	if share < missedShare && g.Unbiased {
		w.misses++
		w.uncheckedMisses++
	} else if share > keptShare {
		w.misses = max(0, w.misses-1)
	}
}

// AtFloor reports whether the latest gradient was lost in its noise.
func (w *Watch) AtFloor() bool { return w.visits > 0 }

// WantsPolish reports whether enough were to turn to wider differences.
func (w *Watch) WantsPolish() bool { return w.visits >= visitsBeforePolish }

// Damping is the share of its step to take: at the floor, the k-th is 1/k of the model's.
func (w *Watch) Damping() float64 { return 1 / float64(max(1, w.visits)) }

// LeaveFloor says that the latest gradients are not to be trusted.
func (w *Watch) LeaveFloor() { w.visits = 0 }

// WantsCheck reports whether, after that many evaluations, the noise should be made sure of before it is taken as the limit.
func (w *Watch) WantsCheck(evaluations int) bool {
	isDue := w.visits == visitsBeforePolish || w.idle == idleCheck || w.uncheckedMisses >= missesToCheck
	if w.settled != nil && w.record > *w.settled {
		return false
	}
	return isDue && evaluations >= w.nextCheck
}

// Checked takes in the noise before and after that check, and starts the counts over if that is far.
func (w *Watch) Checked(evaluations int, before, after float64) {
	const agreement = 4.0
	factor := after / before
	w.uncheckedMisses = 0
	if factor > 1/agreement {
		w.settled = new(w.record - realProgress*after)
	}
	if factor > agreement || factor < 1/agreement {
		w.visits = 0
		w.idle = 0
		return
	}
	w.nextCheck = evaluations + checkGap
}

// IsFinished reports whether the iterations have met a floor or a stall. Without noise there is nothing to average, so the floor comes sooner.
func (w *Watch) IsFinished(isNoiseless bool) bool {
	isAtFloor := w.visits >= visitsToStop || w.visits > visitsBeforePolish && isNoiseless
	isStalled := w.misses >= missesToStop || w.idle >= idleToStop && !w.AtFloor()
	return isAtFloor || isStalled
}
