package gate

import "slices"

// Source is how the other parts evaluate.
type Source interface {
	// Evaluate gives values that are valid until its next call. An error means that
	// the run has ended; it is to be passed up at once.
	Evaluate(b Batch) (Values, error)
	// Rejects reports whether f is a penalty, where a change of about that size was to be expected.
	Rejects(f, expected float64) bool
	// Width and Prefetch are those of a [Gate].
	Width() int
	Prefetch(b Batch)
}

// Unplanned gives a [Source] that takes one point at a time those two methods.
type Unplanned struct{}

// Width implements [Source].
func (Unplanned) Width() int { return 1 }

// Prefetch implements [Source].
func (Unplanned) Prefetch(Batch) {}

// At evaluates one point. The result keeps x.
func At(source Source, x []float64) (Point, error) {
	values, err := source.Evaluate(Repeated(x, 1))
	if err != nil {
		return Point{}, err
	}
	return Point{x, values.F[0], slices.Clone(values.Rest(0))}, nil
}

// Draw evaluates one point so many times. It leaves out the calls that fail.
func Draw(source Source, x []float64, count int) ([]Point, error) {
	values, err := source.Evaluate(Repeated(x, count))
	if err != nil {
		return nil, err
	}
	return values.At(x), nil
}

// Averaged is the source whose every value is the mean of that many draws.
func Averaged(source Source, draws int) Source { return averaged{source, draws} }

type averaged struct {
	Source
	draws int
}

func (a averaged) Width() int { return max(1, a.Source.Width()/a.draws) }

func (a averaged) Prefetch(b Batch) {
	for range a.draws {
		a.Source.Prefetch(b)
	}
}

func (a averaged) Evaluate(b Batch) (Values, error) {
	positions := make([]int, b.Size*a.draws)
	for k := range positions {
		positions[k] = k % b.Size
	}
	draws, err := a.Source.Evaluate(b.Subset(positions))
	if err != nil {
		return Values{}, err
	}
	means := NewValues(b.Size, draws.Outputs())
	for k := range b.Size {
		var own []Point
		for position := k; position < len(positions); position += b.Size {
			own = append(own, draws.Slice(position, position+1).At(nil)...)
		}
		if own != nil {
			mean := Mean(own)
			means.Put(k, mean.F, mean.Rest)
		}
	}
	return means, nil
}

// Mapped is the source whose f is that function of the other outputs. It takes no value for a penalty.
func Mapped(source Source, f func(rest []float64) float64) Source { return mapped{source, f} }

type mapped struct {
	Source
	f func(rest []float64) float64
}

func (m mapped) Evaluate(b Batch) (Values, error) {
	values, err := m.Source.Evaluate(b)
	for k := range values.F {
		if !values.Failed(k) {
			values.F[k] = m.f(values.Rest(k))
		}
	}
	return values, err
}

func (mapped) Rejects(float64, float64) bool { return false }
