package untidy

import (
	"math"
	"math/rand/v2"
)

// Curve is the kind of a generated fit.
type Curve string

// The curves.
const (
	Decay      Curve = "decay"
	Saturation Curve = "saturation"
	Growth     Curve = "logistic growth"
	Peak       Curve = "peak"
	WidePeak   Curve = "peak started far too wide"
	Sine       Curve = "sine"
	Calendar   Curve = "polynomial on a calendar axis"
	Product    Curve = "product of two parameters"
	Held       Curve = "a parameter on its bound"
)

// Curves lists them all.
func Curves() []Curve {
	return []Curve{Decay, Saturation, Growth, Peak, WidePeak, Sine, Calendar, Product, Held}
}

// drawCurve chooses the model, its axis, the truth and the start. The curve has a height of about 1 unit.
func (f *Fit) drawCurve(random *rand.Rand, rows int, unit float64) {
	span := drawUnit(random, random.IntN(2) == 0)
	f.axis = evenly(rows, span/float64(rows), span)
	height, offset := unit*logUniform(random, 0.5, 2), unit*pick(random, -1.0, 1, 1)*logUniform(random, 0.1, 10)
	rate, middle := logUniform(random, 2, 8)/span, span*(0.3+0.4*random.Float64())
	roughly := func(v float64) float64 { return v * logUniform(random, 0.3, 3) }
	switch f.Curve {
	case Decay, Held:
		f.model = func(b []float64, t float64) float64 { return b[0]*math.Exp(-b[1]*t) + b[2] }
		f.truth = []float64{height, rate, offset}
		f.X0 = []float64{roughly(height), roughly(rate), pick(random, 0, roughly(offset))}
		if f.Curve == Held {
			f.Upper = []float64{0.8 * height, math.Inf(1), math.Inf(1)}
			f.X0[0] = min(f.X0[0], f.Upper[0])
		}
	case Saturation:
		f.model = func(b []float64, t float64) float64 { return b[0] * t / (b[1] + t) }
		f.truth = []float64{height, 1 / rate}
		f.X0 = []float64{height * logUniform(random, 1e-3, 1e3), roughly(1 / rate)}
	case Growth:
		f.model = func(b []float64, t float64) float64 { return b[0] / (1 + math.Exp(-b[1]*(t-b[2]))) }
		f.truth = []float64{height, 3 * rate, middle}
		f.X0 = []float64{roughly(height), roughly(2 * rate), span / 2}
	case Peak, WidePeak:
		f.drawPeak(random, span, height, offset)
	case Sine:
		frequency := 2 * math.Pi * logUniform(random, 1.5, max(2, float64(rows)/8)) / span
		f.model = func(b []float64, t float64) float64 { return b[0]*math.Sin(b[1]*t+b[2]) + b[3] }
		f.truth = []float64{height, frequency, 3 * random.Float64(), offset}
		f.X0 = []float64{roughly(height), frequency * logUniform(random, 0.7, 1.4), 1, roughly(offset)}
	case Calendar:
		f.drawCalendar(random, unit, offset)
	case Product:
		f.model = func(b []float64, t float64) float64 { return b[0] * b[1] * math.Exp(-b[2]*t) }
		f.truth = []float64{height, 1, rate}
		f.X0 = []float64{roughly(height), roughly(1), roughly(rate)}
	}
}

func evenly(count int, first, last float64) []float64 {
	points := make([]float64, count)
	for i := range points {
		points[i] = first + (last-first)*float64(i)/float64(count-1)
	}
	return points
}

// drawPeak may lie far from 0 for its width, as in a spectrum, and may stand on a background.
func (f *Fit) drawPeak(random *rand.Rand, span, height, offset float64) {
	origin := span * pick(random, 0, 0, logUniform(random, 1, 100))
	f.axis = evenly(len(f.axis), origin, origin+span)
	middle, width := origin+span*(0.3+0.4*random.Float64()), span*logUniform(random, 0.06, 0.15)
	f.model = func(b []float64, t float64) float64 {
		y := b[0] * math.Exp(-(t-b[1])*(t-b[1])/(2*b[2]*b[2]))
		if len(b) > 3 {
			y += b[3]
		}
		return y
	}
	f.truth = []float64{height, middle, width}
	f.X0 = []float64{height * logUniform(random, 0.3, 3), middle + width*(2*random.Float64()-1), width * logUniform(random, 0.5, 3)}
	if f.Curve == WidePeak {
		f.X0[2] = width * logUniform(random, 50, 1000)
	}
	if random.IntN(2) == 0 {
		f.truth = append(f.truth, offset)
		f.X0 = append(f.X0, pick(random, 0, offset*logUniform(random, 0.8, 1.2)))
	}
}

// drawCalendar is a polynomial in years, Julian dates or epoch seconds. The axis is long enough for doubles to evaluate it.
func (f *Fit) drawCalendar(random *rand.Rand, unit, offset float64) {
	degree := 1 + random.IntN(3)
	first := pick(random, 1950+50*random.Float64(), 2_460_000, 1.7e9)
	nearest := math.Pow(1e10, 1/float64(degree))
	span := max(first/nearest, map[bool]float64{true: 20, false: first * 1e-5}[first < 1e4]) * logUniform(random, 2, 10)
	f.axis = evenly(len(f.axis), first, first+span)
	f.model = func(b []float64, t float64) float64 {
		y := 0.0
		for k := len(b) - 1; k >= 0; k-- {
			y = y*t + b[k]
		}
		return y
	}
	// Horner's scheme expands a polynomial in the centred axis.
	f.truth = make([]float64, degree+1)
	middle, half := first+span/2, span/2
	for range degree + 1 {
		for k := degree; k > 0; k-- {
			f.truth[k] = (f.truth[k-1] - middle*f.truth[k]) / half
		}
		f.truth[0] = -middle*f.truth[0]/half + unit*pick(random, -1.0, 1)*logUniform(random, 0.3, 1)
	}
	f.truth[0] += offset
	f.X0 = make([]float64, degree+1)
	f.X0[0] = pick(random, 0, offset, offset)
	if random.IntN(5) == 0 {
		f.X0 = evenly(degree+1, 1, 1)
	}
}
