package jacobian

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/stencil"
)

// sharp is the response, in e, that is worth going beyond the reach for. It gives a standard error to 1%.
const sharp = 10 * ample

// frame holds the directions of one stencil. They are orthonormal with each variable in its reach.
type frame struct {
	stencil.Directions
	directions []direction
}

// direction is what is expected along one of them. Its norms are weighted ones.
type direction struct {
	dual []float64
	// axis is the variable if it moves that one alone, and otherwise -1.
	axis int
	// slope is the norm of the outputs', and steepest what that would be if the variables did not cancel.
	slope, steepest float64
	// curvature is that of [Difference], and the others are the limits of a scan.
	curvature, narrowest, widest float64
}

func (d *Differencer) requestAt(site Site) stencil.Request {
	e, along := site.Noise, d.frameAt(site)
	intervals := make([]float64, len(site.X))
	for j := range along.directions {
		dir := &along.directions[j]
		dir.narrowest, dir.widest = scan.LimitsAlong(d.Space, site.X, d.Reach(), along.Vectors[j])
		intervals[j] = dir.interval(site, e) * numeric.Jitter(d.Random)
		switch {
		case d.Inert == nil:
		case dir.axis < 0: // further out, the rounding of x would be louder than the noise
			dir.widest = numeric.Clamp(e/numeric.Epsilon/dir.steepest, min(basis.WidestCentral, dir.widest), dir.widest)
		case d.Inert[dir.axis]:
			intervals[j] = basis.InertInterval
			if !d.isScanDue(e) {
				dir.widest = basis.InertInterval
			}
		default:
			dir.widest = basis.WidestCentral
		}
		if d.Inert != nil {
			intervals[j] = min(intervals[j], dir.widest)
		}
		intervals[j] = math.Copysign(intervals[j], numeric.Dot(dir.dual, site.X)) // away from 0
	}
	return stencil.Request{At: site.Point, Along: along, Intervals: intervals, Formula: site.Formula, Noise: e, KeepJumps: true}
}

// frameAt leaves their axes to the variables that have no effect, or lie near a bound.
func (d *Differencer) frameAt(site Site) frame {
	n, reach := len(site.X), d.Reach()
	slopes := numeric.Filled(n, site.Scale) // which stands in before the first stencil
	var turned []int
	for i, column := range d.latest.Columns {
		slopes[i] = numeric.WeightedNorm(column, site.Weights) * reach[i]
		room := min(site.X[i]-d.Space.Lower[i], d.Space.Upper[i]-site.X[i])
		if d.Turns && !d.Inert[i] && room > min(d.moves[i], basis.WidestCentral*reach[i]) {
			turned = append(turned, i)
		}
	}
	units, values := numeric.Identity(n), slices.Clone(slopes)
	if len(turned) > 1 {
		d.turn(site, turned, units, values)
	}
	f := frame{Directions: stencil.Directions{Space: d.Space}}
	for j, unit := range units {
		move := numeric.Products(unit, reach)
		dir := direction{dual: numeric.Quotients(unit, reach), axis: -1, slope: values[j], curvature: d.latest.Curvature(move)}
		dir.steepest = numeric.Dot(numeric.Products(unit, unit), slopes)
		if len(turned) < 2 || !slices.Contains(turned, j) {
			dir.axis = j
		}
		f.Vectors, f.directions = append(f.Vectors, move), append(f.directions, dir)
	}
	return f
}

// turn replaces the axes of those variables by the singular directions among them, and their slopes by the singular values.
func (d *Differencer) turn(site Site, variables []int, units [][]float64, slopes []float64) {
	triangle := d.latest.Triangle(site.Weights, d.Reach())
	among := mat.NewDense(len(units), len(variables), nil)
	for k, i := range variables {
		among.SetCol(k, mat.Col(nil, i, triangle))
	}
	values, vectors := numeric.Singular(among)
	for k, vector := range vectors {
		slopes[variables[k]] = values[k]
		for position, i := range variables {
			units[variables[k]][i] = vector[position]
		}
	}
}

// span is the share of the direction over which the outputs change by no more than their scale, or than it takes to see them clearly.
func (dir direction) span(site Site) float64 {
	if span := numeric.Clear * max(site.Scale, sharp*site.Noise) / dir.slope; span < 1 {
		return span
	}
	return 1
}

// interval balances the noise against the truncation.
func (dir direction) interval(site Site, e float64) float64 {
	const forwardBend, centralBend = 4, 30 // the second differences aimed at, in e: as large as a forward one's noise; plain to see
	const leastBend = 0.3                  // of the slope over one reach: a forward difference cannot check what it assumes
	const caution = 0.7                    // of a balanced central interval, whose third derivative is a guess
	const nearKink = 0.2                   // of the interval: the error of a slope is then a few times larger, and far fewer stencils straddle
	curvature := dir.curvature
	if curvature == 0 || site.IsNearKink { // one that was measured across it means nothing
		curvature = dir.steepest
	}
	interval := math.Sqrt(forwardBend * e / max(curvature, leastBend*dir.steepest))
	if site.Formula == stencil.Central {
		balanced := caution * stencil.CentralInterval(e, curvature*curvature/dir.steepest)
		interval = max(math.Sqrt(centralBend*e/curvature), numeric.Finite(balanced))
	}
	if site.IsNearKink {
		interval *= nearKink
	}
	widest := basis.WidestCentral
	if dir.axis < 0 && dir.curvature > 0 {
		widest = max(widest, sharp*e/dir.slope)
	}
	span := dir.span(site)
	return max(numeric.Clamp(numeric.Finite(interval), site.Least*span, widest*span), dir.narrowest, numeric.Epsilon*span)
}

// Interval is the usual one at the site, in reach.
func (d *Differencer) Interval(site Site) float64 {
	intervals := make([]float64, len(d.latest.Columns))
	for i, column := range d.latest.Columns {
		move := make([]float64, len(intervals))
		move[i] = d.Reach()[i]
		slope := numeric.WeightedNorm(column, site.Weights) * move[i]
		dir := direction{axis: i, slope: slope, steepest: slope, curvature: d.latest.Curvature(move)}
		intervals[i] = dir.interval(site, site.Noise)
	}
	return numeric.Median(intervals)
}
