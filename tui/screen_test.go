package tui

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"
	"time"
	"unicode"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"
	"github.com/muesli/termenv"
	"pgregory.net/rapid"

	"fdlm/engine"
	"fdlm/engine/noise"
	"fdlm/internal/feed"
	"fdlm/internal/history"
	"fdlm/internal/property"
)

var update = flag.Bool("update", false, "rewrite the golden screens")

// story is a short run, written out so that the screens do not change with the solver.
func story() (entries []feed.Entry) {
	clock := time.Unix(1e9, 0)
	add := func(events ...engine.Event) {
		for _, event := range events {
			clock = clock.Add(time.Second)
			entries = append(entries, feed.Entry{Time: clock, Event: event})
		}
	}
	add(feed.Opened{Title: "./sim.sh {x}", Names: []string{"gain", "größe", "offset"}, X0: []float64{3, 2e-6, 1},
		Lower: []float64{math.Inf(-1), 1e-7, 0}, Upper: []float64{math.Inf(1), 1e-4, 5}, Folder: "fdlm-runs/one"},
		engine.Started{Method: engine.Adaptive, Differences: engine.Forward, Automatic: true, Budget: 300})
	level := engine.Noise{Level: 6e-4, Kind: engine.RandomNoise}
	var spent engine.Spent
	for i := range 13 {
		at := engine.Stamp{Iteration: i, Evaluations: 10 * (i + 1)}
		x := []float64{1 + 2*math.Pow(-0.5, float64(i)), 2e-6 + 1e-7*float64(i), max(0, 1-0.25*float64(i))}
		for k := range 10 {
			e := feed.Evaluated{Stamp: at, Index: 10*i + k + 1, Purpose: []engine.Purpose{engine.ForLineSearch, engine.ForGradient, engine.ForGradient}[k%3], X: x, F: new(99.0), Seconds: 0.9}
			if spent.Add(e.Purpose); e.Index == 64 {
				e.F, e.Failure, e.Output = nil, "./sim.sh 1.03 2.6e-06 0 ended with exit code 3", "meshing\n\x1b[31mno convergence\x1b[0m\n"
			}
			add(e)
		}
		if i == 0 || i == 8 {
			values := []float64{3.00412, 3.00302, 3.00392, 3.00289, 3.00407, 3.00391, 3.00298}
			estimate, _ := noise.ECnoise(values)
			add(engine.NoiseSampled{Stamp: at, Reason: "the line search failed", Spacing: 1e-3, Values: values, Estimate: estimate, Final: true, Noise: level})
		}
		if i == 8 {
			add(engine.Recovered{Stamp: engine.Stamp{Iteration: i, Evaluations: 85}, Case: engine.NewInterval, Reason: "the interval did not fit: 0.007 -> 0.02 (noise 6e-05 -> 0.0006)"})
		}
		if i == 10 {
			add(engine.Switched{Stamp: at, From: engine.Forward, To: engine.Central, Automatic: true, Reason: "slopes are only 2.1 times the error of FD"})
		}
		if i > 0 {
			add(engine.Tried{Stamp: at, Number: 1, Step: 1, Change: 4.1e-2, Allowed: -2e-6, Slope: -0.02, Verdict: engine.TrialTooLong},
				engine.Tried{Stamp: at, Number: 2, Step: 0.31, Change: 2.6e-3, Allowed: 1.2e-3 - 6.2e-7, Slack: 1.2e-3, Slope: -0.02, Verdict: engine.TrialTooLong},
				engine.Tried{Stamp: at, Number: 3, Step: 0.12, Change: 3e-4, Allowed: 1.2e-3 - 2.4e-7, Slack: 1.2e-3, Slope: -0.02, Verdict: engine.TrialWithinNoise},
				engine.Searched{Stamp: at, Outcome: engine.SearchSatisfied, Step: 0.12})
		}
		gap := 94 * math.Pow(0.3, float64(i))
		add(engine.Iterated{Stamp: at, X: x, F: 3 + gap, Gradient: []float64{gap / 5, -120, 2}, Intervals: []float64{0.02, 9e-9, 1e-3}, SignalToNoise: []float64{3.1, 0.4, 88},
			GradientNorm: 120 + gap, Interval: 7e-3, Differences: engine.Forward, Noise: level, Gain: gap, Spent: spent})
	}
	add(feed.Activity{Running: []feed.Underway{{Index: 131, Purpose: engine.ForLineSearch, X: []float64{1, 3e-6, 0}, Since: clock.Add(-6 * time.Second)}}})
	return entries
}

// session is a monitor without a terminal.
type session struct {
	*model
	sent []engine.Control
}

func newSession(l look, screen size, entries []feed.Entry) *session {
	s := &session{}
	s.model = newModel(l, func(control engine.Control) error { s.sent = append(s.sent, control); return nil }, false)
	s.ctx = context.Background()
	s.update(tea.WindowSizeMsg{Width: screen.width, Height: screen.height})
	s.update(batchMsg(entries))
	return s
}

func (s *session) typeKeys(keys ...string) {
	named := map[string]tea.KeyType{}
	for kind := tea.KeyType(-60); kind < 128; kind++ {
		if name := (tea.Key{Type: kind}).String(); kind != tea.KeyRunes && name != "" {
			named[name] = kind
		}
	}
	for _, key := range keys {
		if kind, ok := named[key]; ok {
			s.update(tea.KeyMsg{Type: kind})
		} else {
			s.update(tea.KeyMsg{Type: tea.KeyRunes, Runes: []rune(key)})
		}
	}
}

func (s *session) shows(t *testing.T, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if !strings.Contains(s.frame, part) {
			t.Errorf("%q is not on the screen:\n%s", part, s.frame)
		}
	}
}

var colourless = newLook(false, termenv.Ascii)

func TestGoldenScreens(t *testing.T) {
	for name, c := range map[string]struct {
		screen size
		keys   string
		ascii  bool
	}{
		"80x24": {size{80, 24}, "", false}, "120x40": {size{120, 40}, "", false}, "40x12": {size{40, 12}, "", false}, "60x30": {size{60, 30}, "", false},
		"ascii": {size{80, 24}, "", true}, "past": {size{80, 24}, "[", false}, "help": {size{80, 24}, "?", false},
		"convergence": {size{100, 26}, "enter", false}, "parameters": {size{80, 12}, "tab enter", false}, "ecnoise": {size{120, 20}, "tab tab enter", false},
		"search": {size{80, 24}, "tab tab tab enter", false}, "evaluations": {size{80, 16}, "shift+tab enter", false},
	} {
		s := newSession(newLook(c.ascii, termenv.Ascii), c.screen, story())
		s.typeKeys(strings.Fields(c.keys)...)
		path := filepath.Join("testdata", name+".txt")
		if *update {
			if err := os.WriteFile(path, []byte(s.frame+"\n"), 0o644); err != nil {
				t.Fatal(err)
			}
		}
		if want, err := os.ReadFile(path); err != nil || string(want) != s.frame+"\n" {
			t.Errorf("%s differs (go test ./tui -update rewrites it): %v\n%s", path, err, s.frame)
		}
	}
}

func TestKeysAreAcknowledgedBeforeTheEngineAnswers(t *testing.T) {
	s := newSession(colourless, size{80, 24}, story())
	s.typeKeys("pme")
	s.shows(t, "PAUSED", " FD  ", "Estimating the noise")
	s.typeKeys(" ", "a", "b", "4", "5", "5", "backspace", "0", "enter")
	s.shows(t, "RUNNING", "auto", "Setting the budget to 450")
	if got := fmt.Sprint(s.sent); got != "[{pause 0} {switch-differences 0} {estimate-noise 0} {continue 0} {auto-differences 0} {set-budget 450}]" {
		t.Error(got)
	}
	s.steer = func(engine.Control) error { return errors.New("no answer") }
	s.typeKeys("p")
	s.shows(t, "RUNNING", "Not sent: no answer")
}

func TestAFinishedRunExplainsItsKeys(t *testing.T) {
	finished := func(status engine.Status, message string) []feed.Entry {
		return append(story(), feed.Entry{Event: engine.Finished{Result: engine.Result{Status: status, Message: message, X: []float64{1, 1, 1}, Draws: 1, Evaluations: 130}}})
	}
	s := newSession(colourless, size{80, 24}, finished(engine.NoiseFloor, ""))
	s.typeKeys("p")
	s.shows(t, "FINISHED: noise-floor", "nothing to steer")
	if s.typeKeys("b", "enter"); fmt.Sprint(s.sent) != "[{set-budget 600} {keep-going 0}]" {
		t.Error(s.sent)
	}
	s = newSession(colourless, size{80, 24}, finished(engine.BudgetSpent, ""))
	s.attached = true
	s.typeKeys("b")
	s.shows(t, "fdlm resume fdlm-runs/one --budget 600")

	failure := engine.Result{Status: engine.Failed, Message: "./sim.sh 3 1 ended with exit code 3. Its output ended:\n  | no mesh"}
	newSession(colourless, size{80, 24}, append(story()[:2], feed.Entry{Event: engine.Finished{Result: failure}})).shows(t, "exit code 3", "no mesh")
}

func TestMovingThroughThePast(t *testing.T) {
	s := newSession(colourless, size{120, 40}, story())
	for _, c := range []struct {
		key  string
		want int
	}{{"left", 11}, {"left", 10}, {"[", 8}, {"[", 8}, {"home", 0}, {"left", 0}, {"]", 8}, {"right", 9}, {"end", live}, {"right", live}} {
		if s.typeKeys(c.key); s.cursor != c.want {
			t.Fatalf("%s led to %d, want %d", c.key, s.cursor, c.want)
		}
	}
	s.typeKeys("home", "right", "right")
	s.shows(t, "PAST iter 2/12", "ECnoise iter 0", "Line search iter 2", "None needed yet", "30/300", " 1.5 ")
}

func TestHelpNamesEveryKeyAndPanel(t *testing.T) {
	s := newSession(colourless, size{200, 100}, story())
	s.typeKeys("?")
	for _, b := range bindings {
		s.shows(t, b.shown, b.help)
	}
	for _, p := range panels {
		s.shows(t, p.title, p.help[:40])
	}
}

func TestThousandsOfParametersScroll(t *testing.T) {
	opened := feed.Opened{X0: make([]float64, 5000)}
	for i := range opened.X0 {
		opened.Names = append(opened.Names, fmt.Sprint("p", i+1))
	}
	s := newSession(colourless, size{80, 24}, []feed.Entry{{Event: opened}})
	s.typeKeys("tab", "enter")
	for range 400 {
		s.typeKeys("pgdown")
	}
	s.shows(t, "p5000", "4983-5000 of 5000")
	s.typeKeys("up")
	s.shows(t, "4982-4999 of 5000")
}

var (
	anyNumber = rapid.OneOf(rapid.Float64(), rapid.SampledFrom([]float64{0, 1, -1, 1e300, -math.MaxFloat64, math.MaxFloat64, 5e-324}))
	anyText   = rapid.OneOf(rapid.String(), rapid.SampledFrom([]string{"\x1b[2J\x1b]0;evil\a", "a\r\nb\tc", "幅の広い名前", "e\u0301", "\u009b31m", "\xff", strings.Repeat("long ", 99)}))
	colour    = regexp.MustCompile("\x1b\\[(?:[0127]|3[1256])(?:;(?:[127]|3[1256]))*m")
)

func anyEvent(t *rapid.T, at engine.Stamp) engine.Event {
	number, words := func() float64 { return anyNumber.Draw(t, "number") }, func() string { return anyText.Draw(t, "text") }
	numbers := func(least, most int) []float64 { return rapid.SliceOfN(anyNumber, least, most).Draw(t, "numbers") }
	level := engine.Noise{Level: math.Abs(number())}
	switch rapid.IntRange(0, 13).Draw(t, "kind") {
	case 0:
		return engine.NoiseSampled{Stamp: at, Reason: words(), Values: numbers(0, 12), Estimate: noise.Estimate{Levels: numbers(0, 12), Order: rapid.IntRange(0, 14).Draw(t, "order")}, Noise: level}
	case 1, 2:
		return engine.Tried{Stamp: at, Number: at.Evaluations, Step: number(), Change: number(), Allowed: number(), Slack: number(), Verdict: rapid.SampledFrom([]engine.TrialVerdict{engine.TrialFailed, engine.TrialAccepted}).Draw(t, "verdict")}
	case 3:
		return engine.Searched{Stamp: at, Outcome: engine.SearchOutcome(words())}
	case 4:
		return engine.Recovered{Stamp: at, Case: engine.RecoveryCase(rapid.IntRange(-1, 7).Draw(t, "case")), Reason: words()}
	case 5:
		return engine.Switched{Stamp: at, To: engine.Differences(words()), Reason: words()}
	case 6:
		return feed.Evaluated{Stamp: at, X: numbers(2, 2), Failure: words(), Output: words()}
	case 7:
		return feed.Notice{Stamp: at, Text: words()}
	case 8:
		return engine.Finished{Stamp: at, Result: engine.Result{Status: rapid.SampledFrom([]engine.Status{engine.Failed, engine.NoiseFloor}).Draw(t, "status"), Message: words(), X: numbers(2, 2), F: number(), Draws: 1}}
	case 9:
		return rapid.SampledFrom([]engine.Event{feed.Resumed{Stamp: at}, feed.Abandoned{}, engine.Steered{Control: engine.Control{Action: engine.Pause}}}).Draw(t, "event")
	}
	return engine.Iterated{Stamp: at, X: numbers(2, 2), F: number(), Gradient: numbers(0, 2), SignalToNoise: numbers(0, 2), GradientNorm: number(), Interval: number(), Noise: level, Gain: number(), Inert: []int{1}}
}

func TestAnyRunFitsAnyScreen(t *testing.T) {
	var keys []string
	for _, b := range bindings {
		keys = append(keys, b.keys...)
	}
	property.Check(t, func(t *rapid.T) {
		opened := feed.Opened{Title: anyText.Draw(t, "title"), Names: rapid.SliceOfN(anyText, 2, 2).Draw(t, "names"), X0: []float64{1, 2}, Maximize: rapid.Bool().Draw(t, "maximize")}
		if opened.BuiltIn = rapid.Bool().Draw(t, "built in"); opened.BuiltIn {
			opened.FStar = new(anyNumber.Draw(t, "f*"))
		}
		ascii, profile := rapid.Bool().Draw(t, "ascii"), rapid.SampledFrom([]termenv.Profile{termenv.ANSI, termenv.Ascii}).Draw(t, "colours")
		s := newSession(newLook(ascii, profile), size{80, 24}, []feed.Entry{{Event: opened}, {Event: engine.Started{Budget: 100}}})
		for step := range rapid.IntRange(1, 40).Draw(t, "steps") {
			s.apply([]feed.Entry{{Event: anyEvent(t, engine.Stamp{Iteration: step / 3, Evaluations: 3 * step}), TrueF: new(anyNumber.Draw(t, "true f"))}})
			s.screen = size{rapid.IntRange(1, 160).Draw(t, "width"), rapid.IntRange(1, 50).Draw(t, "height")}
			s.typeKeys(rapid.SampledFrom(append(keys, "tab", "tab", "enter")).Draw(t, "key"))

			frame := s.frame
			if profile == termenv.ANSI {
				frame = colour.ReplaceAllString(frame, "")
			}
			rows := strings.Split(frame, "\n")
			for _, row := range rows {
				if ansi.StringWidth(row) > s.screen.width || strings.ContainsFunc(row, func(r rune) bool { return unicode.IsControl(r) || ascii && r > 126 }) {
					t.Fatalf("at %v: %q", s.screen, row)
				}
			}
			usable := s.screen.width >= 40 && s.screen.height >= 12
			if len(rows) != s.screen.height || usable && !(strings.Contains(rows[0], strings.ToUpper(string(s.state()))) && strings.Contains(rows[len(rows)-1], "q quit")) {
				t.Fatalf("at %v:\n%s", s.screen, frame)
			}
		}
	})
}

func longRun(iterations int, f func(i int) float64) []feed.Entry {
	x := []float64{1, 2}
	entries := []feed.Entry{{Event: feed.Opened{Names: []string{"a", "b"}, X0: x, BuiltIn: true}}, {Event: engine.Started{Budget: 5 * iterations}}}
	for i := range iterations {
		at := engine.Stamp{Iteration: i, Evaluations: 5 * (i + 1)}
		if i%10 == 9 {
			entries = append(entries, feed.Entry{Event: engine.Recovered{Stamp: at, Case: 1, Reason: "why"}})
		}
		entries = append(entries, feed.Entry{Event: engine.Iterated{Stamp: at, X: x, F: f(i), Noise: engine.Noise{Level: 1e-3}}})
	}
	return entries
}

func TestASingleSpikeReachesTheEdgeOfTheGraph(t *testing.T) {
	property.Check(t, func(t *rapid.T) {
		count := rapid.IntRange(100, 5000).Draw(t, "iterations")
		at, offset := rapid.IntRange(1, count-1).Draw(t, "spike"), rapid.SampledFrom([]float64{0, -1e3, 7}).Draw(t, "offset")
		h := history.New()
		for _, entry := range longRun(count, func(i int) float64 { return offset + map[bool]float64{true: 1e6}[i == at] }) {
			h.Apply(entry)
		}
		_, lines := (&model{history: h, cursor: live}).view().gapGraph(size{60, 10})
		top := colourless.render(lines[:1])
		if !strings.Contains(top, "1.0e6┤") || strings.HasSuffix(strings.TrimSpace(top), "┤") {
			t.Fatalf("\n%s", colourless.render(lines))
		}
	})
}

func TestConstantAndMissingValuesAreDrawnAsTheyAre(t *testing.T) {
	for _, level := range []float64{0, -5, 1e300, 5e-324} {
		got := colourless.render(chart{curves: []curve{{values: []float64{level, level, math.NaN(), math.NaN(), level, level}}}}.draw(5))
		if rows := regexp.MustCompile(`┤ *[─╴╶]`).FindAllString(got, -1); len(rows) != 1 || !strings.Contains(got, "╴ ╶") {
			t.Errorf("%v:\n%s", level, got)
		}
	}
}

// BenchmarkFrame must cost at most twice as much after a million iterations as after a thousand.
func BenchmarkFrame(b *testing.B) {
	for _, iterations := range []int{1000, 1_000_000} {
		b.Run(fmt.Sprint(iterations, " iterations"), func(b *testing.B) {
			s := newSession(newLook(false, termenv.ANSI), size{120, 40}, longRun(iterations, func(i int) float64 { return math.Exp(-20 * float64(i) / float64(iterations)) }))
			for b.Loop() {
				s.look.render(s.draw())
			}
		})
	}
}
