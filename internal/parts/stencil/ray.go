package stencil

import (
	"math"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/numeric"
)

// sameOffset is the share by which two offsets may differ and count as equal: the bias that this leaves is far below any noise.
const sameOffset = 1e-3

// Ray holds the usable values along one direction: up to two, as changes from those at x.
type Ray struct {
	Count            int
	Offsets, Changes [2]float64
	// Rest has the changes of the outputs beside f.
	Rest [2][]float64
}

// Combine adds up the two changes of each output beside f, with those factors.
func (r Ray) Combine(weights [2]float64) []float64 {
	combined := make([]float64, len(r.Rest[0]))
	for k := range r.Count {
		floats.AddScaled(combined, weights[k], r.Rest[k])
	}
	return combined
}

// Slope gives the derivative at x, and its error for a noise of 1. With one value it
// relies on the assumed curvature; without any, the slope is 0 and its error infinite.
func (r Ray) Slope(assumedCurvature float64) (slope, sensitivity float64) {
	a, b := r.Offsets[0], r.Offsets[1]
	switch {
	case r.Count == 0:
		return 0, math.Inf(1)
	case r.Count == 1 && r.Changes[0] == 0:
		return 0, math.Sqrt2 / math.Abs(a)
	case r.Count == 1:
		return r.Changes[0]/a - assumedCurvature*a/2, math.Sqrt2 / math.Abs(a)
	}
	weightA := b / (b - a)
	weightB := a / (a - b) * (a / b)
	slope = (weightA*r.Changes[0] + weightB*r.Changes[1]) / a
	variance := numeric.Square(weightA) + numeric.Square(weightB) + numeric.Square(weightA+weightB)
	return slope, math.Sqrt(variance) / math.Abs(a)
}

// Bend is the second difference that a central pair at Offsets[0] would show. It needs two values.
func (r Ray) Bend() float64 {
	a, b := r.Offsets[0], r.Offsets[1]
	return 2 * (r.Changes[0] - r.Changes[1]*(a/b)) * (a / (a - b))
}

// IsCentral reports whether the ray has a value on each side of x, at the same distance.
func (r Ray) IsCentral() bool {
	return r.Count == 2 && math.Abs(r.Offsets[1]/r.Offsets[0]+1) < sameOffset
}

// Width is the larger offset.
func (r Ray) Width() float64 { return max(math.Abs(r.Offsets[0]), math.Abs(r.Offsets[1])) }

// Response is the larger change.
func (r Ray) Response() float64 { return max(math.Abs(r.Changes[0]), math.Abs(r.Changes[1])) }

// ForwardInterval balances the noise against the truncation of a forward difference: the paper's (3.3).
func ForwardInterval(noise, curvature float64) float64 {
	return math.Pow(8, 0.25) * math.Sqrt(noise/curvature)
}

// CentralInterval does so for a central difference, given the third derivative: the paper's (3.4).
func CentralInterval(noise, third float64) float64 { return math.Cbrt(3 * noise / third) }

// SlopeWeights are the factors with which the two changes of any output along the ray give its slope.
func (r Ray) SlopeWeights() [2]float64 {
	a, b := r.Offsets[0], r.Offsets[1]
	if r.Count == 1 {
		return [2]float64{1 / a, 0}
	}
	return [2]float64{b / (b - a) / a, a / (a - b) / b}
}

// CurvatureWeights give its second derivative. They need two values.
func (r Ray) CurvatureWeights() [2]float64 {
	a, b := r.Offsets[0], r.Offsets[1]
	return [2]float64{2 / a / (a - b), 2 / b / (b - a)}
}

// Sensitivity is the error, for a noise of 1, of two changes combined with those factors.
func Sensitivity(weights [2]float64) float64 {
	return numeric.Norm([]float64{weights[0], weights[1], weights[0] + weights[1]})
}

// Parabola is the slope and the curvature along a ray, without their signs.
type Parabola struct{ Slope, Curvature float64 }

// Parabola is straight for a ray of one value.
func (r Ray) Parabola() Parabola {
	slope, _ := r.Slope(0)
	p := Parabola{Slope: math.Abs(slope)}
	if r.Count == 2 {
		p.Curvature = math.Abs(r.Bend()) / numeric.Square(r.Offsets[0])
	}
	return p
}

// Gain is the depth of its minimum.
func (p Parabola) Gain() float64 { return numeric.Finite(p.Slope / p.Curvature * p.Slope / 2) }

// Distance is how far it takes to rise by that much.
func (p Parabola) Distance(rise float64) float64 {
	return 2 * rise / (p.Slope + math.Hypot(p.Slope, math.Sqrt(2*p.Curvature)*math.Sqrt(rise)))
}
