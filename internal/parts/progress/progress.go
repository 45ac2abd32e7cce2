// Package progress tells when the iterations of any method have come to an end. It counts the gradients that were
// lost in their noise and the iterations that gained nothing, and it averages the steps at the floor. Below, e is the noise.
package progress

import (
	"math"

	"fdlm/internal/parts/numeric"
)

const (
	// floorReduction is the predicted reduction, in e, below which no trial could bear a step out.
	floorReduction = 0.25
	// One gradient may be lost by chance. After lostToSettle in a row the floor is reached, and lostToStop have averaged over it.
	lostToSettle, lostToStop = 2, 4
	// slightProgress is the share of the predicted reduction below which a fall of f is only creeping.
	slightProgress = 6e-3
	// After idleToCheck iterations without progress the noise is checked. idleToStop leaves some to make use of that.
	idleToCheck, idleToStop = 6, 10
	// RealProgress is the fall of f, in e, after which what was found of the noise or of a minimum no longer holds.
	RealProgress = 10.0
	// checkGap is the fewest evaluations between two checks of the noise, which then take a third of the calls at most.
	checkGap = 50
)

// Gradient is what one iteration has shown.
type Gradient struct {
	// F is the merit, and Noise that of one value of it.
	F, Noise float64
	// Predicted is the reduction that the model expects, and Spurious the one that its errors alone would make it expect.
	Predicted, Spurious float64
	// Complete is true if no slope is missing, and Unbiased if they come from both sides of x.
	Complete, Unbiased bool
}

// IsLost reports whether the slopes could be all noise, or are of no use.
func (g Gradient) IsLost() bool {
	const chance = 5 // times its mean, which errors alone pass once in 40 along one direction
	return g.Predicted < chance*g.Spurious || g.Predicted < floorReduction*g.Noise
}

// Watch follows the iterations of one model.
type Watch struct {
	// lost counts the gradients in a row that were lost in their noise.
	lost int
	// record is f at the last real progress, and idle the iterations since.
	record float64
	idle   int
	// nextCheck is the evaluation count from which the noise may be checked again.
	nextCheck int
	// settled is the value of f down to which the last check of the noise holds, if there was one.
	settled *float64
}

// StartOver forgets the iterations so far, and starts from that value of f.
func (w *Watch) StartOver(f float64) { *w = Watch{record: f, settled: w.settled} }

// Note takes in an iteration.
func (w *Watch) Note(g Gradient) {
	w.lost++
	if !g.Unbiased || !g.Complete || !g.IsLost() {
		w.lost = 0
	}
	w.idle++
	if g.F < w.record-max(g.Noise, slightProgress*g.Predicted) {
		w.record, w.idle = g.F, 0
	}
}

// Idle counts the iterations since the last real progress.
func (w *Watch) Idle() int { return w.idle }

// AtFloor reports whether the latest gradient was lost in its noise.
func (w *Watch) AtFloor() bool { return w.lost > 0 }

// HasSettled reports whether enough were for that to be no chance.
func (w *Watch) HasSettled() bool { return w.lost >= lostToSettle }

// LeaveFloor says that the latest gradients are not to be trusted.
func (w *Watch) LeaveFloor() { w.lost = 0 }

// WantsCheck reports whether, after that many evaluations, the noise should be made sure of before it is taken as the limit.
func (w *Watch) WantsCheck(evaluations int) bool {
	isSettled := w.settled != nil && w.record > *w.settled
	return (w.lost == lostToSettle || w.idle == idleToCheck) && !isSettled && evaluations >= w.nextCheck
}

// Checked takes in the noise after that check. Unless it agrees with the one before, the counts start over.
func (w *Watch) Checked(evaluations int, before, after, agreement float64) {
	if after > before/agreement {
		w.settled = new(w.record - RealProgress*after)
	}
	if after > agreement*before || after < before/agreement {
		w.lost, w.idle = 0, 0
		return
	}
	w.nextCheck = evaluations + checkGap
}

// IsFinished reports whether the iterations have met a floor or a stall. The floor comes sooner if there is nothing to average.
func (w *Watch) IsFinished(isSharp bool) bool {
	isAtFloor := w.lost >= lostToStop || w.lost >= lostToSettle && isSharp
	return isAtFloor || w.idle >= idleToStop && !w.AtFloor()
}

// Average damps the steps at the floor as a Kalman filter would, so that the iterate is the mean of many stencils' answers.
type Average struct {
	// Rounds counts the stencils.
	Rounds int
	// Loss is how far f is expected to lie above its minimum after the next step, and Share the part of that step to take.
	Loss, Share float64
}

// Add weighs a gradient in n variables against the earlier ones.
func (a *Average) Add(g Gradient, n int) {
	const boldness = 1.5 // averaging is far slower with steps too short than too long
	a.Rounds++
	// A prediction beyond chance restarts the mean. The more rounds there have been, the rarer a chance must be that throws them away.
	limit := 1 + numeric.Certain + numeric.Clear*math.Log(float64(a.Rounds))/float64(n)
	a.Loss = max(a.Loss, g.Predicted-limit*g.Spurious)
	weight := 1.0
	if a.Rounds > 1 && g.Spurious > 0 && a.Loss > 0 {
		weight = 1 / (1 + g.Spurious/a.Loss)
	}
	a.Loss, a.Share = weight*g.Spurious, min(1, boldness*weight)
}
