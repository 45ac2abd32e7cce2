package regression

import (
	"slices"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
)

// curvesUp reports whether those curvatures are positive in all the moves that the normals leave free.
func curvesUp(bends []float64, normals [][]float64) bool {
	free := numeric.NullSpace(normals, len(bends))
	if free == nil {
		return true
	}
	var reduced mat.Dense
	reduced.Product(free.T(), mat.NewDiagDense(len(bends), bends), free)
	size, _ := reduced.Dims()
	values, _ := numeric.Eigen(mat.NewSymDense(size, mat.DenseCopyOf(&reduced).RawMatrix().Data))
	return values != nil && values[0] > 0
}

// kkt is the linear system whose solution is the minimum of a quadratic on some planes.
type kkt struct {
	factors mat.LU
	// unit and lengths scale the curvatures and the normals to about 1.
	unit    float64
	lengths []float64
}

func newKKT(bends []float64, normals [][]float64) *kkt {
	n, system := len(bends), &kkt{unit: numeric.Largest(bends)}
	matrix := mat.NewDense(n+len(normals), n+len(normals), nil)
	for j, bend := range bends {
		matrix.Set(j, j, bend/system.unit)
	}
	for k, normal := range normals {
		system.lengths = append(system.lengths, numeric.Norm(normal))
		for j, entry := range normal {
			matrix.Set(n+k, j, entry/system.lengths[k])
			matrix.Set(j, n+k, entry/system.lengths[k])
		}
	}
	system.factors.Factorize(matrix)
	return system
}

// move leads to the minimum, from a point with that slope that lies so far beyond each plane.
func (system *kkt) move(slope, excesses []float64) ([]float64, bool) {
	right := slices.Concat(numeric.Scaled(-1/system.unit, slope), numeric.Scaled(-1, numeric.Quotients(excesses, system.lengths)))
	solution := mat.NewVecDense(len(right), nil)
	err := system.factors.SolveVecTo(solution, false, mat.NewVecDense(len(right), right))
	move := solution.RawVector().Data[:len(slope)]
	return move, err == nil && numeric.AllFinite(move)
}
