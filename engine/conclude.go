package engine

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// ending is a reason to stop.
type ending struct {
	status  Status
	message string
	// optional endings are passed over with KeepGoing.
	optional bool
}

const (
	// runawayGrowth is how many times its start a variable must reach to count as unbounded.
	runawayGrowth = 1e15
	// luckyMargin is how many times the noise the lowest draw must lie below the iterate to be believed.
	luckyMargin = 6
)

// stoppingTest adds the tests that both methods share to the method's own.
func (s *solver) stoppingTest() ending {
	if !slices.Contains(s.inert, false) {
		return s.flatEnding()
	}
	for i, z := range s.x {
		if math.Abs(z) > runawayGrowth*max(1, math.Abs(s.space.start[i])) && s.f < s.f0-math.Abs(s.f0) || s.f < -1e290 {
			return s.unboundedEnding()
		}
	}
	// A stencil that shows no change at all is blind, not level.
	if tolerance := s.tuning.GradientTolerance; tolerance != nil && (s.stencilBest.f != s.f || s.noiseKind() == NoNoise) {
		gradient := s.method.slopes().gradient
		if slope := s.steepestSlope(gradient); slope <= *tolerance && isFinite(s.stencilBest.f) {
			return ending{status: Converged, message: fmt.Sprintf("The steepest slope, %.2g, is within the tolerance of %.2g.", slope, *tolerance)}
		}
	}
	return s.assessment.ending
}

func (s *solver) flatEnding() ending {
	message := fmt.Sprintf("The objective responds to no parameter: f stays at %.6g", s.space.sign*s.f)
	if s.noise.random {
		message += fmt.Sprintf(", within its noise of %.2g", s.noise.level)
	}
	if s.f >= smallestPenalty && isRound(s.f) {
		return ending{status: Flat, message: message + ". That looks like a penalty value: start from a point that the program accepts."}
	}
	return ending{status: Flat, message: message + ". Check that the parameters reach it, and that it prints enough digits."}
}

func (s *solver) unboundedEnding() ending {
	verb := "falls"
	if s.settings.Maximize {
		verb = "rises"
	}
	return ending{status: Failed, message: fmt.Sprintf(
		"The objective %s without limit: f has gone from %.6g to %.3g. Add bounds, or check its sign.",
		verb, s.space.sign*s.f0, s.space.sign*s.f)}
}

// floorEnding is for a run that has nothing left to gain but the noise.
func (s *solver) floorEnding(gain float64) ending {
	if s.noiseKind() == NoNoise {
		return ending{Converged, fmt.Sprintf("No progress is left at machine precision: about %.1g remains to gain.", gain), true}
	}
	return ending{NoiseFloor, fmt.Sprintf("About %.1g is left to gain, against a noise of about %.1g.", gain, s.noise.level), true}
}

func (s *solver) stalledEnding(iterations int, gain float64) ending {
	return ending{Stalled, fmt.Sprintf(
		"f has not improved for %d iterations, though the slopes promise %.2g more, against a noise of %.2g. This may be a kink, a jump or the edge of a failing region rather than a minimum.",
		iterations, gain, s.noise.level), true}
}

func (s *solver) budgetEnding() ending {
	message := fmt.Sprintf("The budget of %s is spent", evaluationsInWords(s.settings.Budget))
	if s.assessment != nil {
		message += fmt.Sprintf("; the model expects about %.1g more to gain, against a noise of %.2g", s.assessment.gain, s.noise.level)
	}
	return ending{status: BudgetSpent, message: message + "."}
}

func (s *solver) interruption() ending {
	spent := evaluationsInWords(s.gate.finished)
	switch cause := context.Cause(s.gate.ctx); {
	case errors.Is(cause, errTimeUp):
		return ending{status: TimeUp, message: fmt.Sprintf("The time limit of %v was reached after %s.", s.settings.MaxTime, spent)}
	case errors.Is(cause, context.DeadlineExceeded):
		return ending{status: TimeUp, message: fmt.Sprintf("The deadline passed after %s.", spent)}
	case errors.Is(cause, errStopRequested), errors.Is(cause, context.Canceled):
		return ending{status: Stopped, message: fmt.Sprintf("Stopped on request after %s.", spent)}
	default:
		return ending{status: Stopped, message: fmt.Sprintf("Stopped after %s: %v.", spent, cause)}
	}
}

func evaluationsInWords(count int) string {
	if count == 1 {
		return "1 evaluation"
	}
	return fmt.Sprintf("%d evaluations", count)
}

// conclude settles the result. It changes nothing that the search depends on, so
// that a run which is then extended goes on as if it had never stopped.
func (s *solver) conclude(end ending) {
	if s.ended {
		return
	}
	best := s.bestPoint()
	var draws []float64
	if end.status != Failed && s.gate.ctx.Err() == nil {
		if draws = s.drawAfresh(best.x); s.gate.ctx.Err() != nil {
			end = s.interruption()
		}
	}
	s.result = s.describeResult(end, best, draws)
	if s.extended(end) {
		return
	}
	s.emit(Finished{s.stamp(), s.describeResult(end, best, draws)})
	for s.steering.linger && end.extendable() {
		if alive, _ := s.await(nil); !alive {
			break
		}
		budget, keepGoing := s.settings.Budget, s.settings.KeepGoing
		if s.extended(end) {
			s.steering.paused, s.steering.steps = false, 0 // a pause does not outlast the end
			return
		}
		if budget != s.settings.Budget || keepGoing != s.settings.KeepGoing { // it was not enough
			s.emit(Finished{s.stamp(), s.describeResult(end, best, draws)})
		}
	}
	s.ended = true
}

func (end ending) extendable() bool {
	return end.status == BudgetSpent || end.optional && end.status.Extendable()
}

func (s *solver) extended(end ending) bool {
	if !end.extendable() {
		return false
	}
	s.poll()
	return s.gate.issued < s.searchBudget() && (end.status == BudgetSpent || s.settings.KeepGoing)
}

// bestPoint prefers the iterate, which rests on whole gradients, to the lowest
// single draw, and the start to an iterate that has shown no improvement.
func (s *solver) bestPoint() point {
	margin := luckyMargin * s.noise.level
	if s.noiseKind() == NoNoise {
		margin = 0
	}
	switch {
	case math.IsNaN(s.f):
		return point{s.space.start, s.lowest.f}
	case s.lowest.f < s.f-margin:
		return s.lowest
	case s.f > s.f0:
		return point{s.space.start, s.f0}
	}
	return s.point
}

// closingDraws is how many evaluations are kept back to measure f honestly.
func (s *solver) closingDraws() int {
	if !s.noise.random {
		return 0
	}
	return min(max(3, s.settings.Budget/50), 10, s.settings.Budget/5)
}

func (s *solver) searchBudget() int { return s.settings.Budget - s.closingDraws() }

func (s *solver) drawAfresh(x []float64) []float64 {
	draws := make([]float64, max(0, min(s.closingDraws(), s.settings.Budget-s.gate.issued)))
	if len(draws) == 0 {
		return nil
	}
	s.closing = true
	defer func() { s.closing = false }()
	s.emit(Progress{s.stamp(), ForResult, len(draws), s.gate.failed})
	taken := s.gate.pass(repeated(x, len(draws)), 0, Call{Iteration: s.iteration, Purpose: ForResult}, draws)
	return slices.DeleteFunc(draws[:taken], func(v float64) bool { return math.IsNaN(v) || s.isPenalty(ForResult, v) })
}

func (s *solver) describeResult(end ending, best point, draws []float64) Result {
	r := Result{
		Status: end.status, Message: end.message,
		X: s.space.parameters(best.x), F: s.space.sign * best.f, Draws: 1,
		Noise: s.describeNoise(), Inert: s.inertParameters(),
		Evaluations: s.gate.finished, Failed: s.gate.failed, Spent: s.gate.spent,
		Iterations: s.iterations, Recoveries: s.recoveries,
	}
	if !isFinite(best.f) {
		r.F, r.Draws = math.NaN(), 0
	}
	if len(draws) > 0 {
		r.F, r.Draws, r.Fresh = s.space.sign*mean(draws), len(draws), true
	}
	if len(draws) > 1 {
		r.Noise.Level = finite(pooled(s.noise.level, min(s.noise.weight, 10), stat.StdDev(draws, nil), float64(len(draws)-1)))
	}
	if r.Noise.Level > 0 && r.Draws > 0 {
		r.FError = new(r.Noise.Level / math.Sqrt(float64(r.Draws)))
	}
	if s.assessment != nil && end.status != Failed && end.status != Flat {
		r.Gain = new(finite(s.assessment.gain))
		if resolution := s.method.resolution(); resolution != nil {
			r.Resolution = s.space.perParameter(func(i int) float64 {
				if z := best.x[i]; s.inert[i] || z <= s.space.lower[i] || z >= s.space.upper[i] {
					return 0
				}
				return resolution[i] * s.space.stretch(i, best.x[i])
			})
		}
	}
	return r
}
