package tui

import (
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"fdlm/engine"
	"fdlm/internal/feed"
)

// startsStory has a first start that is audited, a better second, a third that lags, and a fourth under way.
func startsStory() []feed.Entry {
	s := &storyteller{clock: time.Unix(1e9, 0)}
	s.add(feed.Opened{Script: "sim.py", Names: []string{"a", "b", "c", "d"}, X0: []float64{1, 1, 1, 1}}, engine.Started{Method: engine.Adaptive, Budget: 2400})
	var minima []engine.Minimum
	var stamp engine.Stamp
	for k, level := range []float64{40, 2, 15, 5} {
		x := []float64{level, 1, 2, 3}
		s.add(engine.StartBegan{Stamp: stamp, Start: k + 1, Planned: 6, X: x, Differences: engine.Forward, Automatic: true})
		stamp.Evaluations += 24
		for i := range 8 {
			stamp = engine.Stamp{Iteration: stamp.Iteration + 1, Evaluations: stamp.Evaluations + 10}
			s.add(engine.Iterated{Stamp: stamp, X: x, F: level + 100*math.Pow(0.4, float64(i)), Noise: storyNoise, Differences: engine.Forward})
		}
		if k < 3 {
			end := engine.Minimum{X: x, F: level, Start: k + 1, Found: 1, Status: []engine.Status{engine.NoiseFloor, engine.NoiseFloor, engine.Abandoned}[k]}
			minima = slices.Insert(slices.Clone(minima), k/2, end)
			s.add(engine.StartEnded{Stamp: stamp, Start: k + 1, Leads: k < 2, Reason: "start ended", Minima: minima})
		}
	}
	return s.entries
}

func TestSkipNamesThePresentStart(t *testing.T) {
	s := newSession(colourless, size{80, 24}, startsStory())
	s.shows(t, "start 4/6", "k skip", "ended early")
	s.typeKeys("k")
	if want := (engine.Control{Action: engine.SkipStart, Start: 4}); len(s.sent) != 1 || s.sent[0] != want {
		t.Errorf("%+v", s.sent)
	}
	s = newSession(colourless, size{80, 24}, story())
	s.typeKeys("k")
	if s.shows(t, "only one start"); s.sent != nil || strings.Contains(s.frame, "k skip") {
		t.Errorf("%+v\n%s", s.sent, s.frame)
	}
}

func TestTheResultTurnsToTheBestStartUntilTheRunGoesOn(t *testing.T) {
	entries := startsStory()
	stamp := entries[len(entries)-1].Event.When()
	result := engine.Result{Status: engine.NoiseFloor, X: []float64{2, 1, 2, 3}, F: 2, Draws: 1, Starts: &engine.Starts{Planned: 6, Made: 3, Best: 2, AreLeft: true}}
	s := newSession(colourless, size{80, 24}, append(entries, feed.Entry{Event: engine.Finished{Stamp: stamp, Result: result}}))
	s.shows(t, "best: start 2", "after 3 of 6 starts", "Press b")
	s.typeKeys("b", "enter")
	if len(s.sent) != 1 || s.sent[0].Action != engine.SetBudget {
		t.Fatalf("%+v", s.sent)
	}
	s.update(batchMsg{{Event: engine.Steered{Stamp: stamp, Control: s.sent[0]}}})
	s.shows(t, "RUNNING", "start 4/6")
}
