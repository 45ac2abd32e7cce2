package problems

import (
	"math"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
)

type residuals = func(x []float64) []float64

// Residuals returns the function whose squares add up to a [MoreWild] problem's F, or nil for any other problem.
func (p Problem) Residuals() func(x []float64) []float64 {
	// A family's instances end with that number.
	families := []struct {
		last int
		of   residuals
	}{
		{2, linearFullRankResiduals}, {4, linearRankOneResiduals}, {6, linearRankOneZerosResiduals},
		{8, func(x []float64) []float64 { return []float64{10 * (x[1] - x[0]*x[0]), 1 - x[0]} }},
		{10, func(x []float64) []float64 { r := helicalResiduals(x); return r[:] }},
		{12, powellResiduals}, {14, func(x []float64) []float64 { r := freudensteinRothResiduals(x); return r[:] }},
		{16, terms(len(bardY), bardTerm)}, {17, terms(len(kowalikY), kowalikTerm)}, {18, terms(len(meyerY), meyerTerm)},
		{24, watsonResiduals}, {25, terms(10, boxTerm)}, {26, terms(10, jennrichSampsonTerm)}, {28, terms(20, brownDennisTerm)},
		{34, terms(len(p.X0), chebyquadTerm)}, {35, brownAlmostLinearResiduals},
		{36, terms(len(osborne1Y), osborne1Term)}, {38, terms(len(osborne2Y), osborne2Term)}, {42, bdqrticResiduals},
		{45, cubeResiduals}, {51, terms(len(p.X0), func(x []float64, i int) float64 { return mancinoResidual(len(x), i, x[i-1]) })},
		{53, func(x []float64) []float64 { r := heart8Residuals(x); return r[:] }},
	}
	number, err := strconv.Atoi(strings.TrimPrefix(p.Name, "mw"))
	if p.Set != MoreWild || err != nil {
		return nil
	}
	for _, family := range families {
		if number <= family.last {
			return family.of
		}
	}
	return nil
}

func terms(m int, term func(x []float64, i int) float64) residuals {
	return func(x []float64) []float64 { return point(m, func(i int) float64 { return term(x, i) }) }
}

func linearFullRankResiduals(x []float64) []float64 {
	const m = 45
	r := cycle(m, -2*sum(len(x), func(j int) float64 { return x[j-1] })/m-1)
	floats.Add(r[:len(x)], x)
	return r
}

func linearRankOneResiduals(x []float64) []float64 {
	s := sum(len(x), func(j int) float64 { return float64(j) * x[j-1] })
	return point(35, func(i int) float64 { return float64(i)*s - 1 })
}

func linearRankOneZerosResiduals(x []float64) []float64 {
	s := sum(len(x)-2, func(j int) float64 { return float64(j+1) * x[j] })
	return append(point(34, func(i int) float64 { return float64(i-1)*s - 1 }), -1)
}

func powellResiduals(x []float64) []float64 {
	return []float64{x[0] + 10*x[1], math.Sqrt(5) * (x[2] - x[3]), sq(x[1] - 2*x[2]), math.Sqrt(10) * sq(x[0]-x[3])}
}

func watsonResiduals(x []float64) []float64 {
	return append(terms(29, watsonTerm)(x), x[0], x[1]-sq(x[0])-1)
}

func brownAlmostLinearResiduals(x []float64) []float64 {
	shift := sum(len(x), func(j int) float64 { return x[j-1] }) - float64(len(x)+1)
	return append(point(len(x)-1, func(i int) float64 { return x[i-1] + shift }), floats.Prod(x)-1)
}

func bdqrticResiduals(x []float64) (r []float64) {
	last := 5 * sq(x[len(x)-1])
	for i := range len(x) - 4 {
		r = append(r, 3-4*x[i], sq(x[i])+2*sq(x[i+1])+3*sq(x[i+2])+4*sq(x[i+3])+last)
	}
	return r
}

func cubeResiduals(x []float64) []float64 {
	return append([]float64{x[0] - 1}, point(len(x)-1, func(i int) float64 { return 10 * (x[i] - sq(x[i-1])*x[i-1]) })...)
}
