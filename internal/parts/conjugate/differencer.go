// Package conjugate measures slopes along the directions of a curvature model, and corrects the model
// by them. In those directions the curvature is about 1. So, with e the noise, every slope d wants
// an interval near √e, the step is -d, and ‖d‖²/2 is what is left to gain. The method is this
// project's own extension of the paper's; docs/method.md describes it.
//
// Its constants were tuned on the Moré-Wild problems, from their own starts and from perturbed ones. None has units.
package conjugate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

const (
	forwardInterval = 1.7  // in √e: the paper's (3.3) at a curvature of 1
	centralSignal   = 25.0 // the second difference that a central interval aims for, in e: ten times its error
	forwardReach    = 0.07 // the widest forward interval, in reach, since nothing checks its bias
	// shortestMove is the least share of its magnitude by which a variable is moved: one digit beyond its rounding.
	shortestMove = 16 * numeric.Epsilon
	// fewestQuanta is the least move of a variable that the objective rounds: the rounding then errs by a tenth of it.
	fewestQuanta = 3
)

// Config holds what a [Differencer] needs for a whole run.
type Config struct {
	*basis.Basis
	Random *rand.Rand
	// DenseLimit is the most variables for a dense model. Memory and Guard are those of [quasi.LBFGS].
	DenseLimit, Memory int
	Guard              float64
	// MayGiveUp, if set, says whether the first survey is to end early should the noise hide every slope.
	MayGiveUp func() bool
}

// Site is the iterate, and what is known of f there.
type Site struct {
	gate.Point
	// Usual is the size of f that is known to be real.
	Noise, Usual float64
	mayGiveUp    bool
}

// Differencer is a model together with the latest slopes along it.
type Differencer struct {
	Config
	model quasi.Model
	at    *quasi.Coordinates
	// intervals and errors belong to the latest slopes.
	intervals, errors []float64
	// awoken is true once an inert variable has responded, for which the model has no scale.
	awoken bool
	// updates counts the curvature pairs learnt.
	updates int
	descent []float64
	buffer  []float64
	// block is empty without a batch.
	block block
	// firstWidth is 0, or that of a survey that was prefetched.
	firstWidth float64
	// length is the multiple of its plan that the latest step took.
	length float64
}

// New begins along the axes.
func New(config Config) *Differencer {
	n := config.Space.Dim()
	vector := func() []float64 { return make([]float64, n) }
	d := &Differencer{Config: config, at: quasi.NewCoordinates(n), intervals: vector(), errors: vector(), descent: vector(), buffer: vector()}
	d.model = d.alongAxes(d.Reach())
	return d
}

func (d *Differencer) alongAxes(lengths []float64) *quasi.Limited {
	return quasi.NewLimited(stencil.Axes{Space: d.Space, Lengths: slices.Clone(lengths)}, d.at, d.Memory, d.Guard)
}

// Forget drops the model and the sizes, which were learnt under a wrong noise. A survey must follow before any slope.
func (d *Differencer) Forget(x []float64) {
	d.Reset(x)
	d.model = d.alongAxes(d.Reach())
}

// Advance says that x was reached by that multiple of the planned step.
func (d *Differencer) Advance(x []float64, length float64) {
	floats.Scale(numeric.Finite(length), d.at.Step)
	d.length = length
	copy(d.at.Previous, d.at.Slope)
	d.MoveTo(x)
}

// Plan returns the move to the model's minimum, and the reduction -dᵀσ/2 that it predicts.
func (d *Differencer) Plan(x []float64) (descent []float64, predicted float64) {
	d.model.Plan(x, d.descent)
	return d.descent, max(0, numeric.Finite(-numeric.Dot(d.at.Slope, d.at.Step))) / 2
}

// Step is the planned move, in the model's directions.
func (d *Differencer) Step() []float64 { return d.at.Step }

// Awoken reports whether an inert variable has begun to matter. The model then has no scale for it.
func (d *Differencer) Awoken() bool { return d.awoken }

// Spurious is the reduction that the noise alone would predict.
func (d *Differencer) Spurious() float64 { return numeric.Dot(d.errors, d.errors) / 2 }

// ByVariable describes the latest gradient. It may be costly, and changes nothing.
func (d *Differencer) ByVariable() quasi.Slopes { return d.model.ByVariable(d.errors, d.intervals) }

// Resolution is how far each variable can move, the others following, until f rises by the noise.
func (d *Differencer) Resolution(noise float64) []float64 {
	resolution := make([]float64, d.Space.Dim())
	for i := range resolution {
		resolution[i] = d.model.Spread(i) * math.Sqrt(2*noise)
	}
	return resolution
}

// Direction combines the model's directions, the inert ones apart, and gives the result's extent in reach.
func (d *Differencer) Direction(weights []float64) (direction []float64, extent float64) {
	for j, inert := range d.Inert {
		if inert {
			weights[j] = 0
		}
	}
	direction = make([]float64, len(weights))
	d.model.Combine(direction, weights)
	return direction, basis.Extent(direction, d.Reach())
}

// RoundingError is the noise that the rounding of x to doubles gives f, or 0 before there is a model.
func (d *Differencer) RoundingError(int) float64 {
	shortest := math.Inf(1)
	for j, inert := range d.Inert {
		if !inert {
			shortest = min(shortest, d.model.Extent(j, d.Magnitudes()))
		}
	}
	return numeric.Square(shortestMove / shortest)
}

// Interval suits the formula and the noise, along a direction of the model.
func Interval(formula stencil.Formula, noise float64) float64 {
	if formula == stencil.Forward {
		return forwardInterval * math.Sqrt(noise)
	}
	return math.Sqrt(centralSignal * noise)
}

// Measure takes the slopes at the site.
func (d *Differencer) Measure(site Site, formula stencil.Formula) error {
	if d.Space.Bounded {
		d.chooseIntervals(site, formula)
		d.model.AvoidBounds(site.X, d.intervals)
	}
	if !d.recall(site, formula) {
		d.chooseIntervals(site, formula)
	}
	crossed := d.crossed(formula)
	d.Stencil.Source().Prefetch(d.corners(site.X, d.intervals, pairsOf(crossed)))
	err := d.measure(site, d.intervals, formula, d.expectedChange(d.interval(site, formula)))
	if err != nil {
		return err
	}
	d.block, err = d.measureBlock(site, crossed)
	d.readSlopes(site, 1)
	return err
}

// interval is wider in a batch while the slopes are steep: they can bear its bias, and the curvature shows far better.
func (d *Differencer) interval(site Site, formula stencil.Formula) float64 {
	if d.width() > 1 && formula == stencil.Central {
		return max(Interval(formula, site.Noise), math.Cbrt(centralSignal*site.Noise*numeric.Norm(d.at.Slope)))
	}
	return Interval(formula, site.Noise)
}

// expectedChange is how much f may change over that interval, if the slopes are like the latest.
func (d *Differencer) expectedChange(interval float64) float64 {
	return interval * (numeric.Largest(d.at.Slope) + interval/2)
}

func (d *Differencer) measure(site Site, intervals []float64, formula stencil.Formula, expected float64) error {
	return d.Basis.Measure(stencil.Request{
		At: site.Point, Along: d.model, Intervals: intervals, Formula: formula,
		Noise: site.Noise, Usual: site.Usual, Expected: expected,
	})
}

func (d *Differencer) chooseIntervals(site Site, formula stencil.Formula) {
	interval, widest := d.interval(site, formula), basis.WidestCentral
	if formula == stencil.Forward {
		widest = forwardReach
	}
	// Random signs keep the bias of forward differences from adding up. Along the
	// axes one sign is better: its bias is smooth, and cancels in the curvature pairs.
	randomSigns := formula == stencil.Forward && d.model.Conjugate()
	shortest := numeric.Scaled(shortestMove, d.Magnitudes())
	for i, z := range site.X {
		shortest[i] = max(shortest[i], fewestQuanta*d.Space.Quantum(i, z))
	}
	for j := range d.intervals {
		extent := d.model.Extent(j, d.Reach())
		d.intervals[j] = numeric.Clamp(interval, 1/d.model.Extent(j, shortest), widest/extent)
		if d.Inert[j] {
			d.intervals[j] = basis.InertInterval / extent
		}
		if randomSigns && d.Random.IntN(2) == 0 {
			d.intervals[j] = -d.intervals[j]
		}
	}
}

func (d *Differencer) readSlopes(site Site, assumedCurvature float64) {
	for j, r := range d.Stencil.Rays() {
		slope, sensitivity := r.Slope(assumedCurvature)
		d.at.Slope[j] = numeric.Finite(slope)
		d.errors[j] = sensitivity * site.Noise
		d.intervals[j] = r.Width()
		if d.Inert[j] && r.Response() > 2*scan.Clear*site.Noise {
			d.Inert[j] = false
			d.awoken = true
		}
		if d.Inert[j] || r.Count == 0 {
			d.ignore(j)
		}
	}
}

// ignore makes direction j move nothing, and keeps it out of the next curvature pair.
func (d *Differencer) ignore(j int) {
	d.at.Slope[j] = 0
	d.at.Previous[j] = 0
	d.at.Step[j] = 0
	d.errors[j] = 0
}
