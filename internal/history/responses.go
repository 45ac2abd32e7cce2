package history

import (
	"math"
	"slices"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/ledger"
)

func (h *History) openResponses() {
	h.ResponsePaths = make([]Series, len(h.Responses))
	for response := range h.ResponsePaths {
		h.ResponsePaths[response].value = func(i int) float64 { return At(h.Moments[i].Responses, response) }
	}
}

func (h *History) addResponses(e feed.Evaluated) {
	named := len(h.Responses) // a fit's list may follow
	if e.F != nil && named > 0 && len(e.Responses) >= named {
		h.ledger.Add(e.X, e.Responses[:named], e.Purpose == engine.ForResult)
	}
}

// ResponsesAt lists the responses at a point where f is as given, or is nil if there are none.
func (h *History) ResponsesAt(x []float64, f float64) []float64 {
	responses := h.ledger.At(x)
	if len(responses) != len(h.Responses) || math.IsNaN(f) {
		return nil
	}
	if h.Value != ledger.NoValue && h.Value < len(responses) {
		responses[h.Value] = f
	}
	for _, c := range h.averagedConstraints() {
		if k := slices.Index(h.Responses, c.Name); k >= 0 {
			responses[k] = c.Value
		}
	}
	return responses
}

// NamedResponses gives those of a result.
func (h *History) NamedResponses(r engine.Result) map[string]float64 {
	return h.ledger.Named(r.X, h.Responses, h.Value, r.F)
}

// completed adds to a result what only the program around the engine knows.
func (h *History) completed(r engine.Result) engine.Result {
	r.Responses = h.NamedResponses(r)
	for _, c := range h.averagedConstraints() {
		if _, isNamed := r.Responses[c.Name]; isNamed {
			r.Responses[c.Name] = c.Value
		}
	}
	r.Rounds = h.roundsOf(r.Rounds, r.Evaluations)
	r.Warnings = slices.Clone(r.Warnings)
	for _, w := range h.Now.Warnings {
		if !slices.Contains(r.Warnings, w.Warning) && slices.Contains(h.cautions, w.Concern) {
			r.Warnings = append(r.Warnings, w.Warning)
		}
	}
	return r
}

// caution lets a notice with a concern stand as a warning.
func (h *History) caution(e feed.Notice) {
	if e.Concern == "" {
		return
	}
	h.warn(engine.Warned{Stamp: e.Stamp, Concern: e.Concern, Warning: e.Text})
	if !slices.Contains(h.cautions, e.Concern) {
		h.cautions = append(h.cautions, e.Concern)
	}
}

// WarningAbout is the one that stands, or empty.
func (h *History) WarningAbout(concern engine.Concern) string {
	for _, w := range h.Now.Warnings {
		if w.Concern == concern {
			return w.Warning
		}
	}
	return ""
}
