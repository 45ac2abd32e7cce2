package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"fdlm/engine/noise"
	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/space"
)

// Limits far above real use, so that a slip of the finger cannot exhaust memory.
const (
	maxMemory      = 1000
	maxDenseLimit  = 5000
	maxNoiseValues = 100
	maxBatch       = 10_000
	maxJobs        = 100_000
	maxStarts      = 100_000
)

// maxDense is the most free parameters of a fit or a constrained run, whose steps take n³ operations and a dozen matrices of n² numbers.
const maxDense = 5000

// SettingError says which setting is wrong and what it should be.
type SettingError struct {
	// Setting is the field's name in snake case, such as "max_time" or "armijo", or "x0".
	Setting string
	// Parameter counts from 1 where one parameter's entry is wrong, and is 0 otherwise.
	Parameter int
	// Problem completes a sentence that starts with the setting's name.
	Problem string
}

func (e *SettingError) Error() string {
	if e.Parameter > 0 {
		return fmt.Sprintf("%s of parameter %d %s", e.Setting, e.Parameter, e.Problem)
	}
	return e.Setting + " " + e.Problem
}

// Validate returns a [*SettingError] for the first setting that cannot work with the start x0.
func (s Settings) Validate(x0 []float64) error {
	if err := cmp.Or(s.checkParameters(x0), s.checkRun(), s.Tuning.withDefaults(s.Method).check(), s.checkSize(x0)); err != nil {
		return err
	}
	return nil
}

func (s Settings) checkParameters(x0 []float64) *SettingError {
	if len(x0) == 0 {
		return &SettingError{Setting: "x0", Problem: "is empty: give a start for at least one parameter"}
	}
	length := func(setting string, n int) *SettingError {
		return require(n == 0 || n == len(x0), setting, n, fmt.Sprintf("%d values, one for each parameter", len(x0)))
	}
	if err := cmp.Or(length("lower", len(s.Lower)), length("upper", len(s.Upper)),
		length("scale", len(s.Scale)), length("log_scale", len(s.LogScale)), length("rounding", len(s.Rounding))); err != nil {
		return err
	}
	for i, start := range x0 {
		if err := s.checkParameter(i, start); err != nil {
			err.Parameter = i + 1
			return err
		}
	}
	return nil
}

func (s Settings) checkParameter(i int, start float64) *SettingError {
	lower, upper := s.bounds(i)
	scale, logScale := entry(s.Scale, i, 0), entry(s.LogScale, i, false)
	switch {
	case !numeric.IsFinite(start):
		return wrong("x0", start, "a finite number")
	case math.IsNaN(lower):
		return wrong("lower", lower, "a number or -inf")
	case math.IsNaN(upper):
		return wrong("upper", upper, "a number or inf")
	case lower > upper:
		return wrong("lower", lower, fmt.Sprintf("at most the upper bound %v", upper))
	case start < lower || start > upper:
		return wrong("x0", start, fmt.Sprintf("within its bounds [%v, %v]", lower, upper))
	case logScale && start <= 0:
		return wrong("x0", start, "above 0 on a log scale")
	case logScale && scale != 0:
		return wrong("scale", scale, "left out on a log scale")
	}
	return cmp.Or(notNegative("scale", scale), checkRounding(s.parameter(i, start)))
}

func checkRounding(p space.Parameter) *SettingError {
	const mostDigits = 99
	r, rounded := p.Rounding, p.Rounded()
	switch {
	case r.Kind == "":
		return nil
	case r.Digits < 0 || r.Digits > mostDigits || r.Kind == noise.SignificantDigits && r.Digits == 0:
		return wrong("rounding", r.Digits, fmt.Sprintf("to a count of digits up to %d", mostDigits))
	case rounded.Lower > rounded.Upper:
		return wrong("rounding", "to "+r.String(), fmt.Sprintf("fine enough for a value within [%v, %v]", p.Lower, p.Upper))
	case rounded.Start == 0 && p.Start != 0:
		return wrong("rounding", "to "+r.String(), fmt.Sprintf("fine enough to tell the start %v from 0", p.Start))
	}
	return oneOf("rounding", r.Kind, noise.SignificantDigits, noise.DecimalPlaces, noise.SinglePrecision)
}

func (s Settings) checkSize(x0 []float64) *SettingError {
	if len(x0) <= maxDense || s.Method != LeastSquares && len(s.Constraints) == 0 {
		return nil
	}
	free := s.space(x0).Dim()
	if free <= maxDense {
		return nil
	}
	advice := "fix some, or minimize the sum of squares by the adaptive method"
	if len(s.Constraints) > 0 {
		advice = "fix some, or add a penalty to f in place of the constraints"
	}
	return &SettingError{Setting: "x0", Problem: fmt.Sprintf("has %d free parameters, and the limit for a fit or a constrained run is %d: %s", free, maxDense, advice)}
}

func (s Settings) checkRun() *SettingError {
	return cmp.Or(
		oneOf("method", s.Method, Adaptive, Paper, LeastSquares, Constrained),
		s.checkConstraints(),
		oneOf("differences", s.Differences, Auto, Forward, Central),
		require(s.Method != Paper || s.Differences != Auto, "differences", s.Differences, "forward or central with the paper method"),
		within("starts", cmp.Or(s.Starts, 1), 1, maxStarts),
		require(s.Budget >= 0, "budget", s.Budget, "at least 1"),
		require(s.MaxTime >= 0, "max_time", s.MaxTime, "a positive duration"),
		require(numeric.IsFinite(valueOr(s.Target, 0)), "target", valueOr(s.Target, 0), "a finite number"),
		notNegative("tolerance", s.Tolerance),
		require(s.Method != Paper || s.Tolerance == 0, "tolerance", s.Tolerance, "left out with the paper method, which has no audit to show it"),
		notNegative("noise_level", valueOr(s.NoiseLevel, 0)),
		within("batch", cmp.Or(s.Batch, 1), 1, maxBatch),
		require(s.Method != Paper || s.Batch == 0, "batch", s.Batch, "left out with the paper method, which stays as published (it can use jobs)"),
		within("jobs", cmp.Or(s.Jobs, 1), 1, maxJobs),
		require(s.Retries >= 0, "retries", s.Retries, "0 or more"),
	)
}

func (s Settings) checkConstraints() *SettingError {
	for _, c := range s.Constraints {
		if err := c.check(); err != nil {
			return err
		}
	}
	isConstrained := len(s.Constraints) > 0
	switch {
	case isConstrained && s.Method != "" && s.Method != Constrained:
		return &SettingError{Setting: "method", Problem: fmt.Sprintf("%s cannot keep a constraint: leave the method out, and it is chosen by itself", s.Method)}
	case !isConstrained && s.Method == Constrained:
		return &SettingError{Setting: "method", Problem: "constrained needs a constraint: add one, or leave the method out"}
	}
	return nil
}

// suitedTo chooses the method for a fit, and refuses what does not go with the objective.
func (s Settings) suitedTo(several *outputs, x0 []float64) (Settings, error) {
	isFit := several != nil && several.IsFit
	switch {
	case isFit && s.Maximize:
		return s, &SettingError{Setting: "maximize", Problem: "cannot go with residuals, whose squares are minimized"}
	case !isFit && s.Method == LeastSquares:
		return s, &SettingError{Setting: "method", Problem: "least-squares needs residuals: give them, or leave the method out"}
	case isFit && len(s.Constraints) == 0:
		s.Method = cmp.Or(s.Method, LeastSquares)
	}
	if err := s.checkSize(x0); err != nil {
		return s, err
	}
	return s, nil
}

func (t Tuning) check() *SettingError {
	return cmp.Or(
		within("memory", *t.Memory, 0, maxMemory),
		fraction("curvature_guard", t.CurvatureGuard),
		within("dense_limit", *t.DenseLimit, 0, maxDenseLimit),
		oneOf("line_search", t.LineSearch, ArmijoWolfe, Backtracking, FixedStep),
		above("step", t.Step, 0),
		fraction("armijo", t.Armijo),
		fraction("wolfe", t.Wolfe),
		require(t.Armijo < t.Wolfe, "armijo", t.Armijo, fmt.Sprintf("below wolfe, which is %v", t.Wolfe)),
		notNegative("relaxation", *t.Relaxation),
		require(t.MaxTrials >= 1, "max_trials", t.MaxTrials, "at least 1"),
		fraction("shrink", t.Shrink),
		above("expand", t.Expand, 1),
		fraction("interval_low", t.IntervalLow),
		above("interval_high", t.IntervalHigh, 1),
		within("noise_values", t.NoiseValues, noise.MinValues, maxNoiseValues),
		above("noise_spacing", t.NoiseSpacing, 0),
		require(t.NoiseAttempts >= 1, "noise_attempts", t.NoiseAttempts, "at least 1"),
		above("spacing_factor", t.SpacingFactor, 1),
		above("curvature_signal", t.CurvatureSignal, 0),
		above("curvature_change", t.CurvatureChange, 0),
		notNegative("gradient_tolerance", valueOr(t.GradientTolerance, 0)),
		oneOf("stagnation", t.Stagnation, AverageChange, RelativeGap, NoisePower, LastChange),
		notNegative("stagnation_tolerance", *t.StagnationTolerance),
		require(t.StagnationWindow >= 2, "stagnation_window", t.StagnationWindow, "at least 2"),
	)
}

type printable interface {
	~int | ~int64 | ~float64 | ~string
}

func wrong[T printable](setting string, got T, want string) *SettingError {
	return &SettingError{Setting: setting, Problem: fmt.Sprintf("must be %s, not %v", want, got)}
}

func require[T printable](ok bool, setting string, got T, want string) *SettingError {
	if ok {
		return nil
	}
	return wrong(setting, got, want)
}

func oneOf[T ~string](setting string, got T, choices ...T) *SettingError {
	want := string(choices[0])
	for i, choice := range choices[1:] {
		if i == len(choices)-2 {
			want += " or " + string(choice)
		} else {
			want += ", " + string(choice)
		}
	}
	return require(got == "" || slices.Contains(choices, got), setting, fmt.Sprintf("%q", got), want)
}

func within(setting string, got, low, high int) *SettingError {
	return require(low <= got && got <= high, setting, got, fmt.Sprintf("from %d to %d", low, high))
}

func fraction(setting string, got float64) *SettingError {
	return require(0 < got && got < 1, setting, got, "between 0 and 1")
}

func above(setting string, got, limit float64) *SettingError {
	return require(got > limit && numeric.IsFinite(got), setting, got, fmt.Sprintf("a finite number above %v", limit))
}

func notNegative(setting string, got float64) *SettingError {
	return require(got >= 0 && numeric.IsFinite(got), setting, got, "a finite number, 0 or more")
}
