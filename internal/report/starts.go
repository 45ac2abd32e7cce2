package report

import (
	"fmt"
	"strconv"

	"fdlm/engine"
	"fdlm/internal/figure"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

// listedMinima keeps a summary on one screen; JSON has them all.
const listedMinima = 6

// minimaRows is nil for a run with one start.
func minimaRows(h *history.History, r engine.Result) (rows [][]string) {
	if len(r.Minima) == 0 {
		return nil
	}
	rows = [][]string{{"f", "starts", "end", "at"}}
	for _, m := range r.Minima[:min(len(r.Minima), listedMinima)] {
		end := h.EndInWords(m)
		if m.IsRival {
			end += ", about as good"
		} else if m.Feasible != nil && !*m.Feasible && end != "infeasible" {
			end += ", infeasible"
		}
		rows = append(rows, []string{text.Number(m.F, 6), strconv.Itoa(m.Found), end, text.Point(m.X)})
	}
	if hidden := len(r.Minima) - listedMinima; hidden > 0 {
		rows = append(rows, []string{"...", "", fmt.Sprintf("%d more in --json", hidden)})
	}
	return rows
}

// describeMinima gives a run with one start its own end.
func describeMinima(r engine.Result) []engine.Minimum {
	if r.Minima != nil || r.Draws == 0 {
		return append([]engine.Minimum{}, r.Minima...)
	}
	return []engine.Minimum{{X: r.X, F: r.F, FError: r.FError, Status: r.Status, Start: 1, Found: 1, Feasible: r.Feasible}}
}

// startsFigure has a curve for each start, and marks where the listed ones ended.
func startsFigure(h *history.History, gap history.Gap) figure.Figure {
	starts := figure.Figure{Title: "Starts", XLabel: "evaluations", YLabel: gap.Name, LogY: true}
	minima, last := h.Outcome().Minima, map[int]history.Moment{}
	for i, m := range h.Moments {
		if i == 0 || m.Start != h.Moments[i-1].Start {
			starts.Curves = append(starts.Curves, figure.Curve{Joined: true})
		}
		starts.Curves[len(starts.Curves)-1].Add(float64(m.Evaluations), gap.Of(m.F))
		last[m.Start] = m
	}
	for _, m := range minima[:min(len(minima), listedMinima)] {
		end := figure.Curve{Name: fmt.Sprintf("%s: %s (%d)", text.Number(m.F, 4), h.EndInWords(m), m.Found), Dotted: true}
		if moment, isKnown := last[m.Start]; isKnown {
			end.Add(float64(moment.Evaluations), gap.Of(m.F))
		}
		starts.Curves = append(starts.Curves, end)
	}
	return starts
}
