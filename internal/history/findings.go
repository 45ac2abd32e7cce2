package history

import (
	"fmt"
	"math"
	"slices"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/parts/flaw"
	"fdlm/internal/parts/gate"
)

// Edited is the concern of a run whose program has changed since it began.
const Edited engine.Concern = "edited"

// Findings lists the flaws that the run has shown so far. It is never nil.
func (h *History) Findings() []flaw.Finding { return h.evidence().flaws() }

func (e evidence) flaws() []flaw.Finding {
	found, noise := []flaw.Finding{}, e.moment.Noise
	add := func(f flaw.Finding, isFound bool) {
		if isFound && !flaw.Has(found, f.Kind) {
			found = append(found, f)
		}
	}
	add(e.stairs())
	for _, w := range e.moment.Warnings {
		if w.Concern == engine.RoundedInput && flaw.Has(found, flaw.Steps) { // an audit cannot tell them apart
			continue
		}
		isOfDrift := w.Concern == engine.Outliers && e.moment.hasWarning(engine.Drift) // an old value then differs from its repeats
		add(flaw.Split(flaw.Kind(w.Concern), w.Warning), !isOfDrift)
	}
	found = append(found, e.closingFindings()...)
	add(e.failures(found))
	if names := e.NamesOf(e.moment.Inert); names != nil {
		add(flaw.OfInert(names), len(names) < len(e.Names) || noise.Kind != engine.RandomNoise) // a noise that hides them all is the flaw
	}
	add(e.rounding(found))
	add(flaw.OfRandomness("f", noise.Level, e.Seeded), e.status != "" && noise.Kind == engine.RandomNoise)
	if flaw.Has(found, flaw.Drift, flaw.Outliers) || flaw.BeliesRandomness(e.calls) { // these make repeats differ too, and no seed would help
		return slices.DeleteFunc(found, func(f flaw.Finding) bool { return f.Kind == flaw.Random })
	}
	return found
}

func (h *History) noteCall(e feed.Evaluated) {
	const kept, mostParameters = 300, 50 // those near the end; beyond that, few points tie, and they take memory
	if e.F != nil && len(e.X) == len(h.Names) && len(e.X) <= mostParameters && !h.IsFit {
		h.calls = append(h.calls[max(0, len(h.calls)+1-kept):], gate.Point{X: e.X, F: h.sign() * *e.F})
	}
}

func (e evidence) stairs() (flaw.Finding, bool) {
	mayHaveStairs := e.moment.Noise.Kind == engine.DeterministicNoise || e.moment.hasWarning(engine.RoundedInput)
	if e.status == "" || !mayHaveStairs || len(e.moment.Inert) > 0 {
		return flaw.Finding{}, false
	}
	return flaw.ReadTies(e.calls, e.Names)
}

// LastRefused is the latest point at which the program failed, or nil.
func (h *History) LastRefused() []float64 {
	if len(h.Failures) == 0 {
		return nil
	}
	return h.Failures[len(h.Failures)-1].X
}

// closingFindings are those that only the result has. An earlier release gave them no kinds.
func (e evidence) closingFindings() (found []flaw.Finding) {
	if e.Result == nil || e.status == "" {
		return nil
	}
	for k, warning := range e.Result.Warnings {
		switch {
		case slices.ContainsFunc(e.moment.Warnings, func(w engine.Warned) bool { return w.Warning == warning }):
		case k < len(e.Result.Findings):
			own := e.Result.Findings[k]
			found = append(found, flaw.Finding{Kind: flaw.Kind(own.Kind), Message: own.Message, Advice: own.Advice})
		default:
			found = append(found, flaw.Split("result", warning))
		}
	}
	return found
}

// failures are left to the edge that explains them.
func (e evidence) failures(known []flaw.Finding) (flaw.Finding, bool) {
	m := e.moment
	found := flaw.Failures.Found("Many evaluations fail: %d of %d.", m.Failed, m.Evaluations)
	found.Advice = "Fence the region off with bounds, or use --retries if they fail at random."
	if slices.ContainsFunc(m.Constraints, func(c engine.ConstraintState) bool { return c.Active }) {
		found.Advice = "If they fail beyond a constraint, have the program give its outputs there too. Otherwise use bounds, or --retries."
	}
	return found, m.Failed >= 3 && 10*m.Failed >= m.Evaluations && !flaw.Has(known, flaw.Edge)
}

// rounding speaks once it is in the way. Stairs of another cause often have few digits too.
func (e evidence) rounding(known []flaw.Finding) (flaw.Finding, bool) {
	isInTheWay := e.status != "" || e.count > 3 && e.recentGain(3) < 1000*e.moment.Noise.Level
	usual := math.Abs(e.moment.F)
	if e.count > 0 {
		usual = max(usual, math.Abs(e.Moments[0].F))
	}
	found, isCoarse := flaw.OfRounding("The output", e.moment.Noise.Rounding, usual)
	return found, isInTheWay && (isCoarse || e.IsFit && e.moment.Noise.Rounding.Kind != "") && !flaw.Has(known, flaw.RoundedInput, flaw.Steps)
}

// NoteEdit takes the sentences that say what has changed, and what follows from that.
func (h *History) NoteEdit(stamp engine.Stamp, warning string) {
	h.caution(feed.Notice{Stamp: stamp, Concern: Edited, Text: warning})
}

func editWarning(reason string) string {
	return fmt.Sprintf("%s For a result that owes nothing to the old program, start a new run.", reason)
}

var conditionsOfFlaws = map[flaw.Kind]Condition{flaw.Failures: ManyFailures, flaw.Inert: InertInputs, flaw.RoundedOutput: Rounded, flaw.Random: Noisy}

// diagnosed puts a flaw among the run's other conditions.
func diagnosed(f flaw.Finding) Finding {
	condition, isOwn := conditionsOfFlaws[f.Kind]
	if !isOwn {
		condition = Warned
	}
	return Finding{condition, f.Message, f.Advice}
}
