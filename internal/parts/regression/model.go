package regression

import (
	"math"

	"fdlm/internal/parts/jacobian"
	"fdlm/internal/parts/numeric"
)

// Model is what the samples say of the outputs' means around X.
type Model struct {
	jacobian.Model
	// Errors has the standard error of each output. Spreads has its noise between seeds, and Roughness that within one.
	Errors, Spreads, Roughness []float64
	// Multipliers has the latest step's for each limit. The Lagrangian is made with steadier ones.
	Multipliers, steady []float64
	// slopeErrors has that of each limit's normal, in the half axes.
	slopeErrors []float64
	// Seeds counts those that the slopes rest on. Distant ones count in part.
	Seeds float64

	frame frame
	// axes are the principal ones of the Lagrangian's Hessian, and slope is the goal's along each.
	axes  []axis
	slope []float64
	// scores are independent errors, whose squares add up to the covariance.
	scores []score
	// variances has that of each term in the Lagrangian, for one seed.
	variances [terms]float64
	// wantsHalves is true while the bias that whole steps may have costs more than the noise.
	wantsHalves bool
	planned     plan
}

// axis is a direction with the curvature along it.
type axis struct {
	move, dual  []float64
	bend, error float64
}

// raised is the curvature that a step goes by. Its error keeps the step short where little is known.
func (a axis) raised() float64 {
	const doubt = 0.45 // errors; tuned
	return math.Abs(a.bend) + doubt*a.error
}

// score is an error in the Lagrangian's slope along each axis, with the one in each limit's output that comes with it.
type score struct{ slope, limits []float64 }

// slopeVariance is the mean of the model's, along its half axes. In a fit, most of it may come from the outputs' level.
func (m *Model) slopeVariance() float64 {
	variance := 0.0
	for _, s := range m.scores {
		variance += numeric.Dot(s.slope, s.slope) / float64(len(s.slope))
	}
	return max(variance, m.variances[odd]/m.Seeds)
}

// cost is what an error in the slope loses, if a step goes by it.
func (m *Model) cost(slope []float64) float64 {
	cost := 0.0
	for j, a := range m.axes {
		cost += slope[j] * slope[j] / a.raised() / 2
	}
	return cost
}
