package engine

import (
	"math"
	"slices"

	"fdlm/internal/parts/audit"
	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/progress"
	"fdlm/internal/parts/sqp"
)

// review makes sure of a repeatable noise, and has the iterate audited once the method can get no further.
func (l *linearized) review() error {
	if l.calls.meter.RandomKinds() > l.randomKinds {
		return l.admitRandomness()
	}
	isSlowing := l.watch.AtFloor() || l.watch.Idle() >= 2 || l.tolerance == 0 && l.earlyOccasion().isEarly
	if l.calls.meter.HasRepeatable() && (isSlowing && !l.hasSurveyed || l.watch.WantsCheck(l.calls.searched())) {
		hasSurged, err := l.checkNoise("before accepting the noise floor")
		if hasSurged || err != nil {
			return err
		}
	}
	if l.wantsAveraging() || l.auditStands() {
		return nil
	}
	early, isFinished := l.earlyOccasion(), l.seemsFinished()
	if early.isEarly && (!isFinished || early.isForTolerance) {
		return l.examine(early)
	}
	if !isFinished {
		return nil
	}
	if !l.isRestoring() && !l.calls.keeper.IsFeasible(l.estimate().Point, max(2, l.centre.Draws)) {
		l.blocked += 2
		return nil
	}
	if l.stepper.HasKinks() {
		l.ending = unshownEnding("f no longer improves, at a kink in "+l.listKinked(), "This is the best feasible point. For a proof, constrain each member by itself.")
		return nil
	}
	return l.examine(occasion{})
}

func (l *linearized) auditStands() bool { return l.auditor.stands(l.examinedAt(l.now.Point)) }

func (l *linearized) earlyOccasion() occasion {
	const ofVariance = 1e-6 // the rise of a fit's f over a thousandth of a standard error: further digits mean nothing
	const determined = 10   // times its error for the weakest slope, on which the standard errors rest
	if l.from.X == nil || l.isRestoring() || l.stepper.HasKinks() || !l.calls.keeper.IsFeasible(l.estimate().Point, l.centre.Draws) {
		return occasion{}
	}
	o := outlook{
		gained: l.merit(l.from) - l.merit(l.now.Point), predicted: l.outlook.Predicted, noise: l.stepper.MeritNoise(),
		isSettled: l.watch.AtFloor() && l.isSharp(),
	}
	if l.calls.several.IsFit { // data that are far better than their σ still show what their own scatter does
		o.negligible = ofVariance * min(l.variance(l.now.F, l.space.Dim()), l.now.F)
	}
	early := l.auditor.earlyOccasion(o)
	if early.isEarly && l.calls.several.IsFit && l.tolerance == 0 && !l.stepper.IsDetermined(determined) {
		return occasion{}
	}
	return early
}

func (l *linearized) seemsFinished() bool {
	const mostCalls = 40   // for each variable at the floor: with the audit and the way there, the default budget
	const fewestRounds = 5 // damped steps average a repeatable noise too, though less well
	if !slices.Contains(l.inert(), false) {
		return true
	}
	isSharp := l.isSharp() || l.now.isNoiseless() && len(l.given) == 0
	mayGain := l.average.Rounds < fewestRounds || l.calls.meter.HasRandom() && l.calls.searched()-l.floorCalls < mostCalls*l.space.Dim()
	return l.watch.IsFinished(isSharp) && (isSharp || !l.watch.AtFloor() || !mayGain)
}

// isSharp reports whether what the next step may gain or lose no longer matters. For a fit, that is small beside the standard errors.
// An exact one, whose residuals are mostly noise, has none to speak of: there it must be small beside all that was gained.
func (l *linearized) isSharp() bool {
	const ofNoise, ofVariance = 0.3, 1e-4 // a hundredth of a standard error
	const ofValue = 0.6                   // of f's noise, with constraints. Tuned: with 1, answers are less often right
	const mostlyNoise, ofGain = 10, 1e-9  // three times the noise's own residuals; a hundredth of the benchmarks' finest tolerance
	if len(l.given) > 0 {                 // an error across a limit costs in proportion, and so falls only with the root of the draws
		hasMean := l.average.Rounds > 1 || !l.calls.meter.HasRandom() // a single draw may have put the iterate well beyond a limit
		loss := l.average.Loss + math.Sqrt(l.average.Loss*l.outlook.OfValues)
		return hasMean && loss < ofValue*l.now.noise.Value || l.isRestoring()
	}
	variance := l.variance(l.now.F, l.space.Dim())
	isExact := l.now.F < mostlyNoise*numeric.Square(l.stepper.OutputNoise())
	// The predicted gain is noisy itself, and so is allowed 30 times more: about a twentieth of a standard error.
	return l.average.Loss < ofVariance*variance && l.outlook.Predicted < 30*ofVariance*variance || isExact && l.average.Loss < min(ofGain*(l.now.f0-l.now.F), ofNoise*variance)
}

func (l *linearized) examinedAt(p gate.Point) float64 {
	if l.examined == nil {
		return p.F
	}
	return l.examined.Value(p.Rest)
}

// examine audits f, or with constraints their augmented Lagrangian, or else their violation.
func (l *linearized) examine(why occasion) error {
	from, goal := l.subjectOfF(), l.stepper.Goal
	if len(l.given) > 0 {
		if !l.isRestoring() {
			goal = l.augmented()
		}
		l.examined, from = goal, l.subjectOf(goal)
	}
	from.occasion = why
	l.guess(&from, goal)
	from.predicted = l.outlook.Predicted
	before := slices.Clone(l.now.X)
	found, end, err := l.auditor.run(from)
	if err != nil {
		return err
	}
	l.ending = end
	if l.examined != nil {
		found.Best.F = l.now.sign * l.calls.several.value(found.Best.Rest)
	}
	l.now.Set(found.Best)
	l.arrive(before)
	if slices.Equal(before, l.now.X) && (end.status != "" || l.auditStands() || found.Verdict == audit.Deferred) {
		l.centre.Point, l.centre.Draws = found.Best, found.Draws
		l.calls.keeper.Confirm(l.estimate())
		return nil
	}
	if found.Verdict == audit.Lower {
		l.differencer.Admit(found.Widths)
	}
	return l.startOver()
}

// guess offers an audit the model's directions for that goal, and its valleys.
func (l *linearized) guess(from *subject, goal sqp.Goal) {
	const finest = 2e-15 // the share of its reach to which a variable is resolved, at best
	reach, rise := l.differencer.Reach(), audit.Rise*from.unit()
	spectrum, moves := l.stepper.Spectrum(goal, nil), l.differencer.Moves()
	from.IsInformed, from.Reach, from.Widths = true, reach, make([]float64, len(reach))
	from.Hints = principalMoves(spectrum, rise, max(1, basis.Extent(moves, reach)))
	slices.Reverse(from.Hints)
	for i, size := range reach {
		curvature := 0.0
		for k, direction := range spectrum.Directions {
			curvature += spectrum.Curvatures[k] * numeric.Square(direction[i]/size)
		}
		from.roundingError += finest * finest * curvature
		if !l.inert()[i] {
			from.Widths[i] = size * min(math.Sqrt(2*rise/curvature), 1)
		}
	}
	if len(reach) > *l.tuning.DenseLimit {
		const flattest = 3 // the audit then has room for five combined directions, two of them its own
		from.Hints = from.Hints[:min(len(from.Hints), flattest, len(reach)-1)]
	}
	if !l.calls.several.IsFit || l.isRestoring() {
		return
	}
	noise := max(from.unit(), from.leastChange())
	from.isNearZero = len(l.given) == 0 && l.now.F <= progress.RealProgress*noise && l.auditor.hasResponded
	if from.isNearZero { // a sum of squares that is lost in its noise can hide nothing
		from.Hints = nil
	} else {
		from.Valleys = l.stepper.Valleys(goal, noise)
	}
}

// principalMoves each give that rise, and are no longer than the limit in reach.
func principalMoves(spectrum sqp.Spectrum, rise, limit float64) (moves [][]float64) {
	for k, direction := range spectrum.Directions {
		moves = append(moves, numeric.Scaled(min(math.Sqrt(2*rise/spectrum.Curvatures[k]), limit), direction))
	}
	return moves
}

// resolution is nil with constraints: along them, a parameter does not move alone.
func (l *linearized) resolution() []float64 {
	const furthest = 1e6 // in reach, for a direction without any curvature
	if len(l.given) > 0 {
		return nil
	}
	resolution := make([]float64, l.space.Dim())
	for _, move := range principalMoves(l.stepper.Spectrum(l.stepper.Goal, nil), l.now.noise.Value, furthest) {
		for i := range move {
			resolution[i] = math.Hypot(resolution[i], move[i])
		}
	}
	return resolution
}

func (l *linearized) audit() (last *Audit, holds bool) {
	return l.auditor.last, l.auditor.last != nil && !l.isRestoring() && l.auditor.hasShownMinimum(l.examinedAt(l.now.Point))
}

// estimate has the mean of the iterate's draws, if it has several.
func (l *linearized) estimate() incumbent.Estimate {
	e := l.environment.estimate()
	if l.centre.Draws > 0 && slices.Equal(l.centre.X, l.now.X) {
		e.Point, e.Draws = l.centre.Point, l.centre.Draws
	}
	if l.hasPrices() {
		e.Prices = l.optimizer.Planned().Multipliers
		for k, limit := range l.optimizer.Limits {
			noise, _ := l.calls.OfLimit(limit)
			e.Noise = math.Hypot(e.Noise, l.optimizer.Planned().Multipliers[k]*noise)
		}
	}
	return e
}

// subjectOf is the run as it would stand if that goal were f.
func (l *linearized) subjectOf(goal sqp.Goal) subject {
	noise := &level.Noise{Value: max(l.stepper.Noise(), level.Tiny), IsRepeatable: true}
	for i, factor := range l.stepper.Factors() {
		noise.IsRandom = noise.IsRandom || factor != 0 && l.calls.meter.IsRandom(1+i)
	}
	view := &iterate{Point: l.now.Clone(), sign: l.now.sign, noise: noise, noise0: noise.Value}
	view.F = goal.Value(view.Rest)
	view.f0 = view.F + max(math.Abs(l.now.f0-l.now.F), math.Abs(view.F))
	if l.isRestoring() {
		view.f0, view.sign = view.F+l.reached, 1
	}
	from := subject{at: view, reword: l.reword}
	if !l.isRestoring() {
		from.tolerance = l.tolerance
	}
	from.Source, from.Rival = gate.Mapped(l.calls.sourceFor(ForAudit), goal.Value), l.calls.keeper.Best().Clone()
	if from.Rival.X != nil {
		from.Rival.F = goal.Value(from.Rival.Rest)
	}
	return from
}
