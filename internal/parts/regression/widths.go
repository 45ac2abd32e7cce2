package regression

import (
	"math"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

// Scan finds the widths for a noise that is too loud for the other method to have found them, and begins along the axes.
// A start says little about a variable's size, least of all one of 0.
func (r *Regression) Scan(at gate.Point, reach []float64) error {
	const clearChange, firstBend = 3.5, 2.5 // in the noise: what a width is to show, and the curvature that is supposed over it; tuned
	n, noise := len(at.X), r.NoiseOf(r.Spreads)
	request := scan.Request{
		At: at, Along: stencil.Axes{Space: r.Space, Lengths: reach}, Goal: scan.Bend, Guesses: numeric.Filled(n, widestShare),
		Noise: noise, Usual: math.Abs(at.F), Enough: scan.Clear * noise,
		Limits: func(i int) (narrowest, widest float64) {
			narrowest, widest = scan.Limits(r.Space, i, at.X[i], reach[i])
			return narrowest / reach[i], widest / reach[i]
		},
	}
	if !r.isPlain {
		request.Summary = func(_ int, ray stencil.Ray) stencil.Ray { return r.summary(ray, noise) }
	}
	cuts, err := scan.Widths(stencil.New(r.Source, n), request)
	if err != nil {
		return err
	}
	r.start.Widths, r.start.Moves = make([]float64, n), numeric.Identity(n)
	for i, cut := range cuts {
		width := request.Guesses[i]
		if cut.Response() >= request.Enough {
			width = min(cut.Width(), cut.Parabola().Distance(clearChange*noise))
		} else if numeric.IsFinite(r.Space.Width(i)) {
			width = max(width, min(cut.Width(), r.Space.Width(i)*boxShare/reach[i]))
		}
		r.start.Widths[i] = width * reach[i]
		r.start.Moves[i][i] = r.start.Widths[i] / math.Sqrt(2*firstBend*noise)
	}
	r.widths = slices.Clone(r.start.Widths)
	return nil
}

// summary makes one response of the random outputs: the root mean square of their changes, each in its own noise, times that noise.
func (r *Regression) summary(ray stencil.Ray, noise float64) stencil.Ray {
	for side := range ray.Count {
		var changes []float64
		for i, change := range ray.Rest[side] {
			if r.IsRandom(i) && r.Spreads[i] > 0 {
				changes = append(changes, change/r.Spreads[i])
			}
		}
		size := numeric.Finite(noise * numeric.Norm(changes) / math.Sqrt(float64(len(changes))))
		ray.Changes[side] = math.Copysign(size, ray.Offsets[side])
	}
	return ray
}

// Scanned has those widths.
func (r *Regression) Scanned() []float64 { return r.start.Widths }

// resize lets a stencil reach further in the variables that still change too little to be seen, and less far in those that now change too much.
func (r *Regression) resize() {
	const faint, glaring, pace = 0.25, 5, 1.2 // of the rise; in the noise between seeds; for each round. All tuned.
	const furthest = 100                      // times the first width, which ends the widening of a variable without effect
	gradient, _ := r.Gradient()
	slopes := r.along(gradient)
	for i, width := range r.caps(r.X) {
		// The other variables follow, as they would along a valley.
		var give, shift float64
		for j, a := range r.axes {
			give += a.move[i] * a.move[i] / a.raised()
			shift += a.move[i] * slopes[j] / a.raised()
		}
		change := (math.Abs(shift)*width + width*width/2) / give
		if change < faint*r.frame.rise {
			r.widths[i] = min(width*pace, furthest*r.start.Widths[i])
		} else if change > glaring*r.NoiseOf(r.Spreads) {
			r.widths[i] /= pace
		}
	}
}
