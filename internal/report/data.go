package report

import (
	"encoding/json"
	"io"

	"fdlm/engine"
	"fdlm/internal/history"
	"fdlm/internal/parts/flaw"
)

// resultObject is what --json prints. Users' scripts depend on its names.
type resultObject struct {
	Status           engine.Status       `json:"status"`
	Message          string              `json:"message"`
	X                []float64           `json:"x"`
	Names            []string            `json:"names"`
	F                *float64            `json:"f"`
	FError           *float64            `json:"f_error"`
	Improvement      *engine.Improvement `json:"improvement"`
	Averaging        *averagingObject    `json:"averaging"`
	Noise            *float64            `json:"noise"`
	NoiseKind        *engine.NoiseKind   `json:"noise_kind"`
	Responses        map[string]float64  `json:"responses"`
	Feasible         *bool               `json:"feasible"`
	Constraints      []constraintObject  `json:"constraints"`
	XError           []*float64          `json:"x_error"`
	XErrorReason     []*string           `json:"x_error_reason"`
	ConditionalOn    []string            `json:"conditional_on"`
	Correlation      [][]*float64        `json:"correlation"`
	DegreesOfFreedom *int                `json:"dof"`
	ChiSquared       *float64            `json:"chi_squared"`
	Undetermined     [][]string          `json:"undetermined"`
	Misfit           *float64            `json:"misfit"`
	FarRows          []history.Row       `json:"far_rows"`
	Inert            []string            `json:"inert"`
	Minima           []engine.Minimum    `json:"minima"`
	Starts           *engine.Starts      `json:"starts"`
	Findings         []flaw.Finding      `json:"findings"`
	Warnings         []string            `json:"warnings"`
	Audit            *engine.Audit       `json:"audit"`
	Evaluations      int                 `json:"evaluations"`
	Rounds           int                 `json:"rounds"`
	Spent            engine.Spent        `json:"spent"`
	Failed           int                 `json:"failed"`
	Iterations       int                 `json:"iterations"`
	Recoveries       [5]int              `json:"recoveries"`
	Run              *string             `json:"run"`
	// TrueF is absent for a user's objective, and null where a built-in problem has no value.
	TrueF **float64 `json:"true_f,omitempty"`
}

// constraintObject has null for a price that was not measured.
type constraintObject struct {
	engine.ConstraintState
	Price    *float64 `json:"price"`
	Unpriced *string  `json:"unpriced"`
}

func describeConstraints(states []engine.ConstraintState) []constraintObject {
	objects := make([]constraintObject, len(states))
	for k, c := range states {
		objects[k] = constraintObject{ConstraintState: c, Unpriced: nullIfZero(c.Unpriced)}
		if c.Unpriced == "" {
			objects[k].Price = &c.Price
		}
	}
	return objects
}

func nullIfZero[T comparable](value T) *T {
	if value == *new(T) {
		return nil
	}
	return &value
}

// JSON writes the result object.
func JSON(w io.Writer, h *history.History) error { return WriteJSON(w, describeResult(h)) }

func describeResult(h *history.History) resultObject {
	r := h.Outcome()
	object := resultObject{
		Status: r.Status, Message: r.Message, X: r.X, Names: h.Names, FError: r.FError, XError: history.ErrorsOf(r),
		Improvement: r.Improvement, Averaging: describeAveraging(r.Averaging),
		Noise: nullIfZero(r.Noise.Level), NoiseKind: nullIfZero(r.Noise.Kind), Inert: append([]string{}, h.NamesOf(r.Inert)...),
		Findings: h.Findings(), Warnings: append([]string{}, r.Warnings...), Audit: r.Audit, Responses: r.Responses,
		Feasible: r.Feasible, Constraints: describeConstraints(r.Constraints), Minima: describeMinima(r), Starts: r.Starts,
		Undetermined: [][]string{}, ConditionalOn: []string{}, FarRows: []history.Row{},
		Evaluations: r.Evaluations, Rounds: r.Rounds, Spent: r.Spent, Failed: r.Failed, Iterations: r.Iterations, Recoveries: r.Recoveries, Run: nullIfZero(h.Folder),
	}
	if r.Draws > 0 {
		object.F = &r.F
	}
	if h.IsFit {
		for i := range r.X {
			object.XErrorReason = append(object.XErrorReason, nullIfZero(whyNoError(h, r, i)))
		}
	}
	fit := r.Fit
	if fit != nil {
		object.Misfit, object.FarRows = fit.Misfit, append(object.FarRows, h.RowsOf(fit.FarRows)...)
		object.ConditionalOn = append(object.ConditionalOn, conditions(h, r)...)
		object.Correlation = fit.Correlation
		object.DegreesOfFreedom, object.ChiSquared = &fit.DegreesOfFreedom, fit.ChiSquared
		for _, set := range fit.Undetermined {
			object.Undetermined = append(object.Undetermined, h.NamesOf(set))
		}
	}
	if h.BuiltIn {
		object.TrueF = &h.TrueF
		if h.Result == nil {
			object.TrueF = &h.Now.TrueF
		}
	}
	return object
}

// WriteJSON writes one value on one line.
func WriteJSON[T any](w io.Writer, value T) error {
	encoder := json.NewEncoder(w)
	encoder.SetEscapeHTML(false)
	return encoder.Encode(value)
}
