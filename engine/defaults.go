package engine

import (
	"cmp"
	"math"

	"fdlm/engine/noise"
	"fdlm/internal/parts/level"
	"fdlm/internal/parts/space"
)

// defaultBudgetPerParameter buys about 100 forward gradients, the usual budget of derivative-free benchmarks.
const defaultBudgetPerParameter = 100

// WithDefaults returns the settings that a run with n parameters really uses.
// Store these, and the run can be repeated even if a default changes.
func (s Settings) WithDefaults(n int) Settings {
	if len(s.Constraints) > 0 {
		s.Method = cmp.Or(s.Method, Constrained)
	}
	s.Method = cmp.Or(s.Method, Adaptive)
	if s.Method == Paper {
		s.Differences = cmp.Or(s.Differences, Forward)
	}
	s.Differences = cmp.Or(s.Differences, Auto)
	s.Budget = cmp.Or(s.Budget, max(s.Starts, 1)*s.budgetOfStart(n))
	s.Jobs = cmp.Or(s.Jobs, s.Batch, 1)
	s.Tuning = s.Tuning.withDefaults(s.Method)
	return s
}

// budgetOfStart is the default for one start with n parameters.
func (s Settings) budgetOfStart(n int) int {
	if s.Batch > 1 { // a round may take that many calls, however few the parameters
		n += s.Batch
	}
	return defaultBudgetPerParameter * n
}

func (t Tuning) withDefaults(method Method) Tuning {
	if method == LeastSquares || method == Constrained {
		t.NoiseSpacing = cmp.Or(t.NoiseSpacing, level.RippleSpacing)
	}
	if method == Paper {
		t.Relaxation = cmp.Or(t.Relaxation, new(2.0))
		t.MaxTrials = cmp.Or(t.MaxTrials, 10)
		t.NoiseSpacing = cmp.Or(t.NoiseSpacing, 1e-6)
		t.GradientTolerance = cmp.Or(t.GradientTolerance, new(1e-8))
	} else {
		t.Relaxation = cmp.Or(t.Relaxation, new(3.0))
		t.MaxTrials = cmp.Or(t.MaxTrials, 8)
		t.NoiseSpacing = cmp.Or(t.NoiseSpacing, 3e-3)
	}
	t.Memory = cmp.Or(t.Memory, new(10))
	t.CurvatureGuard = cmp.Or(t.CurvatureGuard, 1e-8)
	t.DenseLimit = cmp.Or(t.DenseLimit, new(25))
	t.LineSearch = cmp.Or(t.LineSearch, ArmijoWolfe)
	t.Step = cmp.Or(t.Step, 1)
	t.Armijo = cmp.Or(t.Armijo, 1e-4)
	t.Wolfe = cmp.Or(t.Wolfe, 0.9)
	t.Shrink = cmp.Or(t.Shrink, 0.5)
	t.Expand = cmp.Or(t.Expand, 2)
	t.IntervalLow = cmp.Or(t.IntervalLow, 0.5)
	t.IntervalHigh = cmp.Or(t.IntervalHigh, 2)
	t.NoiseValues = cmp.Or(t.NoiseValues, 7)
	t.NoiseAttempts = cmp.Or(t.NoiseAttempts, 3)
	t.SpacingFactor = cmp.Or(t.SpacingFactor, 100)
	t.CurvatureSignal = cmp.Or(t.CurvatureSignal, 100)
	t.CurvatureChange = cmp.Or(t.CurvatureChange, 0.1)
	t.Stagnation = cmp.Or(t.Stagnation, AverageChange)
	t.StagnationTolerance = cmp.Or(t.StagnationTolerance, new(t.Stagnation.defaultTolerance()))
	t.StagnationWindow = cmp.Or(t.StagnationWindow, 5)
	return t
}

func (test StagnationTest) defaultTolerance() float64 {
	switch test {
	case NoisePower:
		return 1
	case LastChange:
		return 2
	}
	return 1e-8
}

func (s Settings) bounds(i int) (lower, upper float64) {
	return entry(s.Lower, i, math.Inf(-1)), entry(s.Upper, i, math.Inf(1))
}

func (s Settings) space(x0 []float64) *space.Space {
	parameters := make([]space.Parameter, len(x0))
	for i, start := range x0 {
		parameters[i] = s.parameter(i, start)
	}
	return space.New(parameters)
}

func (s Settings) parameter(i int, start float64) space.Parameter {
	lower, upper := s.bounds(i)
	return space.Parameter{
		Start: start, Lower: lower, Upper: upper,
		Scale: entry(s.Scale, i, 0), LogScale: entry(s.LogScale, i, false), Rounding: entry(s.Rounding, i, noise.Rounding{}),
	}
}

// entry reads a per-parameter setting that may have been left out.
func entry[T float64 | bool | noise.Rounding](values []T, i int, absent T) T {
	if len(values) == 0 {
		return absent
	}
	return values[i]
}

func valueOr(optional *float64, absent float64) float64 {
	if optional == nil {
		return absent
	}
	return *optional
}
