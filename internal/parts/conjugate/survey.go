package conjugate

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/quasi"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

const (
	// The first intervals lie between these shares of the reach. Neither is round, which could make a rounding of x invisible.
	narrowestFirst, widestFirst = 1.1e-4, 0.11
	// A forward difference needs no second value from clearResponse on, and a central one no wider one from firstResponse. Both are in e, and give a slope to 7%.
	clearResponse, firstResponse = 20.0, 15.0
	// hiddenResponse is the most that the first stencil may show, in e, for a random noise to count as hiding all slopes.
	hiddenResponse = 10.0
	// ownWeight is how far an axis is scaled by its own curvature rather than the mean, but never for one more than shortestAxis times its own.
	ownWeight, shortestAxis = 0.2, 1e4
)

// Survey is the first stencil of a new model, along the axes.
type Survey struct {
	of   *Differencer
	axes *quasi.Limited
	// cuts is unscanned where one forward difference was clear.
	cuts []scan.Cut
	// resized is true if a variable's size proved far off.
	resized bool
	// IsLost is true if it was given up, since no axis showed anything through a random noise.
	IsLost bool
}

// Survey drops the model, and finds a slope along each axis. One value does where it stands well
// clear of the noise, and suits the variable's size. The other axes are scanned, which corrects their sizes.
func (d *Differencer) Survey(site Site, formula stencil.Formula) (Survey, error) {
	s := Survey{of: d, axes: d.alongAxes(d.Reach()), cuts: make([]scan.Cut, len(site.X))}
	d.model = s.axes
	d.updates = 0
	first := math.Sqrt(centralSignal * site.Noise / site.size())
	first = numeric.Clamp(first, narrowestFirst, widestFirst)
	if 3*d.firstWidth > first { // the prefetched one is wide enough: a third of the best saves a round, and still gives a slope
		first = d.firstWidth
	}
	d.firstWidth = 0
	guesses := numeric.Filled(len(site.X), first)
	if formula == stencil.Forward || site.mayGiveUp {
		if err := d.measure(site, guesses, formula, 0); err != nil {
			return s, err
		}
		s.IsLost = site.mayGiveUp
		for j, r := range d.Stencil.Rays() {
			if r.Response() > hiddenResponse*site.Noise {
				s.IsLost = false
			}
			if r.Response() > clearResponse*site.Noise && formula == stencil.Forward {
				guesses[j] = 0
			}
		}
	}
	if s.IsLost {
		return s, nil
	}
	if err := s.scan(site, guesses, firstResponse*site.Noise); err != nil {
		return s, err
	}
	// Sizes that have served stay: near a minimum f is too small to judge them by.
	haveServed := d.Inert != nil && !slices.Contains(d.Inert, true)
	if haveServed || s.hasFittingSizes(site) {
		return s, nil
	}
	// A start that misled about one size says little about the others.
	for j, cut := range s.cuts {
		guesses[j] = 0
		if cut.Finding == scan.Unscanned || cut.Finding == scan.Straight {
			guesses[j] = d.Stencil.Rays()[j].Width()
		}
	}
	if err := s.scan(site, guesses, max(site.size(), leastRange*site.Noise)); err != nil {
		return s, err
	}
	s.correctSizes(site)
	return s, nil
}

// scan looks for the bend of each axis that has a guess, but no further than for a response of that size.
func (s *Survey) scan(site Site, guesses []float64, enough float64) error {
	d := s.of
	cuts, err := d.Scan(scan.Request{
		At: site.Point, Along: s.axes, Guesses: guesses,
		Noise: site.Noise, Usual: site.Usual, Enough: enough,
		Limits: func(j int) (narrowest, widest float64) {
			narrowest, widest = scan.Limits(d.Space, j, site.X[j], d.Reach()[j])
			return narrowest / d.Reach()[j], widest / d.Reach()[j]
		},
	})
	for j, cut := range cuts {
		if cut.Finding != scan.Unscanned {
			s.cuts[j] = cut
		}
	}
	return err
}

// size is |f|, but never 0.
func (site Site) size() float64 { return max(math.Abs(site.F), site.Noise) }

// Finish makes a new model and its first slopes from the survey.
func (s Survey) Finish(site Site) {
	d := s.of
	isFirst := d.Inert == nil
	if len(site.X) <= d.DenseLimit {
		d.model = quasi.NewDense(d.Space, d.at, s.axes.Lengths)
	}
	d.Inert = make([]bool, len(site.X))
	for j, cut := range s.cuts {
		d.Inert[j] = cut.Finding == scan.Silent || cut.Finding == scan.Fails
	}
	d.readSlopes(site, 0)
	d.awoken = false
	// At the start each axis leans only a little on its own measurement: a long
	// first step along a weak variable tends to end on a plateau.
	own := 1.0
	if isFirst {
		own = ownWeight
	}
	if isFirst && d.width() > 1 && len(site.X) > d.width() { // a ladder guards the step, and an iteration costs several rounds
		own = 3 * ownWeight // tuned
	}
	d.scaleToSurvey(own, site.Noise)
}

// scaleToSurvey gives the axes a curvature of about 1.
func (d *Differencer) scaleToSurvey(own, noise float64) {
	curvatures := d.buffer
	total, active := 0.0, 0.0
	for j, r := range d.Stencil.Rays() {
		curvatures[j] = math.Abs(d.at.Slope[j])
		if r.Count == 2 {
			curvatures[j] = max(curvatures[j], visibleBend(r, noise)/numeric.Square(r.Offsets[0]))
		}
		if !d.Inert[j] {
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
	d.stretch(factors, noise)
}
