package engine

import (
	"math"

	"fdlm/internal/parts/audit"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
)

// negligible is how many times the rounding of doubles a change of f must be, to count in an audit.
const negligible = 1e3

// auditor runs a method's audits, and remembers the last.
type auditor struct {
	kit
	// source gives the values that are examined, and rival the lowest so far.
	source gate.Source
	rival  func() gate.Point
	// hasResponded is true if most variables had an effect at the start.
	hasResponded bool
	// last is nil before the first. Its point had the value f, after that many evaluations.
	last   *Audit
	f      float64
	unit   float64
	issued int
}

func newAuditor(k kit) auditor {
	return auditor{kit: k, source: k.calls.sourceFor(ForAudit), rival: k.calls.gate.Lowest}
}

// guesses is what a method offers an audit to start from. See [audit.Request].
type guesses struct {
	reach, widths []float64
	hints         [][]float64
	isInformed    bool
	// graininess is the noise that the rounding of x causes.
	graininess float64
	// open is nil, or a direction that the method itself could not close.
	open *audit.Direction
	// ripples is the size of those that tables have shown. f is smooth at the bottom of each.
	ripples float64
	// isNearZero is true for an f that cannot be negative, and is lost in its noise. It is its own bound.
	isNearZero bool
	// reword, if set, turns the words on f into those on what was really examined.
	reword func(found audit.Report, reason string, end ending) (string, ending)
	// correct takes a noise that the audit has measured.
	correct func(noise float64, isRandom bool)
}

// temper takes back what an audit claims against the method's own knowledge.
func (g guesses) temper(found *audit.Report) {
	const deep = 100 // times the audit's unit
	switch {
	case found.Verdict != audit.Closed:
	case g.open != nil:
		found.Verdict = audit.Open
		found.Directions = append(found.Directions, *g.open)
	case g.ripples > deep*found.Unit:
		found.Verdict, found.Ripples = audit.Open, g.ripples
	case g.isNearZero:
		found.Bound = max(found.Bound, found.Best.F)
	}
}

// stands reports whether the last audit's verdict still holds, so that a run that keeps going need not pay for another.
func (a *auditor) stands() bool {
	const realProgress = 10 // in the audit's units
	if a.last == nil || a.last.Verdict == AuditLower || a.last.Verdict == AuditNoise {
		return false
	}
	if a.now.F < a.f-realProgress*a.unit {
		return false
	}
	return a.last.Verdict == AuditClosed || a.calls.searched() < 2*a.issued
}

// hasShownMinimum reports whether the run stands at a point that an audit has closed.
func (a *auditor) hasShownMinimum() bool { return a.stands() && a.last.Verdict == AuditClosed }

// run examines the iterate, and moves it to the best point found. The ending has no status if the run is to go on.
func (a *auditor) run(from guesses) (audit.Report, ending, error) {
	now, before := a.now, a.calls.searched()
	believed := now.noise.Value()
	firstNoise := now.noise0
	if from.isNearZero { // a noise that has fallen with f can fall no further
		firstNoise = 0
	}
	found, err := audit.Run(audit.Request{
		Space: a.space, Source: a.source, Random: a.random, Guard: a.calls.guard,
		At: now.Point, Rival: a.rival().Clone(),
		Noise: believed, IsRandom: now.noise.IsRandom(),
		Least:        a.leastChange(from),
		HasResponded: a.hasResponded, FirstNoise: firstNoise, Gained: now.f0 - now.F, Usual: now.norm().Usual(),
		Reach: from.reach, Widths: from.widths, Hints: from.hints, IsInformed: from.isInformed,
		OnProgress: a.reportProgress,
	})
	if err != nil {
		return found, ending{}, err
	}
	from.temper(&found)
	now.Set(found.Best)
	if found.IsRandom {
		a.calls.gate.Retract(found.Best)
		now.confirm(found.Best, found.Noise)
	}
	a.f, a.unit, a.issued = now.F, found.Unit, a.calls.searched()
	a.last = new(a.describe(found, a.issued-before))
	if found.Noise != believed {
		from.correct(found.Noise, found.IsRandom)
	}
	reason, end := a.interpret(found, believed)
	if from.reword != nil {
		reason, end = from.reword(found, reason, end)
	}
	a.report.emit(Audited{a.report.stamp(), reason, *a.last})
	a.warn(found)
	return found, end, nil
}

// leastChange is the smallest of f that counts, whatever the noise.
func (a *auditor) leastChange(from guesses) float64 {
	ofDoubles := max(4*numeric.Epsilon*math.Abs(a.now.F), from.graininess)
	return max(negligible*ofDoubles, a.now.noise.Rounding().Noise(a.now.F))
}

// confirmed is a point whose value rests on repeats.
type confirmed struct {
	gate.Point
	// noise is that of one draw there.
	noise float64
}

// confirm keeps the point if it is the best so far whose value is sure.
func (now *standing) confirm(p gate.Point, noise float64) {
	if now.sure.X == nil || p.F+noise <= now.sure.F+now.sure.noise {
		now.sure = confirmed{p.Clone(), noise}
	}
}
