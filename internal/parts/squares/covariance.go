package squares

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
)

const (
	// firmness is how many times its error a singular value must be, for the data to determine its direction.
	firmness = 2.0
	// finest is the least error of a column, as a share of it.
	finest = 1e-10
)

// Covariance says how well the residuals determine the variables, in their sizes.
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
func (q Quadratic) Covariance(normals [][]float64) (Covariance, bool) {
	n := len(q.gradient)
	// In these units every column has an error of 1.
	units := make([]float64, n)
	for j := range units {
		units[j] = 1 / max(q.columnErrors[j], finest*mat.Norm(q.factor.ColView(j), 2))
		if !numeric.IsFinite(units[j]) {
			units[j] = 1
		}
	}
	scaled := make([][]float64, len(normals))
	for k, normal := range normals {
		scaled[k] = numeric.Products(normal, units)
	}
	c := Covariance{Inverse: mat.NewSymDense(n, nil), OfNoise: make([]float64, n)}
	free := numeric.NullSpace(scaled, n)
	if free == nil {
		return c, true
	}
	var columns, within, turn, directions mat.Dense
	var factors mat.SVD
	columns.Mul(q.factor, mat.NewDiagDense(n, units))
	within.Mul(&columns, free)
	if !numeric.IsFinite(mat.Norm(&within, 2)) || !factors.Factorize(&within, mat.SVDThinV) {
		return c, false
	}
	factors.VTo(&turn)
	directions.Mul(free, &turn)
	weak := mat.NewSymDense(n, nil)
	for k, value := range factors.Values(nil) {
		if value > firmness {
			c.Inverse.SymRankOne(c.Inverse, 1/(value*value), directions.ColView(k))
			c.Rank++
		} else {
			weak.SymRankOne(weak, 1, directions.ColView(k))
		}
	}
	c.Loose = looseSets(weak, c.Inverse)
	c.Inverse = numeric.Congruent(c.Inverse, units)
	for j := range n {
		ofSlopes := numeric.WeightedNorm(mat.Col(nil, j, c.Inverse), q.gradientErrors)
		c.OfNoise[j] = math.Sqrt(ofSlopes*ofSlopes + c.Inverse.At(j, j)*q.ofResiduals)
	}
	return c, true
}

// looseSets takes the projector onto the weak directions. The columns' errors alone mix a little of every variable into those.
func looseSets(weak, inverse *mat.SymDense) [][]int {
	const related = 0.01
	var sets [][]int
	for j := range weak.SymmetricDim() {
		if weak.At(j, j) <= firmness*firmness*inverse.At(j, j)+numeric.Epsilon {
			continue
		}
		goesWith := func(i int) bool { return math.Abs(weak.At(i, j)) > related*math.Sqrt(weak.At(i, i)*weak.At(j, j)) }
		position := slices.IndexFunc(sets, func(set []int) bool { return slices.ContainsFunc(set, goesWith) })
		if position < 0 {
			sets = append(sets, []int{j})
		} else {
			sets[position] = append(sets[position], j)
		}
	}
	return sets
}

// Left is what the determined directions still promise.
func (q Quadratic) Left(c Covariance) float64 {
	gradient := mat.NewVecDense(len(q.gradient), q.gradient)
	return mat.Inner(gradient, c.Inverse, gradient)
}
