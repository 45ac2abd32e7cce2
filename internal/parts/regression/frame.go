package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
)

const (
	// A stencil moves a variable by at most widestShare of its size, or else its width, and by boxShare of its bounds' distance. Tuned.
	widestShare, boxShare = 0.45, 0.25
	// A simulation is often steep or undefined at a bound. So a stencil goes only towardsBound of the way, but keeps leastShare of its cap. Tuned.
	towardsBound, leastShare = 0.7, 0.15
	// A stencil aims at a rise of firstRise, in e. From fewSeeds on, that falls with this power of the seeds, as its bias must. Tuned.
	firstRise, fewSeeds, shrinking = 5.0, 4.0, 0.28
	// lightRise is how many times more it aims at under a light noise. Tuned on Moré-Wild.
	lightRise = 5
	// narrowest is the least share of its cap that a half axis keeps, so that doubles still resolve it.
	narrowest = 1e-12
	// leastQuanta is the least that a variable is moved, in steps of a rounding that the program applies. The random turns then even that out.
	leastQuanta = 2
)

// frame is an ellipsoid on which a stencil's points lie.
type frame struct {
	centre []float64
	// moves are its half axes, and duals give the multiple of each that a move holds.
	moves, duals [][]float64
	// rise is what the model does over a half axis that nothing has cut short.
	rise float64
}

// caps has the furthest that a stencil moves each variable. A model of a wider region than that is seldom a quadratic.
func (r *Regression) caps(x []float64) []float64 {
	caps := make([]float64, len(x))
	for i, z := range x {
		size := math.Abs(z)
		if r.Space.IsLog(i) {
			size = 1
		}
		caps[i] = min(max(widestShare*size, r.widths[i]), r.Space.Width(i)*boxShare)
	}
	return caps
}

// widest has the caps, less what the bounds and failures take of them.
func (r *Regression) widest(x []float64) []float64 {
	widest := r.caps(x)
	for i, least := range r.leastMoves(x) {
		room := min(x[i]-r.Space.Lower[i], r.Space.Upper[i]-x[i])
		nearBound := max(towardsBound*room, leastShare*widest[i])
		widest[i] = max(least, r.caution*min(widest[i], nearBound))
	}
	return widest
}

// leastMoves is 0 for a variable that the program does not round.
func (r *Regression) leastMoves(x []float64) []float64 {
	least := make([]float64, len(x))
	for i, z := range x {
		least[i] = min(leastQuanta*r.Space.Quantum(i, z), r.Space.Width(i)/2)
	}
	return least
}

// frameAt aims at a rise that stands clear of the noise. The caps cut it short where f is too flat for that.
func (r *Regression) frameAt(x []float64) frame {
	n := len(x)
	widest, least := r.widest(x), r.leastMoves(x)
	f := frame{rise: firstRise * r.noiseWithin() / math.Pow(max(1, r.Seeds/fewSeeds), shrinking)}
	if r.start.IsLight {
		f.rise *= lightRise
	}
	relative := mat.NewDense(n, n, nil)
	for j, move := range r.unitMoves() {
		relative.SetRow(j, numeric.Scaled(r.caution*math.Sqrt(2*f.rise), numeric.Quotients(move, widest)))
	}
	lengths, axes := numeric.Singular(relative)
	if axes == nil || !(slices.Min(lengths) > 0) {
		lengths, axes = numeric.Filled(n, 1.0), numeric.Identity(n)
	}
	for j, axis := range axes {
		length := numeric.Clamp(lengths[j], max(narrowest, numeric.WeightedNorm(axis, numeric.Quotients(least, widest))), 1)
		f.moves = append(f.moves, numeric.Scaled(length, numeric.Products(axis, widest)))
		f.duals = append(f.duals, numeric.Scaled(1/length, numeric.Quotients(axis, widest)))
	}
	f.centre = r.centreInside(x, f)
	return f
}

// unitMoves each have a curvature of 1.
func (r *Regression) unitMoves() [][]float64 {
	if r.X == nil {
		return r.start.Moves
	}
	moves := make([][]float64, len(r.X))
	for j, axis := range r.axes {
		moves[j] = numeric.Scaled(1/math.Sqrt(axis.raised()), axis.move)
	}
	return moves
}

// centreInside is x, or else a point nearby around which the whole ellipsoid lies within the bounds.
func (r *Regression) centreInside(x []float64, f frame) []float64 {
	centre, extents := slices.Clone(x), f.extents()
	inside := func(i int) float64 {
		return numeric.Clamp(centre[i], r.Space.Lower[i]+extents[i], r.Space.Upper[i]-extents[i])
	}
	for i := range centre { // the other variables follow, or the centre would leave a narrow valley
		shift := (inside(i) - centre[i]) / extents[i] / extents[i]
		for _, move := range f.moves {
			floats.AddScaled(centre, shift*move[i], move)
		}
	}
	for i := range centre {
		centre[i] = inside(i)
	}
	return centre
}

// extents is how far the ellipsoid reaches in each variable.
func (f frame) extents() []float64 {
	extents := make([]float64, len(f.moves))
	for _, move := range f.moves {
		for i := range extents {
			extents[i] = math.Hypot(extents[i], move[i])
		}
	}
	return extents
}

// coordinates gives a move in the half axes.
func (f frame) coordinates(move []float64) []float64 { return numeric.Dots(f.duals, move) }

// steps are the half axes, turned at random. Only stencils in many directions show the cross terms.
func (r *Regression) steps(f frame) [][]float64 {
	if !r.HasCrossTerms {
		return f.moves
	}
	n := len(f.moves)
	var units, steps [][]float64
	for range n {
		unit := numeric.RandomUnit(r.Random, n)
		for _, earlier := range units {
			floats.AddScaled(unit, -numeric.Dot(unit, earlier), earlier)
		}
		unit = numeric.Scaled(1/numeric.Norm(unit), unit)
		units, steps = append(units, unit), append(steps, numeric.Combination(unit, f.moves, n))
	}
	return steps
}
