package slice

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fdlm/engine"
	"fdlm/internal/parts/numeric"
)

// Shape is what a slice looks like. The zero value means that the evidence is not clear.
type Shape string

// The shapes.
const (
	Constant  Shape = "no change"
	Staircase Shape = "a staircase"
	Kink      Shape = "a kink"
	Jump      Shape = "a jump"
	Ripples   Shape = "ripples"
	Random    Shape = "random scatter"
	// Rough scatter is repeatable, and Scatter of unknown kind.
	Rough   Shape = "ripples finer than the points"
	Scatter Shape = "scatter"
	Smooth  Shape = "smooth"
)

// Advice says what the shape means for a run, if anything.
func (s Shape) Advice() string {
	return map[Shape]string{
		Constant:  "Look wider, or check that the parameter reaches the program.",
		Staircase: "The input or the output is rounded: use more digits.",
		Kink:      "Slopes mislead there: square an abs, or smooth a max.",
		Jump:      "Look for a branch or a penalty in the program.",
		Ripples:   "They often come from a mesh or a tolerance: refine it.",
		Rough:     "They often come from a mesh or a tolerance: refine it.",
	}[s]
}

// Reading is what a slice's values show.
type Reading struct {
	Shape Shape
	// Parabola has the fitted value at each point, or is nil for too few.
	Parabola []float64
	// Scatter is the standard deviation about a smooth curve.
	Scatter float64
}

// sample holds the usable values, scaled to a range of 1, at positions from -1 to 1.
type sample struct{ t, y []float64 }

// term is one function of a linear fit.
type term func(t float64) float64

func powers(degree int) []term {
	terms := make([]term, degree+1)
	for power := range terms {
		terms[power] = func(t float64) float64 { return math.Pow(t, float64(power)) }
	}
	return terms
}

// fit gives the least-squares curve, and the standard deviation about it.
func (s sample) fit(terms []term) (curve term, scatter float64) {
	design := mat.NewDense(len(s.t), len(terms), nil)
	design.Apply(func(row, column int, _ float64) float64 { return terms[column](s.t[row]) }, design)
	var weights mat.VecDense
	if err := weights.SolveVec(design, mat.NewVecDense(len(s.y), s.y)); err != nil {
		return func(float64) float64 { return math.NaN() }, math.Inf(1)
	}
	curve = func(t float64) float64 {
		sum := 0.0
		for k, term := range terms {
			sum += weights.AtVec(k) * term(t)
		}
		return sum
	}
	return curve, numeric.Norm(s.less(curve)) / math.Sqrt(float64(max(1, len(s.t)-len(terms))))
}

func (s sample) less(curve term) []float64 {
	residuals := make([]float64, len(s.t))
	for k, t := range s.t {
		residuals[k] = s.y[k] - curve(t)
	}
	return residuals
}

// Read takes equally spaced values, with NaN where there is none, and what is known of their noise.
func Read(values []float64, kind engine.NoiseKind) Reading {
	const fewestToFit, fewestToName = 4, 13
	usable := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !numeric.IsFinite(v) })
	if len(usable) < fewestToFit {
		return Reading{}
	}
	low, halfRange := slices.Min(usable), slices.Max(usable)/2-slices.Min(usable)/2
	if halfRange == 0 {
		return Reading{Shape: Constant}
	}
	position := func(k int) float64 { return 2*float64(k)/float64(len(values)-1) - 1 }
	var s sample
	for k, v := range values {
		if numeric.IsFinite(v) {
			s.t = append(s.t, position(k))
			s.y = append(s.y, (v/2-low/2)/halfRange)
		}
	}
	var reading Reading
	parabola, scatter := s.fit(powers(2))
	for k := range values {
		reading.Parabola = append(reading.Parabola, numeric.Finite(low+2*parabola(position(k))*halfRange))
	}
	if len(usable) >= fewestToName {
		reading.Shape, scatter = s.shape(kind)
	}
	reading.Scatter = numeric.Finite(2 * scatter * halfRange)
	return reading
}

// shape names the description that leaves far less scatter than a polynomial does, and gives that scatter.
func (s sample) shape(kind engine.NoiseKind) (Shape, float64) {
	const clearly, invisible = 2.4, 1e-4
	curve, scatter := s.fit(powers(4))
	if kind != engine.RandomNoise && s.isStaircase() {
		return Staircase, scatter
	}
	if scatter < 1e-9 {
		return s.smoothOrRough(kind), scatter
	}
	_, ofSmooth := s.fit(powers(6))
	best, least := Shape(""), min(scatter/clearly, ofSmooth/1.4)
	for _, rival := range []struct {
		shape   Shape
		scatter float64
	}{{Kink, s.scatterAboutKink()}, {Jump, 1.5 * s.scatterAboutJump()}, {Ripples, s.scatterAboutWave()}} {
		if rival.scatter < least && ofSmooth > invisible {
			best, least = rival.shape, rival.scatter
		}
	}
	if best != "" {
		return best, least
	}
	residuals := s.less(curve)
	isUncorrelated := numeric.Dot(residuals[1:], residuals) < 0.25*numeric.Dot(residuals, residuals)
	switch {
	case ofSmooth < scatter/clearly && ofSmooth < 0.01 || scatter < invisible && kind != engine.RandomNoise:
		return Smooth, ofSmooth
	case !isUncorrelated || s.hasLoneBend(residuals):
		return "", scatter
	case kind == engine.RandomNoise:
		return Random, scatter
	case kind == engine.DeterministicNoise:
		return Rough, scatter
	}
	return Scatter, scatter
}

func (s sample) smoothOrRough(kind engine.NoiseKind) Shape {
	if kind == engine.RandomNoise {
		return Random
	}
	return Smooth
}

// isStaircase is true if many neighbours are equal, on more than one tread.
func (s sample) isStaircase() bool {
	ties, treads := 0, map[float64]bool{}
	for k := 1; k < len(s.y); k++ {
		if s.y[k] == s.y[k-1] {
			ties++
			treads[s.y[k]] = true
		}
	}
	return 4*ties >= len(s.y) && len(treads) > 1
}

// hasLoneBend is true if one value carries most of the scatter.
func (s sample) hasLoneBend(residuals []float64) bool {
	return numeric.Square(numeric.Largest(residuals)) > 0.55*numeric.Dot(residuals, residuals)
}

// leastScatter tries a parabola together with more terms, for many values of their parameter.
func (s sample) leastScatter(from, to float64, more func(parameter float64) []term) float64 {
	const tries = 96
	least := math.Inf(1)
	for k := range tries + 1 {
		_, scatter := s.fit(append(powers(2), more(from+(to-from)*float64(k)/tries)...))
		least = min(least, scatter)
	}
	return least
}

func (s sample) scatterAboutKink() float64 {
	return s.leastScatter(-0.8, 0.8, func(at float64) []term {
		// Each side has a parabola of its own.
		beyond := func(t float64) float64 { return max(0, t-at) }
		return []term{beyond, func(t float64) float64 { return numeric.Square(beyond(t)) }}
	})
}

func (s sample) scatterAboutJump() float64 {
	return s.leastScatter(-0.9, 0.9, func(at float64) []term {
		return []term{func(t float64) float64 { return math.Copysign(1, t-at) }}
	})
}

// scatterAboutWave tries from two waves across the slice, to as many as its points can show.
func (s sample) scatterAboutWave() float64 {
	return s.leastScatter(2*math.Pi, 0.97*math.Pi*float64(len(s.t)-1)/2, func(frequency float64) []term {
		return []term{func(t float64) float64 { return math.Sin(frequency * t) }, func(t float64) float64 { return math.Cos(frequency * t) }}
	})
}
