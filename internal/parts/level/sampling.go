package level

import (
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
)

// usualSpacing is in the root of the noise, along directions of a curvature of 1. f's own shape then adds a hundredth to a table.
const usualSpacing = 0.1

// Start forgets all tables, and measures the noise without knowing the curvature. In a batch,
// next, unless nil, prefetches what follows, in the places that the repeat and the table leave.
func (m *Meter) Start(next func()) error {
	m.forget(m.levels)
	first := m.At.F
	wide := m.prefetch(plan{spacing: m.FirstSpacing, count: m.Count, reason: "at the start"})
	if next != nil && m.Source.Width() > 1 {
		next()
	}
	near := m.prefetch(plan{spacing: closeSpacing, count: m.Count, reason: wide.reason})
	if _, _, err := m.Repeat(1); err != nil {
		return err
	}
	if !m.Noise.IsRandom {
		return m.sample(wide, m.sampled())
	}
	// Random noise shows at any spacing, and f's shape does not. The table then amounts to
	// repeats. The higher draw keeps them from passing for penalties.
	m.At.F = max(m.At.F, first)
	return m.sample(near, m.sampled())
}

func (m *Meter) forget(levels []*Level) {
	for _, l := range levels {
		l.estimate = estimate{}
	}
	m.ripple = samples{}
}

// Measure repeats the iterate, and takes a table along those weights of the scaling's directions, or at random if they are nil.
func (m *Meter) Measure(weights []float64, reason string) error {
	const enoughRepeats = 3 // equal ones, after which an objective is taken to be repeatable
	p := m.prefetch(m.usualPlan(weights, reason))
	if first := m.levels[0]; first.isRandom || first.hasTied || first.equalRepeats < enoughRepeats {
		if _, _, err := m.Repeat(1); err != nil {
			return err
		}
	}
	return m.sample(p, m.sampled())
}

func (m *Meter) usualPlan(weights []float64, reason string) plan {
	p := plan{weights: weights, spacing: usualSpacing * math.Sqrt(m.Noise.Value), count: m.Count, reason: reason}
	if !m.Noise.IsRandom {
		p.leastExtent = m.levels[0].visibleAt
	}
	return p
}

// Follow measures again once f has fallen far, until it is known whether the noise falls with it.
func (m *Meter) Follow() error {
	const leastShare = 0.01 // of the usual spacing, which a noise that has stayed still needs
	first := m.levels[0]
	fall := math.Abs(m.At.F) / first.size
	if m.Noise.IsGiven || m.Noise.RoundingExplains(m.At.F) || fall > 1 || !first.isStale(*m.At) {
		return nil
	}
	// One repeat usually shows that random noise has stayed, and spares the table.
	if first.isRandom || first.hasTied {
		if _, _, err := m.Repeat(1); err != nil || first.isRandom && first.odds() < -decisive {
			return err
		}
	}
	p := m.usualPlan(nil, fmt.Sprintf("f has fallen to %.1g of its size", fall))
	p.spacing *= math.Sqrt(fall) + leastShare
	return m.sample(p, m.sampled())
}

// LookForRipples samples more widely than before: the run may have settled in one ripple
// of a noise that is smooth up close. It reports whether it found a much larger noise.
func (m *Meter) LookForRipples() (bool, error) {
	const extra = 2 // more values let the table see past a quartic
	first := m.levels[0]
	if first.isRandom || first.visibleAt >= RippleSpacing/2 {
		return false, nil
	}
	known, law, before := first.estimate, first.law(), m.Noise.Value
	first.estimate = estimate{}
	err := m.sample(plan{leastExtent: RippleSpacing, count: m.Count + extra, reason: "to look for ripples further out"}, m.sampled())
	// A wide row may climb the walls of a valley, where a noise that goes with f is known to be larger.
	found := first.visibleAt > 0 && m.Noise.Value > Agreement*max(before, law(first.usualSize()))
	if !found {
		first.estimate = known
		m.Refresh()
	}
	return found, err
}

// Agreement is the factor within which two estimates of a noise are the same. Those of two tables are further apart once in 20 times.
const Agreement = 4.0

// Survey replaces what is known of the repeatable noises, by a table at the first spacing and narrower ones that must bear it out.
func (m *Meter) Survey(reason string) error {
	levels := slices.DeleteFunc(m.sampled(), func(l *Level) bool { return l.isRandom })
	m.forget(levels)
	p := plan{leastExtent: m.FirstSpacing, count: m.Count, reason: reason}
	if len(levels) == 0 { // random noise shows at any spacing, and a kink does not
		return m.sample(plan{spacing: closeSpacing, count: m.Count, reason: reason}, m.sampled())
	}
	if err := m.sample(p, levels); err != nil {
		return err
	}
	return m.narrow(levels, math.Sqrt(m.SpacingFactor), "to tell noise from shape")
}

// Narrow takes the first table again at far smaller spacings, for a start whose table may show a peak at 1000 ± 1.
func (m *Meter) Narrow() error {
	return m.narrow(m.sampled(), numeric.Square(m.SpacingFactor), "the first table may show f's own shape")
}

// narrow divides the spacing by the factor, for as long as a level falls with it. What falls is shape, a kink or a jump. Noise stays.
func (m *Meter) narrow(levels []*Level, factor float64, reason string) error {
	const mostTables = 4 // each costs Count calls, and shape falls by the factor's cube at least
	fall := min(math.Sqrt(factor), Agreement*Agreement)
	isBeyondRounding := func(l *Level) bool { return !l.isRandom && l.share() > smooth }
	levels = slices.DeleteFunc(slices.Clone(levels), func(l *Level) bool { return !isBeyondRounding(l) })
	isBorneOut := map[*Level]bool{}
	for k, spacing := 0, m.FirstSpacing/factor; k < mostTables && len(levels) > 0; k, spacing = k+1, spacing/factor {
		wider, ripple := map[*Level]estimate{}, m.ripple
		for _, l := range levels {
			wider[l] = l.estimate
		}
		m.forget(levels)
		if err := m.sample(plan{leastExtent: spacing, count: m.Count, reason: reason}, levels); err != nil {
			return err
		}
		levels = slices.DeleteFunc(levels, func(l *Level) bool {
			if l.isRandom || l.deviation() < wider[l].deviation()/fall {
				return !isBeyondRounding(l)
			}
			// A run with limits tends to end at their kinks and jumps, which one table may meet by chance. It needs two, and takes the least.
			isWary := len(m.levels) > 1 && (m.Fit == nil || l != m.levels[0])
			if isWary && !isBorneOut[l] {
				isBorneOut[l] = true
				return false
			}
			if !isWary || wider[l].deviation() < l.deviation() {
				l.estimate, m.ripple = wider[l], ripple
			}
			return true
		})
	}
	m.Refresh()
	return nil
}
