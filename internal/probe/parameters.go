package probe

import (
	"math"

	"fdlm/internal/parts/flaw"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

// measureParameters scans each axis for its curvature.
func (e *examination) measureParameters(r flaw.Report) error {
	const firstWidth = 0.013 // in sizes
	const enough = 1e3       // times the noise, or else |f|
	const finest = 1e-7      // of the range of f: a closer look costs calls, and shows the same curvature
	d, sp := &e.found, e.space
	centre, guesses := e.at, numeric.Scaled(firstWidth, r.Sizes)
	centre.F = r.F
	for i, isInert := range r.Inert {
		if isInert {
			guesses[i] = 0
		}
	}
	if r.Drift != 0 {
		now, err := gate.At(e.caller, centre.X)
		if err != nil {
			return err
		}
		centre.F, e.caller.drift, e.caller.since = now.F, r.Drift, e.caller.gate.Tally().Issued
	}
	cuts, err := scan.Widths(stencil.New(e.caller, sp.Dim()), scan.Request{
		At: centre, Along: stencil.Axes{Space: sp, Lengths: numeric.Filled(sp.Dim(), 1.0)}, Goal: scan.Bend,
		Guesses: guesses, Noise: max(d.Noise, finest*r.Span), Usual: e.caller.norm.Usual(), Enough: max(math.Abs(d.F), enough*d.Noise),
		Limits: func(i int) (float64, float64) { return scan.Limits(sp, i, centre.X[i], r.Sizes[i]) },
	})
	if err != nil {
		return err
	}
	d.Inert = []string{}
	for _, name := range e.Settings.Names {
		d.Parameters = append(d.Parameters, Parameter{Name: name, Remark: "fixed"})
	}
	for i, cut := range cuts {
		p := &d.Parameters[sp.Position(i)]
		if r.Inert[i] {
			p.Remark, d.Inert = "no effect", append(d.Inert, p.Name)
		} else {
			e.describe(p, i, cut, r.Sizes[i])
		}
	}
	return nil
}

var remarks = map[scan.Finding]string{
	scan.Straight: "no curvature seen", scan.Silent: "no effect on f", scan.Fails: "evaluations fail",
	scan.Stairs: "moves f in steps", scan.Jumps: "makes f jump",
}

// describe converts the cut from the variable to the parameter, which moves stretch times as far.
func (e *examination) describe(p *Parameter, i int, cut scan.Cut, size float64) {
	const hiddenBend = 20 // in units of the noise
	noise, stretch := e.found.Noise, e.space.Stretch(i, e.at.X[i])
	p.Remark = remarks[cut.Finding]
	if cut.Finding == scan.Silent || cut.Count < 2 {
		return
	}
	slope, _ := cut.Slope(0)
	p.Slope = new(numeric.Finite(e.sign() * slope / stretch))
	squaredWidth := numeric.Square(cut.Offsets[0] * stretch)
	bend := hiddenBend * noise / squaredWidth
	if cut.Finding == scan.Fits {
		curvature := numeric.Finite(cut.Bend() / squaredWidth)
		bend = math.Abs(curvature)
		if e.space.IsLog(i) {
			curvature = numeric.Finite(curvature - slope/stretch/stretch)
		}
		p.Curvature = new(e.sign() * curvature)
		p.Resolution = new(numeric.Finite(math.Sqrt(2 * noise / bend)))
	}
	p.ForwardInterval = new(numeric.Finite(stencil.ForwardInterval(noise, bend)))
	// The curvature is taken to change over one size.
	p.CentralInterval = new(numeric.Finite(stencil.CentralInterval(noise, bend/(size*stretch))))
}
