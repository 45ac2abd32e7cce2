package history

import "math"

// fanOut is how many spans of one level make a span of the next.
const fanOut = 8

// Series is a figure at each moment. It knows the least and the greatest value of any
// stretch in logarithmic time, so that a graph of a long run is cheap and loses no spike.
type Series struct {
	value  func(i int) float64
	length int
	// levels[k][j] spans the j-th block of fanOut^(k+1) values.
	levels [][]Span
}

// Span is the range of some values. Low is above High if none was a number.
type Span struct{ Low, High float64 }

// NoSpan is the range of no values.
var NoSpan = Span{math.Inf(1), math.Inf(-1)}

// Point is the range of one value.
func Point(v float64) Span {
	if math.IsNaN(v) || math.IsInf(v, 0) {
		return NoSpan
	}
	return Span{v, v}
}

// Join is the range of both.
func (s Span) Join(other Span) Span { return Span{min(s.Low, other.Low), max(s.High, other.High)} }

// Empty reports whether the span holds no value.
func (s Span) Empty() bool { return s.Low > s.High }

// Len counts the values.
func (s *Series) Len() int { return s.length }

// At is the value at moment i.
func (s *Series) At(i int) float64 { return s.value(i) }

func (s *Series) block(level, index int) Span {
	if level == 0 {
		return Point(s.value(index))
	}
	return s.levels[level-1][index]
}

func (s *Series) grow() {
	s.length++
	for level, blocks := 0, s.length; blocks%fanOut == 0; level, blocks = level+1, blocks/fanOut {
		span := NoSpan
		for index := blocks - fanOut; index < blocks; index++ {
			span = span.Join(s.block(level, index))
		}
		if level == len(s.levels) {
			s.levels = append(s.levels, nil)
		}
		s.levels[level] = append(s.levels[level], span)
	}
}

// Span is the range of the values from one moment up to, and without, another.
func (s *Series) Span(from, to int) Span {
	span := NoSpan
	for level := 0; from < to; level, from, to = level+1, from/fanOut, to/fanOut {
		for ; from < to && from%fanOut != 0; from++ {
			span = span.Join(s.block(level, from))
		}
		for ; from < to && to%fanOut != 0; to-- {
			span = span.Join(s.block(level, to-1))
		}
		if from == to {
			break
		}
	}
	return span
}
