package untidy

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/numeric"
)

// reference is a minimum that was found without noise, and without the solver that is judged.
type reference struct {
	x       []float64
	squares float64
	// errors has the standard errors for the data's true scatter. It is nil if the data do not determine every parameter.
	errors []float64
}

// descend is Marquardt's method, with as many calls as it likes.
func (f *Fit) descend(from []float64) reference {
	const iterations, mostDamping = 300, 1e6
	x := f.within(slices.Clone(from))
	slopes := f.linearize(x)
	for k, damping := 0, 0.0; k < iterations && damping < mostDamping; k++ {
		trial := f.within(numeric.Sum(x, slopes.step(damping)))
		if f.Squares(trial) < f.Squares(x)*(1-1e-13) {
			x, slopes, damping = trial, f.linearize(trial), damping/10
		} else {
			damping = max(100*damping, 1e-16)
		}
	}
	found := reference{x: x, squares: f.Squares(x), errors: slopes.errors()}
	if f.Curve != Calendar && slopes.isSingular() {
		found.errors = nil
	}
	return found
}

func (f *Fit) within(x []float64) []float64 {
	for j, upper := range f.Upper {
		x[j] = min(x[j], upper)
	}
	return x
}

// linearization holds the factors of a Jacobian whose columns have a length of 1.
type linearization struct {
	v                      mat.Dense
	values, pulls, lengths []float64
}

func (f *Fit) linearize(x []float64) linearization {
	columns := mat.NewDense(len(f.axis), len(x), nil)
	l := linearization{lengths: make([]float64, len(x))}
	residuals := numeric.Scaled(1/f.scatter, numeric.Difference(f.predict(x), f.observed))
	for j := range x {
		column := f.column(x, j)
		l.lengths[j] = max(numeric.Norm(column), 1e-200)
		isPressed := f.Upper != nil && x[j] == f.Upper[j] && numeric.Dot(column, residuals) < 0
		if !isPressed {
			columns.SetCol(j, numeric.FiniteCopy(numeric.Scaled(1/l.lengths[j], column)))
		}
	}
	var factors mat.SVD
	var u mat.Dense
	factors.Factorize(columns, mat.SVDThin) // the entries are finite
	factors.UTo(&u)
	factors.VTo(&l.v)
	l.values = factors.Values(nil)
	for k := range x {
		l.pulls = append(l.pulls, numeric.Dot(mat.Col(nil, k, &u), residuals))
	}
	return l
}

// column is a central difference, and is exact for a polynomial.
func (f *Fit) column(x []float64, j int) []float64 {
	ahead, back, h := slices.Clone(x), slices.Clone(x), 1e-6*max(math.Abs(x[j]), 1e-3*math.Abs(f.truth[j]))
	if f.Curve == Calendar {
		clear(ahead)
		clear(back)
	}
	ahead[j] += h
	back[j] -= h
	return numeric.Scaled(1/(2*h*f.scatter), numeric.Difference(f.predict(ahead), f.predict(back)))
}

func (l *linearization) step(damping float64) []float64 {
	step := make([]float64, len(l.values))
	for k, value := range l.values {
		for j := range step {
			step[j] -= numeric.Finite(l.v.At(j, k) * l.pulls[k] * value / (value*value + damping) / l.lengths[j])
		}
	}
	return step
}

func (l *linearization) isSingular() bool { return slices.Min(l.values) < 1e-3 }

func (l *linearization) errors() []float64 {
	errors := make([]float64, len(l.values))
	for j := range errors {
		errors[j] = numeric.Norm(numeric.Quotients(l.v.RawRowView(j), l.values)) / l.lengths[j]
	}
	return errors
}
