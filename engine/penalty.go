package engine

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Programs often refuse a point with a large value. Such a value must stay out of
// noise estimates and gradients, as a failure does. It is known by its size and
// its digits, or by the jump that leads to it.

const (
	smallestPenalty = 999
	// jumpRatio is how many times its neighbours' changes make a change a jump.
	jumpRatio = 1e3
)

// dropPenalties turns the huge values with which programs refuse a point into failures.
func (s *solver) dropPenalties(purpose Purpose, values []float64) {
	for k, v := range values {
		if s.isPenalty(purpose, v) {
			s.drop(&values[k])
		}
	}
}

func (s *solver) drop(penalty *float64) {
	if !s.metPenalty {
		s.metPenalty = true
		s.note(AboutFailure, fmt.Sprintf("f = %.3g looks like a penalty, so such values are treated like failures", s.space.sign**penalty))
	}
	*penalty = math.NaN()
}

// usualSize is NaN for the start itself, which can thus be no penalty.
func (s *solver) usualSize() float64 { return max(math.Abs(s.f0), math.Abs(s.f)) }

func (s *solver) isPenalty(purpose Purpose, v float64) bool {
	usual := s.usualSize()
	if !(v >= smallestPenalty && v >= 50*usual) {
		return false
	}
	// A long trial step may reach any height by right; a point next to x may not.
	outOfScale := purpose != ForLineSearch && usual > 0 && v >= 1e6*max(1, usual)
	return outOfScale || isRound(v)
}

// isRound recognizes numbers that a person typed, such as 1e25 or 99999.
func isRound(v float64) bool {
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(v, 'e', -1, 64), "e")
	return len(mantissa) <= len("1.5") || strings.Trim(mantissa, "9.") == "" || v == math.MaxFloat32 || v == math.MaxFloat64
}

// isJump reports whether v lies far above f, where a change of about that size was to be expected.
func (s *solver) isJump(v, expected float64) bool {
	return expected > 0 && v-s.f > max(jumpRatio*expected, s.usualSize()/2)
}

// dropJumps goes by the median change between neighbours in a row.
func (s *solver) dropJumps(row []float64) {
	var changes []float64
	for k := 1; k < len(row); k++ {
		// Two equal penalties say nothing about the function.
		if change := math.Abs(row[k] - row[k-1]); change > 0 {
			changes = append(changes, change)
		}
	}
	if slices.Sort(changes); len(changes) < 3 {
		return
	}
	for k, v := range row {
		if s.isJump(v, changes[(len(changes)-1)/2]) {
			s.drop(&row[k])
		}
	}
}
