// Package squares says what the residuals of a finished fit show: how well they determine the variables, and whether the model fits.
package squares

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// Fit is a linear model of the residuals.
type Fit struct {
	jacobian.Model
	roles.Squares
	// Noises has each output's, and Stencils counts those that the point is the mean of.
	Noises   []float64
	Stencils int
}

// Covariance says how well the residuals determine the variables.
type Covariance struct {
	// Inverse is that of JᵀJ, in the directions that are determined. Rank counts those.
	Inverse *mat.SymDense
	Rank    int
	// OfNoise is each variable's standard deviation from the program's noise.
	OfNoise []float64
	// Loose lists the sets of variables that can move together without changing the residuals.
	Loose [][]int
}

// Covariance is for moves that are perpendicular to the normals, which bounds and constraints give. It is false if the numbers are beyond doubles.
// It works along the stencil's own directions, so that no nearly equal columns are subtracted.
func (f Fit) Covariance(normals [][]float64) (Covariance, bool) {
	n := len(f.X)
	c := Covariance{Inverse: mat.NewSymDense(n, nil), OfNoise: make([]float64, n)}
	triangle, noise := f.Triangle(f.Weights, numeric.Filled(n, 1.0)), numeric.WeightedNorm(f.Noises, f.Weights)
	units := f.unitMoves(triangle, noise)
	var scaled [][]float64
	for _, normal := range normals {
		scaled = append(scaled, numeric.Dots(units, normal))
	}
	free := numeric.NullSpace(scaled, n)
	if free == nil {
		return c, true
	}
	var moves, changes mat.Dense
	moves.Mul(mat.NewDense(n, n, slices.Concat(units...)).T(), free)
	changes.Mul(triangle, &moves)
	values, vectors := numeric.Singular(&changes)
	weak := mat.NewSymDense(n, nil)
	for k, value := range values {
		var direction mat.VecDense
		direction.MulVec(&moves, mat.NewVecDense(len(vectors[k]), vectors[k]))
		if value > numeric.Clear {
			c.Inverse.SymRankOne(c.Inverse, 1/(value*value), &direction)
			c.Rank++
		} else {
			weak.SymRankOne(weak, 1, &direction)
		}
	}
	c.Loose = looseSets(weak, c.Inverse)
	rows, ofF := float64(len(f.Rows)), f.Noise(f.Outputs, f.Noises)
	for j := range n {
		ofSlopes := f.Error(mat.Col(nil, j, c.Inverse), ofF/2, math.Sqrt(f.Sum(f.Outputs)/rows))
		ofValues := noise * math.Sqrt(c.Inverse.At(j, j)/rows/float64(f.Draws))
		c.OfNoise[j] = math.Hypot(ofSlopes, ofValues) / math.Sqrt(float64(max(1, f.Stencils)))
	}
	return c, values != nil
}

// unitMoves are the stencil's directions, each so long that the change of the residuals over it has an error of 1.
func (f Fit) unitMoves(triangle *mat.Dense, noise float64) (moves [][]float64) {
	const finest = 1e-10 // of a change: no difference is better
	for _, d := range f.Differences {
		var change mat.VecDense
		change.MulVec(triangle, mat.NewVecDense(len(d.Direction), d.Direction))
		length := 1 / max(d.Error(noise, 1), finest*mat.Norm(&change, 2))
		if !numeric.IsFinite(length) {
			length = 1
		}
		moves = append(moves, numeric.Scaled(length, d.Direction))
	}
	return moves
}

// looseSets takes the sum of the weak directions' squares. The errors alone mix a little of every variable into those.
func looseSets(weak, inverse *mat.SymDense) [][]int {
	const related = 0.01 // a correlation below that is mixed in too
	var sets [][]int
	for j := range weak.SymmetricDim() {
		if weak.At(j, j) <= numeric.Square(numeric.Clear)*inverse.At(j, j) {
			continue
		}
		goesWith := func(i int) bool {
			return math.Abs(weak.At(i, j)) > related*math.Sqrt(weak.At(i, i))*math.Sqrt(weak.At(j, j))
		}
		position := slices.IndexFunc(sets, func(set []int) bool { return slices.ContainsFunc(set, goesWith) })
		if position < 0 {
			sets = append(sets, []int{j})
		} else {
			sets[position] = append(sets[position], j)
		}
	}
	return sets
}

// Left is how far the sum of squares at x lies above its least in the determined directions, at most.
func (f Fit) Left(c Covariance, x []float64) float64 {
	gradient := mat.NewVecDense(len(x), numeric.Scaled(0.5, f.Gradient(f.Factors(f.Outputs))))
	return max(mat.Inner(gradient, c.Inverse, gradient), numeric.Square(numeric.WeightedNorm(f.Change(numeric.Difference(x, f.X)), f.Weights)))
}
