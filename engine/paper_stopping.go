package engine

import (
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
)

const (
	// A run counts as unbounded after runawaySearches in a row, if x has grown by runawayDistance.
	// Both are judgements: less would end a run whose minimum is merely far, and more wastes calls.
	runawaySearches, runawayDistance = 3, 100
	// lostSlope is the most that a slope at the floor may be, in units of its error: every slope must pass, so chance must rarely fail one.
	lostSlope = numeric.Clear
)

func (p *paper) assess() assessment {
	now := p.now
	p.model.Descend(p.space, now.X, p.descent, p.latest.Gradient, p.held)
	found := assessment{gain: math.Abs(numeric.Dot(p.latest.Gradient, p.descent)) / 2, atFloor: p.slopesAreLost()}
	isFarOut := numeric.Norm(now.X) > runawayDistance*max(1, numeric.Norm(p.space.Start))
	switch {
	case !slices.Contains(p.silent, false):
		found.ending = unaudited(flatEnding(now))
	case p.searcher.Runaways() >= runawaySearches && isFarOut:
		found.ending = unboundedEnding(now)
	case p.stagnates():
		found.ending = p.stagnationEnding(found)
	}
	return found
}

func (p *paper) slopesAreLost() bool {
	for i, slope := range p.latest.Gradient {
		isLost := math.Abs(slope) <= lostSlope*p.latest.Errors[i]
		if !isLost && !p.held[i] {
			return false
		}
	}
	return p.stencil.Complete()
}

func (p *paper) stagnationEnding(found assessment) ending {
	limit := p.stagnationLimit()
	switch {
	case found.atFloor:
		return unaudited(floorEnding(p.now, found.gain))
	case p.now.isNoiseless() && found.gain <= limit:
		return unaudited(ending{Converged, fmt.Sprintf("f has settled to within %.2g over %d iterations, and the model expects about %.1g more.",
			limit, len(p.recent), found.gain), true})
	}
	return stalledEnding(len(p.recent)-1, found.gain)
}

// stagnates is the paper's test on function values.
func (p *paper) stagnates() bool {
	count, f := len(p.recent), p.now.F
	if p.tuning.Stagnation == LastChange {
		return count > 1 && math.Abs(f-p.recent[count-2]) <= p.stagnationLimit()
	}
	return count == p.tuning.StagnationWindow && math.Abs(numeric.Mean(p.recent)-f) <= p.stagnationLimit()
}

func (p *paper) stagnationLimit() float64 {
	tolerance, noise := *p.tuning.StagnationTolerance, p.now.noise.Value
	average := math.Abs(numeric.Mean(p.recent))
	switch p.tuning.Stagnation {
	case RelativeGap:
		return tolerance * average
	case LastChange:
		return tolerance * noise
	case NoisePower:
		if p.now.differences == Forward {
			return tolerance * math.Sqrt(noise)
		}
		return tolerance * math.Pow(noise, 2.0/3)
	}
	return tolerance * max(1, average)
}

// unaudited says that the ending rests on the paper's own tests.
func unaudited(end ending) ending {
	end.message += " This stop was not audited."
	return end
}

// floorEnding is for a run whose slopes are lost in the noise.
func floorEnding(now *iterate, gain float64) ending {
	if now.isNoiseless() {
		return ending{Converged, fmt.Sprintf("No progress is left at machine precision: the model expects about %.1g more.", gain), true}
	}
	return ending{NoiseFloor, fmt.Sprintf("The model expects only about %.1g more, which the noise hides.", gain), true}
}

func stalledEnding(iterations int, gain float64) ending {
	return ending{Stalled, fmt.Sprintf(
		"f has not improved for %d iterations, though the slopes promise %.2g more, which is beyond the noise. This may be a kink, a jump or the edge of a failing region rather than a minimum.",
		iterations, gain), true}
}
