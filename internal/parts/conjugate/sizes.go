package conjugate

import (
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

const (
	// leastRange is the least change of f that a variable's size must span, in e, so that the intervals fit within it.
	// All of these are judgements: tighter ones spend scans on good starts, and looser ones keep bad sizes.
	leastRange = 150.0
	// A size fits if it changes f by a share of |f| from leastEffect to mostEffect, and by leastShown in e, which is clear of the noise.
	leastEffect, mostEffect, leastShown = 1e-4, 30.0, 10.0
	// A scanned size stands if it changes f by leastGain of the usual gain, or more, and by no more than mostEffect times that or |f|.
	leastGain = 0.1
	// resizing is the factor from which a changed size makes what was measured with the old one doubtful.
	resizing = 10.0
)

// parabolaOf takes only as much curvature as shows through that noise.
func parabolaOf(r stencil.Ray, noise float64) stencil.Parabola {
	p := r.Parabola()
	if r.Count == 2 {
		p.Curvature = visibleBend(r, noise) / numeric.Square(r.Offsets[0])
	}
	return p
}

// hasFittingSizes reports whether each variable that has an effect changes f, over its size, clearly but not absurdly.
func (s *Survey) hasFittingSizes(site Site) bool {
	for j, r := range s.of.Stencil.Rays() {
		if s.cuts[j].Finding == scan.Silent || r.Count == 0 {
			continue
		}
		p := parabolaOf(r, site.Noise)
		effect := p.Slope + p.Curvature/2
		isWeak := effect < max(leastEffect*site.size(), leastShown*site.Noise) || r.Width() > 2 // or the scan had to go well beyond the size
		if isWeak || effect > mostEffect*site.size() {
			return false
		}
	}
	return true
}

// correctSizes deals with starts that say nothing about a variable's size: 1e-12 where 1 is natural, or 1000
// for a peak that is 1 wide. A size must change f by about as much as there is to gain.
func (s *Survey) correctSizes(site Site) {
	d := s.of
	var gains []float64
	for j, r := range d.Stencil.Rays() {
		p := parabolaOf(r, site.Noise)
		switch s.cuts[j].Finding {
		case scan.Unscanned:
			gains = append(gains, min(p.Slope, site.size()))
		case scan.Straight: // a line promises no end of gain, but has shown only its response
			gains = append(gains, min(p.Gain(), mostEffect*max(r.Response(), site.size())))
		case scan.Fits, scan.Stairs, scan.Steep:
			gains = append(gains, p.Gain())
		}
	}
	gain := numeric.Finite(numeric.Median(gains))
	least := max(leastGain*gain, leastRange*site.Noise)
	most := max(gain, site.size(), least)
	for j, r := range d.Stencil.Rays() {
		if !s.cuts[j].HasWidth() && s.cuts[j].Finding != scan.Straight {
			continue
		}
		p := parabolaOf(r, site.Noise)
		if p.Distance(least) > 1 {
			s.resize(j, site.X, p.Distance(max(least, gain)))
		} else if p.Distance(mostEffect*most) < 1 {
			s.resize(j, site.X, p.Distance(most))
		}
	}
	d.MoveTo(site.X)
}

func (s *Survey) resize(j int, x []float64, factor float64) {
	d := s.of
	size := min(factor*d.Reach()[j], d.Space.Width(j))
	if size == d.Reach()[j] || !(size > 0) || !numeric.IsFinite(size) {
		return
	}
	if size < d.Reach()[j] {
		d.Recentre(j, x[j])
	}
	factor = size / d.Reach()[j]
	s.resized = s.resized || factor > resizing || factor < 1/resizing
	d.Stencil.Rescale(j, factor)
	d.Resize(j, size)
	s.axes.Lengths[j] = size
}
