package minima

import (
	"math"

	"fdlm/internal/parts/numeric"
)

var (
	inf    = math.Inf(1)
	square = numeric.Square
)

// All lists nine fits, three plain values and two designs.
func All() []Problem { return append(fits(), others()...) }

// curve is a model with the rows that it is fitted to: so many, up to that end.
type curve struct {
	model        func(b []float64, t float64) float64
	rows         int
	end, scatter float64
	// isUneven takes the rows at random times, as observations are.
	isUneven bool
}

// fit draws the data from the best parameters. They are the same in every run.
func (c curve) fit(p Problem) Problem {
	random, times := numeric.Stream(uint64(c.rows), uint64(len(p.Name))), make([]float64, c.rows)
	for i := range times {
		times[i] = c.end * float64(i) / float64(c.rows-1)
		if c.isUneven {
			times[i] = c.end * random.Float64()
		}
	}
	p.outputs = func(b []float64) []float64 {
		predictions := make([]float64, len(times))
		for i, t := range times {
			predictions[i] = c.model(b, t)
		}
		return predictions
	}
	p.observed, p.scale = p.outputs(p.Best), c.scatter
	for i := range p.observed {
		p.observed[i] += c.scatter * random.NormFloat64()
	}
	return p
}

func gaussian(t, height, centre, width float64) float64 {
	return height * math.Exp(-square((t-centre)/width)/2)
}

func fits() []Problem {
	sine := func(b []float64, t float64) float64 { return b[0]*math.Sin(b[1]*t+b[2]) + b[3] }
	ringing := func(b []float64, t float64) float64 { return b[0] * math.Exp(-b[1]*t) * math.Cos(b[2]*t+b[3]) }
	orbit := func(b []float64, t float64) float64 {
		sin, cos := math.Sincos(2 * math.Pi * t / b[0])
		return b[1]*sin + b[2]*cos
	}
	twoPeaks := func(b []float64, t float64) float64 {
		return gaussian(t, b[0], b[1], b[2]) + gaussian(t, b[3], b[4], b[5])
	}
	line := func(b []float64, t float64) float64 { return gaussian(t, b[0], b[1], b[2]) + b[3] + b[4]*t }
	resonance := func(b []float64, t float64) float64 { // the phase's sine, over three decades of frequency
		detuning := b[2] * (math.Pow(10, 1+t)/b[1] - b[1]/math.Pow(10, 1+t))
		return b[0] * detuning / (1 + square(detuning))
	}
	film := func(b []float64, t float64) float64 { // its reflectance in air, by thickness and index, from 400 nm on
		fringe := square(2*(b[1]-1)/(b[1]+1)/(1-square((b[1]-1)/(b[1]+1)))) * square(math.Sin(2*math.Pi*b[0]*b[1]/(400+t)))
		return fringe / (1 + fringe)
	}
	echo := func(b []float64, t float64) float64 { return gaussian(t, b[0], b[1], b[2]) * math.Cos(3*(t-b[1])) }
	chirp := func(b []float64, t float64) float64 { return b[0] * math.Sin((b[1]+b[2]*t)*t) }
	return []Problem{
		curve{sine, 80, 10, 0.2, false}.fit(Problem{Name: "sine", X0: []float64{1, 1, 0, 0}, Best: []float64{2, 2.7, 0.8, 0.5}}),
		curve{ringing, 120, 10, 0.05, false}.fit(Problem{
			Name: "ringing", X0: []float64{1, 0.1, 5, 0}, Best: []float64{1.5, 0.12, 11, -0.6}, Lower: []float64{-inf, 0, 0, -inf}, Upper: []float64{inf, 0.3, inf, inf}}),
		curve{orbit, 45, 100, 3, true}.fit(Problem{
			Name: "orbit", X0: []float64{30, 10, 10}, Best: []float64{11.3, 18, -25}, Lower: []float64{4, -100, -100}, Upper: []float64{60, 100, 100}}),
		curve{twoPeaks, 150, 20, 0.04, false}.fit(Problem{
			Name: "two-peaks", X0: []float64{1, 5, 1, 1, 7, 1}, Best: []float64{2, 6, 0.8, 1.2, 15, 0.6},
			Lower: []float64{0, 0, 0.1, 0, 0, 0.1}, Upper: []float64{5, 20, 4, 5, 20, 4}}),
		curve{line, 200, 100, 0.3, false}.fit(Problem{Name: "spectral-line", X0: []float64{5, 40, 2, 10, 0}, Best: []float64{8, 71, 1.5, 12, -0.03}}),
		curve{resonance, 150, 3, 0.02, false}.fit(Problem{
			Name: "resonance", X0: []float64{1, 100, 10}, Best: []float64{-1.4, 2300, 8}, Lower: []float64{-5, 10, 2}, Upper: []float64{5, 1e4, 50}}),
		curve{film, 100, 400, 0.004, false}.fit(Problem{
			Name: "film", X0: []float64{500, 1.5}, Best: []float64{1240, 1.46}, Lower: []float64{100, 1.2}, Upper: []float64{2000, 2}}),
		curve{echo, 200, 20, 0.05, false}.fit(Problem{Name: "echo", X0: []float64{1, 8, 2}, Best: []float64{0.9, 12.3, 2.2}, Lower: []float64{0, -inf, 0.1}}),
		curve{chirp, 100, 5, 0.1, false}.fit(Problem{Name: "chirp", X0: []float64{1, 2, 0.2}, Best: []float64{1.3, 3.1, 0.55}}),
	}
}

func others() []Problem {
	return []Problem{
		{Name: "shekel", X0: []float64{7, 7, 7, 7}, Best: []float64{4, 4, 4, 4}, Lower: numeric.Filled(4, 0.0), Upper: numeric.Filled(4, 10.0), outputs: shekel, scale: 1},
		{Name: "tilted-wells", X0: []float64{2, 3, -2, 2}, Best: numeric.Filled(4, -2.9), outputs: tiltedWells, scale: 10},
		{Name: "washboard", X0: []float64{3, -2}, Best: []float64{1.2, 0.7}, outputs: washboard, scale: 0.2},
		{Name: "islands", X0: []float64{0.6, 0.6}, Best: []float64{0.109, -0.623}, Lower: []float64{-1, -1}, Upper: []float64{1, 1}, outputs: islands, scale: 0.05},
		{Name: "site", X0: []float64{8, 1, 1}, Best: []float64{6.9, 4.4, 6.9}, Lower: []float64{0, 0, 0}, Upper: []float64{10, 10, 10}, outputs: site, scale: 0.5},
	}
}

// shekel has five narrow pits (Dixon and Szegő, 1978).
func shekel(x []float64) []float64 {
	pits := [][]float64{{4, 4, 4, 4}, {1, 1, 1, 1}, {8, 8, 8, 8}, {6, 6, 6, 6}, {3, 7, 3, 7}}
	f := 0.0
	for k, width := range []float64{0.1, 0.2, 0.2, 0.4, 0.4} {
		f -= 1 / (square(numeric.Norm(numeric.Difference(x, pits[k]))) + width)
	}
	return []float64{f}
}

// tiltedWells has two in each parameter (Styblinski and Tang, 1990).
func tiltedWells(x []float64) []float64 {
	f := 0.0
	for _, v := range x {
		f += (v*v*v*v - 16*v*v + 5*v) / 2
	}
	return []float64{f}
}

// washboard is a bowl with waves across it.
func washboard(x []float64) []float64 {
	u, v := x[0]-1.2, x[1]-0.7
	return []float64{0.3*(u*u+v*v) + 2 - math.Cos(4*u) - math.Cos(3*v+u)}
}

// islands is the six-hump camel, on the scattered feasible patches of Gomez and Levy (1982).
func islands(x []float64) []float64 {
	u, v := x[0], x[1]
	camel := (4-2.1*u*u+u*u*u*u/3)*u*u + u*v + (4*v*v-4)*v*v
	return []float64{camel, 2*square(math.Sin(2*math.Pi*v)) - math.Sin(4*math.Pi*u)}
}

// site is the place nearest to a customer that keeps its distance from five others.
func site(x []float64) []float64 {
	distance := func(to ...float64) float64 { return numeric.Norm(numeric.Difference(x, to)) }
	return []float64{distance(5, 5, 5), 3 - distance(7, 5, 4), 3 - distance(5, 3, 4), 3 - distance(3, 6, 3.5), 3 - distance(5.5, 7, 6.5), 3 - distance(4, 4, 7.5)}
}
