package tui

import (
	"fmt"
	"strconv"

	"fdlm/engine"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

func (m *model) askBudget(int) {
	h := m.history
	ended := h.State == history.Finished || h.State == history.Dead
	switch {
	case h.Result != nil && !h.HasStartsLeft() && (h.Result.Status == engine.Converged || !m.Attached && !h.Result.Status.Extendable()):
		m.message = fmt.Sprintf("The run has ended (%s), and no budget changes that.", h.Ending().Short)
	case ended && m.Attached:
		m.message = "The run has ended. Go on with: " + text.Command("fdlm", "resume", h.Folder, "--budget", strconv.Itoa(2*h.Budget))
	default:
		m.budgetPrompt = new("")
	}
}

// typeBudget reports whether the prompt has taken the key. Any key that it has no use for closes it.
func (m *model) typeBudget(key string) (taken bool) {
	const longest = 12
	typed := *m.budgetPrompt
	switch {
	case len(key) == 1 && key >= "0" && key <= "9":
		*m.budgetPrompt = (typed + key)[:min(len(typed)+1, longest)]
	case key == "backspace":
		*m.budgetPrompt = typed[:max(0, len(typed)-1)]
	case key == "enter":
		budget, err := strconv.Atoi(typed)
		m.budgetPrompt = nil
		if err != nil {
			budget = 2 * m.history.Budget
		}
		m.setBudget(budget)
	default:
		m.budgetPrompt = nil
		return key == "esc"
	}
	return true
}

func (m *model) setBudget(budget int) {
	h := m.history
	if budget <= h.Evaluations {
		m.message = fmt.Sprintf("The budget is the total, so it must be above the %d evaluations spent.", h.Evaluations)
		return
	}
	message := fmt.Sprintf("Setting the budget to %d.", budget)
	if m.send(engine.Control{Action: engine.SetBudget, Budget: budget}, message) && h.Result != nil && h.Result.Status != engine.BudgetSpent && !h.HasStartsLeft() {
		m.send(engine.Control{Action: engine.KeepGoing}, message)
	}
}
