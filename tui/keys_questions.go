package tui

import (
	"fmt"
	"slices"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"fdlm/internal/history"
	"fdlm/internal/text"
)

// worthAsking is the cost of a run beyond which a slip of the finger should not stop it.
const worthAsking = time.Minute

// question comes before what cannot be undone. Any key but its answers withdraws it.
type question struct {
	text    string
	answers []answer
	// call is the index of the one that it is about, or 0.
	call int
}

type answer struct {
	// The first key is the one shown.
	keys []string
	word string
	act  func() tea.Cmd
}

func (m *model) answer(key string) tea.Cmd {
	answers := m.question.answers
	m.question = nil
	for _, a := range answers {
		if slices.Contains(a.keys, key) {
			return a.act()
		}
	}
	return nil
}

func (m *model) isLive() bool {
	return m.history.State == history.Running || m.history.State == history.Paused
}

func (m *model) quit(int) tea.Cmd {
	cost := m.history.Cost()
	if m.Attached || !m.isLive() || cost <= worthAsking {
		return tea.Quit
	}
	stop := answer{[]string{"s", "q"}, "stop it", func() tea.Cmd { return tea.Quit }}
	m.question = &question{text: fmt.Sprintf("This run has cost %s, and is not recorded. Stop it for good?", text.Duration(cost)), answers: []answer{stop}}
	if m.history.Folder != "" {
		m.question.text = fmt.Sprintf("This run has cost %s. Stop it? It can be resumed.", text.Duration(cost))
	}
	if m.CanLeave {
		m.question.text = fmt.Sprintf("This run has cost %s. Stop it, or leave it going?", text.Duration(cost))
		m.question.answers = append(m.question.answers, answer{[]string{"d", "l"}, "leave it going", func() tea.Cmd { return m.leave(0) }})
	}
	return nil
}

func (m *model) leave(int) tea.Cmd {
	switch {
	case !m.isLive():
	case m.Attached || m.CanLeave:
		m.exit = Left
		if m.state() == history.Paused {
			m.exit = LeftPaused
		}
	case m.history.Folder == "":
		m.message = "This run is not recorded, so no monitor could find it again. It ends with this one."
		return nil
	default:
		m.message = "This process cannot leave its terminal. Press q, and go on with: " + text.Command("fdlm", "resume", "--detach", m.history.Folder)
		return nil
	}
	return tea.Quit
}

func (m *model) askGiveUp(int) {
	call, isRunning := m.history.LongestRunning()
	if !isRunning {
		m.message = "No call of a program is running, so there is none to give up."
		return
	}
	giveUp := func() tea.Cmd {
		if err := m.GiveUp(call.Index); err != nil {
			m.message = "Not given up: " + err.Error()
		} else {
			m.message, m.givenUp = fmt.Sprintf("Giving up call %d.", call.Index), call.Index
		}
		return nil
	}
	m.question = &question{
		text:    fmt.Sprintf("Give up call %d, which has run for %s? It will count as failed.", call.Index, text.Duration(m.history.Age(call))),
		answers: []answer{{[]string{"y"}, "give it up", giveUp}}, call: call.Index,
	}
}

// noteEnded withdraws what the screen says of a call that has ended.
func (m *model) noteEnded(index int, hasFailed bool) {
	if m.question != nil && m.question.call == index && index > 0 {
		m.question, m.message = nil, fmt.Sprintf("Call %d has ended by itself.", index)
	}
	if m.givenUp == index && index > 0 {
		m.givenUp, m.message = 0, ""
		if !hasFailed {
			m.message = fmt.Sprintf("Call %d gave its value just in time.", index)
		}
	}
}
