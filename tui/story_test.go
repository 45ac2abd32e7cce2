package tui

import (
	"math"
	"math/rand/v2"
	"slices"
	"time"

	"fdlm/engine"
	"fdlm/engine/noise"
	"fdlm/internal/feed"
)

// storyteller writes out a short run of a user's program, so that the screens do not change with the solver.
type storyteller struct {
	entries []feed.Entry
	clock   time.Time
	random  *rand.Rand
	at      engine.Stamp
	spent   engine.Spent
	x       []float64
	gap     float64
	// marks holds the number of entries at each chapter's end.
	marks map[string]int
}

var storyNoise = engine.Noise{Level: 6e-4, Kind: engine.RandomNoise}

func (s *storyteller) add(events ...engine.Event) {
	for _, event := range events {
		s.clock = s.clock.Add(time.Second)
		s.entries = append(s.entries, feed.Entry{Time: s.clock, Event: event})
	}
}

// evaluate tells of calls that lie so far above the iterate, and returns their values.
func (s *storyteller) evaluate(purpose engine.Purpose, changes ...float64) (values []float64) {
	for _, change := range changes {
		s.at.Evaluations++
		s.spent.Add(purpose)
		f := 3 + s.gap + change + storyNoise.Level*s.random.NormFloat64()
		e := feed.Evaluated{Stamp: s.at, Index: s.at.Evaluations, Purpose: purpose, X: s.x, F: &f, Seconds: 0.9}
		if e.Index == 31 {
			e.F, e.Failure, e.Output = nil, "./sim.sh 1.03 2.6e-06 0 ended with exit code 3", "meshing\n\x1b[31mno convergence\x1b[0m\n"
		}
		s.add(e)
		values = append(values, f)
	}
	return values
}

func (s *storyteller) running(purpose engine.Purpose, table *engine.Sampling) {
	s.add(feed.Activity{Table: table, Running: []feed.Underway{{Index: s.at.Evaluations + 1, Purpose: purpose, X: s.x, Since: s.clock.Add(-time.Second)}}})
}

func (s *storyteller) table(values []float64, reason, why string) {
	estimate, _ := noise.ECnoise(values)
	s.add(engine.NoiseSampled{Stamp: s.at, Reason: reason, Spacing: 1e-3, Values: values, Estimate: estimate, Final: true, Noise: storyNoise, Why: why})
}

// search backtracks that often, and then succeeds or fails.
func (s *storyteller) search(backtracks int, succeeds bool) {
	step, slope := 1.0, -2*s.gap
	try := func(number int, change float64, verdict engine.TrialVerdict) {
		s.evaluate(engine.ForLineSearch, change)
		s.add(engine.Tried{Stamp: s.at, Number: number, Step: step, Change: change, Allowed: 1.8e-3 + 1e-4*step*slope, Slack: 1.8e-3, Slope: slope, Verdict: verdict})
	}
	for k := range backtracks {
		try(k+1, 4e-3+9*step*s.gap, engine.TrialTooLong)
		step *= 0.35
	}
	if !succeeds {
		s.add(engine.Searched{Stamp: s.at, Outcome: engine.SearchFailed})
		return
	}
	try(backtracks+1, -0.72*s.gap, engine.TrialAccepted)
	s.gap *= 0.28
	s.add(engine.Searched{Stamp: s.at, Outcome: engine.SearchSatisfied, Step: step})
}

func (s *storyteller) gradient(atFloor bool) {
	i, rise := float64(s.at.Iteration), 0.05*math.Sqrt(s.gap)+6e-3
	s.x = []float64{1 + 2*math.Pow(-0.5, i), 3e-6 - 1e-6*math.Pow(0.6, i), max(0, 1-0.25*i)}
	s.evaluate(engine.ForGradient, rise, -rise/4, 2*rise)
	s.add(engine.Iterated{
		Stamp: s.at, X: s.x, F: 3 + s.gap + storyNoise.Level*s.random.NormFloat64(), Gradient: []float64{s.gap / 5, -120, 2},
		Intervals: []float64{0.02, 9e-9, 1e-3}, SignalToNoise: []float64{3.1, 0.4, 88}, GradientNorm: 120 + s.gap, Interval: 7e-3,
		Differences: engine.Forward, Noise: storyNoise, Gain: s.gap, Spent: s.spent, AtFloor: atFloor,
	})
}

func (s *storyteller) begin() {
	s.add(feed.Opened{
		Title: "python3 sim.py {x}", Script: "sim.py", Names: []string{"gain", "größe", "offset"}, X0: s.x,
		Lower: []float64{math.Inf(-1), 1e-7, 0}, Upper: []float64{math.Inf(1), 1e-4, 5}, Folder: "fdlm-runs/one",
	}, engine.Started{Method: engine.Adaptive, Differences: engine.Forward, Automatic: true, Budget: 300})
	start := s.evaluate(engine.ForStart, 0)[0]
	table := engine.Sampling{Stamp: s.at, Count: 7, Known: 3, F: start}
	values := slices.Insert(s.evaluate(engine.ForNoise, 0, 0, 0, 0), 3, start)
	s.running(engine.ForNoise, &table)
	s.marks["start"] = len(s.entries)
	s.table(append(values, s.evaluate(engine.ForNoise, 0, 0)...), "at the start", "")
	s.gradient(false)
}

func (s *storyteller) recover() {
	s.table(s.evaluate(engine.ForRecovery, make([]float64, 7)...), "the line search failed", "pooled with earlier ones")
	s.add(engine.Recovered{Stamp: s.at, Case: engine.StencilPoint, Reason: "moved to the best stencil point, which gains 0.0034", Tests: []engine.RecoveryTest{
		{Case: 1, Finding: "a noise of 0.0006 asks for 0.042; 0.02 to 0.08 would fit"}, {Case: 2, Finding: "it changes f by +0.0011, and must by -2.1e-07"},
		{Case: 3, Finding: "it changes f by +0.0011, the stencil's best by -0.0034"}, {Case: 4, Finding: "the best changes f by -0.0034"},
	}}, engine.Switched{Stamp: s.at, From: engine.Forward, To: engine.Central, Automatic: true, Reason: "the model failed: measuring curvature too"},
		engine.Noted{Stamp: s.at, Topic: engine.AboutFailure, Reason: "1 of 6 stencil points failed: differencing on the other side"})
	s.running(engine.ForGradient, nil)
	s.marks["recovery"] = len(s.entries)
}

func (s *storyteller) slice() {
	slice := engine.Sliced{Stamp: s.at, Centre: 1, Width: 0.06, Interval: 0.02, Noise: storyNoise}
	var changes []float64
	for k := range engine.SlicePoints {
		slice.Positions = append(slice.Positions, 0.94+0.005*float64(k))
		changes = append(changes, 0.6*math.Abs(slice.Positions[k]-1.01))
	}
	s.add(engine.Steered{Stamp: s.at, Control: engine.Control{Action: engine.TakeSlice}}, slice)
	for _, f := range s.evaluate(engine.ForSlice, changes...) {
		slice.Values = append(slice.Values, &f)
	}
	s.add(slice)
	s.marks["slice"] = len(s.entries)
}

func (s *storyteller) audit() engine.Audit {
	rises := [2]engine.Side{engine.SideRises, engine.SideRises}
	audit := engine.Audit{Verdict: engine.AuditClosed, F: 3, Noise: 6e-4, Bound: new(2.9e-3), Evaluations: 16, Directions: []engine.Direction{
		{Parameter: new(0), Width: 0.11, Rises: [2]float64{0.012, 0.013}, Sides: rises, Closed: true},
		{Parameter: new(1), Width: 5e-8, Rises: [2]float64{0.015, 0.011}, Sides: rises, Closed: true},
		{Parameter: new(2), Width: 7e-3, Rises: [2]float64{0, 0.014}, Sides: [2]engine.Side{engine.SideBound, engine.SideRises}, Closed: true},
		{Along: []float64{1, -3e-7, 0}, Width: 0.3, Rises: [2]float64{0.01, 0.012}, Sides: rises, Closed: true},
	}}
	s.evaluate(engine.ForAudit, 0, 0, 0, 0, 0.012, 0.013, 0.015, 0.011)
	s.add(engine.Auditing{Stamp: s.at, Closed: 2, Of: 3, Directions: audit.Directions[:2]})
	s.marks["audit"] = len(s.entries)
	s.evaluate(engine.ForAudit, 0.014, 0.003, 0.002, 0.01, 0.012, 0.03, 0.02, 0)
	s.add(engine.Audited{Stamp: s.at, Reason: "f gets worse in every direction: at most 0.0029 is left to gain", Audit: audit})
	return audit
}

// storyUntil ends with the chapter: start, recovery, slice, running, audit or end.
func storyUntil(chapter string) []feed.Entry {
	s := &storyteller{clock: time.Unix(1e9, 0), random: rand.New(rand.NewPCG(4, 1)), x: []float64{3, 2e-6, 1}, gap: 94, marks: map[string]int{}}
	s.begin()
	for i, backtracks := range []int{0, 1, 0, 0, 1, 2, 3, 5, 0, 0, 1, 0} {
		s.at.Iteration = i + 1
		s.search(backtracks, backtracks < 5)
		if backtracks == 5 {
			s.recover()
		}
		s.gradient(false)
	}
	s.slice()
	s.running(engine.ForLineSearch, nil)
	s.marks["running"] = len(s.entries)
	for range 4 {
		s.at.Iteration++
		s.search(0, true)
		s.gradient(false)
	}
	s.at.Iteration++
	s.add(feed.Activity{})
	audit := s.audit()
	s.gradient(true)
	s.add(engine.Finished{Stamp: s.at, Result: engine.Result{
		Status: engine.NoiseFloor, X: s.x, F: 3.0001, Draws: 6, Fresh: true, FError: new(2.4e-4), Noise: storyNoise, Gain: audit.Bound, Audit: &audit,
		Resolution: []float64{0.03, 1e-8, 0}, Evaluations: s.at.Evaluations, Failed: 1, Spent: s.spent, Iterations: s.at.Iteration,
	}})
	s.marks["end"] = len(s.entries)
	return s.entries[:s.marks[chapter]:s.marks[chapter]]
}

func story() []feed.Entry { return storyUntil("running") }
