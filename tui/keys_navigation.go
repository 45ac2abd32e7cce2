package tui

import "fdlm/internal/history"

// direction is -1 for the first key of a pair, and 1 for the second.
func direction(which int) int { return which%2*2 - 1 }

func (m *model) moveFocus(which int) {
	count := panelID(len(panels))
	next := (m.focus - panelID(direction(which)) + count) % count
	for !m.view().exists(next) {
		next = (next - panelID(direction(which)) + count) % count
	}
	m.focusOn(next)
}

func (m *model) focusOn(id panelID) {
	m.focus = id
	m.scroll, m.chosen = 0, 0
	m.helping = false
}

func (m *model) toggleScale(int) { m.showsF = !m.showsF }

func (m *model) zoomIn(int) { m.zoom = (m.zoom + 1) % len(zooms) }

func (m *model) goBack(int) {
	m.scroll = 0
	switch {
	case m.helping:
		m.helping = false
	case m.enlarged:
		m.enlarged = false
	case m.focus == slicePanel || m.focus == auditPanel || m.focus == evaluationsPanel, m.focus == noisePanel && m.cursor == live:
		m.focusOn(convergencePanel)
	default:
		m.cursor = live
	}
}

func (m *model) scrollBy(which int) {
	distance := 1
	if which >= 2 {
		distance = max(1, m.screen.height-7)
	}
	rows := panels[m.focus].rows
	if rows != nil && !m.helping {
		m.chosen = max(0, min(m.chosen+direction(which)*distance, rows(m.view())-1))
		return
	}
	m.scroll = max(0, m.scroll+direction(which)*distance)
}

func (m *model) moveCursor(which int) {
	h := m.history
	last := len(h.Moments) - 1
	switch {
	case last < 0:
		m.message = "No iteration is complete yet."
	case m.cursor == live && direction(which) < 0:
		m.cursor = last
		if h.Iteration == h.Now.Iteration { // the live view shows that one already
			m.cursor = max(0, last-1)
		}
	case m.cursor == last && direction(which) > 0:
		m.cursor = live
	case m.cursor != live:
		m.cursor = max(0, m.cursor+direction(which))
	}
}

func (m *model) jumpToEnd(which int) {
	m.cursor = live
	if which == 0 && len(m.history.Moments) > 0 {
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
