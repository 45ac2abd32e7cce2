package problems

import "math"

// Terms that both test sets use. As in their sources, i and j count from 1.

func sq(v float64) float64 { return v * v }

func valley(a, b float64) float64 { return 100*sq(b-a*a) + sq(1-a) }

// sum adds term(1) to term(m).
func sum(m int, term func(i int) float64) (total float64) {
	for i := 1; i <= m; i++ {
		total += term(i)
	}
	return total
}

func sumOfSquares(m int, residual func(i int) float64) (total float64) {
	for i := 1; i <= m; i++ {
		total += sq(residual(i))
	}
	return total
}

// point builds a start from a formula for its j-th entry.
func point(n int, entry func(j int) float64) []float64 {
	x := make([]float64, n)
	for j := range x {
		x[j] = entry(j + 1)
	}
	return x
}

// cycle repeats the pattern up to length n.
func cycle(n int, pattern ...float64) []float64 {
	return point(n, func(j int) float64 { return pattern[(j-1)%len(pattern)] })
}

// blocks holds each value for size entries.
func blocks(size int, values ...float64) []float64 {
	return point(size*len(values), func(j int) float64 { return values[(j-1)/size] })
}

func powell(a, b, c, d float64) float64 {
	return sq(a+10*b) + 5*sq(c-d) + sq(sq(b-2*c)) + 10*sq(sq(a-d))
}

var bardY = []float64{0.14, 0.18, 0.22, 0.25, 0.29, 0.32, 0.35, 0.39, 0.37, 0.58, 0.73, 0.96, 1.34, 2.10, 4.39}

func bard(x []float64) float64 {
	return sumOfSquares(len(bardY), func(i int) float64 { return bardTerm(x, i) })
}

func bardTerm(x []float64, i int) float64 {
	u := float64(i)
	return bardY[i-1] - x[0] - u/((16-u)*x[1]+min(u, 16-u)*x[2])
}

var (
	kowalikU = []float64{4, 2, 1, 0.5, 0.25, 0.167, 0.125, 0.1, 0.0833, 0.0714, 0.0625}
	kowalikY = []float64{0.1957, 0.1947, 0.1735, 0.16, 0.0844, 0.0627, 0.0456, 0.0342, 0.0323, 0.0235, 0.0246}
)

func kowalikOsborne(x []float64) float64 {
	return sumOfSquares(len(kowalikY), func(i int) float64 { return kowalikTerm(x, i) })
}

func kowalikTerm(x []float64, i int) float64 {
	u := kowalikU[i-1]
	return kowalikY[i-1] - x[0]*u*(u+x[1])/(u*(u+x[2])+x[3])
}

func watson(x []float64) float64 {
	return sumOfSquares(29, func(i int) float64 { return watsonTerm(x, i) }) + sq(x[0]) + sq(x[1]-sq(x[0])-1)
}

func watsonTerm(x []float64, i int) float64 {
	t := float64(i) / 29
	value, slope, power := x[0], 0.0, 1.0
	for j := 1; j < len(x); j++ {
		slope += float64(j) * x[j] * power
		power *= t
		value += x[j] * power
	}
	return slope - value*value - 1
}

func box(x []float64) float64 {
	return sumOfSquares(10, func(i int) float64 { return boxTerm(x, i) })
}

func boxTerm(x []float64, i int) float64 {
	t := float64(i) / 10
	return math.Exp(-t*x[0]) - math.Exp(-t*x[1]) + (math.Exp(-float64(i))-math.Exp(-t))*x[2]
}

func chainedRosenbrock(x []float64) float64 {
	return sum(len(x)-1, func(i int) float64 { return valley(x[i-1], x[i]) })
}

// copies sums a function of four variables over the four quarters of x.
func copies(f func(a, b, c, d float64) float64) func([]float64) float64 {
	return func(x []float64) float64 {
		k := len(x) / 4
		return sum(k, func(i int) float64 { return f(x[i-1], x[i-1+k], x[i-1+2*k], x[i-1+3*k]) })
	}
}
