package audit

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
)

// curve is the path x + t·tangent + t²·bend. Once it is scanned, t = 1 is its natural width.
type curve struct {
	tangent, bend []float64
	// axis is the variable if the curve is that one's axis, and otherwise -1.
	axis  int
	cut   scan.Cut
	sides [2]scan.Side
	// isFinal is true once a flatter curve was looked for in vain, and isUnsettled if there was always one.
	isFinal, isUnsettled bool
	// isKinked is true if f rises along it as on a cone, and not as on a parabola.
	isKinked bool
}

func straight(tangent []float64, axis int) curve {
	return curve{tangent: tangent, bend: make([]float64, len(tangent)), axis: axis}
}

// addTo moves z by the curve's displacement at t.
func (c *curve) addTo(z []float64, t float64) {
	floats.AddScaled(z, t, c.tangent)
	floats.AddScaled(z, t*t, c.bend)
}

// adopt takes in a scan, and rescales the curve to its width.
func (c *curve) adopt(cut scan.Cut, sides [2]scan.Side) {
	c.cut, c.sides = cut, sides
	if cut.Count == 0 || cut.Finding == scan.Silent {
		return
	}
	width := cut.Offsets[0]
	c.tangent = numeric.Scaled(width, c.tangent)
	c.bend = numeric.Scaled(width*width, c.bend)
	for k := range 2 {
		c.cut.Offsets[k] /= width
		c.sides[k].Offset /= width
	}
	if width < 0 {
		slices.Reverse(c.sides[:])
	}
}

func (c *curve) direction() Direction {
	return Direction{Variable: -1, Tangent: c.tangent, Finding: c.cut.Finding, Sides: c.sides, IsUnsettled: c.isUnsettled}
}

// rise is the mean of the two sides, or the one that there is.
func (c *curve) rise() float64 {
	if c.cut.IsCentral() {
		return (c.cut.Changes[0] + c.cut.Changes[1]) / 2
	}
	return c.cut.Changes[0]
}

// isUsable reports whether the curve has a rise that cross terms can be compared with.
func (c *curve) isUsable() bool {
	return c.cut.HasWidth() && c.rise() > 0
}

// change is that of f at t = 1 or -1.
func (c *curve) change(t float64) float64 {
	if t > 0 {
		return c.cut.Changes[0]
	}
	return c.cut.Changes[1]
}

// curves is a [stencil.Frame].
type curves struct {
	space *space.Space
	all   []curve
}

func (f curves) Room(x []float64, j int) (back, ahead float64) {
	return f.space.Room(x, f.all[j].tangent)
}

func (f curves) Exact(_ []float64, _ int, offset float64) float64 { return offset }

func (f curves) Batch(x []float64, probes []stencil.Probe) gate.Batch {
	return gate.Points(len(probes), func(k int, z []float64) {
		copy(z, x)
		f.all[probes[k].Direction].addTo(z, probes[k].Offset)
		clampTo(f.space, z)
	})
}

func clampTo(sp *space.Space, z []float64) {
	for i := range z {
		z[i] = sp.Clamp(i, z[i])
	}
}

// informedReach is how many times its reach a combined direction moves a variable at most, for an informed solver.
const informedReach = 3

// limitsAlong keeps each variable within its own widest, and moves at least one by its narrowest.
func (e *examination) limitsAlong(c curve) (narrowest, widest float64) {
	narrowest, widest = math.Inf(1), math.Inf(1)
	for i, move := range c.tangent {
		least, most := e.limits(i)
		if e.IsInformed {
			most = min(most, informedReach*max(e.Reach[i], 10*e.Report.Widths[i]))
		}
		narrowest = min(narrowest, least/math.Abs(move))
		widest = min(widest, most/math.Abs(move), math.Sqrt(most/math.Abs(c.bend[i])))
	}
	return narrowest, max(narrowest, widest)
}

// isFree reports whether variable i can be moved both ways, and f responds to it.
func (e *examination) isFree(i int) bool {
	cut := e.axes[i]
	return cut.HasWidth() && cut.Offsets[0]*cut.Offsets[1] < 0
}

func (e *examination) axisCurve(i int) curve {
	c := straight(make([]float64, len(e.axes)), i)
	c.tangent[i] = 1
	c.adopt(e.axes[i], e.Directions[i].Sides)
	return c
}

// spanningCurves has a curve for each variable: its axis if it is not free, and otherwise a hint that moves only free ones.
func (e *examination) spanningCurves() []curve {
	hints := make([][]float64, len(e.Hints))
	for j, hint := range e.Hints {
		hints[j] = slices.Clone(hint)
	}
	free := 0
	for i := range e.axes {
		if e.isFree(i) {
			free++
		} else {
			hints = eliminate(hints, i)
		}
	}
	isUseful := free > 1 && len(hints) == free && !slices.ContainsFunc(hints, isVoid)
	all := make([]curve, len(e.axes))
	for i := range all {
		all[i] = e.axisCurve(i)
		if e.isFree(i) && isUseful {
			all[i] = straight(hints[0], -1)
			hints = hints[1:]
		}
	}
	return all
}

func isVoid(v []float64) bool { return numeric.Largest(v) == 0 || !numeric.AllFinite(v) }

// eliminate turns the vectors until only one of them moves variable i, and drops that one.
func eliminate(vectors [][]float64, i int) [][]float64 {
	last := vectors[len(vectors)-1]
	others := vectors[:len(vectors)-1]
	for _, v := range others {
		sin, cos := math.Sincos(math.Atan2(v[i], last[i]))
		for k := range v {
			last[k], v[k] = cos*last[k]+sin*v[k], cos*v[k]-sin*last[k]
		}
		v[i] = 0
	}
	return others
}
