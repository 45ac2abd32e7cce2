package flaw

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"fdlm/engine/noise"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/numeric"
)

// Shape is what a slice looks like. The zero value means that the evidence is not clear.
type Shape string

// The shapes.
const (
	LooksConstant Shape = "no change"
	LooksStepped  Shape = "a staircase"
	LooksKinked   Shape = "a kink"
	LooksBroken   Shape = "a jump"
	LooksWavy     Shape = "ripples"
	LooksRandom   Shape = "random scatter"
	// LooksRough scatter is repeatable, and LooksScattered of unknown kind.
	LooksRough     Shape = "ripples finer than the points"
	LooksScattered Shape = "scatter"
	LooksSmooth    Shape = "smooth"
)

// findingOf is false for a shape that is no flaw, or whose cause one slice cannot tell.
func findingOf(shape Shape, values []float64) (Finding, bool) {
	kind, isFlaw := map[Shape]Kind{LooksConstant: Inert, LooksStepped: Steps, LooksKinked: Kink, LooksBroken: Jump, LooksWavy: Ripples, LooksRough: Ripples}[shape]
	found := kind.Found("The slice shows %s.", shape)
	switch rounding := noise.DetectRounding(values); {
	case kind == Inert:
		found.Advice = "Look wider, or check that the parameter reaches the program."
	case kind == Steps && rounding.Kind != "" && medianSize(slices.DeleteFunc(differences(values, 1), isZero)) < numeric.Likely*rounding.Quantum(numeric.Largest(values)):
		found = RoundedOutput.Found("%s", found.Message)
	case kind == Steps:
		found.Advice = "Tighten a tolerance, or use more digits: fdlm noise RUN tells which."
	}
	return found, isFlaw
}

func isZero(v float64) bool { return v == 0 }

// Reading is what a slice's values show.
type Reading struct {
	Shape Shape
	// Finding is nil unless the shape is a flaw.
	Finding *Finding
	// Parabola has the fitted value at each point, or is nil for too few.
	Parabola []float64
	// Scatter is the standard deviation about a smooth curve.
	Scatter float64
}

// sample holds the usable values, scaled to a range of 1, at positions from -1 to 1.
type sample struct {
	t, y []float64
	// low is the least value, and half is half their range.
	low, half float64
}

func newSample(values []float64) sample {
	usable := finite(values)
	s := sample{low: slices.Min(usable), half: slices.Max(usable)/2 - slices.Min(usable)/2}
	for k, v := range values {
		if numeric.IsFinite(v) {
			s.t = append(s.t, position(k, len(values)))
			s.y = append(s.y, (v/2-s.low/2)/s.half)
		}
	}
	return s
}

func position(k, count int) float64 { return 2*float64(k)/float64(count-1) - 1 }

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

// Read is for a slice, which allows no closer look. It takes equally spaced values, with NaN where there is none, and what is known of their noise.
func Read(values []float64, kind level.Kind) Reading {
	const fewestToFit, fewestToName = 4, 13
	usable := finite(values)
	if len(usable) < fewestToFit {
		return Reading{}
	}
	read := Reading{Shape: LooksConstant}
	if s := newSample(values); s.half > 0 {
		parabola, scatter := s.fit(powers(2))
		for k := range values {
			read.Parabola = append(read.Parabola, numeric.Finite(s.low+2*parabola(position(k, len(values)))*s.half))
		}
		if read.Shape = ""; len(usable) >= fewestToName {
			read.Shape, scatter = s.shape(kind)
		}
		read.Scatter = numeric.Finite(2 * scatter * s.half)
	}
	if found, isFlaw := findingOf(read.Shape, usable); isFlaw {
		read.Finding = &found
	}
	return read
}

// shape names the description that leaves far less scatter than a polynomial does, and gives that scatter.
func (s sample) shape(kind level.Kind) (Shape, float64) {
	const clearly, invisible = 2.4, 1e-4
	curve, scatter := s.fit(powers(4))
	if kind != level.Random && s.isStaircase() {
		return LooksStepped, scatter
	}
	if scatter < 1e-9 {
		return s.smoothOrRough(kind), scatter
	}
	_, ofSmooth := s.fit(powers(6))
	best, least := Shape(""), min(scatter/clearly, ofSmooth/1.4)
	for _, rival := range []struct {
		shape   Shape
		scatter float64
	}{{LooksKinked, s.scatterAboutKink()}, {LooksBroken, 1.5 * s.scatterAboutJump()}, {LooksWavy, s.scatterAboutWave()}} {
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
	case ofSmooth < scatter/clearly && ofSmooth < 0.01 || scatter < invisible && kind != level.Random:
		return LooksSmooth, ofSmooth
	case !isUncorrelated || s.hasLoneBend(residuals):
		return "", scatter
	case kind == level.Random:
		return LooksRandom, scatter
	case kind == level.Deterministic:
		return LooksRough, scatter
	}
	return LooksScattered, scatter
}

func (s sample) smoothOrRough(kind level.Kind) Shape {
	if kind == level.Random {
		return LooksRandom
	}
	return LooksSmooth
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
