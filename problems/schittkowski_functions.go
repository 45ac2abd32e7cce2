package problems

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

func s201(x []float64) float64 { return 4*sq(x[0]-5) + sq(x[1]-6) }

// quadraticFit has the residuals aᵢ + cᵢᵀx + dᵢ·xᵀBx/2.
type quadraticFit struct {
	rows [][]float64 // each holds aᵢ, dᵢ and then cᵢ
	b    [][]float64
}

func (fit quadraticFit) value(x []float64) float64 {
	q := sum(len(x), func(j int) float64 { return x[j-1] * floats.Dot(fit.b[j-1], x) })
	return sumOfSquares(len(fit.rows), func(i int) float64 {
		row := fit.rows[i-1]
		return row[0] + floats.Dot(row[2:], x) + 0.5*row[1]*q
	})
}

var s204Fit = quadraticFit{
	rows: [][]float64{
		{0.13294, 2.5074, -0.564255, 0.392417},
		{-0.244378, -1.36401, -0.404979, 0.927589},
		{0.325895, 1.02282, -0.0735084, 0.535493},
	},
	b: [][]float64{{5.66598, 2.77141}, {2.77141, 2.12413}},
}

var s266Fit = quadraticFit{
	rows: [][]float64{
		{0.0426149, 2.34659, -0.564255, 0.392417, -0.404979, 0.927589, -0.0735084},
		{0.0352053, 2.84048, 0.535493, 0.658799, -0.636666, -0.681091, -0.869487},
		{0.0878058, 1.12888, 0.586387, 0.289826, 0.854402, 0.789312, 0.949721},
		{0.0330812, 3.02286, 0.608734, 0.984915, 0.375699, 0.239547, 0.463136},
		{0.0580924, 1.72139, 0.774227, 0.325421, -0.151719, 0.448051, 0.149926},
		{0.649704, 0.153917, -0.435033, -0.688583, 0.222278, -0.524653, 0.413248},
		{0.344144, 0.290577, 0.759468, -0.627795, 0.0403142, 0.724666, -0.0182537},
		{-0.627443, -0.159378, -0.152448, -0.546437, 0.484134, 0.353951, 0.887866},
		{0.001828, 54.691, -0.821772, -0.53412, -0.798498, -0.658572, 0.662362},
		{-0.224783, -0.444873, 0.819831, -0.910632, -0.480344, -0.871758, -0.978666},
	},
	b: [][]float64{
		{0.354033, -0.0230349, -0.211938, -0.0554288, 0.220429},
		{-0.0230349, 0.29135, -0.00180333, -0.111141, 0.0485461},
		{-0.211938, -0.00180333, 0.815808, -0.133538, -0.38067},
		{-0.0554288, -0.111141, -0.133538, 0.389198, -0.131586},
		{0.220429, 0.0485461, -0.38067, -0.131586, 0.534706},
	},
}

func beale(x []float64) float64 {
	return sq(1.5-x[0]*(1-x[1])) + sq(2.25-x[0]*(1-sq(x[1]))) + sq(2.625-x[0]*(1-sq(x[1])*x[1]))
}

func curvedValley(walls, floor, power float64) func([]float64) float64 {
	return func(x []float64) float64 { return walls*sq(x[1]-math.Pow(x[0], power)) + floor*sq(1-x[0]) }
}

func s212(x []float64) float64 {
	u := 4 * (x[0] + x[1])
	return sq(u) + sq(u+(x[0]-x[1])*(sq(x[0]-2)+sq(x[1])-1))
}

func s213(x []float64) float64 { return sq(sq(10*sq(x[0]-x[1]) + sq(x[0]-1))) }

func hilbert(x []float64) float64 { return sq(x[0]) + x[0]*x[1] + sq(x[1])/3 }

func s308(x []float64) float64 {
	return sq(sq(x[0])+sq(x[1])+x[0]*x[1]) + sq(math.Sin(x[0])) + sq(math.Cos(x[1]))
}

func himmelblau(x []float64) float64 { return sq(sq(x[0])+x[1]-11) + sq(x[0]+sq(x[1])-7) }

func s240(x []float64) float64 {
	return sq(x[0]-x[1]+x[2]) + sq(-x[0]+x[1]+x[2]) + sq(x[0]+x[1]-x[2])
}

func s241(x []float64) float64 {
	a, b, c := x[0], x[1], x[2]
	return sq(a*a+b*b+c*c-1) + sq(a*a+b*b+sq(c-2)-1) + sq(a+b+c-1) + sq(a+b-c+1) + sq(a*a*a+3*b*b+sq(5*c-a+1)-36)
}

func s246(x []float64) float64 { return 100*sq(x[2]-sq((x[0]+x[1])/2)) + sq(1-x[0]) + sq(1-x[1]) }

var (
	s333A = []float64{4, 5.75, 7.5, 24, 32, 48, 72, 96}
	s333Y = []float64{72.1, 65.6, 55.9, 17.1, 9.8, 4.5, 1.3, 0.6}
)

func s333(x []float64) float64 {
	return sumOfSquares(len(s333Y), func(i int) float64 {
		return (s333Y[i-1] - x[0]*math.Exp(-s333A[i-1]*x[1]) - x[2]) / s333Y[i-1]
	})
}

func wood(a, b, c, d float64) float64 {
	return valley(a, b) + 90*sq(d-c*c) + sq(1-c) + 10.1*(sq(b-1)+sq(d-1)) + 19.8*(b-1)*(d-1)
}

func s261(x []float64) float64 {
	return math.Pow(math.Exp(x[0])-x[1], 4) + 100*math.Pow(x[1]-x[2], 6) +
		math.Pow(math.Tan(x[2]-x[3]), 4) + math.Pow(x[0], 8) + sq(x[3]-1)
}

var (
	s351A = []float64{0, 0.000428, 0.001, 0.00161, 0.00209, 0.00348, 0.00525}
	s351B = []float64{7.391, 11.18, 16.44, 16.20, 22.20, 24.02, 31.32}
)

func s351(x []float64) float64 {
	return sumOfSquares(len(s351A), func(i int) float64 {
		a, b := s351A[i-1], s351B[i-1]
		return 100 * ((sq(x[0])+a*sq(x[1])+sq(a*x[2]))/(1+a*sq(x[3])) - b) / b
	})
}

// exponentialFit fits w₁·exp(-t·r₁) - w₂·exp(-t·r₂) + w₃·exp(-t·r₃) at m points.
func exponentialFit(m int, weights, rates [3]float64) float64 {
	curve := func(t float64, w, r [3]float64) float64 {
		return w[0]*math.Exp(-t*r[0]) - w[1]*math.Exp(-t*r[1]) + w[2]*math.Exp(-t*r[2])
	}
	return sumOfSquares(m, func(i int) float64 {
		t := float64(i) / 10
		return curve(t, weights, rates) - curve(t, [3]float64{1, 5, 3}, [3]float64{1, 10, 4})
	})
}

func s267(x []float64) float64 {
	return exponentialFit(11, [3]float64{x[2], x[3], 3}, [3]float64{x[0], x[1], x[4]})
}

func s272(x []float64) float64 { return exponentialFit(13, [3]float64(x[3:]), [3]float64(x)) }

func s271(x []float64) float64 {
	return 10 * sum(6, func(i int) float64 { return float64(16-i) * sq(x[i-1]-1) })
}

func s273(x []float64) float64 {
	f := s271(x)
	return f * (1 + f/10)
}

func s282(x []float64) float64 {
	return sq(x[0]-1) + sq(x[9]-1) + 10*sum(9, func(i int) float64 { return float64(10-i) * sq(sq(x[i-1])-x[i]) })
}

func s283(x []float64) float64 {
	return math.Pow(sum(10, func(i int) float64 { return float64(i*i*i) * sq(x[i-1]-1) }), 3)
}

func s286(x []float64) float64 {
	return sum(10, func(i int) float64 { return valley(x[i-1], x[i+9]) })
}

func s289(x []float64) float64 { return 1 - math.Exp(-floats.Dot(x, x)/60) }

func squaredQuadratic(x []float64) float64 {
	return sq(sum(len(x), func(i int) float64 { return float64(i) * sq(x[i-1]) }))
}

func s302(x []float64) float64 {
	return sq(x[0]) - 2*x[0] + 2*sum(len(x)-1, func(i int) float64 { return x[i] * (x[i] - x[i-1]) })
}

func s304(x []float64) float64 {
	s := sum(len(x), func(i int) float64 { return float64(i) / 2 * x[i-1] })
	return floats.Dot(x, x) + sq(s) + sq(sq(s))
}
