package sqp

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/numeric"
)

// correct bends a step by the curvature that its trial has met: the second-order correction of SQP, and the geodesic
// acceleration of Transtrum and Sethna (2012). It returns the best trial so far, unless a bent one does better.
// At the floor it goes on until the limits hold.
func (s *trials) correct(whole, best trial) (trial, error) {
	// A correction costs one call, and is tried if it promises that share of what is still to be had from the plan.
	// A fit takes none after a trial that gained fair of its prediction. All were tuned on the test sets.
	const fair = 0.25
	share := 0.4
	if len(s.Limits) > 0 && !s.PrefetchesStencil() {
		share = 0.1
	}
	for k := 0; !math.IsNaN(whole.F) && s.rounds < s.MaxTrials; k++ {
		mustHold := s.atFloor && len(s.Limits) > 0 && !whole.plan.IsElastic && !s.holds(best.Point)
		isFair := whole.ratio(s.noise) >= fair && len(s.Limits) == 0
		if !mustHold && (k > 0 || isFair) {
			break
		}
		u, predicted := s.bend(whole, mustHold)
		gained := max(0, -numeric.Finite(best.Change))
		left := whole.plan.Predicted
		if s.isStiff() {
			left = min(left, s.Merit(s.line.From)-gained)
		}
		if u == nil || !mustHold && !(predicted-gained > max(share*left, numeric.Clear*s.noise)) {
			break
		}
		bent, err := s.try(whole.plan, u, predicted)
		if err != nil {
			return best, err
		}
		if !(bent.Change < best.Change) && !(mustHold && bent.Passes()) && !math.IsNaN(best.F) {
			break
		}
		whole, best = bent, bent
	}
	return best, nil
}

// bend follows the curve u·τ + a·τ², on which the acceleration a undoes what it can of the trial's surprise.
// It returns the best move on that, or the one for τ = 1 if it is to be whole, and the reduction to expect there.
func (s *trials) bend(t trial, isWhole bool) (u []float64, predicted float64) {
	const longest = 0.5               // of the step: a longer acceleration says that the curvature is not constant
	const shortest, stride = 0.4, 0.9 // the values of τ; a shorter step is better planned anew
	p, m, n := s.program, s.model, len(s.reach)
	linear := m.Change(numeric.Combination(t.u, p.Directions, n))
	expected := numeric.Sum(m.Outputs, linear)
	surprise := numeric.Difference(t.Rest, expected)
	ofLimit := func(k int) float64 { return s.Limits[k].Excess(t.Rest) - p.excess(k, t.u) }

	pull := numeric.Dots(p.Directions, m.Gradient(numeric.Difference(s.Goal.Factors(t.Rest), s.Goal.Factors(expected))))
	terms := t.plan.terms
	terms.damping = max(terms.damping, p.dampingFor(pull, longest*numeric.Norm(t.u)))
	shifted := t.plan.program.shifted(ofLimit)
	shifted.gradient = numeric.Sum(pull, p.gradient)
	if len(s.Limits) == 0 || isWhole { // the step need not be the program's solution, which it is made here
		shifted.gradient = numeric.Difference(pull, numeric.Products(p.Curvatures, t.u))
		floats.AddScaled(shifted.gradient, -t.plan.damping, t.u)
	}
	floats.AddScaled(shifted.gradient, t.plan.damping-terms.damping, t.u)
	solution, ok := s.solve(shifted, terms)
	if !ok {
		return nil, 0
	}
	acceleration := numeric.Difference(solution.Move, t.u)
	if length := numeric.Norm(acceleration); length == 0 || length > numeric.Norm(t.u) && !isWhole {
		return nil, 0
	}

	floats.Add(surprise, m.Change(numeric.Combination(acceleration, p.Directions, n)))
	before, outputs := s.Merit(s.line.From), make([]float64, len(surprise))
	for tau := 1.0; tau > shortest && (u == nil || !isWhole); tau *= stride {
		move := floats.AddScaledTo(make([]float64, len(t.u)), numeric.Scaled(tau, t.u), tau*tau, acceleration)
		floats.AddScaled(floats.AddScaledTo(outputs, m.Outputs, tau, linear), tau*tau, surprise)
		reduction := before - s.Goal.Value(outputs)
		for k, limit := range s.Limits {
			reduction -= s.weights[k] * limit.Violation(p.excess(k, move)+tau*tau*ofLimit(k))
		}
		if u == nil || reduction > predicted {
			u, predicted = move, reduction
		}
	}
	return u, max(0, numeric.Finite(predicted))
}
