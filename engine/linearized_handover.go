package engine

import (
	"cmp"
	"math"
	"slices"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/regression"
	"fdlm/internal/parts/roles"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/sqp"
	"fdlm/internal/parts/stencil"
)

// wantsAveraging leaves a light noise to the method's own damped steps, unless a tolerance asks for more than an audit has shown.
func (l *linearized) wantsAveraging() bool {
	if !l.mayAverage() || l.ending.status != "" && !l.ending.optional || !l.calls.meter.HasRandom() {
		return false
	}
	if l.isLoud() {
		return true
	}
	_, isAudited := l.audit()
	return isAudited && l.tolerance > 0 && l.ending.status == ""
}

// isLoud goes by what the noise costs at the floor. That is far less than the noise of f in a fit, whose calls give many values.
func (l *linearized) isLoud() bool {
	const ofVariance, fine = 0.1, 0.02 // a third of a standard error; an interval, in reach, at which single calls locate the variables well
	if l.isLost {
		return true
	}
	if !l.calls.meter.HasRandom() || l.isRestoring() || !l.watch.AtFloor() || len(l.given) > 0 && len(l.noisyKinds()) == 0 {
		return false
	}
	loss := l.stepper.Noise()
	if last, isAudited := l.audit(); isAudited {
		loss = max(loss, *last.Bound/numeric.Certain)
	}
	if l.calls.several.IsFit && !l.calls.isSeeded {
		loss = l.outlook.Spurious()
		if loss < ofVariance*l.variance(l.now.F, l.space.Dim()) {
			return false
		}
	}
	return l.isLoudBeside(loss, math.Abs(l.now.f0-l.now.F)) && (l.calls.isSeeded || l.bestInterval() > fine)
}

// lookThroughNoise finds out whether single calls show the slopes. It costs a stencil, but only where a noise is a fair share of its output.
func (l *linearized) lookThroughNoise() error {
	const repeats = 3 // with those of the start, they give the noise to a third
	meter, suspects := l.calls.meter, l.noisyKinds()
	if len(suspects) == 0 || !l.mayAverage() {
		return nil
	}
	if _, _, err := meter.Repeat(repeats); err != nil {
		return err
	}
	st := stencil.New(l.calls.sourceFor(ForGradient), l.space.Dim())
	err := st.Measure(stencil.Request{
		At: l.now.Point, Along: stencil.Axes{Space: l.space, Lengths: l.reach()}, Formula: stencil.Forward,
		Intervals: numeric.Filled(l.space.Dim(), basis.WidestCentral), KeepJumps: true,
	})
	l.isLost = slices.ContainsFunc(suspects, func(members []int) bool {
		clear := scan.Clear * l.noiseOf(members)
		return !slices.ContainsFunc(st.Rays(), func(r stencil.Ray) bool {
			return r.Count > 0 && l.normOf(members, func(i int) float64 { return r.Rest[0][i] }) > clear
		})
	})
	return err
}

// noisyKinds lists the kinds of outputs whose random noise is a fair share of their size, as a simulation's is.
func (l *linearized) noisyKinds() [][]int {
	fairShare := 0.03 // above that of the noisiest constrained benchmark, which the damped steps still solve
	if l.calls.isSeeded {
		fairShare = seededShare
	}
	return slices.DeleteFunc(l.calls.several.kinds(), func(members []int) bool {
		return !l.calls.meter.IsRandom(members[0]) || l.noiseOf(members) < fairShare*l.normOf(members, l.sizeOf)
	})
}

// sizeOf is how far an output is or was from its data or from 0, and no less than its limit.
func (l *linearized) sizeOf(output int) float64 {
	target := l.calls.several.squares.Targets[output]
	distance := max(math.Abs(l.now.Rest[output]-target), math.Abs(l.calls.first[output]-target))
	for _, limit := range l.optimizer.Limits {
		if limit.Output == output {
			distance = max(distance, math.Abs(limit.Bound))
		}
	}
	return distance
}

func (l *linearized) noiseOf(members []int) float64 {
	noises := l.calls.meter.OfRest(l.now.Point)
	return l.normOf(members, func(i int) float64 { return noises[i] })
}

// normOf is that of some figure over the outputs of one kind, with a fit's weights.
func (l *linearized) normOf(members []int, figure func(output int) float64) (norm float64) {
	for _, position := range members {
		norm = math.Hypot(norm, cmp.Or(l.calls.several.squares.Weights[position-1], 1)*figure(position-1))
	}
	return norm
}

func (l *linearized) forget() { l.optimizer.Reset() }

func (l *linearized) admit(widths []float64) { l.differencer.Admit(widths) }

func (l *linearized) reach() []float64 { return l.differencer.Reach() }

func (l *linearized) handOver() (regression.Start, sqp.Goal) {
	start := regression.Start{Noises: l.calls.meter.OfRest(l.now.Point), Outputs: slices.Clone(l.now.Rest)}
	if l.isLoud() {
		l.isLost = true
		return start, l.optimizer.Goal
	}
	start.Widths = numeric.Scaled(basis.WidestCentral, l.reach())
	start.Moves = principalMoves(l.optimizer.Spectrum(l.optimizer.Goal, nil), 0.5, 1/math.Sqrt(l.optimizer.Noise()))
	if l.hasPrices() {
		start.Multipliers = l.optimizer.Planned().Multipliers
	}
	return start, l.optimizer.Goal
}

func (l *linearized) resume() error {
	l.ending, l.isLost, l.auditor.last = ending{}, false, nil
	l.arrive(l.now.X)
	l.optimizer.ForgetCurvature()
	return l.startOver()
}

// meetsWithoutExcuse is for a run that ends before it could average. A noise as large as a share's would excuse any value of it.
func (l *linearized) meetsWithoutExcuse(mean gate.Point, limit roles.Limit, draws int) bool {
	if slices.ContainsFunc(l.noisyKinds(), func(members []int) bool { return members[0] == 1+limit.Output }) {
		return l.calls.keeper.SurelyMeets(mean, limit, draws)
	}
	return l.calls.keeper.Meets(mean, limit, draws)
}
