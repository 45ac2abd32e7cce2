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

// Find returns the problem of that name from [All].
func Find(name string) (problem Problem, found bool) {
	for _, p := range All() {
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
