package engine

import (
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/audit"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/search"
	"fdlm/internal/parts/squares"
)

// fit is Levenberg-Marquardt on a Jacobian from one stencil, which secants keep in use for as long as that pays.
type fit struct {
	linearizer
	stepper squares.Stepper
	// outlook is what the iteration's model promised.
	outlook squares.Step
	// record is f at the last real progress.
	record float64
}

var fitRules = floorRules{central: 4, forward: 100, reached: 0.5, left: 3, mostCalls: 45, mostRounds: 6, fewestRounds: 2}

// direction, search, update and assess are one iteration.

func (f *fit) direction() search.Line {
	direction := f.stepper.Direction(f.now.X)
	return f.lineAlong(direction, -2*f.stepper.Planned().Gain)
}

func (f *fit) search(l search.Line) (search.Step, search.Outcome, error) {
	return f.stepper.Search(l, f.average.Rounds > 0)
}

func (f *fit) update(taken step) error {
	f.arrive(f.stepper.Refusals)
	if f.suspectsNoise(f.stepper.WasMisled()) {
		hasSurged, err := f.checkNoise("a short step went wrong")
		if err != nil {
			return err
		}
		if hasSurged {
			return f.startOver()
		}
	}
	if taken.recovery != 0 {
		f.stepper.Reopen()
		f.chooseDifferences(Central, "the model failed: measuring curvature too")
	} else if f.secantServes(taken) {
		return nil
	}
	if err := f.measure(); err != nil {
		return err
	}
	return f.review()
}

func (f *fit) assess() assessment {
	return assessment{gain: f.outlook.Gain, atFloor: f.auditor.hasShownMinimum(), ending: f.ending}
}

func newFit(k kit) *fit {
	f := &fit{linearizer: newLinearizer(k, fitRules)}
	f.weights = func() []float64 { return f.stepper.Squares.Weights }
	f.stepper.Rules = f.rulesWithSequel()
	f.stepper.Reopen()
	return f
}

func (f *fit) start() error {
	f.stepper.Squares = f.calls.several.squares
	if err := f.begin(1); err != nil {
		return err
	}
	f.now.confirm(f.now.Point, f.now.noise.Value())
	f.record = math.Inf(1)
	if err := f.measure(); err != nil {
		return err
	}
	f.auditor.hasResponded = slices.Contains(f.inert(), false)
	return f.review()
}

func (f *fit) residualNoise() squares.Noise {
	return squares.Noise{Norm: f.noise(), F: f.now.noise.Value()}
}

// secantServes corrects the slopes by the step, and reports whether another one promises enough without a stencil.
func (f *fit) secantServes(taken step) bool {
	// A step was quick if it gained that share of f, and the next is worth it for that share.
	const quick, worthIt = 0.03, 0.01
	// A step was sound if it kept that share of its promise, and the next follows on for that share of its gain.
	const sound, followsOn = 0.5, 0.03
	gained, clear := f.from.F-f.now.F, 3*f.now.noise.Value()
	if taken.Length == 0 || f.average.Rounds > 0 || gained < clear || f.isForeseen(f.now.X) {
		return false
	}
	f.stepper.Follow(f.now.Point, f.gauge.Sizes(), f.residualNoise())
	f.outlook = f.stepper.Planned()
	promise := f.outlook.Gain
	isQuick := gained > quick*f.from.F && promise > worthIt*f.now.F
	isSound := f.stepper.Ratio() > sound && promise > followsOn*gained
	return (isQuick || isSound) && promise > 3*f.now.noise.Value()
}

// measure takes a stencil, and chooses the differences for the next.
func (f *fit) measure() error {
	const leastShare, farToGo = 1e-3, 0.1 // of the promise; of f
	model, err := f.linearize(f.outlook.Chance, false)
	if err != nil {
		return err
	}
	f.stepper.Adopt(model, f.gauge.Sizes(), f.residualNoise(), f.gauge)
	f.outlook = f.stepper.Outlook()
	ahead := prospect{f.outlook.Gain, f.outlook.Chance.Total(), f.now.noise.Value()}
	f.idle++
	if f.now.F < f.record-max(2*ahead.noise, leastShare*ahead.promise) {
		f.record, f.idle = f.now.F, 0
	}
	isAveraging := f.pace(model, ahead, ahead.promise > farToGo*f.now.F)
	if isAveraging {
		f.stepper.Adopt(f.average.Model, f.gauge.Sizes(), f.residualNoise(), nil)
		f.outlook = f.stepper.Outlook()
	}
	return nil
}

// scatter is the rise of f over one standard error.
func (f *fit) scatter() float64 {
	if f.calls.several.Sigma != nil {
		return 1
	}
	return f.now.F / float64(max(1, len(f.stepper.Squares.Rows)-f.space.Dim()))
}

// isSharp reports whether the model's errors are small beside the standard errors. An exact fit, whose
// residuals are mostly noise, has none to speak of: there they must be small beside all that was gained.
func (f *fit) isSharp() bool {
	const ofScatter, leftOfScatter = 1e-4, 3e-3
	const mostlyNoise, ofGain, atMost = 10, 1e-9, 0.3
	chance, scatter := f.outlook.Chance.Total(), f.scatter()
	if chance < ofScatter*scatter && f.outlook.Gain < leftOfScatter*scatter {
		return true
	}
	isExact := f.now.F < mostlyNoise*numeric.Square(f.noise())
	return isExact && chance < min(ofGain*(f.now.f0-f.now.F), atMost*scatter)
}

// review makes sure of a repeatable noise, and has the iterate audited once the method can get no further.
func (f *fit) review() error {
	const fall = 100 // after f has fallen that far, the noise may have too
	mayHideNoise := !f.levels.IsRandom() && (f.tabled == nil || f.now.F < *f.tabled/fall)
	if mayHideNoise && f.isSlowing() {
		hasSurged, err := f.checkNoise("before accepting the noise floor")
		if err != nil {
			return err
		}
		if hasSurged {
			return f.startOver()
		}
	}
	if !f.isExhausted(f.isSharp()) || f.auditor.stands() {
		return nil
	}
	return f.examine()
}

// examine follows the valleys, and then has the iterate audited. A sum of squares that is lost in its noise can hide nothing in them.
func (f *fit) examine() error {
	const lost = 10 // times the noise
	before := f.now.Clone()
	from := f.guessesFrom(f.stepper.Hessian(), f.now.noise.Value())
	noise := max(f.now.noise.Value(), f.auditor.leastChange(from))
	if before.F <= lost*noise && f.auditor.hasResponded {
		from.hints, from.isNearZero = nil, true
		return f.auditFrom(from)
	}
	valley, err := f.stepper.FollowValleys(f.auditor.source, before, noise)
	switch {
	case err != nil:
		return err
	case valley == nil:
	case valley.Lower.X != nil:
		f.report.note(AboutModel, fmt.Sprintf("the floor of a curved valley is lower by %.2g further on: going on from there", before.F-valley.Lower.F))
		f.now.Set(valley.Lower)
		f.noteStep(before.X)
		return f.startOver()
	default:
		from.open = &audit.Direction{Variable: -1, Tangent: valley.Tangent, Finding: scan.Straight, Sides: valley.Sides, IsUnsettled: valley.IsLost}
	}
	return f.auditFrom(from)
}

func (f *fit) auditFrom(from guesses) error {
	before := f.now.Clone()
	found, end, err := f.auditor.run(from)
	if err != nil {
		return err
	}
	if err := f.followAudit(before, found, end); err != nil || end.status != "" {
		return err
	}
	return f.startOver()
}

func (f *fit) startOver() error {
	f.leaveFloor()
	f.record = f.now.F
	f.stepper.Reopen()
	return f.measure()
}

func (f *fit) slopes() quasi.Slopes {
	model := f.stepper.Model()
	return quasi.Slopes{
		Gradient: model.Gradient(f.stepper.Squares.Factors(model.Outputs)), Intervals: f.gauge.Intervals(),
		Errors: numeric.Scaled(f.now.noise.Value(), model.Sensitivities),
	}
}

func (f *fit) stencilBest() gate.Point { return f.gauge.Lowest() }

func (f *fit) resolution() []float64 { return f.resolutionBy(f.stepper.Hessian(), f.now.noise.Value()) }

func (f *fit) annotate(r *Result, best gate.Point) { f.describeFit(r, best, f.stepper.Measured(), nil) }
