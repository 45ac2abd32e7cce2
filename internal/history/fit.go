package history

import (
	"cmp"
	"hash/maphash"
	"slices"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/ledger"
	"fdlm/internal/table"
)

// mostSampled is more rows than a screen or a plot can tell apart. It bounds the memory for each moment.
const mostSampled = 600

// Curve is a fit at one point, in some of its rows, which are spread evenly along the axis.
type Curve struct {
	*sample
	// Outputs holds the program's predictions, or its residuals if there are no data.
	Outputs []float64
	// draws counts the calls of which they are the mean.
	draws int
}

// sample is the rows that are shown.
type sample struct {
	// Data may be nil. Rows counts all residuals, and Along has the place of each shown one on the axis.
	Data  *table.Data
	Rows  int
	Along []float64
	// rows has their positions in the data, and outputs those among the program's.
	rows, outputs []int
}

// Axis names what Along holds.
func (s *sample) Axis() string {
	if s.Data != nil && s.Data.Against.Values != nil {
		return s.Data.Against.Name
	}
	return "row"
}

// Observed is nil without data.
func (s *sample) Observed() (values []float64) {
	if s.Data == nil {
		return nil
	}
	for _, row := range s.rows {
		values = append(values, s.Data.Observed.Values[row])
	}
	return values
}

// HasSigma is true if the residuals are in standard deviations.
func (s *sample) HasSigma() bool { return s.Data != nil && s.Data.Sigma.Values != nil }

// Residuals are the data less the predictions.
func (c Curve) Residuals() []float64 {
	residuals := slices.Clone(c.Outputs)
	for k, observed := range c.Observed() {
		residuals[k] = observed - residuals[k]
		if c.HasSigma() {
			residuals[k] /= c.Data.Sigma.Values[c.rows[k]]
		}
	}
	return residuals
}

// curves holds those of the evaluations that may yet become an iterate, or the result.
type curves struct {
	sample *sample
	seed   maphash.Seed
	// recent has those since the last moment, and earlier those of the iteration before: a stencil's point may be taken then.
	recent, earlier map[uint64]*Curve
}

func (c *curves) age() { c.earlier, c.recent = c.recent, map[uint64]*Curve{} }

// newSample is nil if that count of outputs does not suit the data.
func (h *History) newSample(count int) *sample {
	var fitted []int
	for position := range count {
		isLimited := func(c engine.Constraint) bool { return position < len(h.Responses) && c.Name == h.Responses[position] }
		if !slices.ContainsFunc(h.Constraints, isLimited) {
			fitted = append(fitted, position)
		}
	}
	if len(fitted) == 0 || h.Data != nil && h.Data.Rows() != len(fitted) {
		return nil
	}
	place := func(row int) float64 { return float64(row + 1) }
	if h.Data != nil && h.Data.Against.Values != nil {
		place = func(row int) float64 { return h.Data.Against.Values[row] }
	}
	order := make([]int, len(fitted))
	for row := range order {
		order[row] = row
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(place(a), place(b)) })
	s, shown := &sample{Data: h.Data, Rows: len(fitted)}, min(len(fitted), mostSampled)
	for k := range shown {
		row := order[k*(len(order)-1)/max(shown-1, 1)]
		s.rows, s.outputs, s.Along = append(s.rows, row), append(s.outputs, fitted[row]), append(s.Along, place(row))
	}
	return s
}

// curveOf is nil for a failure.
func (h *History) curveOf(e feed.Evaluated) *Curve {
	if !h.IsFit || e.F == nil {
		return nil
	}
	if h.curves.sample == nil {
		h.curves = curves{sample: h.newSample(len(e.Responses)), seed: maphash.MakeSeed(), recent: map[uint64]*Curve{}}
	}
	if h.curves.sample == nil {
		return nil
	}
	c := &Curve{sample: h.curves.sample, draws: 1}
	for _, position := range c.outputs {
		c.Outputs = append(c.Outputs, At(e.Responses, position))
	}
	return c
}

func (h *History) addCurve(e feed.Evaluated) {
	c := h.curveOf(e)
	if c == nil || e.Purpose == engine.ForSlice || e.Purpose == engine.ForScouting {
		return
	}
	if before := h.recentCurve(e.X); before != nil {
		c.draws += before.draws
		for k, mean := range before.Outputs {
			c.Outputs[k] = mean + (c.Outputs[k]-mean)/float64(c.draws)
		}
	}
	h.curves.recent[ledger.Fingerprint(h.curves.seed, e.X)] = c
	if e.Purpose == engine.ForStart && h.Now.Start <= 1 {
		h.Now.Curve = c
	}
}

// recentCurve is nil unless x was evaluated since the moment before the last.
func (h *History) recentCurve(x []float64) *Curve {
	if h.curves.sample == nil {
		return nil
	}
	key := ledger.Fingerprint(h.curves.seed, x)
	return cmp.Or(h.curves.recent[key], h.curves.earlier[key])
}

// CurveAt is the fit at the result's point or at an iterate, or nil.
func (h *History) CurveAt(x []float64) *Curve {
	c := h.recentCurve(x)
	if c != nil || !h.IsFit {
		return c
	}
	if h.Lowest != nil && slices.Equal(h.Lowest.X, x) && h.Lowest.Responses != nil {
		return h.curveOf(*h.Lowest)
	}
	for _, m := range slices.Backward(h.Moments[h.outdated:]) {
		if slices.Equal(m.X, x) {
			return m.Curve
		}
	}
	return nil
}
