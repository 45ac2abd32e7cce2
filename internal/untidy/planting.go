package untidy

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"fdlm/internal/parts/numeric"
)

// variant is one way to plant a flaw. Its values are shares of the first gap.
type variant struct {
	name    string
	observe func(x []float64, index int) float64
}

// plant draws a variant of the flaw, and its size.
func (f *Flawed) plant(random *rand.Rand) {
	o := f.base
	chosen := pick(random, f.variants(random)...)
	f.variant, f.observe = chosen.name, func(x []float64, index int) float64 { return o.fUnit * chosen.observe(x, index) }
	mayBeNoisy := slices.Contains([]Flaw{"drift", "outliers", "edge", "failures", "inert"}, f.Flaw)
	switch {
	case f.Flaw == "rounded-output":
		f.roundOutput(random)
	case mayBeNoisy && random.IntN(3) == 0:
		exact, level := f.observe, o.fUnit*logUniform(random, 1e-7, 1e-4)
		f.IsAlsoRandom = true
		f.observe = func(x []float64, index int) float64 {
			return exact(x, index) + level*numeric.Stream(o.seed+1, uint64(index)).NormFloat64()
		}
	}
}

func (f *Flawed) roundOutput(random *rand.Rand) {
	exact, digits := f.observe, 3+random.IntN(5)
	perUnit := math.Pow10(digits - 1 - int(math.Floor(math.Log10(math.Abs(exact(f.X0, 0))))))
	ways := []variant{
		{fmt.Sprint(digits, " digits"), func(x []float64, index int) float64 { return numeric.ToDigits(exact(x, index), digits) }},
		{"single precision", func(x []float64, index int) float64 { return float64(float32(exact(x, index))) }},
	}
	if perUnit >= 1 {
		ways = append(ways, variant{"decimals", func(x []float64, index int) float64 { return math.Round(exact(x, index)*perUnit) / perUnit }})
	}
	chosen := pick(random, ways...)
	f.variant, f.observe = chosen.name, chosen.observe
}

func (f *Flawed) variants(random *rand.Rand) []variant {
	o := f.base
	sound := func(x []float64) float64 { return o.offset + o.Gap(x) }
	plus := func(name string, term func(x []float64, index int) float64) variant {
		return variant{name, func(x []float64, index int) float64 { return sound(x) + term(x, index) }}
	}
	of := func(name string, value func(x []float64) float64) variant {
		return variant{name, func(x []float64, _ int) float64 { return value(x) }}
	}
	chance := func(index int) *rand.Rand { return numeric.Stream(o.seed, uint64(index)) }
	failIf := func(name string, fails func(x []float64, index int) bool) variant {
		return plus(name, func(x []float64, index int) float64 {
			if fails(x, index) {
				return math.NaN()
			}
			return 0
		})
	}
	way, other := o.drawWay(random), o.drawWay(random)
	switch f.Flaw {
	case "random":
		level := logUniform(random, 1e-6, 0.03)
		return []variant{
			plus("Gaussian", func(_ []float64, index int) float64 { return level * chance(index).NormFloat64() }),
			plus("exponential", func(_ []float64, index int) float64 { return level * chance(index).ExpFloat64() }),
			plus("relative", func(x []float64, index int) float64 {
				return level / max(1, math.Abs(o.offset)) * sound(x) * (2*chance(index).Float64() - 1)
			}),
		}
	case "drift":
		rate := pick(random, -1.0, 1.0) * logUniform(random, 1e-5, 1e-2)
		return []variant{
			plus("steady", func(_ []float64, index int) float64 { return rate * float64(index) }),
			plus("warming up", func(_ []float64, index int) float64 { return -500 * rate * math.Expm1(-float64(index)/500) }),
		}
	case "outliers":
		share, size := logUniform(random, 0.02, 0.1), logUniform(random, 0.1, 100)
		return []variant{plus(fmt.Sprintf("%.2g of calls", share), func(_ []float64, index int) float64 {
			if r := chance(index); r.Float64() < share {
				return pick(r, -1.0, 1.0, 1.0) * size * (0.5 + r.Float64())
			}
			return 0
		})}
	case "steps":
		step := logUniform(random, 1e-6, 0.01)
		ratio := step / max(1, math.Abs(o.offset))
		return []variant{
			of("floor", func(x []float64) float64 { return step * math.Floor(sound(x)/step) }),
			of("a share of f", func(x []float64) float64 {
				return math.Copysign(math.Exp(ratio*math.Floor(math.Log(math.Abs(sound(x)))/ratio)), sound(x))
			}),
			of("bisection", func(x []float64) float64 { return o.offset + numeric.Square(bisect(math.Sqrt(o.Gap(x)), step)) }),
			of("in one term", func(x []float64) float64 {
				return sound(x) - o.Gap(x)/2 + step*math.Floor(o.Gap(x)/2/step)
			}),
		}
	case "rounded-input":
		return f.roundedInputs(random, sound)
	case "kink":
		slope := logUniform(random, 0.01, 3)
		return []variant{
			of("abs", func(x []float64) float64 { return sound(x) + slope*math.Abs(way(x)) }),
			of("two", func(x []float64) float64 { return sound(x) + slope*(math.Abs(way(x))+math.Abs(other(x))/2) }),
			of("max", func(x []float64) float64 { return max(sound(x), o.offset+2*o.Gap(x)+slope*way(x)) }),
		}
	case "jump":
		height, place := logUniform(random, 0.01, 10), 0.15*random.Float64()
		return []variant{of("beside the minimum", func(x []float64) float64 {
			if way(x) < min(place, math.Sqrt(height)/4) {
				return sound(x) + height
			}
			return sound(x)
		})}
	case "ripples":
		height, frequency := logUniform(random, 1e-5, 0.02), logUniform(random, 50, 1e5)
		return []variant{
			of("waves", func(x []float64) float64 { return sound(x) + height*math.Sin(frequency*way(x)) }),
			of("crossed waves", func(x []float64) float64 {
				return sound(x) + height*math.Sin(frequency*way(x))*math.Cos(0.7*frequency*other(x))
			}),
			of("rough", func(x []float64) float64 { return sound(x) + height*numeric.Stream(o.seed, hash(x)).NormFloat64() }),
		}
	case "edge":
		place := 0.5 * random.Float64()
		return []variant{failIf("before the minimum", func(x []float64, _ int) bool { return way(x) < place })}
	case "failures":
		share := logUniform(random, 0.03, 0.25)
		return []variant{
			failIf("at random", func(_ []float64, index int) bool { return index > 1 && chance(index).Float64() < share }),
			failIf("at some points", func(x []float64, _ int) bool {
				return !slices.Equal(x, f.X0) && numeric.Stream(o.seed, hash(x)).Float64() < share
			}),
		}
	case "inert":
		i := random.IntN(len(o.X0) + 1)
		f.X0 = slices.Insert(slices.Clone(o.X0), i, logUniform(random, 1e-3, 1e3))
		return []variant{of("one more parameter", func(x []float64) float64 { return sound(slices.Delete(slices.Clone(x), i, i+1)) })}
	}
	return []variant{of("nothing", sound)}
}

// drawWay gives a linear function of one parameter or of all, which is 1 at the start and 0 at the minimum.
func (o *Objective) drawWay(random *rand.Rand) func(x []float64) float64 {
	weights, chosen, isOblique := make([]float64, len(o.X0)), random.IntN(len(o.X0)), random.IntN(2) == 0
	for i := range weights {
		if isOblique || i == chosen {
			weights[i] = math.Copysign(0.2+random.Float64(), o.X0[i]-o.minimum[i]) / o.units[i]
		}
	}
	whole := numeric.Dot(weights, numeric.Difference(o.X0, o.minimum))
	return func(x []float64) float64 { return numeric.Dot(weights, numeric.Difference(x, o.minimum)) / whole }
}

// bisect finds the root of y³ + y = v³ + v, to that tolerance.
func bisect(v, tolerance float64) float64 {
	low, high := 0.0, 11.3+math.Floor(v/10)*10
	for k := 0; high-low > tolerance && k < 200; k++ {
		if middle := (low + high) / 2; middle*middle*middle+middle < v*v*v+v {
			low = middle
		} else {
			high = middle
		}
	}
	return (low + high) / 2
}

func (f *Flawed) roundedInputs(random *rand.Rand, sound func(x []float64) float64) []variant {
	o := f.base
	share, chosen, isAll := logUniform(random, 1e-5, 1e-2), random.IntN(len(o.X0)), random.IntN(2) == 0
	rounding := func(name string, round func(i int, v float64) float64) variant {
		return variant{name, func(x []float64, _ int) float64 {
			rounded := slices.Clone(x)
			for i, v := range x {
				if isAll || i == chosen {
					rounded[i] = round(i, v)
				}
			}
			return sound(rounded)
		}}
	}
	return []variant{
		rounding("a grid", func(i int, v float64) float64 { return share * o.units[i] * math.Round(v/(share*o.units[i])) }),
		rounding("digits", func(i int, v float64) float64 {
			return numeric.ToDigits(v, max(3, int(math.Ceil(math.Log10(math.Abs(o.minimum[i])/(share*o.units[i]))))))
		}),
	}
}
