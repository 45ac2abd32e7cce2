package engine

import (
	"fmt"
	"math"

	"fdlm/internal/parts/numeric"
)

const (
	// A run counts as unbounded after runawaySearches in a row, if x has grown by runawayDistance.
	runawaySearches = 3
	runawayDistance = 100
	// lostSlope is the most that a slope at the floor may be, in units of its error.
	lostSlope = 3
)

func (p *paper) assess() assessment {
	now := p.now
	p.model.Descend(p.space, now.X, p.descent, p.latest.Gradient, p.held)
	found := assessment{gain: math.Abs(numeric.Dot(p.latest.Gradient, p.descent)) / 2, atFloor: p.slopesAreLost()}
	isFarOut := numeric.Norm(now.X) > runawayDistance*max(1, numeric.Norm(p.space.Start))
	if p.searcher.Runaways() >= runawaySearches && isFarOut {
		found.ending = unboundedEnding(now)
	} else if p.stagnates() {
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
		return floorEnding(p.now, found.gain)
	case p.now.isNoiseless() && found.gain <= limit:
		return ending{Converged, fmt.Sprintf("f has settled to within %.2g over %d iterations, with about %.1g left to gain.",
			limit, len(p.recent), found.gain), true}
	}
	return stalledEnding(p.now, len(p.recent)-1, found.gain)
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
	tolerance, noise := *p.tuning.StagnationTolerance, p.now.noise.Value()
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
