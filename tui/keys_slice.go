package tui

import (
	"fmt"

	"fdlm/engine"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

// sliceZoom is the factor by which + and - change a slice's width.
const sliceZoom = 4.0

func (m *model) askSlice(int) {
	var request engine.SliceRequest
	h := m.history
	switch {
	case m.focus == parametersPanel && h.PositionOf(h.Now.X, m.chosen) == history.Fixed:
		m.message = h.Names[m.chosen] + " is fixed by its bounds, so there is nothing to slice."
		return
	case m.focus == parametersPanel && m.chosen < len(h.Names):
		request.Parameter = new(m.chosen)
	case m.focus == slicePanel && h.Slice != nil:
		request = requestOf(h.Slice, 1)
	}
	m.sendSlice(request)
}

func (m *model) resizeSlice(which int) {
	if m.history.Slice == nil {
		m.message = "There is no slice to take again yet: s takes one."
		return
	}
	factor := sliceZoom
	if which == 1 {
		factor = 1 / sliceZoom
	}
	m.sendSlice(requestOf(m.history.Slice, factor))
}

func requestOf(s *history.Slice, factor float64) engine.SliceRequest {
	request := engine.SliceRequest{Width: factor * s.Width}
	if s.Along == nil {
		request.Parameter = new(s.Parameter)
	}
	return request
}

// sendSlice asks before it spends more than the budget.
func (m *model) sendSlice(request engine.SliceRequest) {
	const keptBack = 10 // at most, for the result
	h := m.history
	hasEnded := h.State == history.Dead || h.Result != nil && (m.Attached || !h.Result.Status.Lingers())
	if hasEnded {
		m.message = "The run has ended. Take a slice with: " + text.Command("fdlm", "slice", h.Folder)
		return
	}
	control := engine.Control{Action: engine.TakeSlice, Slice: &request}
	needed := h.Evaluations + engine.SlicePoints
	if h.Result == nil {
		needed += keptBack
	}
	if needed > h.Budget && m.offeredBudget == 0 {
		m.offeredBudget = needed
		m.message = fmt.Sprintf("A slice takes %d calls, so the budget must rise to %d. Press again to agree.", engine.SlicePoints, needed)
		return
	}
	if needed > h.Budget {
		control.Budget = needed
	}
	if m.send(control, fmt.Sprintf("Taking a slice of %d calls, once this gradient or line search is complete.", engine.SlicePoints)) {
		m.focusOn(slicePanel)
		m.cursor = live
	}
}
