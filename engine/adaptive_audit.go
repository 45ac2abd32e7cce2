package engine

import (
	"slices"

	"fdlm/internal/parts/audit"
	"fdlm/internal/parts/incumbent"
)

// review has the iterate audited once the method can get no further. Only an audit gives it an ending.
func (a *adaptive) review() error {
	a.ending = ending{}
	switch {
	case a.wantsAveraging() || a.auditStands():
		return nil
	case a.auditor.mayShowTolerance(a.gained, a.predicted, a.now.noise.Value):
		return a.examine(true)
	case a.seemsFinished():
		return a.examine(false)
	}
	return nil
}

func (a *adaptive) auditStands() bool { return a.auditor.stands(a.now.F) }

func (a *adaptive) examine(isEarly bool) error {
	a.nextDriftCheck = 0
	if err := a.checkDrift(); err != nil {
		return err
	}
	from := a.subjectOfF()
	from.isEarly = isEarly
	rise := auditRise * from.unit()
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
