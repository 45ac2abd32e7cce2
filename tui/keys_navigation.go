package tui

import "fdlm/internal/history"

// direction is -1 for the first key of a pair, and 1 for the second.
func direction(which int) int { return which%2*2 - 1 }

func (m *model) moveFocus(which int) {
	m.focus, m.scroll, m.helping = (m.focus-direction(which)+len(panels))%len(panels), 0, false
}

func (m *model) goBack(int) {
	switch m.scroll = 0; {
	case m.helping:
		m.helping = false
	case m.enlarged:
		m.enlarged = false
	default:
		m.cursor = live
	}
}

func (m *model) scrollBy(which int) {
	distance := 1
	if which >= 2 {
		distance = max(1, m.screen.height-7)
	}
	m.scroll = max(0, m.scroll+direction(which)*distance)
}

func (m *model) moveCursor(which int) {
	h := m.history
	switch last := len(h.Moments) - 1; {
	case last < 0:
		m.message = "No iteration is complete yet."
	case m.cursor == live && direction(which) < 0:
		if m.cursor = last; h.Iteration == h.Now.Iteration { // the live view shows that one already
			m.cursor = max(0, last-1)
		}
	case m.cursor == last && direction(which) > 0:
		m.cursor = live
	case m.cursor != live:
		m.cursor = max(0, m.cursor+direction(which))
	}
}

func (m *model) jumpToEnd(which int) {
	if m.cursor = live; which == 0 && len(m.history.Moments) > 0 {
		m.cursor = 0
	}
}

func (m *model) jumpToRecovery(which int) {
	h, from, target := m.history, m.cursor, live
	if from == live {
		from = len(h.Moments)
	}
	for _, mark := range h.Marks {
		at := h.MomentsUpTo(mark.Evaluations) // the gradient after it completes that iteration
		if mark.Weight != history.Recovery || at == len(h.Moments) {
			continue
		}
		if direction(which) < 0 && at < from || direction(which) > 0 && at > from && target == live {
			target = at
		}
	}
	if target == live {
		m.message = "There is no recovery in that direction."
		return
	}
	m.cursor = target
}
