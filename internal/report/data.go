package report

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"strconv"
	"strings"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

// resultObject is what --json prints. Users' scripts depend on its names.
type resultObject struct {
	Status      engine.Status     `json:"status"`
	Message     string            `json:"message"`
	X           []float64         `json:"x"`
	Names       []string          `json:"names"`
	F           *float64          `json:"f"`
	FError      *float64          `json:"f_error"`
	Noise       *float64          `json:"noise"`
	NoiseKind   *engine.NoiseKind `json:"noise_kind"`
	Inert       []string          `json:"inert"`
	Warnings    []string          `json:"warnings"`
	Audit       *engine.Audit     `json:"audit"`
	Evaluations int               `json:"evaluations"`
	Spent       engine.Spent      `json:"spent"`
	Failed      int               `json:"failed"`
	Iterations  int               `json:"iterations"`
	Recoveries  [5]int            `json:"recoveries"`
	Run         *string           `json:"run"`
	// TrueF is absent for a user's objective, and null where a built-in problem has no value.
	TrueF **float64 `json:"true_f,omitempty"`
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
		Status: r.Status, Message: r.Message, X: r.X, Names: h.Names, FError: r.FError,
		Noise: nullIfZero(r.Noise.Level), NoiseKind: nullIfZero(r.Noise.Kind), Inert: append([]string{}, h.NamesOf(r.Inert)...),
		Warnings: append([]string{}, r.Warnings...), Audit: r.Audit,
		Evaluations: r.Evaluations, Spent: r.Spent, Failed: r.Failed, Iterations: r.Iterations, Recoveries: r.Recoveries, Run: nullIfZero(h.Folder),
	}
	if r.Draws > 0 {
		object.F = &r.F
	}
	if h.BuiltIn {
		if object.TrueF = &h.TrueF; h.Result == nil {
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

// CSV writes a row for each evaluation, in the order in which they finished. A built-in
// problem stores no evaluations, and has a row for each iterate instead.
func CSV(w io.Writer, each func(visit func(feed.Entry)) error) error {
	out := csv.NewWriter(w)
	row := func(index, iteration int, purpose string, x []float64, rest ...string) {
		cells := []string{strconv.Itoa(index), strconv.Itoa(iteration), asText(purpose)}
		for _, v := range x {
			cells = append(cells, text.Exact(v))
		}
		_ = out.Write(append(cells, rest...)) // out.Error has it below
	}
	builtIn := false
	err := each(func(entry feed.Entry) {
		switch e := entry.Event.(type) {
		case feed.Opened:
			header := []string{"evaluation", "iteration", "purpose"}
			for _, name := range e.Names {
				header = append(header, asText(name))
			}
			builtIn, _ = e.BuiltIn, out.Write(append(header, "f", "seconds", "failure"))
		case feed.Evaluated:
			f := ""
			if e.F != nil {
				f = text.Exact(*e.F)
			}
			row(e.Index, e.Iteration, string(e.Purpose), e.X, f, text.Exact(e.Seconds), asText(e.Failure))
		case engine.Iterated:
			if builtIn {
				row(e.Evaluations, e.Iteration, "iterate", e.X, text.Exact(e.F), "", "")
			}
		}
	})
	if out.Flush(); err != nil {
		return err
	}
	return out.Error()
}

// asText keeps a spreadsheet from reading a cell as a formula or a number.
func asText(cell string) string {
	cell = text.OneLine(cell)
	if start := strings.TrimSpace(cell); start != "" && strings.Contains("=+-@0123456789", start[:1]) {
		return "'" + cell
	}
	return cell
}
