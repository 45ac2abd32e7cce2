package sqp

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/search"
)

// Search backtracks on the merit, along a curve that second-order corrections keep near the limits. At the
// floor it goes on correcting until the limits hold, and stays rather than fails.
func (s *Stepper) Search(l search.Line, atFloor bool, holds func(outputs []float64) bool) (search.Step, search.Outcome, error) {
	const least, most = 0.2, 0.5 // shares to which a trial is shortened
	const negligible = 0.1       // of the noise
	stay := search.Step{Point: l.From}
	if numeric.Largest(l.Direction) == 0 {
		return stay, search.ArmijoOnly, nil
	}
	t := trials{Stepper: s, line: l, noise: s.MeritNoise(), atFloor: atFloor, holds: holds}
	bend := make([]float64, len(s.sizes))
	isLaddered := s.HasLadders() && !atFloor
	if isLaddered {
		t.foreseeLadder()
	}
	for length := 1.0; t.count < s.MaxTrials; {
		straight := numeric.Scaled(length, s.planned.Move)
		best, err := t.try(floats.AddScaledTo(make([]float64, len(bend)), straight, length*length, bend), length)
		if err == nil && length == 1 {
			best, err = t.correct(best)
			if !isLaddered {
				bend = numeric.Difference(best.move, straight)
			}
		}
		if err != nil {
			return search.Step{}, search.Failed, err
		}
		if best.Passes() {
			s.resize(best, t.noise)
			return best.Step, search.Satisfied, nil
		}
		vertex := numeric.Finite(-s.planned.Slope * length / (2 * (best.Change - s.planned.Slope*length)))
		if isLaddered {
			vertex = rung
		}
		length *= numeric.Clamp(vertex, least, most)
		if -s.planned.Slope*length < negligible*t.noise {
			break
		}
	}
	if atFloor {
		s.radius = max(numeric.Largest(s.planned.Move)/2, s.radius/4)
		return stay, search.ArmijoOnly, nil
	}
	return search.Step{}, search.Failed, nil
}

func (s *Stepper) resize(taken trial, noise float64) {
	const widest = 1e3
	extent := numeric.Largest(taken.move)
	switch {
	case taken.Length < 1:
		s.radius = max(2*extent, s.radius/10)
	case noise-taken.Change > s.planned.Gain/2:
		s.radius = min(max(s.radius, 2*extent), widest)
	}
}

type trial struct {
	search.Trial
	move []float64
}

// trials is one search.
type trials struct {
	*Stepper
	line    search.Line
	noise   float64
	atFloor bool
	holds   func(outputs []float64) bool
	count   int
}

// rung is how much shorter each step of a ladder is.
const rung = 0.4

// foreseeLadder has the backtracks taken with the first trial, as far as there is room.
func (s *trials) foreseeLadder() {
	const fewest, most = 3, 5
	round, length := s.PlanRound(fewest, most), 1.0
	var rungs [][]float64
	for range round.Rungs {
		rungs = append(rungs, s.destination(numeric.Scaled(length, s.planned.Move)))
		length *= rung
	}
	for _, x := range rungs[1:] {
		s.Source.Foresee(gate.Repeated(x, 1))
	}
	for _, x := range rungs[:round.Foreseen] {
		s.Sequel.Foresee(x)
	}
}

func (s *trials) try(move []float64, length float64) (trial, error) {
	foreseen := s.PlanRound(1, 1).Foreseen
	if length < 1 && s.HasLadders() {
		foreseen = 0
	}
	points, err := s.Climb([][]float64{s.destination(move)}, foreseen)
	if err != nil {
		return trial{}, err
	}
	point := points[0]
	t := trial{move: move}
	t.Step = search.Step{Point: point, Length: length}
	t.Change = s.Merit(point) - s.Merit(s.line.From)
	t.Slack = s.Slack(s.noise, s.planned.Gain, s.atFloor)
	if s.count > 0 {
		t.Slack = max(t.Slack, s.Relaxation*s.noise)
	}
	t.Allowed = t.Slack + s.Armijo*length*min(s.planned.Slope, 0)
	s.count++
	s.Refusals.Note(s.count, t.Trial)
	s.OnTrial(s.line, s.count, t.Trial, t.Verdict())
	return t, nil
}

// correct solves the program again with the limits' surprise at the trial, for as long as that pays.
func (s *trials) correct(t trial) (trial, error) {
	const mostCorrections, ofGain, ofLoss = 2, 0.1, 0.3
	for corrections := 0; !math.IsNaN(t.F) && s.count < s.MaxTrials-1; corrections++ {
		p := s.program
		p.rows = slices.Clone(p.rows)
		recoverable := 0.0
		for k, limit := range s.Limits {
			row := &p.rows[k]
			expected := limit.Violation(s.program.rows[k].Excess(s.planned.Move))
			surprise := limit.Excess(t.Rest) - row.Excess(t.move)
			if math.Abs(surprise) > 3*s.noises[limit.Output] {
				row.Offset += surprise
				recoverable += s.weights[k] * max(0, limit.Violation(limit.Excess(t.Rest))-expected)
				recoverable -= s.planned.Multipliers[k] * (limit.Excess(t.Rest) - s.program.rows[k].Excess(s.planned.Move))
			}
		}
		needed := max(ofGain*math.Abs(t.Change), s.noise)
		if !t.Passes() {
			needed = ofLoss * t.Change
		}
		buysIteration := s.PlanRound(1, 1).Foreseen > 0 // the round that a correction takes would
		pays := recoverable > needed && corrections < mostCorrections && !buysIteration
		mustHold := s.atFloor && !s.holds(t.Rest) && !s.planned.IsElastic
		if !pays && !mustHold {
			break
		}
		solution, ok := s.solve(p, s.penalty)
		if !ok {
			break
		}
		shift := numeric.Norm(numeric.Difference(solution.Move, t.move))
		if shift == 0 || shift > numeric.Norm(s.planned.Move) && !mustHold {
			break
		}
		corrected, err := s.try(solution.Move, 1)
		if err != nil {
			return t, err
		}
		if !(corrected.Change < t.Change) && !(mustHold && corrected.Passes()) {
			break
		}
		t = corrected
	}
	return t, nil
}
