package engine

import (
	"math"
	"slices"
)

// search is the paper's LineSearch. The step is bisected, or expanded while no
// trial has been too long.
func (p *paper) search(l line) (step, SearchOutcome) {
	if !(l.slope < 0) || !isFinite(l.slope) {
		return step{}, SearchFailed
	}
	var best *trial // the lowest trial that met the Armijo test
	length, short, long := p.tuning.Step, 0.0, math.Inf(1)
	runaways := p.runaways
	p.runaways = 0
	for number := 1; number <= p.tuning.MaxTrials && !p.ended; number++ {
		t := p.try(l, length, p.slack(number))
		verdict := p.judge(l, t)
		p.reportTrial(l, number, t, verdict)
		switch verdict {
		case TrialAccepted, TrialWithinNoise:
			return t.step, SearchSatisfied
		case TrialTooShort:
			if short = length; best == nil || t.f < best.f {
				best = &t
			}
		default:
			long = length
		}
		switch {
		case math.IsInf(long, 1):
			length *= p.tuning.Expand
		case short == 0:
			length *= p.tuning.Shrink
		default:
			length = (short + long) / 2
		}
	}
	if best == nil {
		return step{}, SearchFailed
	}
	if _, ahead := p.space.room(p.x, l.direction); math.IsInf(long, 1) && math.IsInf(ahead, 1) && best.change < -100*p.noise.level {
		p.runaways = runaways + 1
	}
	return best.step, SearchArmijoOnly
}

// slack relaxes the Armijo test: from the second trial on in the method itself,
// and from the first in the backtracking of its analysis.
func (p *paper) slack(number int) float64 {
	if number == 1 && p.tuning.LineSearch == ArmijoWolfe {
		return 0
	}
	return *p.tuning.Relaxation * p.noise.level
}

func (p *paper) judge(l line, t trial) TrialVerdict {
	switch {
	case p.tuning.LineSearch == FixedStep && !t.failed():
		return TrialAccepted
	case p.tuning.LineSearch == ArmijoWolfe && t.passes() && p.slopeAt(l, t) < p.tuning.Wolfe*l.slope:
		return TrialTooShort
	}
	return t.verdict()
}

// slopeAt takes one forward difference along the line, where a whole gradient
// would cost n. It is NaN, which passes the Wolfe test, if a bound or a failure is in the way.
func (p *paper) slopeAt(l line, t trial) float64 {
	if _, ahead := p.space.room(t.x, l.direction); ahead < l.intervalStep {
		return math.NaN()
	}
	further := slices.Clone(t.x)
	p.space.advance(further, t.x, l.intervalStep, l.direction)
	return (p.valueAt(ForLineSearch, further) - t.f) / l.intervalStep
}
