package tui

import (
	"math"
	"strings"
	"testing"

	"fdlm/engine"
	"fdlm/internal/feed"
)

var loudNoise = engine.Noise{Level: 260, Kind: engine.RandomNoise}

// loudStory is that of a seeded simulation, whose means soon move far less than its noise.
func loudStory() []feed.Entry {
	entries := []feed.Entry{
		{Event: feed.Opened{Script: "clinic.py", Folder: "run", Names: []string{"desk", "doctor"}, X0: []float64{8, 16}, Seeded: true}},
		{Event: engine.Started{Method: engine.Adaptive, Differences: engine.Central, Automatic: true, Budget: 1000}},
	}
	for i := range 30 {
		at, left, seeds := engine.Stamp{Iteration: i, Evaluations: 30 * (i + 1)}, math.Pow(0.7, float64(i)), 4*(i+1)
		a := &engine.Averaging{Seeds: seeds, MeanError: 260 / math.Sqrt(float64(seeds)), Between: 260, Within: 4.5, Saving: 12, Expected: 1 + 500*left}
		iterate := engine.Iterated{Stamp: at, X: []float64{15 - 7*left, 11 + 5*left}, F: 1960 + 570*left + a.MeanError*math.Sin(float64(i)), Noise: loudNoise, Averaging: a}
		if i > 20 {
			a.Bound, a.CallsToHalve, iterate.Errors = new(8.5), 900, []*float64{new(0.33), new(0.21)}
		}
		for k := range 30 {
			entries = append(entries, feed.Entry{Event: feed.Evaluated{Stamp: at, Purpose: engine.ForGradient, X: iterate.X, F: new(iterate.F + 400*math.Sin(float64(k)))}})
		}
		entries = append(entries, feed.Entry{Event: iterate})
	}
	return entries
}

func loudEnd(status engine.Status, message string) feed.Entry {
	story := loudStory()
	last := story[len(story)-1].Event.(engine.Iterated)
	return feed.Entry{Event: engine.Finished{Stamp: last.Stamp, Result: engine.Result{
		Status: status, Message: message, X: last.X, XError: last.Errors, F: 1975, FError: new(58.0), Draws: 20, Fresh: true, Noise: loudNoise,
		Averaging: last.Averaging, Improvement: &engine.Improvement{Value: 560, Error: 42}, Evaluations: 1000,
	}}}
}

func TestALoudRunIsHealthyAndItsPanelsAreWithinReach(t *testing.T) {
	isCalm := func(s *session) {
		t.Helper()
		if strings.Contains(s.frame, "! ") {
			t.Errorf("an alarm:\n%s", s.frame)
		}
	}
	s := newSession(colourless, size{80, 24}, loudStory())
	s.shows(t, "Healthy", "ECnoise", "Recovery", "260 between seeds", "4.5 within a seed", "12x fewer calls", "120 seeds", "at most 8.5")
	isCalm(s)
	s.typeKeys("tab", "tab", "tab", "tab")
	s.shows(t, "▶Line search")

	s = newSession(colourless, size{80, 24}, append(loudStory(), loudEnd(engine.BudgetSpent, "")))
	s.shows(t, "Minimum located through the noise", "560 ± 42", "press b")
	isCalm(s)
	s.Attached = true
	s.typeKeys("tab")
	s.shows(t, "fdlm resume run --budget 1900")

	newSession(colourless, size{80, 24}, append(loudStory(), loudEnd(engine.Converged, "Within the tolerance."))).shows(t, "FINISHED: minimum found", "Within the tolerance.")
}

func TestARunThatGoesBackToSingleCallsShowsThem(t *testing.T) {
	back := engine.Iterated{Stamp: engine.Stamp{Iteration: 30, Evaluations: 905}, X: []float64{15, 11}, F: 1960, Noise: storyNoise}
	s := newSession(colourless, size{80, 24}, append(loudStory(), feed.Entry{Event: back}))
	if s.shows(t, "Line search", noiseLegend); strings.Contains(s.frame, "Averaging") {
		t.Error(s.frame)
	}
	s.typeKeys("left")
	s.shows(t, "Averaging", "mean")
}
