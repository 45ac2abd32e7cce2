package engine

import (
	"time"

	"fdlm/engine/noise"
)

// Method selects the solver.
type Method string

// The solvers. They share one loop, and the same events and controls.
const (
	// Adaptive learns the problem's scales, follows the noise, and stops at its floor.
	Adaptive Method = "adaptive"
	// Paper is finite-difference L-BFGS as published by Berahas, Byrd and Nocedal.
	Paper Method = "paper"
	// LeastSquares fits [Residuals] by Levenberg-Marquardt steps, and gives standard errors.
	LeastSquares Method = "least-squares"
	// Constrained keeps to Settings.Constraints, by sequential quadratic programming.
	Constrained Method = "constrained"
)

// Differences selects the finite-difference formula.
type Differences string

// The formulas, for n parameters.
const (
	Auto    Differences = "auto"    // the adaptive method chooses
	Forward Differences = "forward" // n evaluations a gradient
	Central Differences = "central" // 2n evaluations a gradient
	// FourthOrder takes 4n evaluations. It is no setting: a run that averages
	// many stencils turns to it once their bias outweighs their noise.
	FourthOrder Differences = "fourth-order"
)

// Short is the formula's abbreviation, such as FD or CD.
func (d Differences) Short() string {
	switch d {
	case Forward:
		return "FD"
	case Central:
		return "CD"
	case FourthOrder:
		return "CD4"
	}
	return string(d)
}

// Settings describes a run. The zero value works.
type Settings struct {
	// Method defaults to Constrained if there are Constraints, to LeastSquares for [Residuals], and otherwise to Adaptive.
	Method Method
	// Differences defaults to Auto, and to Forward for the Paper method.
	Differences Differences
	// Maximize looks for the largest value. Results and events keep the caller's sign.
	Maximize bool

	// Lower and Upper bound the parameters; no evaluation falls outside them.
	// Each is nil or as long as x0. Infinities mean no bound, and equal bounds fix a parameter.
	Lower, Upper []float64
	// Scale is nil or holds each parameter's typical size. A 0 takes it from the start.
	Scale []float64
	// LogScale is nil or marks the positive parameters whose logarithm is searched.
	LogScale []bool
	// Rounding is nil or says how the objective rounds each parameter; a zero entry is none. Every point is then rounded so, the
	// start and the result too. Bounds are rounded inwards, and no difference is taken below the rounding.
	Rounding []noise.Rounding
	// Names is nil or holds what messages call the parameters. Default x1, x2 and so on.
	Names []string

	// Constraints limit the objective's named outputs. The start need not meet them.
	Constraints []Constraint

	// Starts is how many to make: from x0, and then from drawn points. The result is that of the best; see [Result.Minima]. Default 1.
	Starts int
	// Budget is the most evaluations, of every kind, failed ones too. Default 100 a parameter, and with a Batch 100 more for each
	// of its places; that for each of the Starts.
	Budget int
	// MaxTime ends the run after that much wall-clock time. Default: no limit.
	MaxTime time.Duration
	// Target ends the run once f is at or below it (above, when maximizing).
	Target *float64
	// Tolerance ends the run with [Converged] once what is left to gain is shown to be below it. Default: none. The Paper method has none.
	Tolerance float64
	// KeepGoing spends the budget instead of stopping at the noise floor or on stagnation.
	KeepGoing bool

	// NoiseLevel is the noise's standard deviation, if known; nil has it estimated.
	// With 0, the Paper method takes its intervals for smooth functions.
	NoiseLevel *float64
	// Seed fixes the random directions: the same seed, settings and values give the same run.
	Seed uint64
	// Seeded hands each call a seed in Call.Seed, from which a simulation should draw all its random numbers. Points that are
	// compared then share a seed, which may save most of the calls. The result holds for the mean over seeds.
	Seeded bool
	// Jobs is how many evaluations may run at once. Above 1, the objective must be
	// safe for concurrent use. It never changes the result. Default: Batch, or 1.
	Jobs int
	// Batch plans for that many evaluations at a time, and spends calls to save rounds.
	// The run depends on it. The Paper method has none.
	Batch int
	// Retries is how often a failed evaluation is tried again. Default 0.
	Retries int

	Tuning Tuning
}

// LineSearch selects how the Paper method finds its step length.
type LineSearch string

// The line searches. The last two, with a Memory of 0, are the methods of the paper's analysis.
const (
	ArmijoWolfe  LineSearch = "armijo-wolfe"
	Backtracking LineSearch = "backtracking" // every trial faces the relaxed Armijo test
	FixedStep    LineSearch = "fixed"
)

// StagnationTest selects one of the paper's tests on function values. Below, m
// is their moving average, e the noise, and tol the StagnationTolerance.
type StagnationTest string

// The tests on function values.
const (
	AverageChange StagnationTest = "average"  // |m - f| ≤ tol·max(1, |m|)
	RelativeGap   StagnationTest = "relative" // |m - f| ≤ tol·|m|
	NoisePower    StagnationTest = "noise"    // |m - f| ≤ tol·e^(1/2), or tol·e^(2/3) with central differences
	LastChange    StagnationTest = "last"     // |f - previous f| ≤ tol·e
)

// Tuning holds the methods' constants. A zero or nil field takes its default.
// Fields marked "Paper" have no effect on the other methods.
type Tuning struct {
	// Memory is how many curvature pairs L-BFGS keeps. Default 10.
	// With 0, the Paper method is unscaled steepest descent.
	Memory *int `json:"memory,omitzero" toml:"memory"`
	// CurvatureGuard (ζ) admits a pair to L-BFGS if sᵀy ≥ ζ‖s‖‖y‖. Default 1e-8.
	CurvatureGuard float64 `json:"curvature_guard,omitzero" toml:"curvature_guard"`
	// DenseLimit is the most parameters for which the Adaptive method keeps a dense
	// model; above it, it uses L-BFGS, and any audit measures only some cross terms. Default 25.
	DenseLimit *int `json:"dense_limit,omitzero" toml:"dense_limit"`

	// LineSearch defaults to ArmijoWolfe. Paper.
	LineSearch LineSearch `json:"line_search,omitzero" toml:"line_search"`
	// Step is the first trial step, or the fixed one. Default 1. Paper.
	Step float64 `json:"step,omitzero" toml:"step"`
	// Armijo (c₁) is the share of the predicted decrease that a trial must achieve. Default 1e-4.
	Armijo float64 `json:"armijo,omitzero" toml:"armijo"`
	// Wolfe (c₂) is the share of the slope that may remain at an accepted step. Default 0.9. Paper.
	Wolfe float64 `json:"wolfe,omitzero" toml:"wolfe"`
	// Relaxation is how many times the noise a relaxed Armijo test forgives. Default 3; Paper 2.
	Relaxation *float64 `json:"relaxation,omitzero" toml:"relaxation"`
	// MaxTrials (a_max) limits one line search. Default 8; Paper 10.
	MaxTrials int `json:"max_trials,omitzero" toml:"max_trials"`
	// Shrink (τ) shortens a step that was too long. Default 0.5. Paper.
	Shrink float64 `json:"shrink,omitzero" toml:"shrink"`
	// Expand lengthens a step that was too short. Default 2. Paper.
	Expand float64 `json:"expand,omitzero" toml:"expand"`

	// NoRecovery ends the run at the first failed line search.
	NoRecovery bool `json:"no_recovery,omitzero" toml:"no_recovery"`
	// IntervalLow (γ₁) and IntervalHigh (γ₂) bound the ratio of a new interval to the old
	// within which Recovery keeps the old one. Defaults 0.5 and 2.
	IntervalLow  float64 `json:"interval_low,omitzero" toml:"interval_low"`
	IntervalHigh float64 `json:"interval_high,omitzero" toml:"interval_high"`

	// NoiseValues is the size of an ECnoise sample, at least 4. Default 7.
	NoiseValues int `json:"noise_values,omitzero" toml:"noise_values"`
	// NoiseSpacing is the first spacing of that sample. Default 1e-6 of max(1, ‖x‖);
	// Adaptive 3e-3 of the parameters' sizes, and the other two 1.5e-2.
	NoiseSpacing float64 `json:"noise_spacing,omitzero" toml:"noise_spacing"`
	// NoiseAttempts is how many spacings are tried. Default 3. Paper.
	NoiseAttempts int `json:"noise_attempts,omitzero" toml:"noise_attempts"`
	// SpacingFactor changes the spacing between attempts. Default 100.
	SpacingFactor float64 `json:"spacing_factor,omitzero" toml:"spacing_factor"`
	// CurvatureSignal (τ₁) and CurvatureChange (τ₂) are the tests of the curvature
	// estimate; see [fdlm/engine/noise.CurvatureTest]. Defaults 100 and 0.1. Paper.
	CurvatureSignal float64 `json:"curvature_signal,omitzero" toml:"curvature_signal"`
	CurvatureChange float64 `json:"curvature_change,omitzero" toml:"curvature_change"`

	// GradientTolerance ends the run once no slope is larger. Default 1e-8 for Paper. The
	// other methods, which must not depend on units, have this test only if it is set.
	GradientTolerance *float64 `json:"gradient_tolerance,omitzero" toml:"gradient_tolerance"`
	// Stagnation defaults to AverageChange. Paper.
	Stagnation StagnationTest `json:"stagnation,omitzero" toml:"stagnation"`
	// StagnationTolerance defaults to 1e-8; to 1 for NoisePower, and 2 for LastChange. Paper.
	StagnationTolerance *float64 `json:"stagnation_tolerance,omitzero" toml:"stagnation_tolerance"`
	// StagnationWindow (M) is the length of the moving average. Default 5. Paper.
	StagnationWindow int `json:"stagnation_window,omitzero" toml:"stagnation_window"`
}
