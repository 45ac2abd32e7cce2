package conjugate

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/stencil"
)

const (
	// feebleEffect is the share of f below which a variable's whole size seems too small to matter.
	feebleEffect = 1e-5
	// sizeLeap is the factor by which a wrong size is changed.
	sizeLeap = 1e3
)

// effect is how much f would change if the ray's variable moved by its size.
func (site Site) effect(r stencil.Ray) float64 {
	slope, _ := r.Slope(0)
	if r.Count == 2 && math.Abs(r.Bend()) > responseMargin*site.Noise {
		return max(math.Abs(slope), math.Abs(r.Bend())/numeric.Square(r.Offsets[0]))
	}
	return math.Abs(slope)
}

func (site Site) isFeeble(r stencil.Ray) bool { return site.effect(r) < feebleEffect*math.Abs(site.F) }

// CorrectSizes deals with starts that say nothing about a variable's size: 1e-12 where
// 1 is natural, or 0 where 1e-9 or 1e6 is. It marks the variables whose size it changed.
func (s Survey) CorrectSizes(site Site) (changed []bool) {
	b := s.basis
	effects := make([]float64, len(b.sizes))
	for j, r := range b.Stencil.Rays() {
		effects[j] = site.effect(r)
	}
	slices.Sort(effects)
	usualEffect := max(math.Abs(site.F), effects[(len(effects)-1)/2])
	changed = make([]bool, len(b.sizes))
	for j := range changed {
		size := b.betterSize(site, j, usualEffect)
		changed[j] = size != b.sizes[j]
		b.sizes[j] = size
		s.axes.Lengths[j] = size
	}
	b.MoveTo(site.X)
	return changed
}

func (b *Basis) betterSize(site Site, j int, usualEffect float64) float64 {
	size, r := b.sizes[j], b.Stencil.Rays()[j]
	if b.Space.HasUnit(j) {
		return size
	}
	isOverwhelming := site.X[j] == 0 && usualEffect > 0 && site.effect(r) > usualEffect*numeric.Square(sizeLeap)
	if r.Count == 0 || isOverwhelming {
		return size / sizeLeap
	}
	largest := min(1, b.Space.Width(j))
	if !site.responds(r) && size < largest/sizeLeap {
		return min(size*sizeLeap, largest)
	}
	if !site.responds(r) || !site.isFeeble(r) {
		return size
	}
	margin := responseMargin * site.Noise
	isStraight := r.Count == 2 && r.Response() > margin && math.Abs(r.Bend()) < max(margin, r.Response()/100)
	if isStraight && site.X[j] == 0 {
		largest = b.Space.Width(j)
	}
	return max(size, min(size*sizeLeap, largest))
}
