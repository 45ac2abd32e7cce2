package engine

import (
	"slices"

	"fdlm/internal/parts/audit"
)

const (
	// auditRise is the rise that an audit's first widths aim for, in units of the noise.
	auditRise = 25.0
	// blindGain is a gain, in those units, that no sound model would have missed.
	blindGain = 300.0
)

// review has the iterate audited once the method can get no further. Only an audit gives it an ending.
func (a *adaptive) review() error {
	a.ending = ending{}
	if !a.seemsFinished() || a.auditor.stands() {
		return nil
	}
	rise := auditRise * a.now.noise.Value()
	found, end, err := a.auditor.run(guesses{
		correct: a.meter.Correct, ripples: a.meter.Ripples(),
		reach: a.basis.Reach(), widths: a.basis.Widths(rise), hints: a.basis.Hints(rise), graininess: a.basis.Graininess(),
	})
	if err != nil {
		return err
	}
	a.ending = end
	a.basis.MoveTo(a.now.X)
	if found.Verdict == audit.Lower || found.Verdict == audit.Misjudged {
		return a.goOnFrom(found)
	}
	a.basis.NoteEffects(found.Silent())
	return nil
}

func (a *adaptive) seemsFinished() bool {
	if !slices.Contains(a.basis.Inert(), false) {
		return true
	}
	mayHideMore := a.isPolishing() && a.basis.Unsettled() && a.now.F != 0
	return !mayHideMore && a.watch.IsFinished(a.now.isNoiseless())
}

// goOnFrom takes new slopes after an audit has corrected the method. It keeps the model, unless that was blind.
func (a *adaptive) goOnFrom(found audit.Report) error {
	a.meter.Refresh()
	a.watch.StartOver(a.now.F)
	if a.now.automatic && a.now.differences != Central {
		a.switchDifferences(Central, "going on after the audit")
	}
	a.basis.Adopt(found.Model, found.Widths)
	a.basis.MoveTo(a.now.X)
	wasBlind := found.Model == nil && found.Gain > blindGain*found.Unit || slices.Contains(a.basis.Inert(), true)
	if err := a.measureSlopes(step{isFresh: true}, wasBlind); err != nil {
		return err
	}
	a.plan()
	return nil
}
