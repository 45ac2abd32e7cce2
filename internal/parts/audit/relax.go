package audit

import (
	"math"
	"slices"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

const (
	mostRounds = 7
	// flatterShare is the most of its curvature that a relaxed line may have, to replace its original.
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
	v := e.crossTerms
	if len(v.lines) == 0 {
		return nil
	}
	defer e.listLines()
	guesses := make([]float64, len(v.lines))
	for k, c := range v.lines {
		if c.axis < 0 {
			guesses[k] = 1
		}
		if c.axis < 0 && e.isSpanned() {
			guesses[k] = math.Sqrt(e.Unit / e.Request.Noise)
		}
	}
	if err := e.scanLines(v.lines, guesses); err != nil {
		return err
	}
	changed := numeric.Filled(len(v.lines), true)
	for round := 1; slices.Contains(changed, true) && e.Verdict == pending; round++ {
		e.listLines()
		e.OnProgress(e.Directions)
		if err := e.measureCorners(changed); err != nil || e.Verdict != pending {
			return err
		}
		firm, soft := v.split()
		if round == mostRounds {
			for _, k := range soft {
				v.lines[k].isUnsettled = true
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
	for _, c := range e.crossTerms.lines {
		if c.axis < 0 || c.isUnsettled {
			e.Directions = append(e.Directions, c.direction())
		}
	}
}

func (e *examination) scanLines(all []line, guesses []float64) error {
	along := stencil.Directions{Space: e.Space}
	for _, c := range all {
		along.Vectors = append(along.Vectors, c.tangent)
	}
	seen, err := e.examine(along, guesses, func(k int) (float64, float64) { return scan.LimitsAlong(e.Space, e.centre.X, e.Reach, all[k].tangent) })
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
	v := e.crossTerms
	changed = make([]bool, len(v.lines))
	trials := slices.Clone(v.lines)
	guesses := make([]float64, len(trials))
	for _, k := range soft {
		trials[k] = v.relaxed(k, firm, e.Unit)
		bend := v.following(k, firm, v.pull[k], e.Unit)
		v.lines[k].isBent = v.lines[k].isBent || basis.Extent(bend, e.Reach) > leastBend*basis.Extent(trials[k].tangent, e.Reach)
		trials[k].isBent = v.lines[k].isBent
		guesses[k] = firstWidening
	}
	before := slices.Clone(trials)
	if err := e.scanLines(trials, guesses); err != nil {
		return nil, err
	}
	for _, k := range soft {
		widening := numeric.Norm(trials[k].tangent) / numeric.Norm(before[k].tangent)
		isFlatter := trials[k].isUsable() && trials[k].rise() < flatterShare*widening*widening*v.lines[k].rise()
		if isFlatter || !trials[k].isUsable() && trials[k].cut.Finding != scan.Unscanned {
			v.lines[k] = trials[k]
			changed[k] = true
		} else {
			v.lines[k].isFinal = true
		}
	}
	return changed, nil
}
