package untidy

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"fdlm/internal/parts/numeric"
)

// Form is the way in which a generated design's constraints are written.
type Form string

// The forms.
const (
	Smooth      Form = "smooth"
	Largest     Form = "largest of several"
	Members     Form = "largest stress of its members"
	Absolutes   Form = "sum of absolute values"
	Sentinel    Form = "sentinel for no answer"
	FailsBeyond Form = "fails just beyond the limit"
	ShortBudget Form = "short budget"
)

// Forms lists them all.
func Forms() []Form {
	return []Form{Smooth, Largest, Members, Absolutes, Sentinel, FailsBeyond, ShortBudget}
}

// drawForm sets the outputs, and returns the start.
func (d *Design) drawForm(random *rand.Rand, n int) (start []float64) {
	switch d.Form {
	case Members:
		return d.drawMembers(random, n)
	case Absolutes:
		return d.drawAbsolutes(random, n)
	}
	d.hasEquality = d.Form == Smooth && random.IntN(3) == 0
	inside := d.drawParaboloids(random, n)
	smooth := d.outputs
	start = numeric.Scaled(logUniform(random, 0.5, 2), numeric.RandomUnit(random, n))
	switch d.Form {
	case Largest:
		d.outputs = func(u []float64) []float64 {
			all := smooth(u)
			return []float64{all[0], slices.Max(all[1:])}
		}
	case Sentinel:
		normal, distance := numeric.RandomUnit(random, n), logUniform(random, 0.01, 0.5)
		if numeric.Dot(normal, start) > 0 {
			floats.Scale(-1, normal)
		}
		d.isSentinel = func(u []float64) bool { return numeric.Dot(normal, u) > distance }
	case FailsBeyond:
		margin := pick(random, 0, logUniform(random, 1e-4, 0.05), logUniform(random, 1e-4, 0.05))
		d.fails = func(u []float64) bool { return smooth(u)[1] > margin }
		for start = numeric.Sum(inside, start); slices.Max(smooth(start)[1:]) > slices.Max(smooth(inside)[1:])/3; {
			start = numeric.Sum(numeric.Scaled(0.7, start), numeric.Scaled(0.3, inside))
		}
	case ShortBudget:
		d.Settings.Budget = n * (3 + random.IntN(15))
	}
	return start
}

// paraboloid is offset + normalᵀu + Σ bend·u².
type paraboloid struct {
	offset        float64
	normal, bends []float64
}

func (p paraboloid) at(u []float64) float64 {
	return p.offset + numeric.Dot(p.normal, u) + numeric.Dot(p.bends, numeric.Products(u, u))
}

// drawParaboloids has some constraints that bind at u = 0, and one that does not. It returns a point that is well inside them.
func (d *Design) drawParaboloids(random *rand.Rand, n int) (inside []float64) {
	bends := func(most float64) []float64 {
		drawn := make([]float64, n)
		for i := range drawn {
			drawn[i] = most * logUniform(random, 0.2, 1)
		}
		return drawn
	}
	outwards, binding := numeric.RandomUnit(random, n), 1+random.IntN(n)
	if d.Form == Largest {
		binding = max(binding, 2)
	}
	all := []paraboloid{{normal: make([]float64, n), bends: bends(pick(random, 0.0, 1, 1))}}
	for range binding {
		sideways := numeric.RandomUnit(random, n)
		floats.AddScaled(sideways, -numeric.Dot(sideways, outwards), outwards)
		normal := numeric.Sum(numeric.Scaled(0.7, outwards), sideways)
		all = append(all, paraboloid{normal: normal, bends: bends(logUniform(random, 0.1, 0.7))})
		floats.AddScaled(all[0].normal, -logUniform(random, 0.3, 1.5)/float64(binding), normal)
	}
	if d.hasEquality { // a curved one would allow other minima
		clear(all[1].bends)
	}
	all = append(all, paraboloid{-1, numeric.RandomUnit(random, n), bends(0.3)})
	d.outputs = func(u []float64) (outputs []float64) {
		for _, p := range all {
			outputs = append(outputs, p.at(u))
		}
		return outputs
	}
	return numeric.Scaled(-0.5, outwards)
}

// drawMembers is the mass of a truss, whose stresses are all at their limit when it is lightest.
func (d *Design) drawMembers(random *rand.Rand, n int) (start []float64) {
	masses, power := make([]float64, n), pick(random, 1.0, 1, 2)
	d.optimum = slices.Clone(d.units)
	d.Settings.Lower = numeric.Scaled(0.05, d.units)
	for i := range masses {
		masses[i] = logUniform(random, 0.3, 3) / float64(n)
		start = append(start, logUniform(random, 0.7, 8)-1)
	}
	d.outputs = func(u []float64) []float64 {
		return []float64{numeric.Dot(masses, u), math.Pow(1+slices.Min(u), -power) - 1}
	}
	return start
}

// drawAbsolutes is the point nearest to a target, within a sum of absolute values. Some of those vanish there.
func (d *Design) drawAbsolutes(random *rand.Rand, n int) (start []float64) {
	terms, pulls := make([]float64, n), make([]float64, n)
	for i := range terms {
		pulls[i] = pick(random, -1.0, 1)
		if i == 0 || random.IntN(2) == 0 {
			terms[i] = pulls[i] * logUniform(random, 0.2, 1)
		} else {
			pulls[i] *= 0.8 * random.Float64()
		}
	}
	size := math.Sqrt(float64(n))
	d.outputs = func(u []float64) []float64 {
		return []float64{(numeric.Dot(u, u) - numeric.Dot(pulls, u)) / size, (floats.Norm(numeric.Sum(u, terms), 1) - floats.Norm(terms, 1)) / size}
	}
	return numeric.Scaled(logUniform(random, 0.5, 2), numeric.RandomUnit(random, n))
}
