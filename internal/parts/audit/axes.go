package audit

import (
	"math"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

// Rise is what a solver's guesses aim for, in e: the middle of what a scan accepts.
const Rise = 25.0

// usualRise is the rise at a direction's natural width, in e: about what a scan aims at, which gives a bend to some 6%.
const usualRise = 20.0

// scanAxes scans each variable alone. Where one moves f only in stairs, nothing finer counts for the others either.
func (e *examination) scanAxes() error {
	const attempts = 2 // the second is for the coarser unit that stairs have set
	n := e.Space.Dim()
	along := stencil.Axes{Space: e.Space, Lengths: numeric.Filled(n, 1.0)}
	guesses := numeric.Scaled(e.widening(), e.Request.Widths)
	e.axes = make([]scan.Cut, n)
	e.Directions = make([]Direction, n)
	for i := range e.Directions {
		e.Directions[i].Variable = i
		if guesses[i] == 0 {
			guesses[i] = e.Reach[i] * numeric.Jitter(e.Random)
		}
	}
	e.OnProgress(e.Directions)
	foretold := Rise * e.Unit
	for range attempts {
		seen, err := e.examine(along, guesses, foretold, e.limits)
		if err != nil {
			return err
		}
		stair := 0.0
		for i, cut := range seen.cuts {
			if guesses[i] > 0 {
				e.axes[i] = cut
				e.Directions[i].Finding = cut.Finding
				e.Directions[i].Sides = seen.sides[i]
			}
			if cut.HasWidth() {
				e.Report.Widths[i] = cut.Width()
			}
			if cut.HasWidth() && cut.Finding != scan.Fits && e.Directions[i].IsClosed() {
				stair = max(stair, cut.Response()/usualRise)
			}
		}
		e.OnProgress(e.Directions)
		if stair <= e.Unit || e.Verdict != pending {
			return nil
		}
		e.Unit, foretold = stair, 0
		for i, cut := range e.axes {
			guesses[i] = 0
			if cut.Finding != scan.Silent && cut.Count > 0 && cut.Response() < 2*scan.Clear*stair {
				guesses[i] = cut.Width() * math.Sqrt(usualRise*stair/cut.Response())
			}
		}
	}
	return nil
}

// widening is how many times wider than the solver's guesses a direction must be, to rise as much in the audit's unit.
func (e *examination) widening() float64 {
	return math.Sqrt(e.Unit / max(e.Request.Noise, e.Negligible))
}
