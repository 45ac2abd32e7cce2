package probe

import (
	"math"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

// measureParameters scans each axis for its curvature.
func (e *examination) measureParameters(names []string) error {
	const firstWidth = 0.013 // in sizes
	const enough = 1e3       // times the noise, or else |f|
	d, sp := &e.found, e.space
	centre := e.start
	centre.F = d.F
	cuts, err := scan.Widths(stencil.New(e.caller, sp.Dim()), scan.Request{
		At: centre, Along: stencil.Axes{Space: sp, Lengths: numeric.Filled(sp.Dim(), 1.0)}, Goal: scan.Bend,
		Guesses: numeric.Scaled(firstWidth, e.sizes), Noise: d.Noise, Usual: math.Abs(d.F), Enough: max(math.Abs(d.F), enough*d.Noise),
		Limits: func(i int) (float64, float64) { return scan.Limits(sp, i, centre.X[i], e.sizes[i]) },
	})
	if err != nil {
		return err
	}
	d.Inert = []string{}
	for _, name := range names {
		d.Parameters = append(d.Parameters, Parameter{Name: name, Remark: "fixed"})
	}
	for i, cut := range cuts {
		p := &d.Parameters[sp.Position(i)]
		p.describe(cut, d.Noise, e.sizes[i], sp.Stretch(i, centre.X[i]))
		if cut.Finding == scan.Silent {
			d.Inert = append(d.Inert, p.Name)
		}
	}
	return nil
}

var remarks = map[scan.Finding]string{
	scan.Straight: "no curvature seen", scan.Silent: "no effect", scan.Fails: "evaluations fail",
	scan.Stairs: "moves f in steps", scan.Jumps: "makes f jump",
}

// describe converts the cut from the variable to the parameter, which moves stretch times as far.
func (p *Parameter) describe(cut scan.Cut, noise, size, stretch float64) {
	const hiddenBend = 20 // in units of the noise
	p.Remark = remarks[cut.Finding]
	if cut.Finding == scan.Silent || cut.Count < 2 {
		return
	}
	slope, _ := cut.Slope(0)
	p.Slope = new(numeric.Finite(slope / stretch))
	squaredWidth := numeric.Square(cut.Offsets[0] * stretch)
	bend := hiddenBend * noise / squaredWidth
	if cut.Finding == scan.Fits {
		curvature := numeric.Finite(cut.Bend() / squaredWidth)
		bend = math.Abs(curvature)
		p.Curvature = &curvature
		p.Resolution = new(numeric.Finite(math.Sqrt(2 * noise / bend)))
	}
	p.ForwardInterval = new(numeric.Finite(stencil.ForwardInterval(noise, bend)))
	// The curvature is taken to change over one size.
	p.CentralInterval = new(numeric.Finite(stencil.CentralInterval(noise, bend/(size*stretch))))
}
