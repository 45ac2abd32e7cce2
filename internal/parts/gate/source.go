package gate

import "slices"

// Source is how the other parts evaluate.
type Source interface {
	// Evaluate gives values that are valid until its next call. An error means that
	// the run has ended; it is to be passed up at once.
	Evaluate(b Batch) (Values, error)
	// Rejects reports whether f is a penalty, where a change of about that size was to be expected.
	Rejects(f, expected float64) bool
}

// At evaluates one point. The result keeps x.
func At(source Source, x []float64) (Point, error) {
	values, err := source.Evaluate(Repeated(x, 1))
	if err != nil {
		return Point{}, err
	}
	return Point{x, values.F[0], slices.Clone(values.Rest(0))}, nil
}
