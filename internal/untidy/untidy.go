// Package untidy generates easy objectives as users pose them: in odd units, from careless
// starts, and under rough noise. Each has one level of minimum, so a claim of success can be judged.
package untidy

import (
	"fmt"
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/mat"
)

const mostParameters = 8

// Objective is one generated case. The solver may see X0 and Observe only.
type Objective struct {
	Shape Shape
	Noise Noise
	X0    []float64

	seed uint64
	// A parameter is minimum + unit·v, and the shape takes the rotated v.
	minimum, units []float64
	rotation       *mat.Dense
	weights        []float64
	steepness      float64
	// f is fUnit·(offset + the shape's height over its height at the start).
	firstHeight, fUnit, offset float64
	// level is the size of the noise, in the terms of its kind.
	level float64
}

// New returns the objective of that seed.
func New(seed uint64) *Objective { return newAmong(seed, Shapes(), Noises()) }

func newAmong(seed uint64, shapes []Shape, noises []Noise) *Objective {
	random := rand.New(rand.NewPCG(seed, 0x756e74696479))
	n := 1 + random.IntN(mostParameters)
	o := &Objective{seed: seed, Shape: pick(random, shapes...), Noise: pick(random, noises...)}
	o.rotation = randomRotation(random, n)
	o.steepness = logUniform(random, 1e3, 1e6)
	for range n {
		o.weights = append(o.weights, logUniform(random, 0.3, 3))
	}
	o.place(random, o.drawStart(random))
	o.firstHeight = o.heightAt(o.X0)
	o.fUnit = drawUnit(random, random.IntN(2) == 0)
	o.offset = pick(random, 0.0, 1, 1, -1) * logUniform(random, 0.01, 100)
	o.drawNoise(random)
	return o
}

// place chooses units, and an origin for which the start looks natural, or 0, or far too small or large.
func (o *Objective) place(random *rand.Rand, rotatedStart []float64) {
	var start mat.VecDense
	start.MulVec(o.rotation.T(), mat.NewVecDense(len(rotatedStart), rotatedStart))
	oddUnits, careless := random.IntN(2) == 0, random.IntN(4) > 0
	for _, v := range start.RawVector().Data {
		unit := drawUnit(random, oddUnits)
		size := logUniform(random, 0.5, 2)
		if careless {
			size = pick(random, size, size, 0, logUniform(random, 1e-4, 1e-2), logUniform(random, 1e2, 1e4))
		}
		x0 := pick(random, -1.0, 1.0) * size * math.Abs(v) * unit
		o.units = append(o.units, unit)
		o.X0 = append(o.X0, x0)
		o.minimum = append(o.minimum, x0-v*unit)
	}
}

func drawUnit(random *rand.Rand, odd bool) float64 {
	if odd {
		return logUniform(random, 1e-7, 1e5)
	}
	return 1
}

func (o *Objective) heightAt(x []float64) float64 {
	u := make([]float64, len(x))
	for i := range u {
		for j, weight := range o.rotation.RawRowView(i) {
			u[i] += weight * (x[j] - o.minimum[j]) / o.units[j]
		}
	}
	return o.height(u)
}

// Gap is the true distance of f from its minimum, as a share of that at the start.
func (o *Objective) Gap(x []float64) float64 { return o.heightAt(x) / o.firstHeight }

// InUnitsOfF converts such a share.
func (o *Objective) InUnitsOfF(gap float64) float64 { return gap * o.fUnit }

// IsRight reports whether x is within ten times the noise at the minimum, or a millionth of the first gap.
func (o *Objective) IsRight(x []float64) bool { return o.Gap(x) <= max(10*o.NoiseAtMinimum(), 1e-6) }

func (o *Objective) String() string {
	return fmt.Sprintf("seed %d: %s, n = %d, %s noise of %.1g, offset %.2g", o.seed, o.Shape, len(o.X0), o.Noise, o.NoiseAtMinimum(), o.offset)
}

func pick[T any](random *rand.Rand, choices ...T) T { return choices[random.IntN(len(choices))] }

func logUniform(random *rand.Rand, low, high float64) float64 {
	return low * math.Pow(high/low, random.Float64())
}

func randomRotation(random *rand.Rand, n int) *mat.Dense {
	gaussian := mat.NewDense(n, n, nil)
	gaussian.Apply(func(int, int, float64) float64 { return random.NormFloat64() }, gaussian)
	var factors mat.QR
	factors.Factorize(gaussian)
	var rotation mat.Dense
	factors.QTo(&rotation)
	return &rotation
}
