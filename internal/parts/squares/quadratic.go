// Package squares takes Levenberg-Marquardt steps on a sum of squares, within a trust region and bounds (Moré,
// 1978). A poor step is bent by the curvature that it has met (Transtrum and Sethna, 2012), and large
// residuals get the second-order term of NL2SOL (Dennis, Gay and Welsch, 1981). Moves are in the variables' sizes.
package squares

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/lapack/lapack64"
	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// Quadratic is f + 2·gradientᵀu + ‖factor·u‖² + uᵀ·second·u, for a move u.
type Quadratic struct {
	gradient []float64
	factor   *mat.Dense
	// second is nil while it is left out.
	second *mat.SymDense
	// columnErrors has the norm of each column's error, and gradientErrors the error of each slope.
	columnErrors, gradientErrors []float64
	// ofResiduals is the gain that the residuals' own noise promises in each direction.
	ofResiduals float64
}

// Noise describes that of the residuals.
type Noise struct {
	// Norm is that of all of them, and F the noise that they give the sum of squares.
	Norm, F float64
}

// NewQuadratic reduces a model to as many dimensions as it has variables.
func NewQuadratic(m jacobian.Model, of roles.Squares, sizes []float64, noise Noise) Quadratic {
	residuals, rows := of.Residuals(m.Outputs), float64(len(of.Rows))
	q := Quadratic{
		gradient: numeric.Products(m.Gradient(numeric.Products(residuals, of.Weights)), sizes), factor: triangle(m, of, sizes),
		columnErrors: m.ColumnErrors(sizes, noise.Norm), gradientErrors: make([]float64, len(sizes)),
		ofResiduals: noise.Norm * noise.Norm / rows / m.Draws,
	}
	usual := numeric.Norm(residuals) / math.Sqrt(rows)
	for j, size := range sizes {
		q.gradientErrors[j] = size * math.Hypot(m.Sensitivities[j]*noise.F/2, m.Truncations[j]*usual)
	}
	return q
}

// triangle is the R of the weighted Jacobian's QR factors. It takes the rows in blocks that fit the cache, each below the R so far.
func triangle(m jacobian.Model, of roles.Squares, sizes []float64) *mat.Dense {
	const blockRows = 256
	n := len(sizes)
	stack := mat.NewDense(n+min(len(of.Rows), max(blockRows, n)), n, nil)
	tau, work := make([]float64, n), make([]float64, 1)
	lapack64.Geqrf(stack.RawMatrix(), tau, work, -1)
	work = make([]float64, int(work[0]))
	for block := range slices.Chunk(of.Rows, max(blockRows, n)) {
		for row, i := range block {
			entries := stack.RawRowView(n + row)
			for j, column := range m.Columns {
				entries[j] = of.Weights[i] * column[i] * sizes[j]
			}
		}
		used := stack.RawMatrix()
		used.Rows = n + len(block)
		lapack64.Geqrf(used, tau, work, len(work))
		for i := range n {
			clear(stack.RawRowView(i)[:i])
		}
	}
	return mat.DenseCopyOf(stack.Slice(0, n, 0, n))
}

// Hessian is that of the sum of squares.
func (q Quadratic) Hessian() *mat.SymDense {
	var h mat.SymDense
	h.SymOuterK(2, q.factor.T())
	if q.second != nil {
		h.AddSym(&h, q.second)
		h.AddSym(&h, q.second)
	}
	return &h
}

// gain is how much f falls over the move.
func (q Quadratic) gain(move []float64) float64 {
	u := mat.NewVecDense(len(move), move)
	var image mat.VecDense
	image.MulVec(q.factor, u)
	gain := -2*numeric.Dot(q.gradient, move) - mat.Dot(&image, &image)
	if q.second != nil {
		gain -= mat.Inner(u, q.second, u)
	}
	return gain
}

// slopeAt is half the gradient after the move.
func (q Quadratic) slopeAt(move []float64) []float64 {
	u := mat.NewVecDense(len(move), move)
	var image, slope mat.VecDense
	image.MulVec(q.factor, u)
	slope.MulVec(q.factor.T(), &image)
	if q.second != nil {
		image.MulVec(q.second, u)
		slope.AddVec(&slope, &image)
	}
	return numeric.Sum(slope.RawVector().Data, q.gradient)
}

// spectrum holds the model's principal directions among some variables, each with half its curvature.
type spectrum struct {
	directions [][]float64
	curvatures []float64
}

// spectrum is empty if the numbers are beyond doubles.
func (q Quadratic) spectrum(free []int) spectrum {
	n := len(q.gradient)
	if len(free) == 0 || !numeric.IsFinite(mat.Norm(q.factor, 2)) {
		return spectrum{}
	}
	var vectors mat.Dense
	var curvatures []float64
	if q.second == nil {
		columns := mat.NewDense(n, len(free), nil)
		for k, j := range free {
			columns.SetCol(k, mat.Col(nil, j, q.factor))
		}
		var factors mat.SVD
		if !factors.Factorize(columns, mat.SVDThinV) {
			return spectrum{}
		}
		factors.VTo(&vectors)
		curvatures = numeric.Products(factors.Values(nil), factors.Values(nil))
	} else {
		var among mat.SymDense
		var factors mat.EigenSym
		among.SubsetSym(q.Hessian(), free)
		if !numeric.IsFinite(mat.Norm(&among, 2)) || !factors.Factorize(&among, true) {
			return spectrum{}
		}
		factors.VectorsTo(&vectors)
		for _, value := range factors.Values(nil) {
			curvatures = append(curvatures, math.Abs(value)/2)
		}
	}
	s := spectrum{curvatures: curvatures}
	for k := range free {
		direction := make([]float64, n)
		for position, j := range free {
			direction[j] = vectors.At(position, k)
		}
		s.directions = append(s.directions, direction)
	}
	return s
}

// informed leaves out the directions whose curvature and slope are both lost in their errors.
func (q Quadratic) informed(s spectrum, slope []float64) spectrum {
	const firm, sloped = 1.5, 0.5 // times those errors
	var kept spectrum
	for k, direction := range s.directions {
		isFirm := math.Sqrt(s.curvatures[k]) > firm*numeric.WeightedNorm(direction, q.columnErrors)
		isSloped := math.Abs(numeric.Dot(direction, slope)) > sloped*numeric.WeightedNorm(direction, q.gradientErrors)
		isResolved := s.curvatures[k] > numeric.Square(10*numeric.Epsilon)*slices.Max(s.curvatures)
		if (isFirm || isSloped) && isResolved {
			kept.directions = append(kept.directions, direction)
			kept.curvatures = append(kept.curvatures, s.curvatures[k])
		}
	}
	return kept
}

// solve is the move against that slope, with each curvature raised by the damping.
func (s spectrum) solve(slope []float64, damping float64) []float64 {
	move := make([]float64, len(slope))
	for k, direction := range s.directions {
		floats.AddScaled(move, -numeric.Dot(direction, slope)/(s.curvatures[k]+damping), direction)
	}
	return move
}

// dampingFor is the least that keeps the move within the radius, by Hebden's iteration.
func (s spectrum) dampingFor(slope []float64, radius float64) float64 {
	const mostIterations, closeEnough = 60, 1.02
	damping := 0.0
	for range mostIterations {
		var squared, derivative float64
		for k, direction := range s.directions {
			share := numeric.Square(numeric.Dot(direction, slope) / (s.curvatures[k] + damping))
			squared += share
			derivative += share / (s.curvatures[k] + damping)
		}
		length := math.Sqrt(squared)
		if length <= closeEnough*radius {
			return damping
		}
		damping += (length/radius - 1) * squared / derivative
		if !numeric.IsFinite(damping) {
			break
		}
	}
	return numeric.Finite(numeric.Norm(slope) / radius)
}

// Step is a planned move.
type Step struct {
	Move []float64
	// Gain is what the model expects of it.
	Gain   float64
	Chance jacobian.Chance
	// IsDamped is true if the radius has held it back.
	IsDamped bool

	spectrum spectrum
	damping  float64
}

// Step minimizes the model within the radius and the bounds of the move. It goes from face to face, and holds each bound that it meets.
func (q Quadratic) Step(radius float64, lower, upper []float64) Step {
	var free []int
	for j, slope := range q.gradient {
		isPressed := slope > 0 && lower[j] >= 0 || slope < 0 && upper[j] <= 0
		if !isPressed {
			free = append(free, j)
		}
	}
	step := Step{Move: make([]float64, len(q.gradient))}
	held := make([]float64, len(q.gradient))
	for {
		slope := q.slopeAt(held)
		room := math.Sqrt(max(radius*radius-numeric.Dot(held, held), radius*radius/100))
		step.spectrum = q.informed(q.spectrum(free), slope)
		step.damping = step.spectrum.dampingFor(slope, room)
		way := numeric.Difference(numeric.Sum(held, numeric.FiniteCopy(step.spectrum.solve(slope, step.damping))), step.Move)
		share, met := 1.0, -1
		for _, j := range free {
			limit := numeric.Clamp(step.Move[j]+way[j], lower[j], upper[j])
			own := (limit - step.Move[j]) / way[j]
			if limit != step.Move[j]+way[j] && own < share {
				share, met = own, j
			}
		}
		floats.AddScaled(step.Move, share, way)
		if met < 0 {
			break
		}
		held[met] = step.Move[met]
		free = slices.DeleteFunc(free, func(j int) bool { return j == met })
	}
	step.Gain = max(0, numeric.Finite(q.gain(step.Move)))
	step.IsDamped = step.damping > 0
	for k, direction := range step.spectrum.directions {
		curvature := step.spectrum.curvatures[k]
		step.Chance.OfSlopes += numeric.Square(numeric.WeightedNorm(direction, q.gradientErrors)) / (curvature + step.damping)
		step.Chance.OfValues += curvature * q.ofResiduals / (curvature + step.damping)
	}
	return step
}
