package gate

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
)

// Point is a place in the solver's variables, with what one call gave there.
type Point struct {
	X []float64
	// F is output 0, the value to minimize. It is NaN after a failure.
	F float64
	// Rest holds the other outputs, if there are any.
	Rest []float64
}

// Output is F for 0, and one of Rest otherwise.
func (p Point) Output(output int) float64 {
	if output == 0 {
		return p.F
	}
	return p.Rest[output-1]
}

// Set copies the other point into this one's memory.
func (p *Point) Set(other Point) {
	p.X = append(p.X[:0], other.X...)
	p.F = other.F
	p.Rest = append(p.Rest[:0], other.Rest...)
}

// Clone shares no memory with the point.
func (p Point) Clone() Point { return Point{slices.Clone(p.X), p.F, slices.Clone(p.Rest)} }

// Mean has that of each output of the draws at one point.
func Mean(draws []Point) Point {
	mean := draws[0].Clone()
	for k, p := range draws {
		share := 1 / float64(k+1)
		mean.F += share*p.F - share*mean.F
		for i, output := range p.Rest {
			mean.Rest[i] += share*output - share*mean.Rest[i]
		}
	}
	return mean
}

// ValuesOf lists the points' f.
func ValuesOf(points []Point) []float64 {
	values := make([]float64, len(points))
	for k, p := range points {
		values[k] = p.F
	}
	return values
}

// Values holds the outputs at the points of a batch.
type Values struct {
	// F is NaN where a point failed. Its other outputs then mean nothing.
	F []float64

	rest  []float64
	extra int // the outputs of one point beside F
}

// NewValues has room for that many points, which have all failed so far.
func NewValues(points, outputs int) Values {
	values := Values{extra: outputs - 1}
	values.reset(points)
	return values
}

func (v *Values) reset(points int) {
	v.F = slices.Grow(v.F[:0], points)[:points]
	v.rest = slices.Grow(v.rest[:0], points*v.extra)[:points*v.extra]
	numeric.Fill(v.F, math.NaN())
}

// Clone shares no memory with the values.
func (v Values) Clone() Values { return Values{slices.Clone(v.F), slices.Clone(v.rest), v.extra} }

// Outputs counts those of one point, F included.
func (v Values) Outputs() int { return v.extra + 1 }

// Failed reports whether point k has no usable value.
func (v Values) Failed(k int) bool { return math.IsNaN(v.F[k]) }

// Drop makes a failure of point k.
func (v Values) Drop(k int) { v.F[k] = math.NaN() }

// Rest is the memory of point k's outputs beside F.
func (v Values) Rest(k int) []float64 { return v.rest[k*v.extra : (k+1)*v.extra] }

// Output is one output of point k, or NaN if that failed.
func (v Values) Output(k, output int) float64 {
	if output == 0 || v.Failed(k) {
		return v.F[k]
	}
	return v.Rest(k)[output-1]
}

// Column is a copy of one output at all the points.
func (v Values) Column(output int) []float64 {
	column := make([]float64, len(v.F))
	for k := range column {
		column[k] = v.Output(k, output)
	}
	return column
}

// At lists the calls that did not fail, as draws at x.
func (v Values) At(x []float64) (draws []Point) {
	for k, f := range v.F {
		if !v.Failed(k) {
			draws = append(draws, Point{x, f, v.Rest(k)}.Clone())
		}
	}
	return draws
}

// Put sets the outputs of point k.
func (v Values) Put(k int, f float64, rest []float64) {
	v.F[k] = f
	copy(v.Rest(k), rest)
}

// Slice shares the values of the points from one position up to, and without, another.
func (v Values) Slice(from, to int) Values {
	return Values{v.F[from:to], v.rest[from*v.extra : to*v.extra], v.extra}
}

// Lowest is the first position of the least F, if that is below the limit.
func (v Values) Lowest(limit float64) (position int, found bool) {
	for k, f := range v.F {
		if f < limit {
			position, limit, found = k, f, true
		}
	}
	return position, found
}

// KeepLowest moves the record to the batch's lowest point, if that is lower still.
func (v Values) KeepLowest(b Batch, record *Point) {
	k, found := v.Lowest(record.F)
	if !found {
		return
	}
	b.Write(k, record.X)
	record.F = v.F[k]
	record.Rest = append(record.Rest[:0], v.Rest(k)...)
}
