package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"fdlm/internal/parts/audit"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
)

var auditVerdicts = map[audit.Verdict]AuditVerdict{
	audit.Closed: AuditClosed, audit.Lower: AuditLower, audit.Misjudged: AuditNoise, audit.Open: AuditOpen, audit.Flat: AuditFlat,
	audit.Deferred: AuditDeferred,
}

var sideNames = map[scan.Ending]Side{
	scan.Level: SideLevel, scan.Rise: SideRises, scan.Fall: SideFalls, scan.Bound: SideBound, scan.Edge: SideEdge,
}

func (a *auditor) describe(at *iterate, found audit.Report, evaluations int) Audit {
	described := Audit{
		Verdict: auditVerdicts[found.Verdict], F: at.sign * found.Best.F, Noise: numeric.Finite(found.Noise),
		Evaluations: evaluations, Directions: []Direction{},
	}
	if found.Verdict == audit.Closed {
		described.Bound, described.Expected = new(numeric.Finite(found.Bound)), new(numeric.Finite(found.Expected))
	}
	for _, d := range scanned(found) {
		described.Directions = append(described.Directions, a.describeDirection(d))
	}
	return described
}

func (a *auditor) reportProgress(directions []audit.Direction) {
	const mostListed = 60 // more than a screen shows, and it keeps the journal small
	if !a.report.watched() {
		return
	}
	event := Auditing{Stamp: a.report.stamp(), Of: len(directions)}
	for _, d := range directions {
		if d.IsClosed() {
			event.Closed++
		}
		if d.Finding != scan.Unscanned && len(event.Directions) < mostListed {
			event.Directions = append(event.Directions, a.describeDirection(d))
		}
	}
	a.report.emit(event)
}

func scanned(found audit.Report) []audit.Direction {
	if found.Edge != nil {
		return []audit.Direction{*found.Edge}
	}
	return slices.DeleteFunc(slices.Clone(found.Directions), func(d audit.Direction) bool { return d.Finding == scan.Unscanned })
}

func (a *auditor) describeDirection(d audit.Direction) Direction {
	sp, x := a.space, a.now.X
	described := Direction{Closed: d.IsClosed()}
	var length float64
	if d.Variable >= 0 {
		described.Parameter = new(sp.Position(d.Variable))
		length = sp.Stretch(d.Variable, x[d.Variable])
	} else {
		move := sp.PerParameter(func(i int) float64 { return d.Tangent[i] * sp.Stretch(i, x[i]) })
		length = numeric.Largest(move)
		described.Along = numeric.FiniteCopy(numeric.Scaled(1/length, move))
	}
	for k, side := range d.Sides {
		described.Width = max(described.Width, numeric.Finite(math.Abs(side.Offset)*length))
		described.Rises[k] = numeric.Finite(side.Change)
		described.Sides[k] = sideNames[side.Ending]
	}
	return described
}

// interpret gives the audit's reason, and the ending that follows from it, if any.
func (a *auditor) interpret(at *iterate, found audit.Report, believed float64) (reason string, end ending) {
	switch found.Verdict {
	case audit.Lower:
		return fmt.Sprintf("a point further out is better by %.2g: going on from there", found.Gain), ending{}
	case audit.Misjudged:
		return fmt.Sprintf("the noise is %.2g, not %.2g: going on with that", found.Noise, believed), ending{}
	case audit.Deferred:
		return "there is a valley that the model has missed: going on before looking closer", ending{}
	case audit.Flat:
		return "f responds to no parameter, at any distance", flatEnding(at)
	case audit.Open:
		finding, advice := a.explainOpen(found)
		return finding, unshownEnding(finding, advice)
	}
	left := leftToGain(found.Expected, found.Bound)
	end = ending{NoiseFloor, "f gets worse in every direction, and " + left + ".", true}
	if at.isNoiseless() && !found.IsRandom && !hasStairs(at, found) && !a.space.IsRounded() {
		end.status = Converged
	}
	return "f gets worse in every direction: " + left, end
}

func leftToGain(expected, bound float64) string {
	if expected > 0 {
		return fmt.Sprintf("at most %.2g is left to gain, probably about %.1g", numeric.RoundUp(bound), expected)
	}
	return fmt.Sprintf("at most %.2g is left to gain", numeric.RoundUp(bound))
}

func (a *auditor) explainOpen(found audit.Report) (finding, advice string) {
	if found.IsPartial {
		return "the noise falls with f, and there are too many parameters to examine every direction",
			"Try --keep-going, or fix some parameters."
	}
	if found.Ripples > 0 {
		return fmt.Sprintf("f has ripples of about %.1g, and this is the bottom of one", found.Ripples),
			"A lower one may lie nearby: tighten the program's tolerances, or try another start."
	}
	directions := found.Directions
	if found.Edge != nil {
		directions = scanned(found)
	}
	position := slices.IndexFunc(directions, func(d audit.Direction) bool { return !d.IsClosed() })
	if position < 0 {
		return "here no single parameter changes f by more than the noise",
			"Try another start, or have the program average more or print more digits."
	}
	open := directions[position]
	if open.IsUnsettled {
		return "f lies in a valley without a clear end, along " + a.nameDirection(open, 1, found),
			"Try --keep-going, or fix one of those parameters."
	}
	side, sign := open.Sides[1], 1.0
	if side.Ending == scan.Rise || side.Ending == scan.Bound {
		side, sign = open.Sides[0], -1
	}
	towards := a.nameDirection(open, sign, found)
	switch side.Ending {
	case scan.Edge:
		return "this is an edge, where the program fails or f jumps, towards " + towards,
			"Give that limit as a bound, or have the program return a value that grows smoothly beyond it."
	case scan.Level:
		return "f stays level towards " + towards + ", however far", "That may be a plateau: try another start, or a bound there."
	}
	return "f seems to fall towards " + towards + ", but repeats do not bear it out", "Try --keep-going, or have the program average more."
}

// nameDirection completes "towards ...". Of a combination it names the parameters that move furthest for their widths.
func (a *auditor) nameDirection(d audit.Direction, sign float64, found audit.Report) string {
	const mostNamed, leastShare = 3, 0.2 // as many as a sentence bears; of the furthest move, below which a name would distract
	name := func(i int, move float64) string {
		if move < 0 {
			return "smaller " + a.nameOf(i)
		}
		return "larger " + a.nameOf(i)
	}
	if d.Variable >= 0 {
		return name(d.Variable, sign)
	}
	weight := func(i int) float64 {
		return math.Abs(d.Tangent[i]) / cmp.Or(found.Widths[i], math.Abs(a.now.X[i]), 1)
	}
	order := make([]int, len(d.Tangent))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(i, j int) int { return cmp.Compare(weight(j), weight(i)) })
	var names []string
	for _, i := range order[:min(len(order), mostNamed)] {
		if weight(i) >= leastShare*weight(order[0]) {
			names = append(names, name(i, sign*d.Tangent[i]))
		}
	}
	return strings.Join(names, " with ")
}

func isStair(d audit.Direction) bool { return d.Variable >= 0 && d.Finding == scan.Stairs }

// hasStairs leaves out those that come from the rounding of doubles, or of the output.
func hasStairs(at *iterate, found audit.Report) bool {
	const generosity = 100 // roundings of a double, as an ordinary computation may pile up
	explained := max(generosity*numeric.Epsilon*at.norm().Usual(), math.Sqrt(12)*at.noise.RoundingError(at.F))
	return found.Unit > explained && slices.ContainsFunc(found.Directions, isStair)
}

func (a *auditor) warn(at *iterate, found audit.Report) {
	const mostNamed = 4 // as many as a warning bears
	if found.Drift != 0 {
		a.report.warnOfDrift(found.Drift)
	}
	var rounded []string
	for _, d := range found.Directions {
		if isStair(d) && len(rounded) < mostNamed {
			rounded = append(rounded, a.nameOf(d.Variable))
		}
		if d.Variable < 0 && d.Finding == scan.Silent {
			a.report.warn(Redundancy, "f stays the same along "+a.nameDirection(d, 1, found)+", so the minimum is not one point. Fix one of those parameters.")
		}
	}
	if hasStairs(at, found) {
		a.report.warn(RoundedInput, "f moves in steps with "+strings.Join(rounded, ", ")+
			", as if the input were rounded. For a finer result, have the program read more digits.")
	}
}
