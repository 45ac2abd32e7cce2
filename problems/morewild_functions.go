package problems

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

func linearFullRank(m int) func([]float64) float64 {
	return func(x []float64) float64 {
		shift := 2*floats.Sum(x)/float64(m) + 1
		return sumOfSquares(len(x), func(i int) float64 { return x[i-1] - shift }) + float64(m-len(x))*sq(shift)
	}
}

func linearRankOne(m int) func([]float64) float64 {
	return func(x []float64) float64 {
		s := sum(len(x), func(j int) float64 { return float64(j) * x[j-1] })
		return sumOfSquares(m, func(i int) float64 { return float64(i)*s - 1 })
	}
}

func linearRankOneZeros(m int) func([]float64) float64 {
	return func(x []float64) float64 {
		s := sum(len(x)-2, func(j int) float64 { return float64(j+1) * x[j] })
		return sumOfSquares(m-1, func(i int) float64 { return float64(i-1)*s - 1 }) + 1
	}
}

func helicalValley(x []float64) float64 {
	r := helicalResiduals(x)
	return sq(r[0]) + sq(r[1]) + sq(r[2])
}

func helicalResiduals(x []float64) [3]float64 {
	var theta float64
	switch {
	case x[0] > 0:
		theta = math.Atan(x[1]/x[0]) / (2 * math.Pi)
	case x[0] < 0:
		theta = math.Atan(x[1]/x[0])/(2*math.Pi) + 0.5
	case x[1] != 0:
		theta = 0.25
	}
	return [3]float64{10 * (x[2] - 10*theta), 10 * (math.Hypot(x[0], x[1]) - 1), x[2]}
}

func freudensteinRoth(x []float64) float64 {
	r := freudensteinRothResiduals(x)
	return sq(r[0]) + sq(r[1])
}

func freudensteinRothResiduals(x []float64) [2]float64 {
	return [2]float64{x[0] - 13 + ((5-x[1])*x[1]-2)*x[1], x[0] - 29 + ((1+x[1])*x[1]-14)*x[1]}
}

var meyerY = []float64{34780, 28610, 23650, 19630, 16370, 13720, 11540, 9744, 8261, 7030, 6005, 5147, 4427, 3820, 3307, 2872}

func meyer(x []float64) float64 {
	return sumOfSquares(len(meyerY), func(i int) float64 { return meyerTerm(x, i) })
}

func meyerTerm(x []float64, i int) float64 {
	return x[0]*math.Exp(x[1]/(45+5*float64(i)+x[2])) - meyerY[i-1]
}

func jennrichSampson(x []float64) float64 {
	return sumOfSquares(10, func(i int) float64 { return jennrichSampsonTerm(x, i) })
}

func jennrichSampsonTerm(x []float64, i int) float64 {
	t := float64(i)
	return 2 + 2*t - math.Exp(t*x[0]) - math.Exp(t*x[1])
}

func brownDennis(x []float64) float64 {
	return sumOfSquares(20, func(i int) float64 { return brownDennisTerm(x, i) })
}

func brownDennisTerm(x []float64, i int) float64 {
	t := float64(i) / 5
	return sq(x[0]+t*x[1]-math.Exp(t)) + sq(x[2]+math.Sin(t)*x[3]-math.Cos(t))
}

func chebyquadStart(n int) []float64 {
	return point(n, func(j int) float64 { return float64(j) / float64(n+1) })
}

func chebyquad(x []float64) float64 {
	return sumOfSquares(len(x), func(i int) float64 { return chebyquadTerm(x, i) })
}

func chebyquadTerm(x []float64, i int) float64 {
	r := sum(len(x), func(j int) float64 { return chebyshev(i, 2*x[j-1]-1) }) / float64(len(x))
	if i%2 == 0 {
		r += 1 / float64(i*i-1)
	}
	return r
}

func chebyshev(degree int, z float64) float64 {
	previous, current := 1.0, z
	for range degree - 1 {
		previous, current = current, 2*z*current-previous
	}
	return current
}

func brownAlmostLinear(x []float64) float64 {
	shift := floats.Sum(x) - float64(len(x)+1)
	return sumOfSquares(len(x)-1, func(i int) float64 { return x[i-1] + shift }) + sq(floats.Prod(x)-1)
}

var osborne1Y = []float64{
	0.844, 0.908, 0.932, 0.936, 0.925, 0.908, 0.881, 0.850, 0.818, 0.784, 0.751,
	0.718, 0.685, 0.658, 0.628, 0.603, 0.580, 0.558, 0.538, 0.522, 0.506, 0.490,
	0.478, 0.467, 0.457, 0.448, 0.438, 0.431, 0.424, 0.420, 0.414, 0.411, 0.406,
}

func osborne1(x []float64) float64 {
	return sumOfSquares(len(osborne1Y), func(i int) float64 { return osborne1Term(x, i) })
}

func osborne1Term(x []float64, i int) float64 {
	t := 10 * float64(i-1)
	return osborne1Y[i-1] - (x[0] + x[1]*math.Exp(-t*x[3]) + x[2]*math.Exp(-t*x[4]))
}

var osborne2Y = []float64{
	1.366, 1.191, 1.112, 1.013, 0.991, 0.885, 0.831, 0.847, 0.786, 0.725, 0.746, 0.679, 0.608,
	0.655, 0.616, 0.606, 0.602, 0.626, 0.651, 0.724, 0.649, 0.649, 0.694, 0.644, 0.624, 0.661,
	0.612, 0.558, 0.533, 0.495, 0.500, 0.423, 0.395, 0.375, 0.372, 0.391, 0.396, 0.405, 0.428,
	0.429, 0.523, 0.562, 0.607, 0.653, 0.672, 0.708, 0.633, 0.668, 0.645, 0.632, 0.591, 0.559,
	0.597, 0.625, 0.739, 0.710, 0.729, 0.720, 0.636, 0.581, 0.428, 0.292, 0.162, 0.098, 0.054,
}

func osborne2(x []float64) float64 {
	return sumOfSquares(len(osborne2Y), func(i int) float64 { return osborne2Term(x, i) })
}

func osborne2Term(x []float64, i int) float64 {
	t := float64(i-1) / 10
	peaks := sum(3, func(k int) float64 { return x[k] * math.Exp(-x[4+k]*sq(t-x[7+k])) })
	return osborne2Y[i-1] - (x[0]*math.Exp(-t*x[4]) + peaks)
}

func bdqrtic(x []float64) float64 {
	last := 5 * sq(x[len(x)-1])
	return sum(len(x)-4, func(i int) float64 {
		return sq(3-4*x[i-1]) + sq(sq(x[i-1])+2*sq(x[i])+3*sq(x[i+1])+4*sq(x[i+2])+last)
	})
}

func cube(x []float64) float64 {
	return sq(x[0]-1) + sumOfSquares(len(x)-1, func(i int) float64 { return 10 * (x[i] - sq(x[i-1])*x[i-1]) })
}

func mancinoResidual(n, i int, xi float64) float64 {
	return 1400*xi + math.Pow(float64(i-50), 3) + sum(n, func(j int) float64 {
		v := math.Sqrt(xi*xi + float64(i)/float64(j))
		sin, cos := math.Sincos(math.Log(v))
		return v * (sq(sq(sin))*sin + sq(sq(cos))*cos)
	})
}

func mancinoStart(n int) []float64 {
	return point(n, func(i int) float64 { return -8.710996e-4 * mancinoResidual(n, i, 0) })
}

func mancino(x []float64) float64 {
	return sumOfSquares(len(x), func(i int) float64 { return mancinoResidual(len(x), i, x[i-1]) })
}

func heart8(x []float64) float64 {
	r := heart8Residuals(x)
	return sum(4, func(k int) float64 { return sq(r[2*k-2]) + sq(r[2*k-1]) })
}

// heart8Residuals is four complex moments of two dipoles: weights p and q at places y and z.
func heart8Residuals(x []float64) (r [8]float64) {
	p, q := complex(x[0], x[2]), complex(x[1], x[3])
	y, z := complex(x[4], x[6]), complex(x[5], x[7])
	for k, offset := range [...]complex128{0.69 + 0.044i, 1.57 + 1.31i, 2.65 - 2i, 12.6 - 9.48i} {
		moment := p + q + offset
		r[2*k], r[2*k+1] = real(moment), imag(moment)
		p, q = p*y, q*z
	}
	return r
}
