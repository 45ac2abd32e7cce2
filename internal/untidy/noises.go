package untidy

import (
	"math"
	"math/rand/v2"

	"fdlm/internal/parts/numeric"
)

// Noise is the way in which an objective's values are disturbed.
type Noise string

// The noises.
const (
	None         Noise = "none"
	Gaussian     Noise = "Gaussian"
	Relative     Noise = "relative"
	Repeatable   Noise = "repeatable"
	FiveDigits   Noise = "5 digits"
	RoundedInput Noise = "rounded input"
	Counts       Noise = "counts"
	Outliers     Noise = "outliers"
)

// Noises lists them all.
func Noises() []Noise {
	return []Noise{None, Gaussian, Relative, Repeatable, FiveDigits, RoundedInput, Counts, Outliers}
}

const (
	outlierShare = 0.02
	// countScatter is the standard deviation of a count before it is rounded. Repeats then tie about half the time.
	countScatter = 0.5
)

func (o *Objective) drawNoise(random *rand.Rand) {
	switch o.Noise {
	case Gaussian, Repeatable:
		o.level = logUniform(random, 1e-6, 0.02)
	case Relative:
		// With a large offset, the noise would otherwise dwarf all that there is to gain.
		o.level = logUniform(random, 1e-4, 0.2) / max(1, math.Abs(o.offset))
	case RoundedInput:
		o.level = logUniform(random, 1e-5, 1e-2)
	case Counts:
		o.level = logUniform(random, 1e-4, 0.02)
	case Outliers:
		o.level = logUniform(random, 1e-6, 1e-2)
	}
}

// Observe is what call number index gives at x.
func (o *Objective) Observe(x []float64, index int) float64 {
	if o.Noise == RoundedInput {
		x = o.roundInput(x)
	}
	f := o.offset + o.Gap(x)
	random := numeric.Stream(o.seed, uint64(index))
	switch o.Noise {
	case Gaussian:
		f += o.level * random.NormFloat64()
	case Relative:
		f *= 1 + o.level*random.NormFloat64()
	case Repeatable:
		f += o.level * numeric.Stream(o.seed, hash(x)).NormFloat64()
	case FiveDigits:
		return numeric.ToDigits(o.fUnit*f, 5)
	case Counts:
		f = o.level * math.Round(f/o.level+countScatter*random.NormFloat64())
	case Outliers:
		f += o.level * random.NormFloat64()
		if random.Float64() < outlierShare {
			f += pick(random, -1.0, 1.0) * logUniform(random, 0.3, 30)
		}
	}
	return o.fUnit * f
}

func hash(x []float64) uint64 {
	var sum uint64
	for _, v := range x {
		sum = rand.NewPCG(sum, math.Float64bits(v)).Uint64()
	}
	return sum
}

func (o *Objective) roundInput(x []float64) []float64 {
	rounded := make([]float64, len(x))
	for i, v := range x {
		step := o.level * o.units[i]
		rounded[i] = step * math.Round(v/step)
	}
	return rounded
}

// NoiseAtMinimum is the noise there, as a share of the first gap.
func (o *Objective) NoiseAtMinimum() float64 {
	switch o.Noise {
	case Relative:
		return o.level * math.Abs(o.offset)
	case FiveDigits:
		lastDigit := math.Pow(10, math.Floor(math.Log10(math.Abs(o.fUnit*o.offset)))-4)
		return lastDigit / math.Sqrt(12) / o.fUnit
	case Counts:
		return o.level * math.Hypot(countScatter, 1/math.Sqrt(12))
	case RoundedInput:
		return o.gapWithinOneStep()
	}
	return o.level
}

// gapWithinOneStep is the mean gap where each parameter is off by up to a step of its rounding.
func (o *Objective) gapWithinOneStep() float64 {
	const draws = 50
	random, total := numeric.Stream(o.seed, 0), 0.0
	x := make([]float64, len(o.X0))
	for range draws {
		for i := range x {
			x[i] = o.minimum[i] + o.level*o.units[i]*(2*random.Float64()-1)
		}
		total += o.Gap(x)
	}
	return total / draws
}
