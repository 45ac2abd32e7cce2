package audit

import (
	"slices"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

const (
	// mostRounds is a judgement: each round costs corners and scans, and a valley that still flattens is left open.
	mostRounds = 7
	// flatterShare is the most of its curvature that a relaxed line may have, to replace its original. A smaller gain may be noise.
	flatterShare = 0.85
)

// scanValleys looks for directions in which f rises less than the axes suggest.
func (e *examination) scanValleys() error {
	if e.isSpanned() {
		e.crossTerms = newCrossTerms(e.spanningLines())
	} else {
		coupled, err := e.coupledAxes()
		if err != nil || e.Verdict != pending {
			return err
		}
		e.crossTerms = newCrossTerms(e.fewLines(coupled))
	}
	ct := e.crossTerms
	if len(ct.lines) == 0 {
		return nil
	}
	defer e.listLines()
	guesses := make([]float64, len(ct.lines))
	for k, l := range ct.lines {
		if l.axis < 0 {
			guesses[k] = 1
		}
		if l.axis < 0 && e.isSpanned() {
			guesses[k] = e.widening()
		}
	}
	foretold := 0.0
	if e.isSpanned() {
		foretold = Rise * e.Unit
	}
	if err := e.scanLines(ct.lines, guesses, foretold); err != nil {
		return err
	}
	changed := numeric.Filled(len(ct.lines), true)
	for round := 1; slices.Contains(changed, true) && e.Verdict == pending; round++ {
		e.listLines()
		e.OnProgress(e.Directions)
		if err := e.measureCorners(changed); err != nil || e.Verdict != pending {
			return err
		}
		firm, soft := ct.split()
		if e.IsHasty && len(soft) > 0 {
			e.Verdict = Deferred
			return nil
		}
		if round == mostRounds {
			for _, k := range soft {
				ct.lines[k].isUnsettled = true
			}
			break
		}
		var err error
		changed, err = e.relax(firm, soft)
		if err != nil {
			return err
		}
	}
	return nil
}

func (e *examination) listLines() {
	e.Directions = e.Directions[:len(e.axes)]
	for _, l := range e.crossTerms.lines {
		if l.axis < 0 || l.isUnsettled {
			e.Directions = append(e.Directions, l.direction())
		}
	}
}

func (e *examination) scanLines(all []line, guesses []float64, foretold float64) error {
	along := stencil.Directions{Space: e.Space}
	for _, l := range all {
		along.Vectors = append(along.Vectors, l.tangent)
	}
	seen, err := e.examine(along, guesses, foretold, func(k int) (float64, float64) { return scan.LimitsAlong(e.Space, e.centre.X, e.Reach, all[k].tangent) })
	if err != nil {
		return err
	}
	for k, guess := range guesses {
		if guess > 0 {
			all[k].adopt(seen.cuts[k], seen.sides[k])
		}
	}
	return nil
}

// relax replaces each soft line by one along the valley's floor, if that proves flatter. It marks those replaced.
func (e *examination) relax(firm, soft []int) (changed []bool, err error) {
	const firstWidening = 2 // a line that needed relaxing is at least that much flatter
	const leastBend = 0.005 // of the tangent: with 0.02, a tenth of the twisting valleys pass for minima
	ct := e.crossTerms
	changed = make([]bool, len(ct.lines))
	trials := slices.Clone(ct.lines)
	guesses := make([]float64, len(trials))
	for _, k := range soft {
		trials[k] = ct.relaxed(k, firm, e.Unit)
		bend := ct.following(k, firm, ct.pull[k], e.Unit)
		ct.lines[k].isBent = ct.lines[k].isBent || basis.Extent(bend, e.Reach) > leastBend*basis.Extent(trials[k].tangent, e.Reach)
		trials[k].isBent = ct.lines[k].isBent
		guesses[k] = firstWidening
	}
	before := slices.Clone(trials)
	if err := e.scanLines(trials, guesses, 0); err != nil {
		return nil, err
	}
	for _, k := range soft {
		widening := numeric.Norm(trials[k].tangent) / numeric.Norm(before[k].tangent)
		isFlatter := trials[k].isUsable() && trials[k].rise() < flatterShare*widening*widening*ct.lines[k].rise()
		if isFlatter || !trials[k].isUsable() && trials[k].cut.Finding != scan.Unscanned {
			ct.lines[k] = trials[k]
			changed[k] = true
		} else {
			ct.lines[k].isFinal = true
		}
	}
	return changed, nil
}
