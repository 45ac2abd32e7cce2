package probe

import (
	"math"
	"slices"

	"fdlm/engine"
)

// axisWidths are the shares of its size by which a parameter is moved, until its curvature shows.
var axisWidths = []float64{0.013, 0.17, 0.93}

func (e *examination) measureParameters(names []string) {
	e.found.Inert = []string{}
	var open []int
	for i, name := range names {
		e.found.Parameters = append(e.found.Parameters, Parameter{Name: name, Remark: "fixed"})
		if e.sizes[i] > 0 {
			open, e.found.Parameters[i].Remark = append(open, i), "evaluations fail"
		}
	}
	const atOnce = 64 // bounds the memory of the points
	for _, width := range axisWidths {
		var stillOpen []int
		for group := range slices.Chunk(open, atOnce) {
			var points [][]float64
			for _, i := range group {
				points = append(points, e.pair(i, width*e.sizes[i])...)
			}
			values := e.evaluate(points)
			for k, i := range group {
				offsets := [2]float64{points[2*k][i] - e.x0[i], points[2*k+1][i] - e.x0[i]}
				if !e.fit(&e.found.Parameters[i], offsets, [2]float64(values[2*k:]), e.sizes[i]) {
					stillOpen = append(stillOpen, i)
				}
			}
		}
		open = stillOpen
	}
	for _, p := range e.found.Parameters {
		if p.Remark == noEffect {
			e.found.Inert = append(e.found.Inert, p.Name)
		}
	}
}

const noEffect = "no effect"

// pair moves parameter i to both sides, or twice to one where a bound is near.
func (e *examination) pair(i int, h float64) [][]float64 {
	axis := make([]float64, len(e.x0))
	axis[i] = 1
	below, above := e.x0[i]-e.settings.Lower[i], e.settings.Upper[i]-e.x0[i]
	if min(below, above) >= h {
		return [][]float64{e.moved(h, axis), e.moved(-h, axis)}
	}
	h = math.Copysign(min(h, max(below, above)), above-below)
	return [][]float64{e.moved(h, axis), e.moved(h/2, axis)}
}

// fit lays a parabola through the two values and f(x0), and reports whether a wider pair is needless.
func (e *examination) fit(p *Parameter, offsets, values [2]float64, size float64) (done bool) {
	level := e.found.Noise
	a, b := offsets[0], offsets[1]
	changeA, changeB := values[0]-e.found.F, values[1]-e.found.F
	curvature := 2 * (changeA/a - changeB/b) / (a - b)
	slope := changeA/a - curvature*a/2
	if math.IsNaN(slope) || math.IsInf(slope, 0) {
		return true
	}
	chance := 4 * epsilon * math.Abs(e.found.F)
	if e.found.Kind == engine.RandomNoise {
		chance = 6 * level
	}
	if max(math.Abs(changeA), math.Abs(changeB)) <= chance {
		*p = Parameter{Name: p.Name, Remark: noEffect}
		return false
	}
	*p = Parameter{Name: p.Name, Slope: &slope}
	bend := math.Abs(curvature)
	if done = bend*math.Abs(a*b) > 20*level; done {
		p.Curvature, p.Resolution = &curvature, new(math.Sqrt(2*level/bend))
	} else {
		bend, p.Remark = max(20*level/math.Abs(a*b), math.SmallestNonzeroFloat64), "no curvature seen"
	}
	// The paper's intervals, taking the curvature to change over one size.
	p.ForwardInterval, p.CentralInterval = new(math.Pow(8, 0.25)*math.Sqrt(level/bend)), new(math.Cbrt(3*level/bend*size))
	return done
}
