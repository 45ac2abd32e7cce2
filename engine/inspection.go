package engine

import (
	"slices"

	"fdlm/internal/parts/basis"
	"fdlm/internal/parts/flaw"
	"fdlm/internal/parts/gate"
	"fdlm/internal/parts/incumbent"
	"fdlm/internal/parts/numeric"
)

// inspection is what a run knows of why it gets no further. Its calls are a slice's, and so no part of the search.
type inspection struct {
	// values has those of the latest iterates.
	values []float64
	// asked is the count of the search's calls at the last inspection, or 0.
	asked      int
	hasStalled bool
	// cause is nil until one is found. best is the lowest call of all inspections, or has no X.
	cause *flaw.Finding
	best  gate.Point
}

var obstacles = map[flaw.Kind]string{flaw.Edge: "an edge", flaw.Kink: "a kink", flaw.Jump: "a jump"}

// inspect looks for an obstacle, if the run creeps or has stalled. It returns the ending, with that cause.
func (s *solver) inspect(end ending) (ending, error) {
	const patience = 3 // times the calls so far, before it looks again: a sound run pays for few
	q, isStalled := &s.inspection, end.status == Stalled
	isDue := s.isCreeping() && end.status == "" && s.calls.searched() > patience*q.asked || isStalled && !q.hasStalled
	// The paper has no such step, and the linearized methods follow kinks and edges themselves.
	mayLook := s.settings.Method == Adaptive && !s.calls.meter.HasRandom() && !s.calls.guard.HasMet()
	if isDue && mayLook && q.cause == nil {
		q.asked, q.hasStalled = s.calls.searched(), q.hasStalled || isStalled
		found, err := flaw.Explain(s.inspectionRequest(), s.now.noise.Value)
		if err != nil {
			return end, err
		}
		if q.cause = found; found != nil {
			warning := found.Message + " " + found.Advice
			if found.Kind == flaw.Edge {
				s.report.edge = warning
			}
			s.report.warn(Concern(found.Kind), warning)
		}
	}
	if isStalled && q.cause != nil {
		end = unshownEnding("the steps are held up by "+obstacles[q.cause.Kind], q.cause.Message+" "+q.cause.Advice)
	}
	return end, nil
}

// isCreeping is true if the last iterations have together gained a sliver of what the model still predicts, or keep meeting failures.
func (s *solver) isCreeping() bool {
	const window, sliver = 8, 0.1 // on a smooth f, that many steps gain more than one is still predicted to
	q := &s.inspection
	q.values = append(q.values[max(0, len(q.values)-window):], s.now.F)
	isAtEdge := slices.ContainsFunc(s.report.warnings, func(w Warned) bool { return w.Concern == Edge && w.Warning != "" })
	return isAtEdge || len(q.values) > window && max(q.values[0]-s.now.F, s.now.noise.Value) < sliver*s.assessment.gain
}

func (s *solver) inspectionRequest() flaw.Request {
	sizes := basis.New(s.space, nil)
	sizes.MoveTo(s.now.X)
	r := flaw.Request{
		Source: aside{solver: s}, Space: s.space, Random: numeric.Stream(s.settings.Seed, uint64(s.inspection.asked)),
		At: s.now.Clone(), Start: gate.Point{F: s.now.f0}, Sizes: sizes.Reach(), NameOf: func(int) string { return "f" }, Sign: s.now.sign,
	}
	for position := range s.space.Parameters(s.now.X) {
		r.Names = append(r.Names, s.nameAt(position))
	}
	if s.calls.refused != nil && s.calls.refusedIn == s.report.iteration {
		r.Refused = numeric.Difference(s.calls.refused, s.now.X)
	}
	return r
}

// orInspectionsBest keeps a call that the search has not seen from being lost.
func (s *solver) orInspectionsBest(chosen incumbent.Estimate) incumbent.Estimate {
	best := s.inspection.best
	if best.X == nil || best.F >= chosen.F-numeric.Certain*chosen.Noise || s.calls.meter.HasRandom() {
		return chosen
	}
	return incumbent.Estimate{Point: best, Draws: 1, Noise: s.calls.OfF(best)}
}

// aside is the [gate.Source] of an inspection. It meets the budget's wall as the search does.
type aside struct {
	gate.Unplanned
	*solver
}

func (a aside) Rejects(float64, float64) bool { return false }

func (a aside) Evaluate(b gate.Batch) (gate.Values, error) {
	all := gate.NewValues(b.Size, 1+len(a.now.Rest))
	for done := 0; done < b.Size; {
		count := max(0, min(b.Size-done, a.allowance()-a.calls.issued()))
		if count > 0 {
			a.take(b, done, count, all)
			done += count
		}
		if count == 0 || a.ctx.Err() != nil {
			if err := a.halt(); err != nil {
				return gate.Values{}, err
			}
		}
	}
	return all, nil
}

func (a aside) take(b gate.Batch, from, count int, all gate.Values) {
	values := a.calls.gate.Aside(ForSlice, gate.Points(count, func(k int, z []float64) { b.Write(from+k, z) }))
	for k := range count {
		z := make([]float64, len(a.now.X))
		b.Write(from+k, z)
		for _, p := range a.calls.usable(values.Slice(k, k+1).At(z)) {
			all.Put(from+k, p.F, p.Rest)
			if best := &a.inspection.best; best.X == nil || p.F < best.F {
				*best = p
			}
		}
	}
}
