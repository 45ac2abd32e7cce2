package history

import (
	"cmp"
	"math"
	"slices"

	"fdlm/engine"
)

// Moment is the run as it stood at the end of an iteration.
type Moment struct {
	engine.Iterated
	TrueF *float64
	// Responses holds those at the iterate, if there are any.
	Responses []float64
	// Curve is a fit's there, or nil.
	Curve *Curve
	// Table and Search are the latest by then, or nil.
	Table  *engine.NoiseSampled
	Search *Search
	// Audit is the latest by then, or nil. Auditing is the one under way, or nil.
	Audit    *engine.Audited
	Auditing *engine.Auditing
	// Warnings holds those that stand.
	Warnings []engine.Warned
	// Decisions, Recoveries, Tables and Searches count those by then.
	Decisions, Recoveries, Tables, Searches int
	// Start is the number of the one that it belongs to, or 0 if there are not several. Minima holds the best ends by then.
	Start  int
	Minima []engine.Minimum
	// count is the number of moments up to this one, and first that of those before its start's latest turn.
	count, first int
}

// Rescue is a recovery, with its position among the decisions.
type Rescue struct {
	engine.Recovered
	Position int
}

// Search is one line search.
type Search struct {
	Iteration int
	Trials    []engine.Tried
	// Outcome is empty while the search goes on.
	Outcome engine.SearchOutcome
	Step    float64
}

// At is values[i], or NaN where a record does not have it.
func At(values []float64, i int) float64 {
	if i < 0 || i >= len(values) {
		return math.NaN()
	}
	return values[i]
}

func (h *History) search(iteration int) *Search {
	s := h.Now.Search
	if s == nil || s.Iteration != iteration || s.Outcome != "" {
		h.Now.Search = &Search{Iteration: iteration}
		h.Searches = append(h.Searches, h.Now.Search)
		h.Now.Searches++
	}
	return h.Now.Search
}

func (h *History) addMoment(e engine.Iterated, trueF *float64) {
	h.Now.Iterated, h.Now.TrueF = e, trueF
	h.Now.Responses = h.ResponsesAt(e.X, e.F)
	h.Now.Curve = cmp.Or(h.recentCurve(e.X), h.Now.Curve)
	h.curves.age()
	if h.Now.count < len(h.Moments) {
		h.Now.first = len(h.Moments)
	}
	h.Now.count = len(h.Moments) + 1
	h.Moments = append(h.Moments, h.Now)
	if h.BuiltIn {
		h.Spent, h.Failed = e.Spent, e.Failed
	}
	for _, series := range []*Series{&h.F, &h.InfeasibleF, &h.MeanError, &h.TrueGap, &h.GradientNorm, &h.Noise, &h.Interval} {
		series.grow()
	}
	for i := range h.Paths {
		h.Paths[i].grow()
	}
	for i := range h.ResponsePaths {
		h.ResponsePaths[i].grow()
	}
}

// MomentsUpTo counts the moments by the end of that many evaluations.
func (h *History) MomentsUpTo(evaluations int) int {
	count, _ := slices.BinarySearchFunc(h.Moments, evaluations+1, func(m Moment, limit int) int { return cmp.Compare(m.Evaluations, limit) })
	return count
}
