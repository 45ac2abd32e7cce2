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
	"slices"
	"strings"
	"testing"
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
	sheet "fdlm/internal/table"
)

var update = flag.Bool("update", false, "rewrite the golden screens")

// session is a monitor without a terminal.
type session struct {
	*model
	sent      []engine.Control
	abandoned []int
}

func newSession(l look, screen size, entries []feed.Entry) *session {
	s := &session{}
	s.model = newModel(l, Monitor{
		Steer:  func(control engine.Control) error { s.sent = append(s.sent, control); return nil },
		GiveUp: func(index int) error { s.abandoned = append(s.abandoned, index); return nil }, CanLeave: true,
	})
	s.ctx = context.Background()
	s.update(tea.WindowSizeMsg{Width: screen.width, Height: screen.height})
	s.update(batchMsg(entries))
	s.update(batchMsg(nil))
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
	type golden struct {
		chapter string
		screen  size
		keys    string
	}
	screens := map[string]golden{
		"40x12": {"running", size{40, 12}, ""}, "60x30": {"running", size{60, 30}, ""}, "ascii": {"running", size{80, 24}, ""},
		"past": {"running", size{80, 24}, "["}, "help": {"running", size{80, 24}, "?"}, "recent-f": {"end", size{80, 24}, "y z"},
		"auditing": {"audit", size{80, 24}, ""}, "convergence": {"running", size{100, 26}, "enter"},
		"parameters": {"running", size{80, 12}, "tab down enter"}, "ecnoise": {"running", size{120, 24}, "tab tab enter"},
		"search": {"running", size{80, 24}, "tab tab tab down down down down down enter"}, "tests": {"running", size{80, 24}, "tab tab tab tab enter"},
		"audit": {"end", size{80, 14}, "shift+tab shift+tab shift+tab enter"}, "evaluations": {"running", size{80, 18}, "shift+tab enter"},
	}
	for chapter, keys := range map[string]string{"start": "", "recovery": "", "slice": "shift+tab shift+tab", "end": ""} {
		screens[chapter+"-80x24"] = golden{chapter, size{80, 24}, keys}
		screens[chapter+"-160x48"] = golden{chapter, size{160, 48}, keys}
	}
	others := map[string][]feed.Entry{"fit": outputsStory(true, false), "constraints": outputsStory(false, true), "both": outputsStory(true, true)}
	for _, chapter := range []string{"fit", "constraints"} {
		screens[chapter+"-80x24"] = golden{chapter, size{80, 24}, ""}
		screens[chapter+"-past"] = golden{chapter, size{80, 24}, "home right"}
	}
	others["loud"], others["loud-end"] = loudStory(), append(loudStory(), loudEnd(engine.BudgetSpent, ""))
	screens["loud-80x24"], screens["loud-end-120x40"] = golden{"loud", size{80, 24}, ""}, golden{"loud-end", size{120, 40}, ""}
	others["starts"] = startsStory()
	screens["starts-80x24"], screens["starts-120x40"] = golden{"starts", size{80, 24}, ""}, golden{"starts", size{120, 40}, ""}
	screens["both-160x48"] = golden{"both", size{160, 48}, ""}
	for name, c := range screens {
		entries, isOther := others[c.chapter]
		if !isOther {
			entries = storyUntil(c.chapter)
		}
		s := newSession(newLook(name == "ascii", termenv.Ascii), c.screen, entries)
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
	if got := fmt.Sprint(s.sent); got != "[{pause 0 <nil> 0} {switch-differences 0 <nil> 0} {estimate-noise 0 <nil> 0} {continue 0 <nil> 0} {auto-differences 0 <nil> 0} {set-budget 450 <nil> 0}]" {
		t.Error(got)
	}
	s.Steer = func(engine.Control) error { return errors.New("no answer") }
	s.typeKeys("p")
	s.shows(t, "RUNNING", "Not sent: no answer")
}

func TestAFinishedRunExplainsItsKeys(t *testing.T) {
	finished := func(status engine.Status, message string) []feed.Entry {
		return append(story(), feed.Entry{Event: engine.Finished{Result: engine.Result{Status: status, Message: message, X: []float64{1, 1, 1}, Draws: 1, Evaluations: 130}}})
	}
	s := newSession(colourless, size{80, 24}, finished(engine.NoiseFloor, ""))
	s.typeKeys("p")
	s.shows(t, "FINISHED: minimum found", "nothing to steer")
	if s.typeKeys("b", "enter"); fmt.Sprint(s.sent) != "[{set-budget 600 <nil> 0} {keep-going 0 <nil> 0}]" {
		t.Error(s.sent)
	}
	s = newSession(colourless, size{80, 24}, finished(engine.BudgetSpent, ""))
	s.Attached = true
	s.typeKeys("b")
	s.shows(t, "fdlm resume fdlm-runs/one --budget 600")

	failure := engine.Result{Status: engine.Failed, Message: "./sim.sh 3 1 ended with exit code 3. Its output ended:\n  | no mesh"}
	newSession(colourless, size{80, 24}, append(story()[:2], feed.Entry{Event: engine.Finished{Result: failure}})).shows(t, "exit code 3", "no mesh")
}

func TestSlicesAreAskedForWithinTheBudget(t *testing.T) {
	s := newSession(colourless, size{80, 24}, story())
	s.typeKeys("tab", "down", "s", "+")
	if len(s.sent) != 2 || *s.sent[0].Slice.Parameter != 1 || s.sent[1].Slice.Width != sliceZoom*0.06 || s.sent[1].Budget != 0 {
		t.Errorf("%+v", s.sent)
	}
	s.sent, s.history.Budget = nil, s.history.Evaluations
	s.typeKeys("-")
	s.shows(t, "the budget must rise")
	if s.typeKeys("-"); len(s.sent) != 1 || s.sent[0].Budget < s.history.Evaluations+engine.SlicePoints {
		t.Errorf("%+v", s.sent)
	}
}

func TestTheBellRingsOnceWhenALongRunEnds(t *testing.T) {
	var rung strings.Builder
	s := newSession(colourless, size{80, 24}, story())
	s.window.out = &rung
	s.update(batchMsg(storyUntil("end")[len(story()):]))
	s.typeKeys("tab")
	if rung.String() != "\a" || s.window.title != "FINISHED: minimum found - fdlm sim.py" {
		t.Errorf("%q, under the title %q", rung.String(), s.window.title)
	}
	if opened := newSession(colourless, size{80, 24}, storyUntil("end")); !opened.window.watchedSince.IsZero() {
		t.Error("a run that had ended is taken to be watched")
	}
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
	s.shows(t, "PAST iter 2/12", "ECnoise iter 0", "Line search iter 2", "none needed yet", "19/300", " 1.5")
}

func TestHelpNamesEveryKeyAndPanel(t *testing.T) {
	s := newSession(colourless, size{200, 110}, append(outputsStory(true, true),
		feed.Entry{Event: engine.StartBegan{Start: 1, Planned: 2}}, feed.Entry{Event: engine.Iterated{Averaging: &engine.Averaging{}}}))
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
	s.shows(t, "▶p4999", "4982-4999 of 5000")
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
	switch rapid.IntRange(-4, 13).Draw(t, "kind") {
	case -4:
		values := numbers(0, 30)
		slice := engine.Sliced{Stamp: at, Parameter: rapid.IntRange(-1, 3).Draw(t, "along"), Positions: numbers(len(values), len(values)), Centre: number(), Width: number(), Interval: number(), Noise: level}
		for k := range values[:rapid.SampledFrom([]int{0, len(values)}).Draw(t, "come")] {
			slice.Values = append(slice.Values, &values[k])
		}
		return slice
	case -3:
		directions := []engine.Direction{{Parameter: new(rapid.IntRange(-1, 3).Draw(t, "axis")), Width: number()}, {Along: numbers(0, 3), Rises: [2]float64{number(), number()}, Sides: [2]engine.Side{engine.SideRises, engine.Side(words())}}}
		return rapid.SampledFrom([]engine.Event{engine.Auditing{Stamp: at, Directions: directions}, engine.Audited{Stamp: at, Reason: words(), Audit: engine.Audit{Directions: directions}}}).Draw(t, "audit")
	case -2:
		return feed.Evaluated{Stamp: at, Index: at.Evaluations, X: []float64{1, 2}, F: new(number()), Responses: numbers(4, 4), Purpose: engine.ForStart}
	case -1:
		return feed.Activity{Table: &engine.Sampling{Stamp: at, Count: rapid.IntRange(-1, 9).Draw(t, "count"), Known: rapid.IntRange(-2, 9).Draw(t, "known"), F: number()}}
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
	state := engine.ConstraintState{Constraint: engine.Constraint{Name: "g", Limit: number()}, Value: number(), Noise: number(), Price: number(), Holds: number() > 0}
	var averaging *engine.Averaging
	if rapid.Bool().Draw(t, "averaging") {
		averaging = &engine.Averaging{MeanError: math.Abs(number()), Between: number(), Within: number(), Saving: number(), Expected: number(), Bound: new(number())}
	}
	return engine.Iterated{Stamp: at, Averaging: averaging, Constraints: slices.Repeat([]engine.ConstraintState{state}, rapid.IntRange(0, 3).Draw(t, "constraints")), X: numbers(2, 2), F: number(), Gradient: numbers(0, 2), SignalToNoise: numbers(0, 2), GradientNorm: number(), Interval: number(), Noise: level, Gain: number(), Inert: []int{1}}
}

func TestAnyRunFitsAnyScreen(t *testing.T) {
	var keys []string
	for _, b := range bindings {
		keys = append(keys, b.keys...)
	}
	property.Check(t, func(t *rapid.T) {
		opened := feed.Opened{Script: anyText.Draw(t, "title"), Names: rapid.SliceOfN(anyText, 2, 2).Draw(t, "names"), X0: []float64{1, 2}, Maximize: rapid.Bool().Draw(t, "maximize")}
		opened.BuiltIn = rapid.Bool().Draw(t, "built in")
		if opened.BuiltIn {
			opened.FStar = new(anyNumber.Draw(t, "f*"))
		}
		opened.IsFit = rapid.Bool().Draw(t, "fit")
		if rapid.Bool().Draw(t, "constrained") {
			opened.Responses, opened.Constraints = []string{"g", "a", "b", "c"}, []engine.Constraint{{Name: "g"}}
		}
		column := rapid.Map(rapid.SliceOfN(anyNumber, 3, 3), func(values []float64) sheet.Column { return sheet.Column{Values: values} })
		data := feed.Data{Data: sheet.Data{Observed: column.Draw(t, "observed"), Sigma: column.Draw(t, "sigma"), Against: column.Draw(t, "against")}}
		ascii, profile := rapid.Bool().Draw(t, "ascii"), rapid.SampledFrom([]termenv.Profile{termenv.ANSI, termenv.Ascii}).Draw(t, "colours")
		s := newSession(newLook(ascii, profile), size{80, 24}, []feed.Entry{{Event: opened}, {Event: engine.Started{Budget: 100}}})
		if opened.Constraints != nil {
			s.apply([]feed.Entry{{Event: data}})
		}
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
			usable := s.question == nil && s.screen.width >= 40 && s.screen.height >= 12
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
		entries = append(entries, feed.Entry{Event: feed.Computed{Stamp: at, Values: slices.Repeat([]*float64{new(f(i))}, 5)}})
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
		l := look{braille: rapid.Bool().Draw(t, "braille")}
		_, lines := (&model{history: h, cursor: live, look: l}).view().mainGraph(size{60, 10})
		if !slices.ContainsFunc(slices.Concat(lines[:3]...), func(p piece) bool { return p.style == accent }) {
			t.Fatalf("\n%s", colourless.render(lines))
		}
	})
}

func TestConstantAndMissingValuesAreDrawnAsTheyAre(t *testing.T) {
	for _, level := range []float64{0, -5, 1e300, 5e-324} {
		values := slices.Concat(slices.Repeat([]float64{level}, 4), emptyColumns(4), slices.Repeat([]float64{level}, 4))
		for pattern, l := range map[string]look{`╴ ╶`: {}, `[⠁-⣿]{2}  [⠁-⣿]{2}`: {braille: true}} {
			got := colourless.render(chart{curves: []curve{{values: values}}}.draw(l, 5))
			if rows := regexp.MustCompile(`[┤│] *[─╴╶⠁-⣿]`).FindAllString(got, -1); len(rows) != 1 || !regexp.MustCompile(pattern).MatchString(got) {
				t.Errorf("%v:\n%s", level, got)
			}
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
