// Package conjugate measures slopes along the directions of a curvature model, and corrects the model
// by them. In those directions the curvature is about 1. So, with e the noise, every slope d wants
// an interval near √e, the step is -d, and ‖d‖²/2 is what is left to gain. The method is this
// project's own extension of the paper's; docs/method.md describes it.
//
// Its constants were tuned on the Moré-Wild problems, from their own starts and from perturbed ones.
// None has units. A variable's reach is the larger of its size and its distance from its origin, usually 0.
package conjugate

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
)

const (
	forwardInterval = 1.7  // in √e
	centralSignal   = 25.0 // the second difference that a central interval aims for, in e
	forwardReach    = 0.07 // the widest forward interval, in reach
	centralReach    = 0.3  // the widest central interval, in reach
	responseMargin  = 8.0  // a change that the noise does not explain, in e
	// shortestMove is the least share of its reach by which a variable is moved.
	shortestMove = 16 * numeric.Epsilon
)

// Config holds what a [Basis] needs for a whole run.
type Config struct {
	Space   *space.Space
	Stencil *stencil.Stencil
	Random  *rand.Rand
	// DenseLimit is the most variables for a dense model. Memory and Guard are those of [quasi.LBFGS].
	DenseLimit, Memory int
	Guard              float64
}

// Site is the iterate, and what is known of f there.
type Site struct {
	gate.Point
	Noise float64
	// Usual is the size of f that is known to be real, and Spread how much it changed along the latest noise table.
	Usual, Spread float64
	// Proportion is the share of |f| that the noise is, or 0 if it does not go with f.
	Proportion float64
}

// responds reports whether f changed along the ray by more than chance explains.
func (site Site) responds(r stencil.Ray) bool { return r.Response() > responseMargin*site.Noise }

// noiseOn is the noise of the ray's values, which may be far larger than f.
func (site Site) noiseOn(r stencil.Ray) float64 {
	size := math.Hypot(site.F+r.Changes[0], site.F+r.Changes[1]) / math.Sqrt2
	return max(site.Noise, site.Proportion*size)
}

// Basis is a model together with the latest slopes along it.
type Basis struct {
	Config
	model quasi.Model
	at    *quasi.Coordinates

	// sizes are the variables' natural units. Their reach grows as they leave their origins,
	// and magnitudes is no less than |x|, which limits what doubles resolve.
	sizes, origins, reach, magnitudes []float64
	// intervals and errors belong to the latest slopes.
	intervals, errors []float64
	// inert marks the variables that have had no effect; it is nil before the first slopes.
	inert []bool
	// awoken is true once an inert variable has responded, for which the model has no scale.
	awoken bool
	// updates counts the curvature pairs learnt.
	updates int
	descent []float64
	polish  polish
	buffer  []float64
	// foreseen and block are empty without a batch.
	foreseen []foreseen
	block    block
	// firstWidth is 0, or that of a survey that was foreseen.
	firstWidth float64
}

// New guesses the variables' sizes from the start.
func New(config Config) *Basis {
	n := config.Space.Dim()
	vector := func() []float64 { return make([]float64, n) }
	b := &Basis{
		Config: config, at: quasi.NewCoordinates(n),
		sizes: vector(), origins: vector(), reach: vector(), magnitudes: vector(),
		intervals: vector(), errors: vector(), descent: vector(), buffer: vector(),
	}
	for i, z := range config.Space.Start {
		size := math.Abs(z)
		if z == 0 || config.Space.HasUnit(i) {
			size = 1
		}
		b.sizes[i] = min(size, config.Space.Width(i))
	}
	b.MoveTo(config.Space.Start)
	b.model = b.alongAxes(b.sizes)
	return b
}

func (b *Basis) alongAxes(lengths []float64) *quasi.Limited {
	return quasi.NewLimited(stencil.Axes{Space: b.Space, Lengths: slices.Clone(lengths)}, b.at, b.Memory, b.Guard)
}

// MoveTo lets the variables' reach follow the iterate.
func (b *Basis) MoveTo(x []float64) {
	for i, z := range x {
		b.reach[i] = b.sizes[i]
		if !b.Space.IsLog(i) {
			b.reach[i] = min(max(b.sizes[i], math.Abs(z-b.origins[i])), b.Space.Width(i))
		}
		b.magnitudes[i] = max(b.reach[i], math.Abs(z))
	}
}

// Advance says that x was reached by that multiple of the planned step.
func (b *Basis) Advance(x []float64, length float64) {
	floats.Scale(numeric.Finite(length), b.at.Step)
	copy(b.at.Previous, b.at.Slope)
	b.MoveTo(x)
}

// Plan returns the move to the model's minimum, and its promise -dᵀσ, which is twice the predicted gain.
func (b *Basis) Plan(x []float64) (descent []float64, promise float64) {
	b.model.Plan(x, b.descent)
	return b.descent, max(0, numeric.Finite(-numeric.Dot(b.at.Slope, b.at.Step)))
}

// Step is the planned move, in the model's directions.
func (b *Basis) Step() []float64 { return b.at.Step }

// Reach holds each variable's.
func (b *Basis) Reach() []float64 { return b.reach }

// Inert marks the variables that have had no effect. It is nil before the first slopes.
func (b *Basis) Inert() []bool { return b.inert }

// Awoken reports whether one of them has begun to matter. The model then has no scale for it.
func (b *Basis) Awoken() bool { return b.awoken }

// Variance is the ‖d‖² that the noise alone would give.
func (b *Basis) Variance() float64 { return numeric.Dot(b.errors, b.errors) }

// ByVariable describes the latest gradient. It may be costly, and changes nothing.
func (b *Basis) ByVariable() quasi.Slopes { return b.model.ByVariable(b.errors, b.intervals) }

// Resolution is how far each variable can move, the others following, until f rises by the noise.
func (b *Basis) Resolution(noise float64) []float64 {
	resolution := make([]float64, len(b.sizes))
	for i := range resolution {
		resolution[i] = b.model.Spread(i) * math.Sqrt(2*noise)
	}
	return resolution
}

// Direction combines the model's directions, the inert ones apart, and gives the result's extent in reach.
func (b *Basis) Direction(weights []float64) (direction []float64, extent float64) {
	for j, inert := range b.inert {
		if inert {
			weights[j] = 0
		}
	}
	direction = make([]float64, len(weights))
	b.model.Combine(direction, weights)
	return direction, quasi.Extent(direction, b.reach)
}

// Graininess is the noise that the rounding of x to doubles causes, or 0 before there is a model.
func (b *Basis) Graininess() float64 {
	shortest := math.Inf(1)
	for j, inert := range b.inert {
		if !inert {
			shortest = min(shortest, b.model.Extent(j, b.magnitudes))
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
func (b *Basis) Measure(site Site, formula stencil.Formula) error {
	if b.Space.Bounded {
		b.chooseIntervals(site, formula)
		b.model.AvoidBounds(site.X, b.intervals)
	}
	if !b.recall(site, formula) {
		b.chooseIntervals(site, formula)
	}
	crossed := b.crossed(formula)
	b.Stencil.Source().Foresee(b.corners(site.X, b.intervals, pairsOf(crossed)))
	err := b.measure(site, b.intervals, formula, b.expectedChange(b.interval(site, formula)))
	if err != nil {
		return err
	}
	b.block, err = b.measureBlock(site, crossed)
	b.readSlopes(site, 1)
	return err
}

// interval is wider in a batch while the slopes are steep: they can bear its bias, and the curvature shows far better.
func (b *Basis) interval(site Site, formula stencil.Formula) float64 {
	if b.width() > 1 && formula == stencil.Central {
		return max(Interval(formula, site.Noise), math.Cbrt(centralSignal*site.Noise*numeric.Norm(b.at.Slope)))
	}
	return Interval(formula, site.Noise)
}

// expectedChange is how much f may change over that interval, if the slopes are like the latest.
func (b *Basis) expectedChange(interval float64) float64 {
	return interval * (numeric.Largest(b.at.Slope) + interval/2)
}

func (b *Basis) measure(site Site, intervals []float64, formula stencil.Formula, expected float64) error {
	return b.Stencil.Measure(stencil.Request{
		At: site.Point, Along: b.model, Intervals: intervals, Formula: formula,
		Noise: site.Noise, Usual: site.Usual, Expected: expected,
	})
}

func (b *Basis) chooseIntervals(site Site, formula stencil.Formula) {
	interval, widest := b.interval(site, formula), centralReach
	if formula == stencil.Forward {
		widest = forwardReach
	}
	// Random signs keep the bias of forward differences from adding up. Along the
	// axes one sign is better: its bias is smooth, and cancels in the curvature pairs.
	randomSigns := formula == stencil.Forward && b.model.Conjugate()
	for j := range b.intervals {
		extent := b.model.Extent(j, b.reach)
		b.intervals[j] = numeric.Clamp(interval, shortestMove/b.model.Extent(j, b.magnitudes), widest/extent)
		if b.inert[j] {
			b.intervals[j] = inertReach / extent
		}
		if randomSigns && b.Random.IntN(2) == 0 {
			b.intervals[j] = -b.intervals[j]
		}
	}
}

func (b *Basis) readSlopes(site Site, assumedCurvature float64) {
	for j, r := range b.Stencil.Rays() {
		slope, sensitivity := r.Slope(assumedCurvature)
		b.at.Slope[j] = numeric.Finite(slope)
		b.errors[j] = sensitivity * site.noiseOn(r)
		b.intervals[j] = r.Width()
		if b.inert[j] && site.responds(r) {
			b.inert[j] = false
			b.awoken = true
		}
		if b.inert[j] || r.Count == 0 {
			b.ignore(j)
		}
	}
}

// ignore makes direction j move nothing, and keeps it out of the next curvature pair.
func (b *Basis) ignore(j int) {
	b.at.Slope[j] = 0
	b.at.Previous[j] = 0
	b.at.Step[j] = 0
	b.errors[j] = 0
}
