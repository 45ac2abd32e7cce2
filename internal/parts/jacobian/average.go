package jacobian

import (
	"math"

	"fdlm/internal/parts/numeric"
)

// Average pools the models that are measured at the noise floor. Later ones weigh more, since they lie nearer the minimum.
type Average struct {
	Model
	// Rounds counts the models, and Calls their evaluations.
	Rounds, Calls int
}

// Add takes in a model that cost that many calls.
func (a *Average) Add(m Model, calls int) {
	const recency = 1.5 // 1 would weigh all alike
	a.Rounds++
	a.Calls += calls
	if a.Rounds == 1 {
		a.Model = m.Clone()
		return
	}
	a.Blend(m, recency/(float64(a.Rounds)+recency-1))
}

// Repeats is how many calls at the point itself best go with the next stencil.
func (a *Average) Repeats(chance Chance) int {
	const mostPerVariable = 4
	n := float64(len(a.X))
	best := math.Sqrt(2 * n * chance.OfValues * a.Draws / (chance.OfSlopes * float64(a.Rounds)))
	return int(numeric.Clamp(numeric.Finite(best), 1, mostPerVariable*n))
}
