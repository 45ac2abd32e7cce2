package regression

import (
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
)

// design orders the unknowns, which are in the half axes of a frame: n slopes, n biases, the Hessian's entries,
// and a curvature that all directions have in common. The entries are what they have beyond that.
// A bias is what the third derivatives add to a slope, on average over the directions of a stencil as wide as the frame.
type design struct {
	n     int
	pairs [][2]int
}

func newDesign(n int, hasCrossTerms bool) design {
	d := design{n: n}
	for i := range n {
		d.pairs = append(d.pairs, [2]int{i, i})
		for j := i + 1; j < n && hasCrossTerms; j++ {
			d.pairs = append(d.pairs, [2]int{i, j})
		}
	}
	return d
}

func (d design) size() int { return d.common() + 1 }

// common is the position of that curvature.
func (d design) common() int { return 2*d.n + len(d.pairs) }

// row gives slope·gᵀstep + bias·bᵀstep + stepᵀH·other.
func (d design) row(step, other []float64, slope, bias float64) []float64 {
	row := make([]float64, d.size())
	for i, move := range step {
		row[i], row[d.n+i] = slope*move, bias*move
	}
	for k, pair := range d.pairs {
		i, j := pair[0], pair[1]
		row[2*d.n+k] = step[i] * other[j]
		if i != j {
			row[2*d.n+k] += step[j] * other[i]
		}
	}
	row[d.common()] = numeric.Dot(step, other)
	return row
}

func (d design) hessian(solution []float64) *mat.SymDense {
	hessian := mat.NewSymDense(d.n, nil)
	for k, pair := range d.pairs {
		hessian.SetSym(pair[0], pair[1], solution[2*d.n+k])
	}
	for i := range d.n {
		hessian.SetSym(i, i, hessian.At(i, i)+solution[d.common()])
	}
	return hessian
}

// equation is one reading, as a row of the regression.
type equation struct {
	*reading
	sample int
	row    []float64
	// precision is its weight for a noise of 1, without its sample's nearness, and weight is all of it.
	precision, weight float64
}

func (d design) equations(samples []*sample, x []float64, f frame) (all []equation) {
	for k, s := range samples {
		away := f.coordinates(numeric.Difference(s.centre, x))
		steps, squared := make([][]float64, d.n), 0.0
		for j, step := range s.steps {
			steps[j] = f.coordinates(step)
			squared += numeric.Dot(steps[j], steps[j]) / float64(d.n)
		}
		// A wider stencil than the present one counts no more than that, since the model fits it less well.
		length := max(1, squared)
		shrinkage := [terms]float64{odd: length, even: length * length, cubic: length * length * length}
		for position := range s.readings {
			r := &s.readings[position]
			if r.count == 0 {
				continue
			}
			step, other := steps[r.direction], numeric.Scaled(r.formula.slope, away)
			floats.AddScaled(other, r.formula.bend, step)
			row := d.row(step, other, r.formula.slope, r.formula.bias*numeric.Dot(step, step))
			all = append(all, equation{reading: r, sample: k, row: row, precision: r.count / shrinkage[r.formula.term]})
		}
	}
	return all
}

// inverse is that of the normal equations, with a ridge on their diagonal. It is nil if they are singular.
func (d design) inverse(equations []equation, ridge []float64) [][]float64 {
	p := d.size()
	normal := mat.NewSymDense(p, nil)
	upper := normal.RawSymmetric().Data
	for _, e := range equations {
		for i, entry := range e.row {
			if entry != 0 {
				floats.AddScaled(upper[i*p+i:(i+1)*p], e.weight*entry, e.row[i:])
			}
		}
	}
	for i, weight := range ridge {
		upper[i*p+i] += weight
	}
	var factors mat.Cholesky
	var inverse mat.SymDense
	if !numeric.AllFinite(upper) || !factors.Factorize(normal) {
		return nil
	}
	_ = factors.InverseTo(&inverse) // it only warns of the condition, which unknowns of very different precision make large
	if inverse.IsEmpty() {
		return nil
	}
	rows := make([][]float64, p)
	for i := range rows {
		rows[i] = mat.Row(nil, i, &inverse)
	}
	return rows
}
