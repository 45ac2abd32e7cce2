package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/search"
)

// reporter turns what the parts find into events.
type reporter struct {
	*account
	now *iterate
	// warnings holds the latest of each concern.
	warnings []Warned
	// edge is empty, or the warning on one that has been located.
	edge string
}

var _ level.Observer = (*reporter)(nil)

func (r *reporter) note(topic Topic, reason string) { r.emit(Noted{r.stamp(), topic, reason}) }

func (r *reporter) warn(concern Concern, warning string) {
	position := slices.IndexFunc(r.warnings, func(w Warned) bool { return w.Concern == concern })
	if position < 0 && warning == "" {
		return
	}
	if position < 0 {
		position = len(r.warnings)
		r.warnings = append(r.warnings, Warned{})
	}
	if r.warnings[position].Warning != warning {
		r.warnings[position] = Warned{r.stamp(), concern, warning}
		r.emit(r.warnings[position])
	}
}

func (r *reporter) warnOfDrift(shift float64) {
	r.warn(Drift, fmt.Sprintf("f drifts over time: the same point has come to give %+.2g more. "+
		"Early and late values cannot be compared: look for state that the program keeps between calls.", r.now.sign*shift))
}

// watchForEdge warns for as long as every step runs into failures or penalties. The reduction
// that the model predicts may then lie beyond them.
func (r *reporter) watchForEdge(refusals int) {
	const persistent = 5 // a program that fails at random one time in five does that once in 3000 searches
	if refusals >= persistent {
		r.warn(Edge, cmp.Or(r.edge, "The steps keep meeting an edge, beyond which the program fails or gives a penalty. "+
			"More budget will not help: give that limit as a bound, or have f grow smoothly beyond it."))
	} else if refusals == 0 {
		r.warn(Edge, "")
	}
}

func (r *reporter) stencilFailures(failed, of int) {
	r.note(AboutFailure, fmt.Sprintf("%d of %d stencil points failed: differencing on the other side", failed, of))
}

func (r *reporter) Proportional(share float64) {
	r.note(AboutNoise, fmt.Sprintf("the noise falls with f: it is about %.1g of it", share))
}

func (r *reporter) Sampled(table level.Table, reason string, final bool) {
	if !r.watched() {
		return
	}
	estimate := table.Estimate
	estimate.Noise = numeric.Finite(estimate.Noise)
	estimate.Levels = numeric.FiniteCopy(estimate.Levels)
	r.emit(NoiseSampled{
		Stamp: r.stamp(), Reason: reason, Spacing: numeric.Finite(table.Spacing),
		Values: numeric.Scaled(r.now.sign, table.Values), Estimate: estimate,
		Final: final, Noise: r.now.describeNoise(), Why: r.whyNoiseDiffers(table, final),
	})
}

func (r *reporter) whyNoiseDiffers(table level.Table, final bool) string {
	const same = 0.05 // of the noise: a smaller difference is not worth explaining
	known := r.now.noise
	switch {
	case !final:
		return "sampling again"
	case math.Abs(known.Value-table.Noise) <= same*known.Value:
		return ""
	case known.RoundingExplains(r.now.F) && known.Value == known.RoundingError(r.now.F):
		return "the output's rounding"
	case table.Verdict == noise.SpacingTooLarge:
		return "a limit: no column settles"
	case table.Verdict == noise.SpacingTooSmall:
		return "kept: most values are equal"
	case r.now.isNoiseless():
		return "the rounding of doubles"
	}
	return "pooled with earlier ones"
}

func (r *reporter) Sampling(count, known int) {
	if r.watched() {
		r.emit(Sampling{r.stamp(), count, known, r.now.sign * r.now.F})
	}
}

var trialVerdicts = map[search.Verdict]TrialVerdict{
	search.Accepted: TrialAccepted, search.WithinNoise: TrialWithinNoise, search.TooLong: TrialTooLong,
	search.TooShort: TrialTooShort, search.NoBetter: TrialNoBetter, search.NoValue: TrialFailed,
}

func (r *reporter) trial(l search.Line, number int, t search.Trial, verdict search.Verdict) {
	if !r.watched() {
		return
	}
	r.emit(Tried{
		Stamp: r.stamp(), Number: number, Step: numeric.Finite(t.Length),
		Change: numeric.Finite(t.Change), Allowed: numeric.Finite(t.Allowed), Slack: numeric.Finite(t.Slack),
		Slope: numeric.Finite(l.Slope), Verdict: trialVerdicts[verdict],
	})
}

var searchOutcomes = map[search.Outcome]SearchOutcome{
	search.Satisfied: SearchSatisfied, search.ArmijoOnly: SearchArmijoOnly, search.Failed: SearchFailed,
}

func (r *reporter) search(outcome search.Outcome, length float64) {
	if r.watched() {
		r.emit(Searched{r.stamp(), searchOutcomes[outcome], numeric.Finite(length)})
	}
}

// switchDifferences changes the formula, and says why.
func (env environment) switchDifferences(to Differences, reason string) {
	env.report.emit(Switched{env.report.stamp(), env.now.differences, to, env.now.automatic, reason})
	env.now.differences = to
}
