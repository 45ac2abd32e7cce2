// Package problems holds test problems for derivative-free solvers, and the
// noise models that Berahas, Byrd and Nocedal add to them.
package problems

import (
	"fmt"
	"slices"
)

// Set names a collection of problems.
type Set string

// The collections.
const (
	// Schittkowski is 49 unconstrained problems from "More Test Examples for
	// Nonlinear Programming Codes" (1987).
	Schittkowski Set = "schittkowski"
	// MoreWild is the 53 problems of "Benchmarking Derivative-Free Optimization
	// Algorithms" (2009).
	MoreWild Set = "more-wild"
	// Extended holds the one problem of any size, [Rosenbrock].
	Extended Set = "extended"
)

// Problem is a smooth function with its start and its known minimum.
type Problem struct {
	Name string
	Set  Set
	X0   []float64
	// FStar is the reference minimum. A local method may rightly stop above it.
	FStar float64
	// F is safe for concurrent use and allocates nothing.
	F func(x []float64) float64
}

// All returns both test sets, and then [Rosenbrock] with two parameters.
func All() []Problem {
	return slices.Concat(schittkowski(), moreWild(), []Problem{extendedRosenbrock(2)})
}

// Find returns the problem of that name from [All], or "demo".
func Find(name string) (problem Problem, found bool) {
	for _, p := range append(All(), demo()) {
		if p.Name == name {
			return p, true
		}
	}
	return Problem{}, false
}

// Rosenbrock returns the extended Rosenbrock function of n parameters, n being even.
func Rosenbrock(n int) (Problem, error) {
	if n < 2 || n%2 != 0 {
		return Problem{}, fmt.Errorf("rosenbrock needs an even dimension of at least 2, not %d", n)
	}
	return extendedRosenbrock(n), nil
}

func extendedRosenbrock(n int) Problem {
	return Problem{Name: "rosenbrock", Set: Extended, X0: cycle(n, -1.2, 1), F: func(x []float64) (f float64) {
		for i := 0; i+1 < len(x); i += 2 {
			f += valley(x[i], x[i+1])
		}
		return f
	}}
}

// demo is a curved valley, lowered so that f is near 0 at the start. A noise that
// is proportional to f thus grows a thousandfold on the way down.
func demo() Problem {
	const steepness, lowering = 30, 28.28
	return Problem{Name: "demo", Set: "demo", X0: []float64{-1.2, 1, 3}, FStar: -lowering, F: func(x []float64) float64 {
		bend, rest := x[1]-x[0]*x[0], x[2]-x[0]
		return steepness*bend*bend + (1-x[0])*(1-x[0]) + rest*rest - lowering
	}}
}
