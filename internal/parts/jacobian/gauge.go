package jacobian

import (
	"math"
	"math/rand/v2"
	"slices"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/scan"
	"fdlm/internal/parts/space"
	"fdlm/internal/parts/stencil"
)

// These are in e.
const (
	// The second difference that a forward and a central interval aim at.
	forwardBend, centralBend = 4.0, 30.0
	// A response is none below faint, will do above plain, and is aimed at ample.
	faint, plain, ample = 2.5, 6.0, 20.0
)

// These are in sizes.
const narrowest, widestForward, widestCentral = 1e-10, 0.3, 0.4

// Site is a point, and how its outputs are to be weighed.
type Site struct {
	gate.Point
	// Weights makes the outputs comparable, and Noise is e.
	Weights []float64
	Noise   float64
	// Least is the narrowest interval, in sizes. It guards against a noise that has not been measured yet.
	Least   float64
	Formula stencil.Formula
	// DoubtsSizes lets an interval, and its size, grow without limit while nothing shows, as they do at the start.
	DoubtsSizes bool
}

// Gauge chooses each variable's interval, and keeps its size.
type Gauge struct {
	space *space.Space
	// stencil holds the slopes' values, and probe those that only try a size.
	stencil, probe *stencil.Stencil
	random         *rand.Rand
	axes           []axis
	// foreseen holds the stencils that have been taken ahead.
	foreseen []stencil.Request
}

// axis is what is known along one variable. Its norms are weighted ones.
type axis struct {
	// base is the least size. size follows the variable's value from there.
	base, size float64
	// interval is the latest, slope the column's norm, and curvature that of its derivative, or 0 before a central difference.
	interval, slope, curvature float64
	// isBent is true if the curvature stood clear of the noise. Otherwise it is a limit.
	isBent, isInert bool
}

// NewGauge guesses the sizes from the start.
func NewGauge(sp *space.Space, newStencil func() *stencil.Stencil, random *rand.Rand) *Gauge {
	g := &Gauge{space: sp, stencil: newStencil(), probe: newStencil(), random: random, axes: make([]axis, sp.Dim())}
	for j, z := range sp.Start {
		g.axes[j].base = math.Abs(z)
		if z == 0 || sp.HasUnit(j) {
			g.axes[j].base = 1
		}
	}
	g.MoveTo(sp.Start)
	return g
}

func (g *Gauge) each(figure func(axis) float64) []float64 {
	figures := make([]float64, len(g.axes))
	for j, a := range g.axes {
		figures[j] = figure(a)
	}
	return figures
}

// Intervals has those of the latest stencil.
func (g *Gauge) Intervals() []float64 { return g.each(func(a axis) float64 { return a.interval }) }

// Inert marks the variables that have changed no output.
func (g *Gauge) Inert() []bool {
	inert := make([]bool, len(g.axes))
	for j, a := range g.axes {
		inert[j] = a.isInert
	}
	return inert
}

// Suited is the usual interval, in sizes, for that noise.
func (g *Gauge) Suited(formula stencil.Formula, noise float64) float64 {
	return numeric.Median(g.each(func(a axis) float64 { return a.suited(Site{Noise: noise, Formula: formula}) / a.size }))
}

func (a axis) suited(site Site) float64 {
	// Forward differences assume leastBend of the slope's change over one size. A central interval is caution of the balanced one, and grows by at most growth.
	const leastBend, caution, growth = 0.3, 0.7, 10
	if a.isInert {
		return widestCentral * a.size
	}
	e := site.Noise
	curvature := a.curvature
	if curvature == 0 {
		curvature = a.slope / a.size
	}
	interval, widest := math.Sqrt(forwardBend*e/max(curvature, a.slope/a.size*leastBend)), widestForward
	if site.Formula == stencil.Central {
		balanced := caution * stencil.CentralInterval(e, curvature/a.slope*curvature)
		interval, widest = max(math.Sqrt(centralBend*e/curvature), numeric.Finite(balanced)), widestCentral
		if a.interval > 0 && a.curvature > 0 {
			interval = min(interval, growth*a.interval)
		}
	}
	return numeric.Clamp(numeric.Finite(interval), max(narrowest, site.Least)*a.size, widest*a.size)
}

// Measure takes the stencil. Where the outputs hardly respond it widens the interval, and the variable's size with it.
func (g *Gauge) Measure(site Site) (Model, error) {
	isFirst := g.axes[0].interval == 0
	g.shrinkTo(site)
	intervals := g.intervalsAt(site)
	g.foreseen = nil
	g.stencil.ForgetLowest()
	for round := 0; numeric.Largest(intervals) > 0; round++ {
		err := g.stencil.Measure(stencil.Request{At: site.Point, Along: g.frame(), Intervals: intervals, Formula: site.Formula, KeepJumps: true})
		if err != nil {
			return Model{}, err
		}
		for j, asked := range intervals {
			if asked != 0 {
				intervals[j] = math.Copysign(g.nextInterval(site, j, math.Abs(asked), round), asked)
			}
		}
	}
	model := g.read(site)
	if isFirst || site.DoubtsSizes {
		return model, g.enlargeFeeble(site, &model)
	}
	return model, nil
}

// Foresee has the site's stencil taken with the next batch. [Gauge.Measure] then begins with its intervals.
func (g *Gauge) Foresee(site Site) {
	if g.HasForeseen(site.X, site.Formula) {
		return
	}
	axes := slices.Clone(g.axes)
	g.shrinkTo(site)
	request := stencil.Request{At: gate.Point{X: slices.Clone(site.X)}, Along: g.frame(), Intervals: g.intervalsAt(site), Formula: site.Formula}
	g.axes = axes
	g.foreseen = append(g.foreseen, request)
	g.stencil.Foresee(request)
}

// HasForeseen reports whether it has done so since the last [Gauge.Measure].
func (g *Gauge) HasForeseen(x []float64, formula stencil.Formula) bool {
	return g.recall(x, formula) != nil
}

func (g *Gauge) recall(x []float64, formula stencil.Formula) *stencil.Request {
	for k, request := range g.foreseen {
		if request.Formula == formula && slices.Equal(request.At.X, x) {
			return &g.foreseen[k]
		}
	}
	return nil
}

func (g *Gauge) intervalsAt(site Site) []float64 {
	request := g.recall(site.X, site.Formula)
	if request != nil {
		return request.Intervals
	}
	intervals := make([]float64, len(g.axes))
	for j, a := range g.axes {
		if a.interval == 0 { // the outputs' own size stands in for the slope
			a.slope = numeric.WeightedNorm(site.Rest, site.Weights) / a.size
		}
		intervals[j] = math.Copysign(a.suited(site)*numeric.Jitter(g.random), site.X[j])
	}
	return intervals
}

func (g *Gauge) frame() stencil.Axes {
	return stencil.Axes{Space: g.space, Lengths: numeric.Filled(len(g.axes), 1.0)}
}

// nextInterval is 0 once the latest will do.
func (g *Gauge) nextInterval(site Site, j int, asked float64, round int) float64 {
	a, ray := &g.axes[j], g.stencil.Rays()[j]
	response := g.response(j, site.Weights)
	_, widest := scan.Limits(g.space, j, site.X[j])
	isKnown := a.interval > 0 && (!site.DoubtsSizes || a.isInert)
	if isKnown {
		widest = widestForward * a.size
	}
	isHemmedIn := ray.Width() < asked/2
	if response >= plain*site.Noise || isHemmedIn || asked >= widest/2 {
		a.isInert = response <= faint*site.Noise && (a.isInert || !isKnown)
		if response >= plain*site.Noise && !isKnown {
			a.base = max(a.base, ray.Width())
		}
		return 0
	}
	if response > faint*site.Noise {
		return min(asked*ample*site.Noise/response, widest)
	}
	return min(asked*scan.Leap(round+1), widest)
}

// response is the larger change of the outputs along the axis.
func (g *Gauge) response(j int, weights []float64) float64 {
	return max(numeric.WeightedNorm(g.stencil.Combine(j, [2]float64{1, 0}), weights), numeric.WeightedNorm(g.stencil.Combine(j, [2]float64{0, 1}), weights))
}

func (g *Gauge) read(site Site) Model {
	const ofEstimate = 0.3 // the third derivative is guessed from the first two, and mostly too high
	n := len(g.axes)
	m := Model{
		X: slices.Clone(site.X), Outputs: slices.Clone(site.Rest), Draws: 1, IsCentral: true, IsComplete: g.stencil.Complete(),
		Columns: make([][]float64, n), Sensitivities: make([]float64, n), Truncations: make([]float64, n),
	}
	for j, ray := range g.stencil.Rays() {
		a := &g.axes[j]
		if ray.Count == 0 || a.isInert {
			m.Columns[j] = make([]float64, len(site.Rest))
			a.interval = max(a.interval, ray.Width())
			continue
		}
		m.Columns[j] = numeric.FiniteCopy(g.stencil.Combine(j, ray.SlopeWeights()))
		_, m.Sensitivities[j] = ray.Slope(0)
		a.interval = ray.Width()
		a.slope = numeric.WeightedNorm(m.Columns[j], site.Weights)
		if ray.Count == 1 {
			m.IsCentral = false
			m.Truncations[j] = max(a.curvature, a.slope/a.size) * a.interval / 2
			continue
		}
		weights := ray.CurvatureWeights()
		ofNoise := stencil.Sensitivity(weights) * site.Noise
		curvature := numeric.WeightedNorm(g.stencil.Combine(j, weights), site.Weights)
		a.isBent = curvature > 2*ofNoise
		a.curvature = numeric.Finite(max(curvature, ofNoise))
		if a.isBent {
			m.Truncations[j] = numeric.Finite(ofEstimate * min(numeric.Square(a.curvature*a.interval)/a.slope/6, a.curvature*a.interval))
		}
	}
	g.MoveTo(site.X)
	return m
}

// Curvature is the second derivative, along variable j, of the outputs' sum with those factors, and its
// error for a noise of 1 in that sum. The error is infinite unless the latest stencil had two values there.
func (g *Gauge) Curvature(j int, factors []float64) (curvature, sensitivity float64) {
	ray := g.stencil.Rays()[j]
	if ray.Count < 2 {
		return 0, math.Inf(1)
	}
	weights := ray.CurvatureWeights()
	return numeric.Finite(numeric.Dot(g.stencil.Combine(j, weights), factors)), stencil.Sensitivity(weights)
}

// Points lists the latest stencil's points, with their outputs.
func (g *Gauge) Points(centre gate.Point) []gate.Point {
	var points []gate.Point
	for j, ray := range g.stencil.Rays() {
		for k := range ray.Count {
			var only [2]float64
			only[k] = 1
			p := gate.Point{X: slices.Clone(centre.X), F: centre.F + ray.Changes[k], Rest: numeric.Sum(centre.Rest, g.stencil.Combine(j, only))}
			p.X[j] = g.space.Clamp(j, p.X[j]+ray.Offsets[k])
			points = append(points, p)
		}
	}
	return points
}

// Lowest is the stencil's point with the least f.
func (g *Gauge) Lowest() gate.Point { return g.stencil.Lowest() }

// Bend is the weighted norm of the outputs' second derivatives along variable j, or a limit on it, or 0.
func (g *Gauge) Bend(j int) float64 { return g.axes[j].curvature }
