package tui

import (
	"io"
	"strings"
	"time"

	tea "github.com/charmbracelet/bubbletea"

	"fdlm/internal/history"
	"fdlm/internal/text"
)

const (
	// longEnough is the least time for which a user may have turned to something else.
	longEnough = 10 * time.Second
	// A terminal that keeps a stack of titles gets its own back afterwards.
	saveTitle, restoreTitle = "\x1b[22;2t", "\x1b[23;2t"
)

// window is what the monitor tells the terminal beside its frames.
type window struct {
	out   io.Writer
	title string
	// watchedSince is when the run was first seen going on, and zero while it is not.
	watchedSince time.Time
}

// updateWindow keeps the title, and rings the bell once when a long run ends.
func (m *model) updateWindow(hasCaughtUp bool) tea.Cmd {
	w, h := &m.window, m.history
	isOver := h.State == history.Finished || h.State == history.Dead
	switch {
	case !hasCaughtUp:
		return nil
	case !isOver && w.watchedSince.IsZero():
		w.watchedSince = time.Now()
	case isOver && !w.watchedSince.IsZero():
		if max(h.Elapsed, time.Since(w.watchedSince)) >= longEnough {
			_, _ = io.WriteString(w.out, "\a") // a terminal that has gone is noticed elsewhere
		}
		w.watchedSince = time.Time{}
	}
	title := m.look.spell(text.Shorten(strings.TrimSpace(m.stateWord().text())+" - fdlm "+text.OneLine(h.Script), 80))
	if title == w.title {
		return nil
	}
	w.title = title
	return tea.SetWindowTitle(title)
}
