package engine

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"fdlm/internal/parts/numeric"
)

// Starts counts those of a run that has several.
type Starts struct {
	// Planned is how many were asked for, and Made how many have led to one of the Minima.
	Planned int `json:"planned"`
	Made    int `json:"made"`
	// Best is the one whose result the run gives, counting from 1.
	Best int `json:"best"`
	// AreLeft is true if the run ended before them all, so that more budget would go to further starts.
	AreLeft bool `json:"are_left"`
}

// Minimum is a distinct end of some starts. Only its Status says whether it was shown to be a minimum.
type Minimum struct {
	X []float64 `json:"x"`
	F float64   `json:"f"`
	// FError is the standard error of F, or nil if the noise is not known.
	FError *float64 `json:"f_error"`
	// Status is that of the best start that led there, whose number is Start. Found counts them all.
	Status Status `json:"status"`
	Start  int    `json:"start"`
	Found  int    `json:"found"`
	// Feasible is nil without constraints.
	Feasible *bool `json:"feasible"`
	// IsRival is true for another end that is about as good as the best: within the noise, or for a fit within the data's scatter.
	IsRival bool `json:"rival"`
}

// StartBegan says that the events from here on are those of another start. A run with only one has none.
type StartBegan struct {
	Stamp
	// Start counts from 1, up to the Planned number.
	Start   int       `json:"start"`
	Planned int       `json:"planned"`
	X       []float64 `json:"x"`
	// IsReturn is true if all have been made, and the run turns to the best again.
	IsReturn bool `json:"return,omitzero"`
	// Differences and Automatic are as in [Started].
	Differences Differences `json:"differences"`
	Automatic   bool        `json:"automatic"`
}

// StartEnded says where a start has led.
type StartEnded struct {
	Stamp
	Start int `json:"start"`
	// Leads is true if it is the best so far.
	Leads  bool   `json:"leads,omitzero"`
	Reason string `json:"reason"`
	// Minima has the best 20 so far.
	Minima []Minimum `json:"minima"`
}

// minima lists the ends, with the leader's first.
func (t *tournament) minima() (minima []Minimum) {
	best := t.leader.place
	others := slices.DeleteFunc(slices.Clone(t.ends), func(p *place) bool { return p == best })
	slices.SortStableFunc(others, func(a, b *place) int {
		return cmp.Or(cmp.Compare(a.Infeasibility(), b.Infeasibility()), cmp.Compare(a.F, b.F))
	})
	for _, p := range slices.Insert(others, 0, best) {
		m := Minimum{
			X: t.leader.space.Parameters(p.X), F: t.leader.now.sign * p.F, FError: new(numeric.Finite(p.Error)),
			Status: p.status, Start: p.start, Found: p.found, IsRival: p != best && t.isAsGood(p),
		}
		if len(t.settings.Constraints) > 0 {
			m.Feasible = new(p.IsFeasible)
		}
		minima = append(minima, m)
	}
	return minima
}

// isAsGood allows a fit the rise over three standard errors. The mean of a start that was ended early is too rough to tell.
func (t *tournament) isAsGood(p *place) bool {
	leader, best := t.leader, t.leader.place
	allowed := p.Margin(best.Standing) + t.settings.Tolerance
	if t.several != nil && t.several.IsFit {
		allowed += numeric.Square(numeric.Clear) * leader.variance(best.F, leader.space.Dim())
	}
	return !p.IsMean && p.Infeasibility() == 0 && best.IsFeasible && p.F <= best.F+allowed
}

// amend puts the result first among the minima, and says what the starts have shown.
func (t *tournament) amend(s *solver, r *Result) {
	if r.Draws == 0 {
		return
	}
	own := Minimum{X: slices.Clone(r.X), F: r.F, FError: r.FError, Status: r.Status, Feasible: r.Feasible}
	if t.leader != nil {
		r.Minima, own.Start = t.minima(), t.leader.number
	}
	if t.isAtLeadersEnd(s) {
		own.Found, r.Minima = r.Minima[0].Found, r.Minima[1:]
	} else {
		for k := range r.Minima { // they were compared with another best
			r.Minima[k].IsRival = false
		}
	}
	made := t.made
	if t.running != nil && s == t.running.solver {
		own.Start, own.Found, made = t.running.number, 1, made+1
	}
	r.Minima = slices.Insert(r.Minima, 0, own)
	r.Starts = &Starts{Planned: max(t.steering.starts, made), Made: made, Best: own.Start, AreLeft: t.hasPlans()}
	if !t.isDecided {
		r.Message += " " + tallyOfStarts(*r)
		warnOfFewStarts(r)
		warnOfRivals(s, r)
	}
}

func tallyOfStarts(r Result) string {
	starts := r.Starts
	tally := fmt.Sprintf("%d of %d starts led here", r.Minima[0].Found, starts.Made)
	switch {
	case r.Minima[0].Found == 0:
		tally = "This point was drawn for the next start"
	case starts.Made == 1:
		tally = "This is the first start"
	}
	if starts.Made < starts.Planned {
		tally += fmt.Sprintf(", of %d that were planned", starts.Planned)
	}
	return tally + "; a better minimum may lie elsewhere."
}

func warnOfFewStarts(r *Result) {
	if r.Minima[0].Found > 1 || r.Status == Stopped || r.Status == TimeUp {
		return
	}
	advice := fmt.Sprintf("Make more with --starts %d, which fdlm resume takes too.", 2*r.Starts.Planned)
	if r.Starts.AreLeft {
		advice = "Raise --budget, which makes more."
	}
	r.warn(fewStarts, "No second start has led to the best point, so a better one may well have been missed. "+advice)
}

// warnOfRivals speaks of a fit's, where they lie beyond its error bars.
func warnOfRivals(s *solver, r *Result) {
	if r.Fit == nil {
		return
	}
	for _, rival := range r.Minima {
		for i, standardError := range r.Fit.Errors {
			if rival.IsRival && standardError != nil && math.Abs(rival.X[i]-r.X[i]) > 2*numeric.Clear**standardError {
				r.warn(rivalMinimum, fmt.Sprintf("Another end fits about as well, with %s = %.6g and f = %.6g, and the standard errors do not allow for it. "+
					"If it is no mirror image of this one, rule it out by bounds or more data.", s.nameAt(i), rival.X[i], rival.F))
				return
			}
		}
	}
}
