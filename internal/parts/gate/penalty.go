package gate

import (
	"math"
	"strconv"
	"strings"
)

// Programs often refuse a point with a large value. Such a value must stay out of
// noise estimates and gradients, as a failure does. It is known by its size and
// its digits, or by the jump that leads to it.

const (
	// smallestPenalty is the least that people type for "no answer".
	smallestPenalty = 999
	// A typed number is a penalty at leastExcess times the usual f, which few steps overshoot by.
	// Next to x, anything outOfScale times that is one, since no interval moves f so far.
	leastExcess, outOfScale = 50, 1e6
	// JumpRatio is how many times the expected change makes a change a jump. A model is seldom wrong by that much.
	JumpRatio = 1e3
)

// Norm is what values are compared with. Both are NaN for the start itself, which can thus be no penalty.
type Norm struct {
	// Start is f at the start, and Current f at the iterate.
	Start, Current float64
}

// Usual is the size of f that is known to be real.
func (n Norm) Usual() float64 { return max(math.Abs(n.Start), math.Abs(n.Current)) }

// IsPenalty judges a value by itself. A long step may reach any height by right; a nearby point may not.
func (n Norm) IsPenalty(f float64, nearby bool) bool {
	usual := n.Usual()
	isOutOfScale := usual > 0 && f >= outOfScale*max(1, usual)
	return nearby && isOutOfScale || f > 0 && IsSentinel(f, usual)
}

// IsSentinel reports whether a value of either sign was typed for "no answer", where that size is usual.
func IsSentinel(value, usual float64) bool {
	return math.Abs(value) >= leastExcess*usual && LooksTyped(math.Abs(value))
}

// IsJump reports whether f lies far above the iterate, where a change of about that size was to be expected.
func (n Norm) IsJump(f, expected float64) bool {
	return expected > 0 && f-n.Current > max(JumpRatio*expected, n.Usual()/2)
}

// LooksTyped recognizes the large numbers that a person would type, such as 1e25 or 99999.
func LooksTyped(f float64) bool {
	if !(f >= smallestPenalty) {
		return false
	}
	mantissa, _, _ := strings.Cut(strconv.FormatFloat(f, 'e', -1, 64), "e")
	isShort := len(mantissa) <= len("1.5")
	isNines := strings.Trim(mantissa, "9.") == ""
	return isShort || isNines || f == math.MaxFloat32 || f == math.MaxFloat64
}
