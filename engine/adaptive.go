package engine

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
)

// adaptive differences along the directions of its model, in which the curvature
// is about 1. There, with e the noise, every slope d wants an interval near √e,
// the step is -d, and ‖d‖²/2 is what is left to gain.
type adaptive struct {
	*solver
	coordinates
	model   model
	stencil *stencil

	// sizes are the variables' natural units; reach grows with them as x does.
	sizes, reach []float64
	// intervals and errors belong to the latest slopes.
	intervals, errors []float64
	factors           []float64
	descent           []float64
	trials            []trial // those of the search under way
	// promise is -dᵀσ for the planned step: twice the predicted gain.
	promise float64
	// trust is the share of its planned step that the last search took, up to 1.
	trust float64
	// assumedNoise is the level under which the latest slopes were taken.
	assumedNoise float64
	// updates counts the curvature pairs learnt.
	updates int
	// awoken is true once an inert variable has responded, for which the model has no scale.
	awoken bool

	tracker noiseTracker
	floor   floorState
	polish  polishState
}

func newAdaptive(s *solver) *adaptive {
	vector := func() []float64 { return make([]float64, len(s.x)) }
	return &adaptive{
		solver: s, coordinates: coordinates{vector(), vector(), vector()}, stencil: newStencil(s),
		sizes: vector(), reach: vector(), intervals: vector(), errors: vector(), factors: vector(), descent: vector(),
		trust: 1,
	}
}

func (a *adaptive) direction() line {
	return line{direction: a.descent, slope: -a.promise, intervalStep: a.interval / norm(a.step)}
}

func (a *adaptive) bestInterval() float64 {
	if a.differences == Forward {
		return forwardInterval * math.Sqrt(a.noise.level)
	}
	return math.Sqrt(centralSignal * a.noise.level)
}

func (a *adaptive) update(taken step) {
	if a.ended {
		return
	}
	floats.Scale(finite(taken.length), a.step)
	copy(a.previous, a.slope)
	a.trust = min(taken.length, 1)
	a.updateReach()
	a.trackNoise()
	// A model that was learnt from what now proves to be noise is worthless.
	rebuild := a.checkFloor() || a.noise.level > misleadingNoise*a.assumedNoise && a.noiseKind() != NoNoise
	a.chooseDifferences(taken.recovery != 0 || rebuild)
	a.stencilBest.f = math.Inf(1)
	a.interval = a.bestInterval()
	switch {
	case rebuild:
		a.buildModel()
	case a.differences == FourthOrder:
		a.measureWideSlopes()
	case taken.recovery != 0:
		a.measureSlopes()
		a.distrustModel()
	default:
		a.measureSlopes()
		a.learn(taken.length)
	}
	if a.awoken {
		a.note(AboutModel, "a parameter without effect so far has begun to matter: measuring the scales anew")
		a.buildModel()
	}
	a.plan()
	a.watchProgress()
}

func (a *adaptive) updateReach() {
	for i, z := range a.x {
		if a.reach[i] = a.sizes[i]; !a.space.variables[i].logScale {
			a.reach[i] = min(max(a.sizes[i], math.Abs(z)), a.space.upper[i]-a.space.lower[i])
		}
	}
}

func (a *adaptive) plan() {
	a.model.plan(a.x, a.descent)
	a.assumedNoise = a.noise.level
	a.promise = max(0, finite(-dot(a.slope, a.step)))
}

// signal is the squared slope that the next stencil can expect in each direction, over the noise.
func (a *adaptive) signal() float64 {
	return a.promise * a.trust / (float64(len(a.x)) * a.noise.level)
}

// chooseDifferences takes the cheapest formula whose error is small beside the slopes.
func (a *adaptive) chooseDifferences(modelFailed bool) {
	if !a.automatic {
		return
	}
	signal := a.signal()
	switch {
	case modelFailed:
		if a.differences != Central {
			a.switchDifferences(Central, "the model failed: measuring curvature too")
		}
	case a.differences == FourthOrder:
		if signal > wideSignal {
			a.switchDifferences(Central, fmt.Sprintf("the wide stencil found %.2g more to gain", a.promise/2))
		}
	case a.floor.visits >= visitsBeforePolish:
		a.startPolishing()
	case signal > forwardSignal:
		if a.differences != Forward {
			a.switchDifferences(Forward, fmt.Sprintf("slopes are %.2g times their error: FD will do", math.Sqrt(2*signal)))
		}
	case a.differences == Forward:
		a.switchDifferences(Central, fmt.Sprintf("slopes are only %.2g times the error of FD", math.Sqrt(2*signal)))
	}
}

// measureSlopes takes a forward or central stencil at the iterate.
func (a *adaptive) measureSlopes() {
	if a.space.bounded {
		a.model.avoidBounds(a.x, a.chooseIntervals())
	}
	a.stencil.measure(a.model, a.chooseIntervals(), a.differences)
	a.readSlopes(1)
}

func (a *adaptive) chooseIntervals() []float64 {
	widest := centralReach
	if a.differences == Forward {
		widest = forwardReach
	}
	for j := range a.intervals {
		extent := a.model.extent(j, a.reach)
		if a.intervals[j] = clamp(a.interval, 16*epsilon/extent, widest/extent); a.inert[j] {
			a.intervals[j] = surveyReach / extent
		}
		// Random signs keep the bias of forward differences from adding up. Along the
		// axes one sign is better: its bias is smooth, and cancels in the curvature pairs.
		if a.differences == Forward && a.model.conjugate() && a.random.IntN(2) == 0 {
			a.intervals[j] = -a.intervals[j]
		}
	}
	return a.intervals
}

func (a *adaptive) readSlopes(assumedCurvature float64) {
	for j, r := range a.stencil.rays {
		slope, sensitivity := r.fit(assumedCurvature)
		a.slope[j], a.errors[j], a.intervals[j] = finite(slope), sensitivity*a.noise.level, r.width()
		if a.inert[j] && a.responds(r) {
			a.inert[j], a.awoken = false, true
		}
		// A slope that is inert or unknown moves nothing, and takes no part in a curvature pair.
		if a.inert[j] || r.count == 0 {
			a.slope[j], a.previous[j], a.step[j], a.errors[j] = 0, 0, 0, 0
		}
	}
}

// responds reports whether f changed along the ray by more than chance explains.
func (a *adaptive) responds(r ray) bool {
	if a.noise.random {
		return r.response() > responseMargin*a.noise.level
	}
	return r.response() > 0
}

func (a *adaptive) slopes() slopes { return a.model.slopes(a.errors, a.intervals) }

func (a *adaptive) resolution() []float64 {
	resolution := make([]float64, len(a.x))
	for i := range resolution {
		resolution[i] = a.model.spread(i) * math.Sqrt(2*a.noise.level)
	}
	return resolution
}
