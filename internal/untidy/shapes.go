package untidy

import (
	"math"
	"math/rand/v2"
)

// Shape is the form of an objective around its minimum.
type Shape string

// The shapes.
const (
	Bowl         Shape = "bowl"
	Cone         Shape = "cone"
	Well         Shape = "well in a plateau"
	Waves        Shape = "waves"
	CurvedValley Shape = "curved valley"
	Wall         Shape = "exponential wall"
	SteepValley  Shape = "steep valley"
)

// Shapes lists them all.
func Shapes() []Shape { return []Shape{Bowl, Cone, Well, Waves, CurvedValley, Wall, SteepValley} }

// height is 0 at u = 0, and nowhere below.
func (o *Objective) height(u []float64) float64 {
	sum := func(term func(v float64) float64) float64 {
		total := 0.0
		for i, v := range u {
			total += o.weights[i] * term(v)
		}
		return total
	}
	squares := sum(func(v float64) float64 { return v * v })
	switch {
	case o.Shape == Cone:
		return math.Sqrt(squares)
	case o.Shape == Well:
		return -math.Expm1(-squares / float64(len(u)))
	case o.Shape == Waves:
		return sum(func(v float64) float64 { return math.Pow(math.Sin(v), 2) })
	case o.Shape == Wall:
		return sum(func(v float64) float64 { return math.Expm1(2*v) - 2*v })
	case o.Shape == CurvedValley && len(u) > 1:
		return squares + 30*math.Pow(u[1]-u[0]*u[0], 2) - o.weights[1]*u[1]*u[1]
	case o.Shape == SteepValley && len(u) > 1:
		return squares + o.steepness*u[0]*u[0]
	}
	return squares
}

// drawStart lies about 1 from the minimum along each of the shape's axes. A steep valley holds it.
func (o *Objective) drawStart(random *rand.Rand) []float64 {
	u := make([]float64, len(o.weights))
	for i := range u {
		u[i] = pick(random, -1.0, 1.0) * (0.4 + 0.9*random.Float64())
	}
	if o.Shape == SteepValley && len(u) > 1 {
		u[0] = 0
	}
	return u
}
