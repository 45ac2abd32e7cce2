package tui

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"fdlm/engine"
	"fdlm/engine/noise"
	"fdlm/internal/feed"
)

// tell sends events that happen that long after the latest.
func (s *session) tell(later time.Duration, events ...engine.Event) {
	var batch batchMsg
	for _, event := range events {
		batch = append(batch, feed.Entry{Time: s.history.Updated.Add(later), Event: event})
	}
	s.update(batch)
}

func (s *session) lacks(t *testing.T, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if strings.Contains(s.frame, part) {
			t.Errorf("%q is on the screen:\n%s", part, s.frame)
		}
	}
}

// reads is shows for a sentence that may run over several rows.
func (s *session) reads(t *testing.T, sentence string) {
	t.Helper()
	if !strings.Contains(strings.Join(strings.Fields(s.frame), " "), sentence) {
		t.Errorf("%q is not on the screen:\n%s", sentence, s.frame)
	}
}

func TestACallIsHungByTheMeasureOfTheOthers(t *testing.T) {
	s := newSession(colourless, size{80, 24}, outputsStory(false, true)[:3])
	for index, seconds := range []float64{10, 11, 40, 9, 10} {
		s.tell(0, feed.Evaluated{Index: index + 1, X: []float64{1, 2}, F: new(1.0), Seconds: seconds})
	}
	began := s.history.Updated
	running := feed.Activity{Running: []feed.Underway{{Index: 7, Since: began.Add(time.Minute)}, {Index: 6, Since: began, Output: "mesh done\n\x1b[31mwaiting"}}}
	s.tell(70*time.Second, running)
	s.lacks(t, "hung", "waiting")
	s.tell(20*time.Second, running)
	s.reads(t, "! Call 6 may be hung: it has run for 1m30s, where 10s is usual. x gives it up. │ mesh done │ waiting")
	s.typeKeys("e")
	s.shows(t, "Estimating the noise", "may be hung")

	s.typeKeys("x", "x", "y")
	s.typeKeys("x")
	s.shows(t, "Give up call 6, which has run for 1m30s?")
	if s.typeKeys("y"); fmt.Sprint(s.abandoned) != "[6]" {
		t.Error(s.abandoned)
	}
	s.typeKeys("x")
	s.tell(0, feed.Evaluated{Index: 6, X: []float64{1, 2}, F: new(1.0)})
	s.shows(t, "Call 6")
	if s.typeKeys("y"); len(s.abandoned) != 1 {
		t.Errorf("%v: the answer went to another call", s.abandoned)
	}
}

func TestLeavingSaysWhatBecomesOfTheRun(t *testing.T) {
	for keys, want := range map[string]Exit{"d": Left, "p d": LeftPaused, "q": Quit} {
		s := newSession(colourless, size{80, 24}, story())
		if s.typeKeys(strings.Fields(keys)...); s.exit != want {
			t.Errorf("%s: %v", keys, s.exit)
		}
	}
	s := newSession(colourless, size{80, 24}, outputsStory(true, false))
	s.CanLeave, s.history.Elapsed = false, time.Hour
	s.typeKeys("d")
	s.shows(t, "not recorded")
	s.typeKeys("q")
	s.shows(t, "Stop it for good?", "s stop it")
	s.lacks(t, "leave it going")
}

func TestNoAdviceIsCut(t *testing.T) {
	const advice = "Give that limit as a bound with --lower, or have f grow smoothly beyond it."
	for _, length := range []int{1, 6, 40} {
		s := newSession(colourless, size{80, 24}, outputsStory(true, false))
		fact := strings.Repeat("The steps keep meeting an edge. ", length)
		s.tell(0, engine.Warned{Concern: engine.Edge, Warning: fact + advice}, engine.Warned{Concern: engine.Drift, Warning: "f drifts. Wait."})
		s.reads(t, advice)
		if length == 6 {
			s.reads(t, fact+advice)
			s.shows(t, "? 1 more finding", "Fit", "Recovery", "Convergence")
			s.typeKeys("?")
			s.shows(t, "f drifts. Wait.")
		}
	}
}

func TestTheTableAndTheRecoveriesAreWithinReachOfEveryRun(t *testing.T) {
	values := []float64{1, 1.002, 0.999, 1.001, 0.998, 1.003, 1}
	table := engine.NoiseSampled{Values: values, Estimate: noise.Estimate{Verdict: noise.OK, Order: 1, Noise: 0.0023, Levels: values}, Final: true, Noise: engine.Noise{Level: 0.0023, Kind: engine.RandomNoise}}
	for _, entries := range [][]feed.Entry{story(), outputsStory(true, false), outputsStory(false, true), outputsStory(true, true)} {
		s := newSession(colourless, size{80, 24}, entries)
		s.shows(t, "ECnoise", "Recovery")
		s.typeKeys("e")
		s.tell(0, engine.Recovered{Case: 4, Reason: "moved on"}, engine.Steered{Control: engine.Control{Action: engine.EstimateNoise}}, table)
		s.shows(t, "[Δ1]", "Case 4 moved on", "The new table shows a noise of 0.0023, random.")
		if s.typeKeys("esc"); s.history.IsFit {
			s.shows(t, "Fit rms")
		}
	}
}

func TestTheResultsNoiseAndErrorsAreTheOnesShown(t *testing.T) {
	s := newSession(colourless, size{80, 24}, outputsStory(true, false))
	iterate := s.history.Now.Iterated
	iterate.Errors, iterate.AtFloor = []*float64{new(0.052), nil}, true
	audit := engine.Audit{Verdict: engine.AuditClosed, Noise: 0.00071, Bound: new(0.003), Expected: new(2e-5)}
	s.tell(0, engine.Audited{Audit: audit}, iterate)
	s.shows(t, "4.999  ± 0.052", "noise of 0.0006")
	s.tell(0, engine.Finished{Result: engine.Result{
		Status: engine.NoiseFloor, X: iterate.X, F: iterate.F, Draws: 4, FError: new(0.00042), Noise: engine.Noise{Level: 0.00084, Kind: engine.RandomNoise},
		Audit: &audit, Gain: audit.Bound, Fit: &engine.Uncertainty{Errors: []*float64{new(0.049), new(0.013)}},
	}})
	s.shows(t, "FINISHED: minimum found", "± 0.00042", "± 0.049", "± 0.013")
	s.reads(t, "Minimum found, as far as the noise of 0.00084 allows: at most 0.003 is left to gain, probably about 2e-5.")
	s.lacks(t, "0.0006", "0.00071", "noise-floor", "closed")
}

func TestALongJournalIsSaidToBeLoading(t *testing.T) {
	s := &session{model: newModel(colourless, Monitor{Attached: true})}
	s.update(batchMsg(longRun(feed.FullBatch/2, func(int) float64 { return 1 })))
	s.shows(t, "LOADING", "50000 evaluations so far")
	s.lacks(t, "RUNNING")
	s.update(batchMsg(nil))
	s.shows(t, "RUNNING")
	s.update(batchMsg(slices.Repeat([]feed.Entry{{Event: feed.Activity{}}}, feed.FullBatch)))
	s.lacks(t, "LOADING")
}
