package regression

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
)

const (
	// fewestSeeds give the slopes' covariance to about a third. A bound on fewer than seedsToShow failed one time in 15, under heavy tails and counts.
	fewestSeeds, seedsToShow = 15, 25
	// Errors go by curvatures that are lowered by cautious of their own errors, and are given once they stay positive with locating. Both were tuned for the errors to cover.
	cautious, locating = 0.65, 0.85
)

// Verdict says how near a point is to the minimum of the mean.
type Verdict struct {
	// Expected is what is probably left to gain.
	Expected float64
	// IsLocated is true once enough seeds suggest that the model curves up wherever x is free to move. Errors holds from then on.
	// IsShown is true once they show it, and Bound holds too.
	IsLocated, IsShown bool
	// Bound is the most that is left to gain.
	Bound float64
	// Halving is by what share the calls so far must grow, for half of what is expected to go.
	Halving float64
	// Errors has each variable's standard error, and IsHeld marks those that a bound holds.
	Errors []float64
	IsHeld []bool
}

// Gradient is the Lagrangian's at X, with its standard errors.
func (r *Regression) Gradient() (gradient, errors []float64) {
	byVariable := func(slopes []float64) []float64 {
		gradient := make([]float64, len(r.X))
		for j, a := range r.axes {
			floats.AddScaled(gradient, slopes[j], a.dual)
		}
		return gradient
	}
	slope, errors := slices.Clone(r.slope), make([]float64, len(r.X))
	for k, multiplier := range r.Multipliers {
		floats.AddScaled(slope, multiplier, r.limitRow(k, 0).Normal)
	}
	for _, s := range r.scores {
		for i, e := range byVariable(s.slope) {
			errors[i] = math.Hypot(errors[i], e)
		}
	}
	return byVariable(slope), errors
}

// Saving is how many times larger a slope's variance would be without shared seeds.
func (r *Regression) Saving() float64 {
	return numeric.Finite(numeric.Square(r.NoiseOf(r.Spreads)) / 2 / r.variances[odd])
}

// Widths is how far the latest stencils moved each variable.
func (r *Regression) Widths() []float64 { return r.frame.extents() }

// Judge gives the verdict on a point near X, where the model expects those outputs.
func (r *Regression) Judge(x, outputs []float64) Verdict {
	v := Verdict{Expected: r.planned.predicted, Errors: make([]float64, len(x))}
	var isFirmlyHeld bool
	v.IsHeld, isFirmlyHeld = r.heldAt(x)
	normals, excesses := r.planesAt(outputs, v.IsHeld)
	bends, isCurved := r.lowered(cautious), curvesUp(r.lowered(locating), normals)
	if !isCurved || len(normals) >= len(x) {
		bends = r.raisedBends()
	}
	system := newKKT(bends, normals)
	untaken, ok := system.move(numeric.Sum(r.slope, numeric.Products(bends, r.multiplesOf(numeric.Difference(x, r.X)))), excesses)
	if !ok || r.planned.isElastic {
		return v
	}
	for i, z := range x {
		v.Errors[i] = r.Space.Quantum(i, z) / math.Sqrt(12)
	}
	strays := r.strays(system, len(normals))
	for _, move := range append(strays, untaken) {
		for i, distance := range r.moveOf(move) {
			v.Errors[i] = math.Hypot(v.Errors[i], distance)
		}
	}

	// A distance from a limit costs in proportion, and so falls only with the root of the calls.
	var spared, across float64
	for k, limit := range r.Limits {
		spared += math.Abs(r.Multipliers[k] * limit.Excess(outputs))
		across += math.Abs(r.Multipliers[k]) * r.Errors[limit.Output]
	}
	ofNoise, deviation := lossOf(strays, bends)
	ofUntaken, _ := lossOf([][]float64{untaken}, bends)
	v.Expected, v.Halving = ofNoise+ofUntaken+spared+across, 1+2*numeric.Finite(across/(across+ofNoise))
	v.Bound = 2 * (v.Expected + numeric.Clear*deviation) // doubled, since the curvature and the errors are estimates themselves
	v.IsLocated = isCurved && r.Seeds >= fewestSeeds && r.caution == 1 && numeric.IsFinite(v.Bound)
	v.IsShown = v.IsLocated && isFirmlyHeld && r.Seeds >= seedsToShow && curvesUp(r.lowered(numeric.Likely), normals)
	return v
}

// heldAt marks the variables that a slope presses against their bounds. They are held firmly if no such slope may be all noise.
func (r *Regression) heldAt(x []float64) (isHeld []bool, isFirm bool) {
	gradient, errors := r.Gradient()
	isHeld, isFirm = make([]bool, len(x)), true
	for i, slope := range gradient {
		isHeld[i] = r.Space.Blocks(i, x[i], -slope)
		isFirm = isFirm && (!isHeld[i] || math.Abs(slope) > numeric.Likely*errors[i])
	}
	return isHeld, isFirm
}

// planesAt lists the limits that bind, and then the bounds that hold, with how far the point lies beyond each.
func (r *Regression) planesAt(outputs []float64, isHeld []bool) (normals [][]float64, excesses []float64) {
	for k, limit := range r.Limits {
		if r.Multipliers[k] != 0 {
			normals, excesses = append(normals, r.limitRow(k, 0).Normal), append(excesses, limit.Excess(outputs))
		}
	}
	for i, unit := range numeric.Identity(len(isHeld)) {
		if isHeld[i] {
			normals, excesses = append(normals, r.along(unit)), append(excesses, 0)
		}
	}
	return normals, excesses
}

// strays has how far each score moves the minimum.
func (r *Regression) strays(system *kkt, planes int) (moves [][]float64) {
	for _, s := range r.scores {
		var shifts []float64
		for k, multiplier := range r.Multipliers {
			if multiplier != 0 {
				shifts = append(shifts, s.limits[k])
			}
		}
		move, _ := system.move(s.slope, append(shifts, make([]float64, planes-len(shifts))...))
		moves = append(moves, move)
	}
	return moves
}

// lossOf is the mean rise over a Gaussian sum of those moves, and its standard deviation.
func lossOf(moves [][]float64, bends []float64) (mean, deviation float64) {
	covariance := mat.NewSymDense(len(bends), nil)
	for _, move := range moves {
		mean += math.Abs(numeric.Dot(numeric.Products(move, bends), move)) / 2
		covariance.SymRankOne(covariance, 1, mat.NewVecDense(len(move), move))
	}
	for i := range bends {
		for j := range bends {
			deviation = math.Hypot(deviation, math.Sqrt(math.Abs(bends[i]))*math.Sqrt(math.Abs(bends[j])/2)*covariance.At(i, j))
		}
	}
	return mean, deviation
}

// lowered has each curvature less so many of its errors.
func (r *Regression) lowered(errors float64) []float64 {
	bends := make([]float64, len(r.axes))
	for j, a := range r.axes {
		bends[j] = a.bend - errors*a.error
	}
	return bends
}

// IsFourthOrder reports whether the stencils have half steps too, which show the bias of the whole ones.
func (r *Regression) IsFourthOrder() bool { return r.wantsHalves }
