package search

import (
	"math"

	"fdlm/internal/parts/gate"
)

const (
	// A ladder has from FewestRungs to MostRungs, if the batch allows. At most mostForeseen have their sequels taken with them.
	FewestRungs, MostRungs = 6, 16
	mostForeseen           = 4
	narrowestLadder        = 4
	// readyShare is how much of the best step's gain one must have whose sequel is at hand, to be taken instead.
	readyShare = 0.8
)

// Sequel is what follows a step that is taken: mostly a stencil at its end.
type Sequel interface {
	// Calls counts its evaluations, and Foresee has them taken with the next batch.
	Calls() int
	Foresee(x []float64)
}

// Round shares its places out between trials and their sequels.
type Round struct{ Rungs, Foreseen int }

// HasLadders is false where a round has so few places that trials do better one by one, each guided by the last.
func (r *Rules) HasLadders() bool { return r.Source.Width() >= narrowestLadder }

// PlanRound foresees a sequel only where that spares a round, and leaves room for the fewest rungs.
func (r *Rules) PlanRound(fewest, most int) Round {
	width := r.Source.Width()
	if width == 1 {
		return Round{Rungs: 1}
	}
	calls, fewest := max(r.Sequel.Calls(), 1), min(fewest, width/2)
	round := Round{Foreseen: min((width-fewest)/calls, mostForeseen)}
	if calls > width && calls%width > 0 && calls%width+fewest <= width {
		calls, round.Foreseen = calls%width, 1
	}
	round.Rungs = min(width-round.Foreseen*calls, most)
	round.Foreseen = min(max(round.Foreseen, 0), round.Rungs)
	return round
}

// Climb evaluates the points in one round, with the sequels of the first few.
func (r *Rules) Climb(rungs [][]float64, foreseen int) ([]gate.Point, error) {
	for _, x := range rungs[:min(foreseen, len(rungs))] {
		r.Sequel.Foresee(x)
	}
	values, err := r.Source.Evaluate(gate.Points(len(rungs), func(k int, z []float64) { copy(z, rungs[k]) }))
	if err != nil {
		return nil, err
	}
	points := make([]gate.Point, len(rungs))
	for k, x := range rungs {
		points[k] = gate.Point{X: x, F: values.F[k], Rest: values.Rest(k)}.Clone()
	}
	return points, nil
}

// Choose is the position of the best trial that passes, or -1. One of the first few, whose
// sequels are at hand, is preferred if it gains nearly as much.
func Choose(trials []Trial, foreseen int, noise float64) int {
	best := func(trials []Trial) (position int, change float64) {
		position, change = -1, math.Inf(1)
		for k, t := range trials {
			if t.Passes() && t.Change < change-noise { // the earlier is the likelier
				position, change = k, t.Change
			}
		}
		return position, change
	}
	overall, lowest := best(trials)
	ready, change := best(trials[:min(foreseen, len(trials))])
	if ready >= 0 && change <= readyShare*lowest {
		return ready
	}
	return overall
}

// Report tells of a ladder's trials, after so many earlier ones. The chosen one comes last.
func (r *Rules) Report(l Line, earlier int, trials []Trial, chosen int) {
	number := earlier
	for k, t := range trials {
		verdict := t.Verdict()
		if t.Passes() {
			verdict = NoBetter
		}
		if k != chosen {
			number++
			r.OnTrial(l, number, t, verdict)
		}
	}
	if chosen >= 0 {
		r.OnTrial(l, number+1, trials[chosen], trials[chosen].Verdict())
	}
}

// Rungs lists that many multiples of a step, the likeliest first: 1, and then ever further below and above it.
func Rungs(count int) []float64 {
	likeliest := [MostRungs]float64{1, 0.4, 2.2, 0.12, 5, 1.5, 0.65, 0.03, 12, 3.2, 0.22, 0.006, 30, 1.22, 0.82, 0.001}
	return likeliest[:min(count, len(likeliest))]
}
