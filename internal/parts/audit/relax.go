package audit

import (
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
)

const (
	mostRounds = 7
	// flatterShare is the most of its curvature that a relaxed curve may have, to replace its original.
	flatterShare = 0.85
)

// scanValleys looks for directions, straight or curved, in which f rises less than the axes suggest.
func (e *examination) scanValleys() error {
	if e.isSpanned() {
		e.valley = newValley(e.spanningCurves())
	} else {
		coupled, err := e.coupledAxes()
		if err != nil || e.Verdict != pending {
			return err
		}
		e.valley = newValley(e.fewCurves(coupled))
	}
	v := e.valley
	if len(v.curves) == 0 {
		return nil
	}
	defer e.listCurves()
	defer e.makeModel()
	guesses := make([]float64, len(v.curves))
	for k, c := range v.curves {
		if c.axis < 0 {
			guesses[k] = 1
		}
		if c.axis < 0 && e.isSpanned() {
			guesses[k] = math.Sqrt(e.Unit / e.Request.Noise)
		}
	}
	if err := e.scanCurves(v.curves, guesses); err != nil {
		return err
	}
	changed := numeric.Filled(len(v.curves), true)
	for round := 1; slices.Contains(changed, true) && e.Verdict == pending; round++ {
		e.listCurves()
		e.OnProgress(e.Directions)
		if err := e.measureCorners(changed); err != nil || e.Verdict != pending {
			return err
		}
		firm, soft := v.split()
		if round == mostRounds {
			for _, k := range soft {
				v.curves[k].isUnsettled = true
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

func (e *examination) listCurves() {
	e.Directions = e.Directions[:len(e.axes)]
	for _, c := range e.valley.curves {
		if c.axis < 0 || c.isUnsettled {
			e.Directions = append(e.Directions, c.direction())
		}
	}
}

func (e *examination) scanCurves(all []curve, guesses []float64) error {
	limits := func(k int) (float64, float64) { return e.limitsAlong(all[k]) }
	seen, err := e.examine(curves{e.Space, all}, guesses, limits)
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

// relax replaces each soft curve by one along the valley's floor, if that proves flatter. It marks those replaced.
func (e *examination) relax(firm, soft []int) (changed []bool, err error) {
	const firstWidening = 2
	v := e.valley
	changed = make([]bool, len(v.curves))
	trials := slices.Clone(v.curves)
	guesses := make([]float64, len(trials))
	for _, k := range soft {
		trials[k] = v.relaxed(k, firm, e.Unit)
		guesses[k] = firstWidening
	}
	before := slices.Clone(trials)
	if err := e.scanCurves(trials, guesses); err != nil {
		return nil, err
	}
	for _, k := range soft {
		widening := numeric.Norm(trials[k].tangent) / numeric.Norm(before[k].tangent)
		isFlatter := trials[k].isUsable() && trials[k].rise() < flatterShare*widening*widening*v.curves[k].rise()
		if isFlatter || !trials[k].isUsable() && trials[k].cut.Finding != scan.Unscanned {
			v.curves[k] = trials[k]
			changed[k] = true
		} else {
			v.curves[k].isFinal = true
		}
	}
	return changed, nil
}
