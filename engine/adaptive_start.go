package engine

import (
	"math"
	"slices"
)

const (
	// surveyReach is the widest share of its size that a variable is moved to find a slope.
	// Like the other first intervals it is no round number, which could make rounding invisible.
	surveyReach = 0.53
	// feebleEffect is the share of f below which a variable's whole size seems too small to matter.
	feebleEffect = 1e-5
)

func (a *adaptive) start() {
	a.guessSizes()
	a.model = newLimited(a.solver, &a.coordinates, slices.Clone(a.sizes))
	a.measureFirstNoise()
	a.buildModel()
	a.plan()
}

// buildModel makes a new model, and its first slopes, from a survey along the axes.
func (a *adaptive) buildModel() {
	scaledAxes := newLimited(a.solver, &a.coordinates, slices.Clone(a.reach))
	a.model, a.updates, a.trust = scaledAxes, 0, 1
	a.surveyAxes(nil)
	if a.assessment == nil {
		a.correctSizes(scaledAxes.lengths)
	}
	if len(a.x) <= *a.tuning.DenseLimit {
		a.model = newDense(a.solver, &a.coordinates, scaledAxes.lengths)
	}
	a.inert = fill(make([]bool, len(a.x)), true)
	a.readSlopes(0)
	a.awoken = false
	a.scaleToSurvey()
	a.interval, a.floor = a.bestInterval(), floorState{record: a.f}
}

func (a *adaptive) guessSizes() {
	for i, z := range a.x {
		if a.sizes[i] = math.Abs(z); z == 0 || a.space.variables[i].hasUnit() {
			a.sizes[i] = 1
		}
		a.sizes[i] = min(a.sizes[i], a.space.upper[i]-a.space.lower[i])
	}
	a.updateReach()
}

// surveyAxes finds a slope along the chosen axes, or all if that is nil. One value
// does where it stands well clear of the noise; other axes get central pairs until their interval fits.
func (a *adaptive) surveyAxes(chosen []bool) {
	const rounds = 6
	e, signal := a.noise.level, centralSignal*a.noise.level
	pending := fill(make([]float64, len(a.x)), clamp(math.Sqrt(signal/a.sizeOfF()), 1.1e-4, 0.11))
	for j := range chosen {
		if !chosen[j] {
			pending[j] = 0
		}
	}
	if a.differences == Forward {
		a.stencil.measure(a.model, pending, Forward)
		for j, r := range a.stencil.rays {
			plausible := !a.isFeeble(j) && r.response() < a.sizeOfF()
			if r.response() > clearResponse*e && plausible {
				pending[j] = 0
			}
		}
	}
	narrowings := make([]int, len(a.x))
	for round := 1; round <= rounds && slices.Max(pending) > 0 && !a.ended; round++ {
		earlier := slices.Clone(a.stencil.rays)
		a.stencil.measure(a.model, pending, Central)
		for j, h := range pending {
			r := a.stencil.rays[j]
			if narrowings[j] > 0 && !a.responds(r) { // too narrow for rounded input
				a.stencil.rays[j] = earlier[j]
			}
			if pending[j] = 0; h == 0 || r.count < 2 {
				continue
			}
			bend, rise := math.Abs(r.bend()), math.Abs(r.changes[0]-r.changes[1])
			if bend > 1000*signal && bend > 0.3*rise && narrowings[j] < 2 {
				pending[j] = h * max(math.Sqrt(signal/bend), 1e-3)
				narrowings[j]++
			} else if narrowings[j] == 0 && (bend < 8*e && rise < clearRise*e || !a.responds(r) || a.isFeeble(j)) && r.width() >= h/2 {
				pending[j] = a.widen(h, r)
			}
		}
	}
}

// sizeOfF is |f|, or where that happens to be near 0, how much f changes with the variables.
func (a *adaptive) sizeOfF() float64 {
	return max(math.Abs(a.f), a.noise.level, 10*a.tracker.spread)
}

// widen returns the next interval for an axis that has shown too little, or 0.
func (a *adaptive) widen(h float64, r ray) float64 {
	switch silent := !a.responds(r); {
	case silent && h < surveyReach:
		return min(100*h, surveyReach)
	case silent && (h == surveyReach || h == 4*surveyReach && r.response() > 3*a.noise.level): // the latter hints at an effect
		return 4 * h
	case h < surveyReach/2:
		return min(10*h, surveyReach)
	}
	return 0
}

// effect is how much f would change if variable j moved by its size.
func (a *adaptive) effect(j int) float64 {
	r := a.stencil.rays[j]
	slope, _ := r.fit(0)
	if r.count == 2 && math.Abs(r.bend()) > 8*a.noise.level {
		return max(math.Abs(slope), math.Abs(r.bend())/square(r.offsets[0]))
	}
	return math.Abs(slope)
}

func (a *adaptive) medianEffect() float64 {
	effects := make([]float64, len(a.x))
	for j := range effects {
		effects[j] = a.effect(j)
	}
	slices.Sort(effects)
	return effects[(len(effects)-1)/2]
}

func (a *adaptive) isFeeble(j int) bool { return a.effect(j) < feebleEffect*math.Abs(a.f) }

// correctSizes deals with starts that say nothing about a variable's size: 1e-12 where
// 1 is natural, or 0 where 1e-9 or 1e6 is.
func (a *adaptive) correctSizes(lengths []float64) {
	const rounds = 5
	changed := make([]bool, len(a.x))
	for range rounds {
		usualEffect := max(math.Abs(a.f), a.medianEffect())
		for j := range changed {
			size := a.betterSize(j, usualEffect)
			changed[j], a.sizes[j], lengths[j] = size != a.sizes[j], size, size
		}
		if !slices.Contains(changed, true) || a.ended {
			return
		}
		if a.updateReach(); !a.allSlopesKnown() || a.noise.unseen {
			a.tracker = noiseTracker{}
			a.measureFirstNoise()
		}
		a.surveyAxes(changed)
	}
}

func (a *adaptive) betterSize(j int, usualEffect float64) float64 {
	const leap = 1e3
	size, r, effect := a.sizes[j], a.stencil.rays[j], a.effect(j)
	largest := min(1, a.space.upper[j]-a.space.lower[j])
	switch {
	case a.space.variables[j].hasUnit():
	case r.count == 0 || a.x[j] == 0 && usualEffect > 0 && effect > usualEffect*square(leap):
		return size / leap
	case !a.responds(r) && size < largest/leap:
		return min(size*leap, largest)
	case a.responds(r) && a.isFeeble(j):
		if straight := r.count == 2 && r.response() > 8*a.noise.level && math.Abs(r.bend()) < max(8*a.noise.level, r.response()/100); straight && a.x[j] == 0 {
			largest = a.space.upper[j] - a.space.lower[j]
		}
		return max(size, min(size*leap, largest))
	}
	return size
}

// scaleToSurvey gives the axes a curvature of about 1. At the start each leans only a little on
// its own measurement: a long first step along a weak variable tends to end on a plateau.
func (a *adaptive) scaleToSurvey() {
	var total, active float64
	for j, r := range a.stencil.rays {
		if a.factors[j] = math.Abs(a.slope[j]); r.count == 2 {
			a.factors[j] = max(a.factors[j], a.visibleBend(r)/square(r.offsets[0]))
		}
		if !a.inert[j] {
			total, active = total+a.factors[j], active+1
		}
	}
	usual := finite(max(total/max(active, 1), a.noise.level))
	own := ownWeight
	if a.assessment != nil {
		own = 1
	}
	for j, curvature := range a.factors {
		curvature = max(curvature, a.noise.level)
		a.factors[j] = 1 / math.Sqrt(min(usual*math.Pow(curvature/usual, own), shortestAxis*curvature))
	}
	a.stretch()
}
