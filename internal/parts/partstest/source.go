// Package partstest gives the parts' tests a source of values, and a plain space.
package partstest

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/space"
)

// ErrSpent is the error of a [Source] that has met its limit.
var ErrSpent = errors.New("the limit is met")

// Source is a [gate.Source] with a real gate behind it.
type Source struct {
	gate.Unplanned
	// Limit is the most calls. Norm tells jumps; its zero value suits an f near 0.
	Limit int
	Norm  gate.Norm
	// Batches counts the batches so far.
	Batches int

	gate *gate.Gate[struct{}]
}

// New evaluates f, and then the other outputs.
func New(sp *space.Space, f func(x []float64) float64, rest ...func(x []float64) float64) *Source {
	s := &Source{Limit: math.MaxInt}
	objective := func(_ context.Context, call gate.Call[struct{}]) (float64, error) {
		for i, output := range rest {
			call.Rest[i] = output(call.X)
		}
		return f(call.X), nil
	}
	s.gate = gate.New(context.Background(), gate.Config[struct{}]{Objective: objective, Extra: len(rest), Space: sp, Jobs: 1})
	return s
}

// Evaluate implements [gate.Source].
func (s *Source) Evaluate(b gate.Batch) (gate.Values, error) {
	if b.Size > s.Limit-s.Calls() {
		return gate.Values{}, ErrSpent
	}
	s.Batches++
	return s.gate.Evaluate(struct{}{}, b)
}

// Rejects implements [gate.Source].
func (s *Source) Rejects(f, expected float64) bool { return s.Norm.IsJump(f, expected) }

// Calls counts the evaluations so far.
func (s *Source) Calls() int { return s.gate.Tally().Issued }

// At evaluates a point, and makes it the norm.
func (s *Source) At(x ...float64) gate.Point {
	point, _ := gate.At(s, x) // only the limit is an error
	s.Norm = gate.Norm{Start: point.F, Current: point.F}
	return point
}

// Unbounded is the space of parameters that have neither bounds nor scales.
func Unbounded(x0 ...float64) *space.Space {
	parameters := make([]space.Parameter, len(x0))
	for i, start := range x0 {
		parameters[i] = space.Parameter{Start: start, Lower: math.Inf(-1), Upper: math.Inf(1)}
	}
	return space.New(parameters)
}

// Noisy adds Gaussian noise to f.
func Noisy(f func(x []float64) float64, deviation float64, seed uint64) func(x []float64) float64 {
	random := rand.New(rand.NewPCG(seed, 7))
	return func(x []float64) float64 { return f(x) + deviation*random.NormFloat64() }
}
