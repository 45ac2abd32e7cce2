package engine

import (
	"slices"

	"fdlm/internal/parts/audit"
	"fdlm/internal/parts/incumbent"
)

// review has the iterate audited once the method can get no further. Only an audit gives it an ending.
func (a *adaptive) review() error {
	a.ending = ending{}
	if a.wantsAveraging() || a.auditStands() {
		return nil
	}
	// Nothing has looked for ripples yet where the steps end far above the noise.
	if early := a.earlyOccasion(); early.negligible > 0 && !early.isForTolerance && a.mayCheck() {
		if err := a.checkFloor(); err != nil {
			return err
		}
	}
	early := a.earlyOccasion()
	switch {
	case a.seemsFinished() && !early.isForTolerance:
		return a.examine(occasion{})
	case early.isEarly:
		return a.examine(early)
	}
	return nil
}

func (a *adaptive) earlyOccasion() occasion {
	return a.auditor.earlyOccasion(outlook{gained: a.gained, predicted: a.predicted, noise: a.now.noise.Value, isSettled: a.watch.HasSettled() && !a.wantsCheck()})
}

func (a *adaptive) auditStands() bool { return a.auditor.stands(a.now.F) }

func (a *adaptive) examine(why occasion) error {
	from := a.subjectOfF()
	from.occasion = why
	from.AreHintsRough = from.isForTolerance && a.auditor.nextEarly == 0 // a second try needs them more
	rise := audit.Rise * from.unit()
	from.Reach, from.Widths, from.Hints = a.differencer.Reach(), a.differencer.Widths(rise), a.differencer.Hints(rise)
	from.roundingError, from.predicted = a.differencer.RoundingError(0), a.predicted
	found, end, err := a.auditor.run(from)
	if err != nil {
		return err
	}
	a.ending = end
	if end.status == NoiseFloor && !a.mayAverage() && a.isLoud() {
		a.ending = unshownEnding("the noise is a good part of all that was gained, and only averaging sees through that", a.whyNotAveraged())
	}
	a.calls.keeper.Confirm(incumbent.Estimate{Point: found.Best, Draws: found.Draws, Noise: found.Noise})
	a.differencer.MoveTo(a.now.X)
	a.nextDriftCheck = 0 // the run may end here, and has had the longest to drift
	if err := a.checkDrift(); err != nil {
		return err
	}
	if found.Verdict == audit.Lower || found.Verdict == audit.Misjudged {
		return a.goOnFrom(found)
	}
	return nil
}

func (a *adaptive) seemsFinished() bool {
	if !slices.Contains(a.differencer.Inert, false) {
		return true
	}
	return a.watch.IsFinished(a.now.isNoiseless()) && !a.wantsCheck()
}

// goOnFrom takes new slopes after an audit has corrected the method. It keeps the model, unless that was blind.
func (a *adaptive) goOnFrom(found audit.Report) error {
	a.calls.meter.Refresh()
	a.watch.StartOver(a.now.F)
	if a.now.automatic && a.now.differences != Central {
		a.switchDifferences(Central, "going on after the audit")
	}
	a.differencer.Admit(found.Widths)
	a.differencer.MoveTo(a.now.X)
	const blindGain = 300 // in the audit's unit: no sound model would have missed that along an axis, but one on a tread of a rounded x does
	wasBlind := found.IsAlongAxis && found.Gain > blindGain*found.Unit || slices.Contains(a.differencer.Inert, true)
	if err := a.measureSlopes(step{isFresh: true}, wasBlind); err != nil {
		return err
	}
	a.plan()
	return nil
}
