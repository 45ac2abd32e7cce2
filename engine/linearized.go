package engine

import (
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/progress"
	"fdlm/internal/parts/search"
	"fdlm/internal/parts/sqp"
)

// linearized differences every output, and steps by their linear model. For a fit that is Levenberg-Marquardt,
// and with constraints sequential quadratic programming.
type linearized struct {
	environment
	differencer *jacobian.Differencer
	// stepper is optimizer, or else one that lowers the violation alone.
	stepper, optimizer *sqp.Stepper
	restoration
	watch   progress.Watch
	average progress.Average
	auditor auditor
	// ending is that of this iteration's audit, if it had one. examined is the goal of the last.
	ending   ending
	examined sqp.Goal

	// from is where this iteration began, and stride the length of the latest step, in reach.
	from   gate.Point
	stride float64
	// centre is the iterate at the latest stencil, with the mean of its draws. fallen adds up the merit's changes until there.
	centre incumbent.Estimate
	fallen float64
	// outlook is what the iteration's model predicted, and floorCalls counts the evaluations before the floor was reached.
	outlook    sqp.Plan
	floorCalls int
	// hasSurveyed is true once tables have looked for a repeatable noise.
	hasSurveyed bool
	// isLost is true while a random noise hides the slopes of some output that matters, so that there is no model.
	isLost bool
	// randomKinds counts the kinds of outputs that were known to be random when the model was begun.
	randomKinds int
}

func newLinearized(env environment) *linearized {
	l := &linearized{environment: env, auditor: auditor{environment: env}, stride: 1}
	l.differencer = &jacobian.Differencer{Basis: env.newBasis(), Random: env.random, Turns: env.calls.several.IsFit}
	return l
}

func (l *linearized) start() error {
	several := l.calls.several
	var goal sqp.Goal = sqp.Output{Position: several.Value, Sign: l.now.sign}
	if several.IsFit {
		goal = sqp.Fit{Squares: several.squares}
	}
	l.optimizer = l.newStepper(goal, several.Limits)
	l.stepper = l.optimizer
	if err := l.repeatStart(); err != nil {
		return err
	}
	if l.space.Dim() == 0 {
		return l.calls.end(l.fixedEnding())
	}
	if err := l.lookThroughNoise(); err != nil || l.isLost {
		return err
	}
	if err := l.startOver(); err != nil {
		return err
	}
	l.auditor.hasResponded = slices.Contains(l.inert(), false)
	return l.review()
}

// direction, search, update and assess are one iteration.

func (l *linearized) direction() search.Line {
	l.from = l.now.Clone()
	direction := l.stepper.Direction()
	length := numeric.Norm(numeric.Quotients(direction, l.differencer.Reach()))
	return search.Line{From: l.from, Direction: direction, Slope: l.stepper.Planned().Slope, IntervalStep: l.now.interval / length}
}

func (l *linearized) search(line search.Line) (search.Step, search.Outcome, error) {
	return l.stepper.Search(line, l.watch.AtFloor(), l.holds)
}

func (l *linearized) update(taken step) error {
	l.ending = ending{}
	l.arrive(l.from.X)
	l.report.watchForEdge(l.stepper.Refusals)
	l.noteViolation()
	switch beyond := l.stepper.Latest().Beyond; {
	case beyond != nil:
		return l.cutAt(beyond)
	case taken.recovery != 0:
		l.stepper.Reopen()
		l.chooseDifferences(Central, "the model failed: measuring curvature too")
	case l.secantServes(taken):
		return nil
	}
	if l.chooseGoal() {
		return l.startOver()
	}
	if err := l.measure(); err != nil {
		return err
	}
	return l.review()
}

func (l *linearized) assess() assessment {
	_, isAudited := l.audit()
	return assessment{gain: l.outlook.Predicted, atFloor: isAudited, ending: l.ending, isInfeasible: !l.holds(l.estimate().Point)}
}

// arrive follows a move from that point to the iterate.
func (l *linearized) arrive(from []float64) {
	stride := numeric.Norm(numeric.Quotients(numeric.Difference(l.now.X, from), l.differencer.Reach()))
	if stride > 0 {
		l.stride = stride
	}
	l.differencer.MoveTo(l.now.X)
	l.calls.meter.Refresh()
}

// secantServes corrects a fit's slopes by the step, and reports whether another one promises enough without a stencil.
func (l *linearized) secantServes(taken step) bool {
	// A step was quick if it gained that share of f, and the next is worth it for that share.
	const quick, worthIt = 0.03, 0.01
	// A step was sound if it gained that share of its prediction, and the next follows on for that share of its gain. All were tuned on Moré-Wild.
	const sound, followsOn = 0.5, 0.03
	gained, clear := l.from.F-l.now.F, numeric.Clear*l.now.noise.Value
	_, isPrefetched := l.differencer.Prefetched(l.now.X, l.now.formula())
	if len(l.given) > 0 || taken.Length == 0 || l.watch.AtFloor() || gained < clear || isPrefetched {
		return false
	}
	l.stepper.Follow(l.now.Point, l.differencer.Reach(), l.calls.meter.OfRest(l.now.Point))
	l.outlook = l.stepper.Planned()
	predicted := l.outlook.Predicted
	isQuick := gained > quick*l.from.F && predicted > worthIt*l.now.F
	// Such steps may creep on for ever, and so stop once they have cost as much as some stencils.
	isSound := l.stepper.Latest().Ratio > sound && predicted > followsOn*gained && l.stepper.Secants() <= 2*l.space.Dim()
	return (isQuick || isSound) && predicted > clear
}

// measure takes a stencil and plans a step, which at the floor is damped. It chooses the differences for the next.
func (l *linearized) measure() error {
	before := l.centre
	if err := l.linearize(); err != nil {
		return err
	}
	if before.X != nil {
		l.fallen += l.merit(l.centre.Point) - l.merit(before.Point)
	}
	if len(l.given) == 0 { // a sum of small changes loses their digits
		l.fallen = l.now.F
	}
	l.outlook = l.stepper.Outlook()
	g := progress.Gradient{
		F: l.fallen, Noise: l.stepper.MeritNoise(), Predicted: l.outlook.Predicted, Spurious: l.outlook.Spurious(),
		Complete: l.stepper.Model().IsComplete, Unbiased: l.isPrecise(),
	}
	l.watch.Note(g)
	if l.watch.AtFloor() {
		l.average.Add(g, l.space.Dim())
		l.stepper.Average(l.average.Share, func(output int) bool { return l.calls.meter.IsRandom(1 + output) })
	} else {
		l.average, l.floorCalls = progress.Average{}, l.calls.searched()
	}
	l.paceDifferences(g)
	return nil
}

// paceDifferences takes forward ones while the steps are far above the floor.
func (l *linearized) paceDifferences(g progress.Gradient) {
	// A fit hurries only while it expects to gain that share of f: its last steps need a second-order term, and so sharp slopes.
	// In e: a forward difference's bias matters below nearlyDown, and surely not beyond farAbove.
	const nearlyDown, farAbove, farToGo = 30, 300, 0.1
	isSlowing := g.IsLost() || g.Predicted < nearlyDown*g.Noise || l.watch.Idle() > 0
	mayHurry := len(l.given) > 0 || g.Predicted > farToGo*l.now.F
	switch {
	case l.stepper.HasKinks():
		l.chooseDifferences(Forward, "a narrow stencil keeps clear of the kink")
	case isSlowing:
		l.chooseDifferences(Central, fmt.Sprintf("the step promises only %.2g", g.Predicted))
	case mayHurry && g.Predicted > farAbove*max(g.Noise, g.Spurious):
		l.chooseDifferences(Forward, fmt.Sprintf("the step promises %.2g: FD will do", g.Predicted))
	}
}

// chooseDifferences changes them unless the user has chosen.
func (l *linearized) chooseDifferences(to Differences, reason string) {
	if l.now.automatic && l.now.differences != to {
		l.switchDifferences(to, reason)
	}
}

// isPrecise reports whether the differences are as good as they will get.
func (l *linearized) isPrecise() bool {
	return l.now.differences != Forward || !l.now.automatic || l.stepper.HasKinks()
}

func (l *linearized) startOver() error {
	l.watch.StartOver(math.Inf(1))
	l.blocked = 0
	l.stepper.Reopen()
	return l.measure()
}
