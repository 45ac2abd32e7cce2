package numeric

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// Sum is a new slice that holds a + b.
func Sum(a, b []float64) []float64 { return floats.AddTo(make([]float64, len(a)), a, b) }

// Difference is a new slice that holds a - b.
func Difference(a, b []float64) []float64 { return floats.SubTo(make([]float64, len(a)), a, b) }

// Products is a new slice that holds each a times its b.
func Products(a, b []float64) []float64 { return floats.MulTo(make([]float64, len(a)), a, b) }

// Quotients is a new slice that holds each a over its b.
func Quotients(a, b []float64) []float64 { return floats.DivTo(make([]float64, len(a)), a, b) }

// WeightedNorm is the length of v, with each entry multiplied by its weight.
func WeightedNorm(v, weights []float64) float64 {
	const smallest, largest = 1e-280, 1e280 // beyond these, squares lose digits or overflow
	sum := 0.0
	for i, weight := range weights {
		sum += Square(weight * v[i])
	}
	if sum < smallest || sum > largest {
		return Norm(Products(v, weights))
	}
	return math.Sqrt(sum)
}

// Congruent is the matrix with each row and each column multiplied by its factor.
func Congruent(m *mat.SymDense, factors []float64) *mat.SymDense {
	scaled := mat.NewSymDense(len(factors), nil)
	for i, a := range factors {
		for j, b := range factors[:i+1] {
			scaled.SetSym(i, j, a*m.At(i, j)*b)
		}
	}
	return scaled
}

// NullSpace has orthonormal columns that span what is perpendicular to the vectors, among n dimensions. It is nil if nothing is.
func NullSpace(vectors [][]float64, n int) *mat.Dense {
	const dependent = 1e-6 // normals that agree to six digits are one, as far as differences can tell
	rows := mat.NewDense(len(vectors)+1, n, nil)
	for k, v := range vectors {
		rows.SetRow(k, FiniteCopy(Scaled(1/Norm(v), v)))
	}
	var factors mat.SVD
	var all mat.Dense
	if !factors.Factorize(rows, mat.SVDFullV) {
		return nil
	}
	factors.VTo(&all)
	rank := floats.Count(func(value float64) bool { return value > dependent }, factors.Values(nil))
	if rank == n {
		return nil
	}
	return mat.DenseCopyOf(all.Slice(0, n, rank, n))
}

// Identity lists the n unit vectors.
func Identity(n int) [][]float64 {
	units := make([][]float64, n)
	for i := range units {
		units[i] = make([]float64, n)
		units[i][i] = 1
	}
	return units
}

// Combination is the sum of the vectors, each times its weight. It has n entries.
func Combination(weights []float64, vectors [][]float64, n int) []float64 {
	sum := make([]float64, n)
	for k, v := range vectors {
		floats.AddScaled(sum, weights[k], v)
	}
	return sum
}

// Dots has the product of v with each of the vectors.
func Dots(vectors [][]float64, v []float64) []float64 {
	dots := make([]float64, len(vectors))
	for k, other := range vectors {
		dots[k] = Dot(other, v)
	}
	return dots
}

// Singular gives a matrix's singular values, the largest first, and their right vectors. There are none if its numbers are beyond doubles.
func Singular(m *mat.Dense) (values []float64, vectors [][]float64) {
	var factors mat.SVD
	var all mat.Dense
	if !IsFinite(mat.Norm(m, 2)) || !factors.Factorize(m, mat.SVDThinV) {
		return nil, nil
	}
	factors.VTo(&all)
	return factors.Values(nil), columnsOf(&all)
}

// Eigen does so for the eigenvalues of a symmetric matrix, which come the lowest first.
func Eigen(m *mat.SymDense) (values []float64, vectors [][]float64) {
	var factors mat.EigenSym
	var all mat.Dense
	if !IsFinite(mat.Norm(m, 2)) || !factors.Factorize(m, true) {
		return nil, nil
	}
	factors.VectorsTo(&all)
	return factors.Values(nil), columnsOf(&all)
}

func columnsOf(m *mat.Dense) [][]float64 {
	columns := make([][]float64, m.RawMatrix().Cols)
	for k := range columns {
		columns[k] = mat.Col(nil, k, m)
	}
	return columns
}
