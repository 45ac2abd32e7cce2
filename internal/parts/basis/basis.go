// Package basis holds the directions along which a method takes differences, and the sizes that they are measured by.
// The method turns the directions, and the scan widens those along which nothing shows.
//
// A variable's size is its natural unit. Its reach is the larger of that and its distance from its origin, usually 0.
package basis

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
)

// Intervals, in reach. None is round, since that could make a rounding of x invisible.
const (
	// WidestCentral keeps a parameter's sign on both sides of a stencil.
	WidestCentral = 0.31
	// InertInterval moves a variable without effect, to see whether it has gained one.
	InertInterval = 0.53
)

// Basis is what every method knows of its variables.
type Basis struct {
	Space   *space.Space
	Stencil *stencil.Stencil
	// Inert marks the variables that have had no effect. It is nil before the first stencil.
	Inert []bool

	// magnitudes is the reach, but no less than |x|, which limits what doubles resolve.
	sizes, origins, reach, magnitudes []float64
	prefetched                        []stencil.Request
}

// New guesses the variables' sizes from the start.
func New(sp *space.Space, st *stencil.Stencil) *Basis {
	vector := func() []float64 { return make([]float64, sp.Dim()) }
	b := &Basis{Space: sp, Stencil: st, sizes: vector(), origins: vector(), reach: vector(), magnitudes: vector()}
	b.Reset(sp.Start)
	return b
}

// Reset goes back to that guess, at x.
func (b *Basis) Reset(x []float64) {
	for i, z := range b.Space.Start {
		b.sizes[i], b.origins[i] = math.Abs(z), 0
		if z == 0 || b.Space.HasUnit(i) {
			b.sizes[i] = 1
		}
	}
	b.Inert = nil
	b.MoveTo(x)
}

// MoveTo lets the variables' reach follow the iterate.
func (b *Basis) MoveTo(x []float64) {
	for i, z := range x {
		b.reach[i] = b.sizes[i]
		if !b.Space.IsLog(i) {
			b.reach[i] = max(b.sizes[i], math.Abs(z-b.origins[i]))
		}
		b.reach[i] = min(b.reach[i], b.Space.Width(i))
		b.magnitudes[i] = max(b.reach[i], math.Abs(z))
	}
}

// Reach holds each variable's. Its memory is the basis's, as is that of Magnitudes.
func (b *Basis) Reach() []float64 { return b.reach }

// Magnitudes is the reach, but no less than |x|.
func (b *Basis) Magnitudes() []float64 { return b.magnitudes }

// Size is that of variable i.
func (b *Basis) Size(i int) float64 { return b.sizes[i] }

// Resize changes it, from the next [Basis.MoveTo] on.
func (b *Basis) Resize(i int, size float64) { b.sizes[i] = size }

// Recentre moves the origin of variable i, whose size has proved far smaller than its value.
func (b *Basis) Recentre(i int, origin float64) { b.origins[i] = origin }

// Admit lets the sizes hold a stencil of those widths, which were found to change little.
func (b *Basis) Admit(widths []float64) {
	for i, width := range widths {
		b.sizes[i] = max(b.sizes[i], width/WidestCentral)
	}
}

// Extent is the largest move of a variable, relative to its reach.
func Extent(move, reach []float64) float64 {
	extent := 0.0
	for i, distance := range move {
		extent = max(extent, math.Abs(distance)/reach[i])
	}
	return extent
}

// Prefetch has a stencil taken with the next batch.
func (b *Basis) Prefetch(request stencil.Request) {
	request.At.X = slices.Clone(request.At.X)
	b.prefetched = append(b.prefetched, request)
	b.Stencil.Prefetch(request)
}

// Prefetched is that stencil at x, if there has been one since [Basis.Measure].
func (b *Basis) Prefetched(x []float64, formula stencil.Formula) (stencil.Request, bool) {
	for _, request := range b.prefetched {
		if request.Formula == formula && slices.Equal(request.At.X, x) {
			return request, true
		}
	}
	return stencil.Request{}, false
}

// Measure takes a stencil.
func (b *Basis) Measure(request stencil.Request) error {
	b.prefetched = nil
	return b.Stencil.Measure(request)
}

// Scan widens or narrows each direction that has a guess until it shows a bend, or a response that is enough.
func (b *Basis) Scan(request scan.Request) ([]scan.Cut, error) {
	request.Goal = scan.Bend
	if numeric.Largest(request.Guesses) == 0 {
		return make([]scan.Cut, len(request.Guesses)), nil
	}
	return scan.Widths(b.Stencil, request)
}
