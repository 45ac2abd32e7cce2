package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/multistart"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// place is an end to which some starts have led. All but found is that of the best of them.
type place struct {
	multistart.Standing
	start  int
	status Status
	found  int
}

func (p *place) adopt(e *entrant, standing multistart.Standing) {
	p.Standing, p.start, p.status = standing, e.number, e.ending.status
}

// standingOf is that of the point which the solver would return. It takes no evaluation, and changes nothing.
func (t *tournament) standingOf(s *solver) multistart.Standing {
	return t.standingAt(s, s.chooseResult(false).Estimate)
}

// headingOf is that of its iterate. Under constraints, the last point that met them may lie far behind.
func (t *tournament) headingOf(s *solver) multistart.Standing {
	return t.standingAt(s, s.method.estimate())
}

func (t *tournament) standingAt(s *solver, best incumbent.Estimate) multistart.Standing {
	keeper := s.calls.keeper
	if t.leader == nil {
		t.limits = multistart.NewLimits(keeper.Limits, s.calls.first)
	}
	standing := multistart.Standing{
		Point: best.Clone(), Noise: max(best.Noise, s.now.noise.Value, roundingPiledUp(best.F)),
		IsFeasible: keeper.IsFeasible(best.Point, max(best.Draws, 2)), Violation: t.limits.Violation(best.Point),
	}
	standing.Error = standing.Noise
	if loud := s.loud(); loud != nil {
		standing.IsMean, standing.Error = true, max(loud.errorOfMean(best.Draws), roundingPiledUp(best.F))
	}
	return standing
}

// record enters the end of a start among the others.
func (t *tournament) record(e *entrant) {
	if math.IsNaN(e.now.F) {
		t.running = nil
		e.report.note(AboutFailure, "the drawn point has failed at its second call, and is passed over")
		return
	}
	leads, err := t.takesLead(e)
	if err != nil {
		return
	}
	t.running = nil
	t.made++
	e.place = &place{found: 1}
	e.place.adopt(e, t.standingOf(e.solver))
	if !leads && len(e.given) > 0 {
		e.place.Standing = t.headingOf(e.solver)
	}
	known := t.nearestEnds(e.place)
	t.ends = append(t.ends, e.place)
	if leads {
		t.leader = e
	}
	if err := t.merge(e, known); err != nil {
		return
	}
	const mostListed = 20 // more than a screen shows; a list of all in each event would grow with the square of the starts
	minima := t.minima()
	t.account.emit(StartEnded{t.account.stamp(), e.number, leads, t.describeEnd(e), minima[:min(len(minima), mostListed)]})
}

// takesLead breaks a tie between means, which no audit would be spared by. Shared seeds tell far smaller differences than the means do.
func (t *tournament) takesLead(e *entrant) (bool, error) {
	const pairs = 10 // a third of what differs within one seed
	if leads := t.leads(e.solver); leads || e.loud() == nil {
		return leads, nil
	}
	own, best := t.standingOf(e.solver), t.leader.place.Standing
	if best.Beats(own) || !own.IsFeasible || !t.settings.Seeded {
		return own.IsFeasible && own.F < best.F, nil
	}
	points := [2][]float64{own.X, best.X}
	batch := t.leader.calls.inPairs(points, pairs)
	values, err := t.leader.calls.sourceFor(ForScouting).Evaluate(batch)
	if err != nil {
		return false, err
	}
	atOwn, atBest := t.leader.calls.pairsOf(points, values)
	return atOwn != nil && e.loud().valueOf(gate.Mean(atOwn)) < e.loud().valueOf(gate.Mean(atBest)), nil
}

// nearestEnds lists those that are worth comparing with. A third is hardly ever the same where two nearer ones are not.
func (t *tournament) nearestEnds(p *place) []*place {
	const compared = 2
	known := slices.SortedStableFunc(slices.Values(t.ends), func(a, b *place) int {
		return cmp.Compare(t.region.Distance(a.X, p.X), t.region.Distance(b.X, p.X))
	})
	return known[:min(len(known), compared)]
}

// merge makes one of the start's end and the first of those that lies in the same minimum.
func (t *tournament) merge(e *entrant, known []*place) error {
	for _, other := range known {
		better, worse := other, e.place
		if e == t.leader || other != t.leader.place && e.place.Beats(other.Standing) {
			better, worse = worse, better
		}
		var isSame bool
		var err error
		if loud := e.loud(); loud != nil { // single calls would show no ridge
			isSame = loud.isLevelTo(other.X, worse.Margin(better.Standing))
		} else if isSame, err = t.areSame(worse, better); err != nil {
			return err
		}
		if isSame {
			better.found += worse.found
			e.place, t.ends = better, slices.DeleteFunc(t.ends, func(p *place) bool { return p == worse })
			return nil
		}
	}
	return nil
}

func (t *tournament) areSame(worse, better *place) (bool, error) {
	const slightShare = 1e-3 // of f's size: between two points near a constrained minimum, f need not be convex
	leader := t.leader
	way := multistart.Way{Source: leader.calls.sourceFor(ForScouting), Limits: t.limits}
	if len(leader.given) > 0 {
		way.Slack = slightShare * math.Abs(leader.now.f0-leader.now.F)
		way.ViolationSlack = numeric.Clear * math.Sqrt2 * t.limits.Sum(func(limit roles.Limit) float64 {
			noise, _ := leader.calls.OfLimit(limit)
			return noise
		})
	}
	isSame, err := way.Joins(worse.Standing, better.Standing)
	if way.Lowest.X != nil && err == nil && t.leads(leader.solver) {
		t.promising = way.Lowest.X
	}
	return isSame, err
}

func (t *tournament) describeEnd(e *entrant) string {
	reason := fmt.Sprintf("start %d ended (%s)", e.number, e.ending.status)
	if e.ending.status == Abandoned {
		reason = fmt.Sprintf("start %d ended early, since %s", e.number, e.ending.message)
	}
	f := e.now.sign * e.place.F
	switch {
	case e == t.leader:
		return fmt.Sprintf("%s: f = %.6g is the best so far", reason, f)
	case e.place.start != e.number:
		return fmt.Sprintf("%s: it leads where start %d did", reason, e.place.start)
	}
	return fmt.Sprintf("%s: f = %.6g", reason, f)
}
