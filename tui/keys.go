package tui

import (
	"fmt"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"fdlm/engine"
	"fdlm/internal/history"
)

// binding is one row of the table that drives the keys, the help and the bottom line.
type binding struct {
	keys []string
	// shown is how the keys are written, and help what they do.
	shown, help string
	// hint is the word for the bottom line. When room is short, the lowest rank stays longest; 0 is never shown.
	hint string
	rank int
	// steers is true for a key that needs a live run.
	steers bool
	// act receives the position in keys of the one pressed.
	act func(m *model, which int) tea.Cmd
}

// just makes an action of a function that has no command for bubbletea.
func just(act func(m *model, which int)) func(*model, int) tea.Cmd {
	return func(m *model, which int) tea.Cmd {
		act(m, which)
		return nil
	}
}

var bindings = []binding{
	{[]string{" ", "p"}, "space", "pause and continue (also p)", "pause", 3, true, just((*model).togglePause)},
	{[]string{"n"}, "n", "run one iteration, and pause", "step", 9, true, sending(engine.Step, "Running one iteration.")},
	{[]string{"e"}, "e", "estimate the noise anew", "noise", 5, true, just((*model).askNoise)},
	{[]string{"m"}, "m", "switch between forward (FD) and central (CD) differences", "FD/CD", 7, true, sending(engine.SwitchDifferences, "Switching the differences, from the next gradient on.")},
	{[]string{"a"}, "a", "give that choice back to the solver", "auto", 11, true, just((*model).automate)},
	{[]string{"s"}, "s", "slice f, along the chosen parameter or else the search direction", "slice", 6, false, just((*model).askSlice)},
	{[]string{"+", "-", "="}, "+ -", "take it again, wider or narrower", "", 0, false, just((*model).resizeSlice)},
	{[]string{"b"}, "b", "raise the budget, also once it is spent", "budget", 10, false, just((*model).askBudget)},
	{[]string{"k"}, "k", "skip the present start, if there are several", "skip", 5, true, just((*model).skipStart)},
	{[]string{"x"}, "x", "give up the longest-running call, which counts as failed; asks first", "", 0, true, just((*model).askGiveUp)},
	{[]string{"d"}, "d", "leave the monitor, and let the run go on without this terminal", "detach", 6, true, (*model).leave},
	{[]string{"tab", "shift+tab"}, "tab", "focus the next panel (shift+tab: the one before)", "panel", 4, false, just((*model).moveFocus)},
	{[]string{"enter"}, "enter", "enlarge the focused panel", "open", 9, false, just(func(m *model, _ int) { m.enlarged, m.helping, m.scroll = !m.enlarged || m.helping, false, 0 })},
	{[]string{"y"}, "y", "graph f itself, or its distance from the best level", "scale", 13, false, just((*model).toggleScale)},
	{[]string{"z"}, "z", "graph the recent half, fifth or twentieth of the run, or all again", "recent", 14, false, just((*model).zoomIn)},
	{[]string{"esc"}, "esc", "go back", "", 0, false, just((*model).goBack)},
	{[]string{"left", "right"}, "←→", "move through past iterations", "past", 8, false, just((*model).moveCursor)},
	{[]string{"[", "]"}, "[ ]", "jump to the recovery before or after", "recoveries", 12, false, just((*model).jumpToRecovery)},
	{[]string{"home", "end"}, "home end", "the first iteration; live again", "", 0, false, just((*model).jumpToEnd)},
	{[]string{"up", "down", "pgup", "pgdown"}, "↑↓", "scroll the focused panel, or choose its row (also pgup, pgdn)", "", 0, false, just((*model).scrollBy)},
	{[]string{"ctrl+z"}, "ctrl+z", "suspend; fg brings it back", "", 0, false, func(*model, int) tea.Cmd { return tea.Suspend }},
	{[]string{"?"}, "?", "this help", "help", 2, false, just(func(m *model, _ int) { m.helping, m.scroll = !m.helping, 0 })},
	{[]string{"q"}, "q", "stop the run and quit; asks once it has cost a minute (ctrl+c never)", "quit", 1, false, (*model).quit},
}

func (m *model) press(key tea.KeyMsg) tea.Cmd {
	names := []string{key.String()}
	if key.Type == tea.KeyRunes && !key.Paste && !key.Alt { // keys typed quickly arrive as one message
		names = nil
		for _, r := range key.Runes {
			names = append(names, string(r))
		}
	}
	var commands []tea.Cmd
	for _, name := range names {
		m.message, m.answered = "", time.Now()
		switch {
		case name == "ctrl+c", m.isLoading && name == "q":
			return tea.Quit
		case m.question != nil:
			commands = append(commands, m.answer(name))
			continue
		case m.budgetPrompt != nil && m.typeBudget(name):
			continue
		}
		offered := m.offeredBudget
		for _, b := range bindings {
			which := slices.Index(b.keys, name)
			if which >= 0 {
				commands = append(commands, b.act(m, which))
			}
		}
		if offered != 0 { // an offer stands for one key
			m.offeredBudget = 0
		}
	}
	return tea.Batch(commands...)
}

func sending(action engine.Action, message string) func(*model, int) tea.Cmd {
	return just(func(m *model, _ int) { m.sendWhileLive(action, message) })
}

func (m *model) sendWhileLive(action engine.Action, message string) {
	m.steerWhileLive(engine.Control{Action: action}, message)
}

func (m *model) steerWhileLive(control engine.Control, message string) {
	if !m.isLive() {
		m.message = fmt.Sprintf("The run is %s, so there is nothing to steer.", m.history.State)
		return
	}
	m.send(control, message)
}

func (m *model) send(control engine.Control, message string) bool {
	if err := m.Steer(control); err != nil {
		m.message = "Not sent: " + err.Error()
		return false
	}
	m.pending, m.message = append(m.pending, control.Action), message
	return true
}

// askNoise brings the table into sight, where another panel has its place.
func (m *model) askNoise(int) {
	m.sendWhileLive(engine.EstimateNoise, "Estimating the noise, once this gradient or line search is complete.")
	if slices.Contains(m.pending, engine.EstimateNoise) && !slices.Contains(m.shown, noisePanel) {
		m.focusOn(noisePanel)
		m.enlarged, m.cursor = false, live
	}
}

func (m *model) togglePause(int) {
	if m.state() == history.Paused {
		m.sendWhileLive(engine.Continue, "Continuing.")
	} else {
		m.sendWhileLive(engine.Pause, "Pausing: an evaluation under way may finish, and no new one starts.")
	}
}

func (m *model) automate(int) {
	if m.history.Method == engine.Paper {
		m.message = "The paper's method does not choose its differences: m switches them."
		return
	}
	m.sendWhileLive(engine.AutoDifferences, "The solver chooses the differences again, from the next gradient on.")
}
