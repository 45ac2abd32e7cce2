package search

import (
	"math"

	"fdlm/internal/parts/gate"
)

const (
	// FewestRungs span three decades of steps. A batch with room for no more than narrowestLadder does better one by one.
	FewestRungs, narrowestLadder = 6, 4
	// mostPrefetched rungs have their stencils taken with them. Later ones are seldom chosen.
	mostPrefetched = 4
	// readyShare is how much of the best step's gain one must have whose stencil is at hand, to be taken instead and spare a round.
	readyShare = 0.8
)

// rungs are the multiples of a step that a ladder tries, the likeliest first: 1, and then ever further below and above it.
var rungs = [...]float64{1, 0.4, 2.2, 0.12, 5, 1.5, 0.65, 0.03, 12, 3.2, 0.22, 0.006, 30, 1.22, 0.82, 0.001}

// NextStencil is the one at the end of a step that is taken.
type NextStencil interface {
	// Calls counts its evaluations, and Prefetch has them taken with the next batch.
	Calls() int
	Prefetch(x []float64)
}

// HasLadders is false where a round has so few places that trials do better one by one, each guided by the last.
func (r *Rules) HasLadders() bool { return r.Source.Width() >= narrowestLadder }

// shareRound prefetches a stencil only where that spares a round, and leaves room for the fewest trials.
func (r *Rules) shareRound(fewest, most int) (trials, stencils int) {
	width := r.Source.Width()
	if width == 1 {
		return 1, 0
	}
	calls, fewest := max(r.NextStencil.Calls(), 1), min(fewest, width/2)
	stencils = min((width-fewest)/calls, mostPrefetched)
	if calls > width && calls%width > 0 && calls%width+fewest <= width {
		calls, stencils = calls%width, 1
	}
	trials = min(width-stencils*calls, most)
	return trials, min(max(stencils, 0), trials)
}

// PrefetchesStencil reports whether a single trial has room for its stencil in the same round.
func (r *Rules) PrefetchesStencil() bool {
	_, stencils := r.shareRound(1, 1)
	return stencils > 0
}

// Ladder is a way to try many steps in one round.
type Ladder struct {
	// Longest is the largest multiple of the step to try, and Place gives the point for one.
	Longest float64
	Place   func(multiple float64) []float64
	// Judge gives the k-th point that was placed its bound.
	Judge func(k int, multiple float64, p gate.Point) Trial
	Noise float64
}

// Climb tries the ladder, after so many earlier trials. It returns the position of the best trial that passes, or -1.
func (r *Rules) Climb(l Line, earlier int, ladder Ladder) (trials []Trial, chosen int, err error) {
	count, prefetched := r.shareRound(FewestRungs, len(rungs))
	var multiples []float64
	var points [][]float64
	for _, multiple := range rungs {
		if multiple <= ladder.Longest && len(points) < count {
			multiples, points = append(multiples, multiple), append(points, ladder.Place(multiple))
		}
	}
	prefetched = min(prefetched, len(points))
	for _, x := range points[:prefetched] {
		r.NextStencil.Prefetch(x)
	}
	values, err := r.Source.Evaluate(gate.Points(len(points), func(k int, z []float64) { copy(z, points[k]) }))
	if err != nil {
		return nil, -1, err
	}
	for k, x := range points {
		trials = append(trials, ladder.Judge(k, multiples[k], gate.Point{X: x, F: values.F[k], Rest: values.Rest(k)}.Clone()))
	}
	chosen, lowest := best(trials, ladder.Noise)
	if ready, change := best(trials[:prefetched], ladder.Noise); ready >= 0 && change <= readyShare*lowest {
		chosen = ready
	}
	r.NoteFirst(earlier+1, trials[0])
	r.report(l, earlier, trials, chosen)
	return trials, chosen, nil
}

// best prefers the earlier of two trials that the noise cannot tell apart, since that is the likelier.
func best(trials []Trial, noise float64) (position int, change float64) {
	position, change = -1, math.Inf(1)
	for k, t := range trials {
		if t.Passes() && t.Change < change-noise {
			position, change = k, t.Change
		}
	}
	return position, change
}

// report tells of the chosen trial last.
func (r *Rules) report(l Line, number int, trials []Trial, chosen int) {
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
