package tui

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/history"
)

const (
	// live is the cursor's value when it follows the run.
	live = -1
	// timeToRead is how long the answer to a key may keep the diagnosis off the screen while the run goes on.
	timeToRead = 10 * time.Second
	// bytesPerSecond is the output that a slow SSH link takes in its stride. After a large frame, the next waits longer.
	bytesPerSecond = 20_000
)

// model is the monitor's state: the run's history, and where the user is looking.
type model struct {
	Monitor
	ctx  context.Context
	look look

	history *history.History
	screen  size
	frame   string
	// isLoading is true until the monitor has first caught up with the run.
	isLoading bool

	// cursor is the moment shown, or live.
	cursor int
	focus  panelID
	// chosen is the row of the focused panel that the arrow keys have led to.
	chosen int
	// showsF makes the graph show f itself, and zoom is a position in zooms.
	showsF   bool
	zoom     int
	enlarged bool
	helping  bool
	// scroll is the first line shown of the help or of the focused panel.
	scroll int
	// budgetPrompt is the number being typed, or nil.
	budgetPrompt *string
	// offeredBudget is what the latest key would need for a slice, or 0.
	offeredBudget int
	// question is the one that waits for its answer, or nil.
	question *question
	// givenUp is the index of the call that is being given up, or 0.
	givenUp int
	exit    Exit
	window  window

	// pending lists the controls sent that have not taken effect yet, so that the screen can acknowledge them.
	pending []engine.Action
	// message answers the latest key, since that time.
	message  string
	answered time.Time
	// isEstimating is true from when the solver takes up a request for the noise, until it goes on. Several tables may come.
	isEstimating bool
	// shown lists the panels that the layout has room for.
	shown []panelID
	bug   error
}

func newModel(l look, link Monitor) *model {
	return &model{Monitor: link, look: l, isLoading: true, history: history.New(), screen: size{80, 24}, cursor: live, window: window{out: io.Discard}}
}

type batchMsg []feed.Entry

func (m *model) Init() tea.Cmd { return m.receive(0) }

func (m *model) receive(delay time.Duration) tea.Cmd {
	return func() tea.Msg {
		select {
		case <-time.After(delay):
		case <-m.ctx.Done():
		}
		select {
		case batch := <-m.Batches:
			return batchMsg(batch)
		case <-m.ctx.Done():
			return nil
		}
	}
}

func (m *model) Update(message tea.Msg) (next tea.Model, command tea.Cmd) {
	defer func() { // bubbletea would print a stack trace
		cause := recover()
		if cause != nil {
			next, m.bug, command = m, fmt.Errorf("internal error in the monitor: %v", cause), tea.Quit
		}
	}()
	return m.update(message)
}

func (m *model) update(message tea.Msg) (_ tea.Model, command tea.Cmd) {
	before := m.frame
	switch msg := message.(type) {
	case tea.WindowSizeMsg:
		if msg.Width > 0 && msg.Height > 0 { // a pseudo-terminal may have no size
			m.screen = size{msg.Width, msg.Height}
		}
	case tea.KeyMsg:
		command = m.press(msg)
	case batchMsg:
		m.apply(msg)
		m.isLoading = m.isLoading && len(msg) >= feed.FullBatch
	}
	m.frame = m.look.render(m.draw())
	batch, isBatch := message.(batchMsg)
	isBehind := len(batch) >= feed.FullBatch
	if isBehind {
		command = m.receive(0)
	} else if isBatch {
		command = m.receive(time.Duration(changedBytes(before, m.frame)) * time.Second / bytesPerSecond)
	}
	return m, tea.Batch(command, m.updateWindow(!isBehind && m.history.Names != nil))
}

func (m *model) View() string { return m.frame }

// changedBytes is about what bubbletea writes for a frame: each line that differs, whole.
func changedBytes(before, after string) (bytes int) {
	old := strings.Split(before, "\n")
	for i, row := range strings.Split(after, "\n") {
		bytes += 2
		if i >= len(old) || old[i] != row {
			bytes += len(row) + 4
		}
	}
	return bytes
}

func (m *model) apply(batch []feed.Entry) {
	for _, entry := range batch {
		m.history.Apply(entry)
		switch e := entry.Event.(type) {
		case engine.Steered:
			m.isEstimating = m.isEstimating || e.Action == engine.EstimateNoise && slices.Contains(m.pending, e.Action)
			m.settle(e.Action)
		case engine.NoiseSampled:
			if m.isEstimating && e.Final {
				m.message, m.answered = describeEstimate(&e), time.Now()
			}
		case engine.Tried, engine.Iterated:
			m.isEstimating = false
		case feed.Evaluated:
			m.noteEnded(e.Index, e.F == nil)
		case engine.Finished, feed.Abandoned, feed.Resumed:
			m.pending, m.message, m.question, m.isEstimating = nil, "", nil, false
		}
	}
	if len(m.pending) == 0 && time.Since(m.answered) > timeToRead {
		m.message = ""
	}
}

// settle takes a control that has had its effect off the pending list.
func (m *model) settle(action engine.Action) {
	i := slices.Index(m.pending, action)
	if i >= 0 {
		m.pending = slices.Delete(m.pending, i, i+1)
		if len(m.pending) == 0 {
			m.message = ""
		}
	}
}

// state is the run's, as it will be once the pending controls have taken effect.
func (m *model) state() history.State {
	state := m.history.State
	for _, action := range m.pending {
		switch action {
		case engine.Pause, engine.Step:
			state = history.Paused
		case engine.Continue:
			state = history.Running
		}
	}
	return state
}

// differences is the formula, and who chooses it, once the pending controls have taken effect.
func (m *model) differences() (formula engine.Differences, automatic bool) {
	formula, automatic = m.history.Differences, m.history.Automatic
	for _, action := range m.pending {
		switch {
		case action == engine.AutoDifferences:
			automatic = true
		case action == engine.SwitchDifferences && formula == engine.Forward:
			formula, automatic = engine.Central, false
		case action == engine.SwitchDifferences:
			formula, automatic = engine.Forward, false
		}
	}
	return formula, automatic
}

// view is what a panel draws: the run, as it stood at one moment.
type view struct {
	*history.History
	look   look
	moment history.Moment
	// count is the number of moments up to that one, and evaluations those spent by then.
	count, evaluations  int
	past                bool
	room                size
	enlarged, isFocused bool
	// hasHiddenFindings is true if the status has no room for them all.
	hasHiddenFindings bool
	// chosen, showsF and zoom are the model's.
	chosen, zoom int
	showsF       bool
	// scroll is where the user has scrolled to. A panel holds it within its own range.
	scroll *int
}

func (m *model) view() view {
	h := m.history
	v := view{History: h, look: m.look, moment: h.Now, count: len(h.Moments), evaluations: h.Evaluations, showsF: m.showsF, zoom: m.zoom}
	if m.cursor != live {
		v.moment = h.Moments[m.cursor]
		v.count, v.evaluations, v.past = m.cursor+1, v.moment.Evaluations, true
	} else if h.Result != nil { // one figure for the noise, and it is the result's
		v.moment.Noise, v.moment.Averaging = h.Result.Noise, h.Result.Averaging
	}
	return v
}

// window returns the part of that many rows that the user has scrolled to.
func (v view) window(rows, room int) (from, to int) {
	*v.scroll = max(0, min(*v.scroll, rows-room))
	return *v.scroll, min(rows, *v.scroll+max(room, 0))
}

func (v view) scrolled(lines []line) []line {
	from, to := v.window(len(lines), v.room.height)
	shown := lines[from:to]
	last := len(shown) - 1
	if to < len(lines) && last > 0 {
		shown[last] = sayf(faint, "↓ %d more lines", len(lines)-to+1)
	}
	return shown
}
