package multistart

import (
	"math"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

// stops are shares of the way from the worse end to the better. None is the middle, where a periodic f has another minimum.
var stops = []float64{0.38, 0.1, 0.7}

// Way tells whether two ends lie in one minimum, by the straight way between them.
type Way struct {
	Source gate.Source
	Limits Limits
	// Slack and ViolationSlack are rises of f and of the violation that mean nothing, beside f's noise.
	Slack, ViolationSlack float64
	// Lowest is the lowest point on the way that violates no limit. It has no X until there is one.
	Lowest gate.Point
}

// Joins reports whether f and the violation stay below their chords, as they do within one bowl.
// To ask only that they do not rise would join any point of a plateau to any minimum.
func (w *Way) Joins(worse, better Standing) (bool, error) {
	source, noise := w.Source, max(worse.Noise, better.Noise)
	from, to := worse.Point, better.Point
	along := gate.Points(len(stops), func(k int, z []float64) {
		copy(z, numeric.Combination([]float64{1 - stops[k], stops[k]}, [][]float64{from.X, to.X}, len(z)))
	})
	source.Prefetch(along.Subset([]int{1, 2}))
	for k, share := range stops {
		x := make([]float64, len(from.X))
		along.Write(k, x)
		p, err := gate.At(source, x)
		if err != nil || math.IsNaN(p.F) {
			return false, err
		}
		if w.Limits.Violation(p) == 0 && (w.Lowest.X == nil || p.F < w.Lowest.F) {
			w.Lowest = p
		}
		overChord := func(figure func(gate.Point) float64) float64 {
			return figure(p) - (1-share)*figure(from) - share*figure(to)
		}
		isRidge := overChord(func(p gate.Point) float64 { return p.F }) > w.Slack+numeric.Clear*math.Sqrt2*noise
		if isRidge || overChord(w.Limits.Violation) > slightViolation+w.ViolationSlack {
			return false, nil
		}
	}
	return true, nil
}
