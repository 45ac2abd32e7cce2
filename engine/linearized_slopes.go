package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/progress"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/roles"
	"fdlm/internal/parts/search"
	"fdlm/internal/parts/sqp"
)

func (l *linearized) newStepper(goal sqp.Goal, limits []roles.Limit) *sqp.Stepper {
	rules := l.searchRules()
	rules.NextStencil = l
	return sqp.New(rules, goal, limits)
}

// repeatStart measures random noise. Any other is looked for only once it may be in the way.
func (l *linearized) repeatStart() error {
	meter, repeats := l.newMeter(l.differencer, l.calls.several.kinds()), 1
	if len(l.given) > 0 { // one is too few for an output that is pooled with no others
		repeats = 2
	}
	meter.Observe(l.now.Point)
	if l.calls.gate.Width() > 1 && l.space.Dim() > 0 {
		l.Prefetch(l.now.X)
		meter.Source.Prefetch(gate.Repeated(l.now.X, repeats))
	}
	_, _, err := meter.Repeat(1)
	if err == nil && meter.HasRandom() && repeats > 1 {
		_, _, err = meter.Repeat(repeats - 1)
	}
	l.confirmStart()
	l.randomKinds = meter.RandomKinds()
	return err
}

// admitRandomness starts over once an output has proved random that seemed exact, as a count or a share may at first.
func (l *linearized) admitRandomness() error {
	const repeats = 4 // which give its noise to a third
	if _, _, err := l.calls.meter.Repeat(repeats); err != nil {
		return err
	}
	l.randomKinds = l.calls.meter.RandomKinds()
	l.stepper, l.auditor.last = l.optimizer, nil
	l.stepper.Reset()
	l.warnOfKinks()
	l.differencer.ForgetCurvature()
	if err := l.lookThroughNoise(); err != nil || l.isLost {
		return err
	}
	return l.startOver()
}

// linearize measures the outputs and their slopes at the iterate, and hands them to the stepper.
func (l *linearized) linearize() (err error) {
	meter := l.calls.meter
	centre := incumbent.Estimate{Point: l.now.Clone(), Draws: 1}
	if repeats := l.repeats(); repeats > 0 {
		if l.calls.gate.Width() > 1 {
			l.differencer.Prefetch(l.siteAt(l.now.Point))
		}
		if centre.Point, centre.Draws, err = meter.Repeat(repeats); err != nil {
			return err
		}
	}
	at := centre.Point
	if l.stepper.HasKinks() {
		if at, err = l.stepAside(numeric.RandomUnit(l.random, len(at.X)), 0); err != nil {
			return err
		}
	}
	model, err := l.measureAt(at)
	if err != nil {
		return err
	}
	model.Draws, l.centre = centre.Draws, centre
	l.stepper.Adopt(model, centre.Point, l.differencer.Reach(), meter.OfRest(l.now.Point))
	l.now.interval = l.bestInterval()
	l.noteScales(model)
	l.warnOfKinks()
	return nil
}

func (l *linearized) measureAt(p gate.Point) (jacobian.Model, error) {
	model, err := l.differencer.Measure(l.siteAt(p))
	if err != nil {
		return model, err
	}
	l.calls.meter.Observe(p)
	l.calls.meter.Refresh()
	return model, nil
}

// stepAside evaluates a point whose stencil cannot reach a kink through the iterate: that far along the direction in reach, or further.
func (l *linearized) stepAside(direction []float64, least float64) (gate.Point, error) {
	// A kink at a random angle then misses most of the stencil. The share of a step costs the model far less than that step's own error.
	const clearance, ofStride = 3, 0.05
	distance := max(least, clearance*l.bestInterval(), ofStride*l.stride)
	x := make([]float64, len(direction))
	l.space.Advance(x, l.now.X, min(distance, max(least, basis.WidestCentral))/numeric.Largest(direction), numeric.Products(direction, l.differencer.Reach()))
	aside, err := gate.At(l.calls.sourceFor(ForGradient), x)
	if math.IsNaN(aside.F) {
		aside = l.now.Clone()
	}
	return aside, err
}

// cutAt linearizes beyond a kink that a trial has met, and plans anew from the same iterate: the null step of a bundle method.
func (l *linearized) cutAt(beyond []float64) error {
	direction := numeric.Quotients(numeric.Difference(beyond, l.now.X), l.differencer.Reach())
	l.chooseDifferences(Forward, "a narrow stencil keeps clear of the kink")
	at, err := l.stepAside(direction, numeric.Largest(direction))
	if err != nil {
		return err
	}
	model, err := l.measureAt(at)
	if err != nil {
		return err
	}
	l.warnOfKinks()
	l.stepper.AddCut(model)
	l.outlook = l.stepper.Planned()
	l.watch.Note(progress.Gradient{F: l.fallen, Noise: l.stepper.MeritNoise()})
	return l.review()
}

func (l *linearized) listKinked() string {
	var names []string
	for _, k := range l.optimizer.Kinked() {
		names = append(names, l.given[k].Name)
	}
	return inWords(slices.Compact(names))
}

func (l *linearized) warnOfKinks() {
	warning := ""
	if l.optimizer.HasKinks() {
		warning = fmt.Sprintf("There is a kink in %s, as in the largest of several values or a sum of absolute values. "+
			"Have the program print each member as its own response, and constrain each: that takes fewer calls, and gets closer.", l.listKinked())
	}
	l.report.warn(Kink, warning)
}

// repeats counts those that go with the next stencil. At the floor they share the calls with it as the two errors ask.
func (l *linearized) repeats() int {
	const mostPerVariable, mostBeyond = 2, 4 // as many as a central stencil; enough for a mean, however few the variables
	meter, n := l.calls.meter, float64(l.space.Dim())
	switch {
	case meter.HasRandom() && l.watch.AtFloor():
		best := math.Sqrt(2 * n * l.outlook.OfValues * float64(l.centre.Draws) / l.outlook.OfSlopes)
		return int(numeric.Clamp(numeric.Finite(best), 1, mostPerVariable*n+mostBeyond))
	case meter.WantsRepeat(), meter.HasRandom() && l.now.differences != Forward:
		return 1
	case l.calls.isSeeded && meter.HasRepeatable(), l.stepper.HasKinks() && meter.MayBeRandom(): // a share may tie, and a kink be a draw
		return 2
	}
	return 0
}

func (l *linearized) siteAt(p gate.Point) jacobian.Site {
	// While the noise is not known, an interval is at least leastShare of the latest step, so that six digits give a slope three.
	// A batch takes its first stencil before any repeat, at a blind one that suits a noise of 1e-4.
	const leastShare, blind = 0.003, 0.02
	meter, several, weights := l.calls.meter, l.calls.several, l.importance()
	site := jacobian.Site{Point: p, Weights: weights, Formula: l.now.formula(), Scale: numeric.WeightedNorm(p.Rest, weights)}
	site.NoiseAt = func(outputs []float64) float64 {
		return max(numeric.WeightedNorm(meter.OfRest(gate.Point{F: several.value(outputs), Rest: outputs}), weights), level.Tiny)
	}
	site.Noise = site.NoiseAt(p.Rest)
	site.IsNearKink = l.optimizer.HasKinks()
	if (l.stepper.Planned().IsElastic || l.isRestoring()) && !site.IsNearKink {
		site.Needed = make([]float64, len(weights))
		for _, limit := range several.Limits {
			site.Needed[limit.Output] = weights[limit.Output]
		}
	}
	if several.IsFit {
		site.Scale = max(site.Scale, numeric.WeightedNorm(several.squares.Targets, weights))
	}
	if !l.hasSurveyed && !meter.HasRandom() {
		site.Least = leastShare * min(l.stride, 1)
	}
	if l.centre.X == nil && l.calls.gate.Width() > 1 {
		site.Least = blind
	}
	return site
}

// importance makes the outputs comparable. With constraints it goes by their own sizes until there are multipliers.
func (l *linearized) importance() []float64 {
	several := l.calls.several
	if len(l.given) == 0 {
		return several.squares.Weights
	}
	if l.stepper.Model().X != nil {
		return l.stepper.Importance()
	}
	weights, noises := make([]float64, len(l.now.Rest)), l.calls.meter.OfRest(l.now.Point)
	for _, members := range several.kinds() {
		size := 0.0
		for _, i := range members {
			size = math.Hypot(size, math.Abs(l.now.Output(i))+numeric.Certain*noises[i-1])
		}
		for _, i := range members {
			weights[i-1] = 1 / cmp.Or(size, 1)
		}
	}
	return weights
}

// Calls and Prefetch make the stencil, with a repeat under random noise, the [search.NextStencil] of a step.
func (l *linearized) Calls() int {
	calls := l.space.Dim()
	if l.now.differences != Forward {
		calls *= 2
	}
	if l.calls.meter.HasRandom() {
		calls++
	}
	return calls
}

func (l *linearized) Prefetch(x []float64) {
	if _, isDone := l.differencer.Prefetched(x, l.now.formula()); isDone || l.stepper.HasKinks() {
		return
	}
	l.differencer.Prefetch(l.siteAt(gate.Point{X: x, Rest: l.now.Rest}))
	if l.calls.meter.HasRandom() {
		l.calls.meter.Source.Prefetch(gate.Repeated(x, 1))
	}
}

func (l *linearized) measureNoise(_ *search.Line, reason string) error {
	if _, _, err := l.calls.meter.Repeat(1); err != nil {
		return err
	}
	l.hasSurveyed = true
	if err := l.calls.meter.Survey(reason); err != nil {
		return err
	}
	l.watch.Checked(l.calls.searched(), l.now.noise.Value, l.now.noise.Value, level.Agreement) // the floor need not pay for the same tables
	return nil
}

// checkNoise takes tables for a repeatable noise. If that proves much larger than was thought, the method starts over.
func (l *linearized) checkNoise(reason string) (hasSurged bool, err error) {
	site := l.siteAt(l.now.Point)
	before := site.Noise
	l.hasSurveyed = true
	if err := l.calls.meter.Survey(reason); err != nil {
		return false, err
	}
	if l.calls.meter.RandomKinds() > l.randomKinds {
		return true, l.admitRandomness()
	}
	after := site.NoiseAt(site.Rest)
	l.watch.Checked(l.calls.searched(), l.stepper.MeritNoise(), l.stepper.MeritNoise()*after/before, level.Agreement)
	if after < max(level.Agreement*before, 1e3*numeric.Epsilon*site.Scale) { // the rounding of doubles, even piled up, misleads no model
		return false, nil
	}
	l.stepper.Reset()
	l.differencer.ForgetCurvature()
	return true, l.startOver()
}

func (l *linearized) bestInterval() float64 { return l.differencer.Interval(l.siteAt(l.now.Point)) }

func (l *linearized) inert() []bool { return l.differencer.Inert }

func (l *linearized) merit(p gate.Point) float64 { return l.stepper.Merit(p) }

func (l *linearized) stencilBest() gate.Point { return l.differencer.Stencil.Lowest() }

func (l *linearized) slopes() quasi.Slopes {
	model := l.stepper.Model()
	found := quasi.Slopes{Gradient: model.Gradient(l.stepper.Factors()), Intervals: l.differencer.Moves()}
	noise := l.stepper.Noise()
	for _, axis := range numeric.Identity(len(model.X)) {
		found.Errors = append(found.Errors, model.Error(axis, noise, 0))
	}
	return found
}
