package history

import (
	"math"
	"slices"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/parts/flaw"
	"fdlm/internal/slice"
)

// keptLatest is more than any table or slice has.
const keptLatest = 512

func (h *History) addValue(index int, f *float64) {
	value := math.NaN()
	if f != nil {
		value = *f
	}
	h.values = append(h.values, value)
	h.Values.grow()
	h.Faults.grow()
	if index > 0 {
		h.latest[index] = value
		delete(h.latest, index-keptLatest)
	}
}

func (h *History) addComputed(e feed.Computed) {
	h.unkept = max(0, e.Evaluations-len(e.Values)-len(h.values))
	for _, f := range e.Values {
		h.addValue(0, f)
	}
}

// FirstValue is the number of evaluations before the first of Values. Earlier releases kept none for a built-in problem.
func (h *History) FirstValue() int { return h.unkept }

func (h *History) fault(i int) float64 {
	if math.IsNaN(h.values[i]) {
		return 1
	}
	return math.NaN()
}

// Arrivals holds the values of a row of points, with NaN where one has failed or is still to come.
type Arrivals struct {
	Values []float64
	// Pending marks the latter.
	Pending []bool
}

// arrivals takes that many evaluations after the given one.
func (h *History) arrivals(after, count int) Arrivals {
	row := Arrivals{make([]float64, count), make([]bool, count)}
	for k := range count {
		value, hasCome := h.latest[after+1+k]
		if !hasCome {
			value = math.NaN()
		}
		row.Values[k], row.Pending[k] = value, !hasCome
	}
	return row
}

// TableUnderWay is the ECnoise table that is being sampled, if there is one.
func (h *History) TableUnderWay() (row Arrivals, ok bool) {
	table := h.Activity.Table
	if table == nil || h.BuiltIn || table.Count < 1 || table.Count > keptLatest || table.Known >= table.Count {
		return Arrivals{}, false
	}
	if table.Known < 0 {
		row = h.arrivals(table.Evaluations, table.Count)
	} else {
		row = h.arrivals(table.Evaluations, table.Count-1)
		row.Values = slices.Insert(row.Values, table.Known, table.F)
		row.Pending = slices.Insert(row.Pending, table.Known, false)
	}
	return row, slices.Contains(row.Pending, true)
}

// Slice is one that the user has asked for.
type Slice struct {
	engine.Sliced
	// reading is nil until it is first needed.
	reading *flaw.Reading
	// after is the evaluation before its first, and infeasible marks those that violate a constraint, by their index.
	after      int
	infeasible map[int]bool
}

// IsInfeasible reports whether the point at that position violates a constraint.
func (s *Slice) IsInfeasible(position int) bool { return s.infeasible[s.after+1+position] }

// addSlice takes both the announcement of one, and its values.
func (h *History) addSlice(e engine.Sliced) {
	s := &Slice{Sliced: e, after: e.Evaluations, infeasible: map[int]bool{}}
	if e.Values != nil && h.Slice != nil && h.Slice.Values == nil {
		s.after, s.infeasible = h.Slice.after, h.Slice.infeasible
	}
	h.Slice = s
}

func (h *History) noteIfSliced(e feed.Evaluated) {
	if e.Purpose == engine.ForSlice && h.Slice != nil && h.IsConstrained() {
		h.Slice.infeasible[e.Index] = slice.NewLimits(h.Responses, h.Constraints, h.Now.Constraints).AreViolated(e.Responses)
	}
}

// SliceValues gives the latest slice's values so far, and what they show.
func (h *History) SliceValues() (Arrivals, flaw.Reading) {
	s := h.Slice
	if len(s.Values) != len(s.Positions) {
		row := h.arrivals(s.Evaluations, len(s.Positions))
		return row, flaw.Reading{}
	}
	row := Arrivals{slice.Values(s.Values), make([]bool, len(s.Values))}
	if s.reading == nil {
		s.reading = new(slice.Read(row.Values, s.Noise.Kind))
	}
	return row, *s.reading
}
