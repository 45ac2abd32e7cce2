package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"fdlm/internal/parts/numeric"
	"fdlm/internal/parts/roles"
)

// Fit looks for the parameters with the least sum of squared residuals, starting at x0. The function must
// not change or keep its argument, and returns nil or NaN where it has no value. [Result.Fit] has the standard errors.
func Fit(ctx context.Context, residuals func(x []float64) []float64, x0 []float64, settings Settings) (Result, error) {
	compute := func(_ context.Context, call Call) ([]float64, error) { return residuals(call.X), nil }
	return Run(ctx, Residuals{Compute: compute}, x0, settings, Link{})
}

// Residuals is an [Evaluator] whose f is a sum of squares. Given one, [Run] chooses the [LeastSquares] method.
type Residuals struct {
	// Compute returns the outputs at call.X, and always as many as in its first answer.
	Compute func(ctx context.Context, call Call) ([]float64, error)
	// Observed is nil, or is subtracted from the outputs, which are then predictions.
	Observed []float64
	// Sigma is nil, or holds the standard deviations by which the residuals are divided.
	Sigma []float64
	// Axis is nil, or has what each residual is plotted against. A misfit is looked for in that order.
	Axis []float64
	// Names is nil, or has one for each output. An output that a [Constraint] names is no residual.
	// If constraints name them all, they are those of the first outputs only, and the residuals follow without names.
	Names []string
}

// Evaluate returns the sum of squares of all outputs.
func (r Residuals) Evaluate(ctx context.Context, call Call) (float64, error) {
	o, err := r.outputs(nil)
	if err != nil {
		return 0, err
	}
	return o.Evaluate(ctx, call)
}

func (r Residuals) outputs(constraints []Constraint) (*outputs, error) {
	if r.Compute == nil {
		return nil, &SettingError{Setting: "residuals", Problem: "needs Compute"}
	}
	limits, err := limitsOn(r.Names, constraints)
	if err != nil {
		return nil, err
	}
	o := &outputs{names: r.Names, axis: r.Axis, compute: r.Compute, Roles: roles.Roles{IsFit: true, Observed: r.Observed, Sigma: r.Sigma, Limits: limits}}
	rows := len(o.Fitted(len(r.Names)))
	constrained := len(r.Names) - rows
	if rows == 0 {
		rows = max(len(r.Observed), len(r.Sigma), len(r.Axis))
	}
	isUsable := func(sigma float64) bool { return sigma > 0 && numeric.IsFinite(sigma) && numeric.IsFinite(1/sigma) }
	switch {
	case r.Observed != nil && (len(r.Observed) != rows || rows == 0) || !numeric.AllFinite(r.Observed):
		return nil, &SettingError{Setting: "observed", Problem: fmt.Sprintf("must hold a finite number for each of the %d residuals", rows)}
	case r.Sigma != nil && (len(r.Sigma) != rows || rows == 0) || slices.ContainsFunc(r.Sigma, func(sigma float64) bool { return !isUsable(sigma) }):
		return nil, &SettingError{Setting: "sigma", Problem: fmt.Sprintf("must hold a number above 0 for each of the %d residuals", rows)}
	case r.Axis != nil && len(r.Axis) != rows:
		return nil, &SettingError{Setting: "axis", Problem: fmt.Sprintf("must hold a number for each of the %d residuals", rows)}
	}
	if rows > 0 {
		o.fixCount(constrained + rows)
	} else if constrained > 0 {
		o.compute = r.computeBeyondNames
	}
	return o, nil
}

// computeBeyondNames refuses an answer that leaves nothing to fit, where only the first answer tells how many residuals there are.
func (r Residuals) computeBeyondNames(ctx context.Context, call Call) ([]float64, error) {
	values, err := r.Compute(ctx, call)
	if err == nil && len(values) > 0 && len(values) <= len(r.Names) {
		return nil, errors.New("it returned no output that no constraint names")
	}
	return values, err
}

// Uncertainty says how well a fit's data determine its parameters.
type Uncertainty struct {
	// Errors has each parameter's standard error: from the scatter of the residuals, or from Sigma, together with what
	// the program's noise adds. It is nil for one that is fixed, on a bound or not determined, and if there is no scatter to go by.
	Errors []*float64 `json:"errors"`
	// Correlation is nil in the rows and columns of parameters that are fixed, on a bound or not determined.
	Correlation [][]*float64 `json:"correlation"`
	// DegreesOfFreedom is the count of residuals, less that of the directions that they determine.
	DegreesOfFreedom int `json:"dof"`
	// ChiSquared is f, if there is a Sigma.
	ChiSquared *float64 `json:"chi_squared,omitzero"`
	// Undetermined lists sets of parameters, counting from 0, that can move together without changing the fit.
	Undetermined [][]int `json:"undetermined,omitzero"`
	// NoiseLimited lists those that the program's noise limits more than the data do.
	NoiseLimited []int `json:"noise_limited,omitzero"`
	// Misfit is the correlation of neighbouring residuals, if they show a pattern that scatter does not explain.
	Misfit *float64 `json:"misfit,omitzero"`
	// FarRows lists the residuals, counting from 0, that lie far beyond the others' scatter. The furthest is first.
	FarRows []int `json:"far_rows,omitzero"`
}
