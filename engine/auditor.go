package engine

import (
	"fmt"
	"math"

	"fdlm/internal/parts/audit"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/progress"
)

// auditor runs a method's audits, and remembers the last.
type auditor struct {
	environment
	// hasResponded is true if most variables had an effect at the start.
	hasResponded bool
	// last is nil before the first. Its point had the value f, after that many evaluations.
	last   *Audit
	f      float64
	unit   float64
	issued int
	// nextEarly is the count of evaluations from which another audit may be tried before the method has finished.
	nextEarly int
}

// subject is what an audit examines, with a method's first guesses in the request.
type subject struct {
	audit.Request
	// at is the iterate, or a view of it with another function for f.
	at *iterate
	// roundingError is the noise that the rounding of x causes.
	roundingError float64
	// tolerance is the gain that the user does not care about.
	tolerance float64
	occasion
	// predicted is the gain that the method's own model expects, or 0.
	predicted float64
	// isNearZero is true for an f that cannot be negative, and is lost in its noise. It is its own bound.
	isNearZero bool
	// reword, if set, turns the words on f into those on what was really examined.
	reword func(found audit.Report, reason string, end ending) (string, ending)
}

func (env environment) subjectOfF() subject {
	from := subject{at: env.now, tolerance: env.tolerance}
	from.Source, from.Rival = env.calls.sourceFor(ForAudit), env.calls.keeper.Best().Clone()
	if confirmed := env.calls.keeper.Confirmed(); from.Rival.X == nil || confirmed.F < from.Rival.F {
		from.Rival = confirmed.Clone()
	}
	return from
}

// leastChange is the smallest of f that counts, whatever the noise.
func (s subject) leastChange() float64 {
	return max(roundingPiledUp(s.at.F), piledUp*s.roundingError, s.at.noise.RoundingError(s.at.F))
}

// piledUp is how many times the rounding of doubles a long computation may gather.
const piledUp = 1e3

func roundingPiledUp(f float64) float64 { return piledUp * 4 * numeric.Epsilon * math.Abs(f) }

// unit is the least change that the audit looks for.
func (s subject) unit() float64 { return max(s.at.noise.Value, s.negligible) }

// stands reports whether the last audit's verdict still holds at that value, so that a run that keeps going need not pay for another.
func (a *auditor) stands(f float64) bool {
	if a.last == nil || a.last.Verdict == AuditLower || a.last.Verdict == AuditNoise || f < a.f-progress.RealProgress*a.unit {
		return false
	}
	return a.last.Verdict == AuditClosed || a.calls.searched() < 2*a.issued
}

// hasShownMinimum reports whether the run stands at a point that an audit has closed.
func (a *auditor) hasShownMinimum(f float64) bool {
	return a.stands(f) && a.last.Verdict == AuditClosed
}

// run examines the subject, and moves it to the best point found. The ending has no status if the run is to go on.
func (a *auditor) run(from subject) (audit.Report, ending, error) {
	if err := a.calls.admitAudit(); err != nil {
		return audit.Report{}, ending{}, err
	}
	at, request, before := from.at, from.Request, a.calls.searched()
	request.Space, request.Random, request.Guard, request.OnProgress = a.space, a.random, a.calls.guard, a.reportProgress
	request.At, request.Noise, request.IsRandom, request.Least = at.Point, at.noise.Value, at.noise.IsRandom, from.leastChange()
	request.Least, request.Negligible = max(request.Least, from.negligible), from.negligible
	request.IsHasty, request.IsRounding = from.isEarly && !from.isForTolerance, a.calls.meter.IsOnlyRounding()
	request.HasResponded, request.Gained, request.Usual = a.hasResponded, at.f0-at.F, at.norm().Usual()
	if !from.isNearZero { // a noise that has fallen with f can fall no further
		request.FirstNoise = at.noise0
	}
	found, err := audit.Run(request)
	if err != nil {
		return found, ending{}, err
	}
	a.temper(&found, from)
	if found.IsRandom && from.predicted > 0 { // the noise inflates both estimates, each by draws of its own
		found.Expected = min(found.Expected, from.predicted)
	}
	at.Set(found.Best)
	a.f, a.unit, a.issued = at.F, found.Unit, a.calls.searched()
	a.last = new(a.describe(at, found, a.issued-before))
	if found.Noise != request.Noise && at == a.now {
		a.calls.meter.Correct(found.Noise, found.IsRandom)
	}
	reason, end := a.interpret(at, found, request.Noise)
	if from.reword != nil {
		reason, end = from.reword(found, reason, end)
	}
	a.report.emit(Audited{a.report.stamp(), reason, *a.last})
	if !from.isEarly || request.IsHasty && found.Verdict == audit.Closed {
		a.warn(at, found)
	}
	return found, a.heedOccasion(from, end), nil
}

// heedOccasion ends the run within its tolerance. Short of that, or after an early audit that has shown nothing, it goes on while more calls can help.
func (a *auditor) heedOccasion(from subject, end ending) ending {
	isShown := end.status == Converged || end.status == NoiseFloor
	switch {
	case isShown && *a.last.Bound < from.tolerance:
		return toleranceEnding(*a.last.Bound, from.tolerance)
	case from.isEarly && !isShown, from.isForTolerance:
		const patience = 1.5 // so that such audits take a third of the calls at most
		a.last, a.nextEarly = nil, int(patience*float64(a.calls.searched()))
		return ending{}
	case isShown && from.tolerance > 0 && a.calls.meter.HasRandom() && a.mayAverage():
		return ending{}
	case isShown && from.tolerance > 0:
		end.message += fmt.Sprintf(" The noise does not let the tolerance of %g be shown.", from.tolerance)
	case isShown && from.negligible > from.leastChange(): // it is not the noise that limits the result
		end.status = Converged
	}
	return end
}

// temper takes back what an audit claims against the run's own knowledge. f is smooth at the bottom of each ripple that tables have shown.
func (a *auditor) temper(found *audit.Report, from subject) {
	const deep = 100 // times the audit's unit, which is beyond any error of a table
	ripples, usual := a.calls.meter.Ripples(), max(math.Abs(a.now.F), math.Abs(a.now.f0))
	switch {
	case found.Verdict != audit.Closed:
	case from.leastChange() > usual && usual > 0: // slopes across a jump have made the rounding of x seem larger than f itself
		found.Verdict = audit.Open
	case ripples > deep*found.Unit:
		found.Verdict, found.Ripples = audit.Open, ripples
	case from.isNearZero:
		found.Bound = max(found.Bound, found.Best.F)
	}
}
