package tui

import (
	"math"
	"slices"
	"time"

	"fdlm/engine"
	"fdlm/internal/feed"
	sheet "fdlm/internal/table"
)

// outputsStory is that of a fit, of a constrained design, or of both. It has one evaluation for each iterate.
func outputsStory(isFit, isConstrained bool) []feed.Entry {
	const rows = 24
	opened := feed.Opened{Script: "sim.py", Names: []string{"height", "rate"}, X0: []float64{2, 0.3}, IsFit: isFit, Responses: []string{"mass"}}
	data := sheet.Data{Observed: sheet.Column{Name: "signal"}, Against: sheet.Column{Name: "time (s)"}}
	if isFit {
		opened.Responses, opened.Value = nil, -1
		for i := range rows {
			t := float64(i) / 4
			data.Against.Values = append(data.Against.Values, t)
			data.Observed.Values = append(data.Observed.Values, 5*math.Exp(-0.8*t)+0.1*math.Sin(float64(i*i)))
		}
	}
	if isConstrained {
		opened.Constraints = []engine.Constraint{{Name: "stress", Relation: engine.AtMost, Limit: 160}, {Name: "clearance", Relation: engine.AtLeast, Limit: 0.5}}
		opened.Responses = append([]string{"stress", "clearance"}, opened.Responses...)
		if isFit {
			opened.Responses = append(opened.Responses, slices.Repeat([]string{"y"}, rows)...)
		} else {
			opened.Value = 2
		}
	}
	s := &storyteller{clock: time.Unix(1e9, 0)}
	s.add(opened, feed.Data{Data: data}, engine.Started{Method: engine.Constrained, Differences: engine.Forward, Automatic: true, Budget: 200})
	for i := range 7 {
		left := math.Pow(0.25, float64(i))
		iterate := engine.Iterated{Stamp: engine.Stamp{Iteration: i, Evaluations: i + 1}, X: []float64{5 - 3*left, 0.8 - 0.5*left}, Noise: storyNoise, Differences: engine.Forward}
		var outputs []float64
		if isConstrained {
			outputs = []float64{160 + 90*left, 2 - left}
			iterate.Constraints = []engine.ConstraintState{
				{Constraint: opened.Constraints[0], Value: outputs[0], Noise: 0.2, Holds: i > 3, Active: true, Price: -0.072},
				{Constraint: opened.Constraints[1], Value: outputs[1], Noise: 3e-4, Holds: true},
			}
		}
		for k, t := range data.Against.Values {
			outputs = append(outputs, iterate.X[0]*math.Exp(-iterate.X[1]*t))
			iterate.F += math.Pow(outputs[len(outputs)-1]-data.Observed.Values[k], 2)
		}
		if !isFit {
			iterate.F = 17.3 - 4*left
			outputs = append(outputs, iterate.F)
		}
		s.add(feed.Evaluated{Stamp: iterate.Stamp, Index: i + 1, Purpose: engine.ForLineSearch, X: iterate.X, F: &iterate.F, Responses: outputs}, iterate)
	}
	return s.entries
}

// exactFit has a wave for its data, and for the model at its start.
func exactFit(rows int, frequency float64) []feed.Entry {
	var data sheet.Data
	for i := range rows {
		t := float64(i) / float64(rows)
		data.Against.Values, data.Observed.Values = append(data.Against.Values, t), append(data.Observed.Values, math.Sin(frequency*t))
	}
	start := feed.Evaluated{Index: 1, Purpose: engine.ForStart, X: []float64{1}, F: new(0.0), Responses: data.Observed.Values}
	return []feed.Entry{{Event: feed.Opened{Names: []string{"a"}, X0: start.X, IsFit: true}}, {Event: feed.Data{Data: data}}, {Event: start}}
}
