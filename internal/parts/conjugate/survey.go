package conjugate

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/stencil"
)

const (
	// surveyReach is the widest share of its size that a variable is moved to find a slope.
	// Like the other first intervals it is no round number, which could make rounding invisible.
	surveyReach    = 0.53
	narrowestFirst = 1.1e-4
	widestFirst    = 0.11

	clearResponse = 20.0  // a forward difference that needs no second value, in e
	clearRise     = 100.0 // a central difference that needs no wider one, in e
	ownWeight     = 0.2   // how far an axis is scaled by its own curvature rather than the mean,
	shortestAxis  = 1e4   // but never for a curvature more than this many times its own
)

// Survey is the first stencil of a new model, along the axes.
type Survey struct {
	basis *Basis
	axes  *quasi.Limited
}

// NewSurvey drops the model.
func (b *Basis) NewSurvey() Survey {
	axes := b.alongAxes(b.reach)
	b.model = axes
	b.updates = 0
	return Survey{b, axes}
}

// Measure finds a slope along the chosen axes, or all if that is nil. One value does where
// it stands well clear of the noise; other axes get central pairs until their interval fits.
func (s Survey) Measure(site Site, formula stencil.Formula, chosen []bool) error {
	const rounds = 6
	b := s.basis
	first := math.Sqrt(centralSignal * site.Noise / site.size())
	pending := numeric.Filled(len(site.X), numeric.Clamp(first, narrowestFirst, widestFirst))
	for j := range chosen {
		if !chosen[j] {
			pending[j] = 0
		}
	}
	rays := b.Stencil.Rays()
	if formula == stencil.Forward {
		if err := b.measure(site, pending, stencil.Forward); err != nil {
			return err
		}
		for j, r := range rays {
			isPlausible := !site.isFeeble(r) && r.Response() < site.size()
			if r.Response() > clearResponse*site.Noise && isPlausible {
				pending[j] = 0
			}
		}
	}
	narrowings := make([]int, len(site.X))
	for round := 1; round <= rounds && slices.Max(pending) > 0; round++ {
		earlier := slices.Clone(rays)
		if err := b.measure(site, pending, stencil.Central); err != nil {
			return err
		}
		for j, r := range rays {
			if narrowings[j] > 0 && !site.responds(r) { // too narrow for rounded input
				rays[j] = earlier[j]
			}
			pending[j] = site.nextInterval(r, pending[j], &narrowings[j])
		}
	}
	return nil
}

// nextInterval is 0 once the ray, taken at h, will do.
func (site Site) nextInterval(r stencil.Ray, h float64, narrowings *int) float64 {
	if h == 0 || r.Count < 2 {
		return 0
	}
	signal := centralSignal * site.Noise
	bend, rise := math.Abs(r.Bend()), math.Abs(r.Changes[0]-r.Changes[1])
	showsTooMuch := bend > 1000*signal && bend > 0.3*rise
	if showsTooMuch && *narrowings < 2 {
		*narrowings++
		return h * max(math.Sqrt(signal/bend), 1e-3)
	}
	isUnclear := bend < 8*site.Noise && rise < clearRise*site.Noise
	showsTooLittle := isUnclear || !site.responds(r) || site.isFeeble(r)
	canWiden := *narrowings == 0 && r.Width() >= h/2
	if showsTooLittle && canWiden {
		return site.widen(h, r)
	}
	return 0
}

// size is |f|, or where that happens to be near 0, how much f changes with the variables.
func (site Site) size() float64 { return max(math.Abs(site.F), site.Noise, 10*site.Spread) }

// widen returns the next interval for an axis that has shown too little, or 0.
func (site Site) widen(h float64, r stencil.Ray) float64 {
	silent := !site.responds(r)
	hintsAtEffect := h == 4*surveyReach && r.Response() > 3*site.Noise
	switch {
	case silent && h < surveyReach:
		return min(100*h, surveyReach)
	case silent && (h == surveyReach || hintsAtEffect):
		return 4 * h
	case h < surveyReach/2:
		return min(10*h, surveyReach)
	}
	return 0
}

// Finish makes a new model and its first slopes from the survey.
func (s Survey) Finish(site Site) {
	b := s.basis
	isFirst := b.inert == nil
	if len(site.X) <= b.DenseLimit {
		b.model = quasi.NewDense(b.Space, b.at, s.axes.Lengths)
	}
	b.inert = numeric.Filled(len(site.X), true)
	b.readSlopes(site, 0)
	b.awoken = false
	// At the start each axis leans only a little on its own measurement: a long
	// first step along a weak variable tends to end on a plateau.
	own := 1.0
	if isFirst {
		own = ownWeight
	}
	b.scaleToSurvey(own, site.Noise)
}

// scaleToSurvey gives the axes a curvature of about 1.
func (b *Basis) scaleToSurvey(own, noise float64) {
	curvatures := b.buffer
	total, active := 0.0, 0.0
	for j, r := range b.Stencil.Rays() {
		curvatures[j] = math.Abs(b.at.Slope[j])
		if r.Count == 2 {
			curvatures[j] = max(curvatures[j], visibleBend(r, noise)/numeric.Square(r.Offsets[0]))
		}
		if !b.inert[j] {
			total += curvatures[j]
			active++
		}
	}
	usual := numeric.Finite(max(total/max(active, 1), noise))
	factors := curvatures
	for j, curvature := range curvatures {
		curvature = max(curvature, noise)
		leaning := usual * math.Pow(curvature/usual, own)
		factors[j] = 1 / math.Sqrt(min(leaning, shortestAxis*curvature))
	}
	b.stretch(factors, noise)
}
