package engine

import (
	"cmp"
	"math"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/progress"
	"fdlm/internal/parts/regression"
	"fdlm/internal/parts/sqp"
)

// wantsAveraging is true under a loud noise. Under a light one, it is only for a run that goes on from a minimum that has been shown.
func (a *adaptive) wantsAveraging() bool {
	hasEnding := a.ending.status != ""
	if !a.mayAverage() || hasEnding && !a.ending.optional {
		return false
	}
	if !a.hasModel {
		return true
	}
	isLost := a.watch.AtFloor() || a.seemsFinished() || a.calls.isSeeded && a.signal() < forwardSignal
	if (hasEnding || isLost && a.isPlainlyNoisy(a.now.noise.Value, a.now.F)) && a.isLoud() {
		return true
	}
	return !hasEnding && !a.now.isNoiseless() && a.auditor.hasShownMinimum(a.now.F)
}

// isLoud is false for a start so near the minimum that there was little to gain, if single calls locate that well.
func (a *adaptive) isLoud() bool {
	const fine = 0.005 // of the reach: the distance over which f rises by its noise
	noise := a.now.noise
	if !a.hasModel {
		return true
	}
	if !noise.IsRandom || !a.isLoudBeside(noise.Value, a.now.f0-a.now.F) {
		return false
	}
	widths := numeric.Quotients(a.differencer.Widths(noise.Value), a.reach())
	for i, isInert := range a.differencer.Inert {
		if isInert {
			widths[i] = 1
		}
	}
	return numeric.Median(widths) > fine
}

func (a *adaptive) mayGiveUp() bool {
	return a.mayAverage() && a.now.noise.IsRandom && a.isPlainlyNoisy(a.now.noise.Value, a.now.F)
}

func (a *adaptive) forget() {
	a.hasModel = false
	a.differencer.Forget(a.now.X)
	a.calls.meter.Refresh()
}

func (a *adaptive) admit(widths []float64) {
	const room = 3 // so that the survey's first stencil is about that wide
	a.differencer.Admit(numeric.Scaled(room, widths))
}

func (a *adaptive) reach() []float64 { return a.differencer.Reach() }

func (a *adaptive) handOver() (regression.Start, sqp.Goal) {
	if a.isLoud() && a.now.f0-a.now.F < progress.RealProgress*a.now.noise.Value { // it has learnt only noise
		a.forget()
	}
	start := regression.Start{Noises: []float64{a.now.noise.Value}, Outputs: []float64{a.now.F}}
	if !a.hasModel {
		return start, nil
	}
	start.Widths, start.Moves = numeric.Scaled(basis.WidestCentral, a.reach()), a.differencer.Hints(0.5)
	if a.space.Dim() > *a.tuning.DenseLimit {
		start.Moves = numeric.Identity(a.space.Dim())
		for i, width := range a.differencer.Widths(a.now.noise.Value) {
			start.Moves[i][i] = cmp.Or(width, a.reach()[i]) / math.Sqrt(2*a.now.noise.Value)
		}
	}
	return start, nil
}

func (a *adaptive) resume() error {
	a.ending, a.auditor.last = ending{}, nil
	a.differencer.MoveTo(a.now.X)
	a.calls.meter.Refresh()
	a.watch.StartOver(a.now.F)
	if err := a.measureSlopes(step{isFresh: true}, !a.hasModel); err != nil {
		return err
	}
	a.plan()
	return nil
}
