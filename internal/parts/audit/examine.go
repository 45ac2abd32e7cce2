package audit

import (
	"math"
	"slices"

	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

// look is what is known of some directions.
type look struct {
	cuts  []scan.Cut
	sides [][2]scan.Side
}

// examine scans the directions that have a guess, and follows their sides. A fall that proves
// real settles the verdict. After one that does not, its direction is scanned again. foretold is that of a [scan.Request].
func (e *examination) examine(along stencil.Frame, guesses []float64, foretold float64, limits func(j int) (float64, float64)) (look, error) {
	const attempts = 4 // a false fall is rare, so more in a row would be no flukes
	known := look{make([]scan.Cut, len(guesses)), make([][2]scan.Side, len(guesses))}
	request := scan.Request{Along: along, Goal: scan.Change, Guesses: slices.Clone(guesses), Limits: limits, Noise: e.Unit, Usual: e.Usual, Foretold: foretold}
	for range attempts {
		request.At = e.centre
		latest, err := e.lookOnce(request)
		if err != nil {
			return look{}, err
		}
		request.Foretold = 0 // later guesses are not the model's
		known.takeIn(latest, request.Guesses)
		fall := latest.deepest()
		if fall.change < -scan.Clear*e.Unit {
			err = e.pursueProbe(along, fall)
		}
		if err != nil || e.Verdict != pending || slices.Max(request.Guesses) == 0 {
			return known, err
		}
	}
	return known, nil
}

// lookOnce spares the sides if a scan has already met a fall.
func (e *examination) lookOnce(request scan.Request) (look, error) {
	cuts, err := scan.Widths(e.stencil, request)
	if err != nil {
		return look{}, err
	}
	if slices.ContainsFunc(cuts, func(cut scan.Cut) bool { return cut.Finding == scan.Falls }) {
		return look{cuts: cuts}, nil
	}
	sides, err := scan.Sides(e.source, request, cuts)
	return look{cuts, sides}, err
}

// takeIn keeps what was scanned, and leaves a guess only for the directions that are not finished.
func (l *look) takeIn(latest look, guesses []float64) {
	const another = 1.5 // a width that cannot meet the same fluke
	for j, cut := range latest.cuts {
		if cut.Finding == scan.Unscanned {
			continue
		}
		l.cuts[j] = cut
		if cut.Count > 0 {
			guesses[j] = another * cut.Width()
		}
		if latest.sides == nil {
			continue
		}
		l.sides[j] = latest.sides[j]
		if l.sides[j][0].Ending != scan.Fall && l.sides[j][1].Ending != scan.Fall {
			guesses[j] = 0
		}
	}
}

// fall is the lowest of some probes.
type fall struct {
	stencil.Probe
	change float64
}

func (l look) deepest() fall {
	deepest := fall{change: math.Inf(1)}
	consider := func(direction int, offset, change float64) {
		if change < deepest.change {
			deepest = fall{stencil.Probe{Direction: direction, Offset: offset}, change}
		}
	}
	for j, cut := range l.cuts {
		for k := range cut.Count {
			consider(j, cut.Offsets[k], cut.Changes[k])
		}
	}
	for j, pair := range l.sides {
		for _, side := range pair {
			consider(j, side.Offset, side.Change)
		}
	}
	return deepest
}
