package report

import (
	"bufio"
	"fmt"
	"io"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

// Log writes one line for each iteration, with the label of any decision in it, and one for each hint.
// It returns when the channel is closed. A writer that fails, as after a hang-up, is no reason to stop.
func Log(w io.Writer, batches <-chan []feed.Entry) {
	out := bufio.NewWriter(w)
	decisions, step := "", "-"
	told, seen := map[engine.Concern]bool{}, map[string]bool{}
	for batch := range batches {
		for _, entry := range batch {
			decision, isDecision := history.Describe(entry.Event)
			if warned, ok := entry.Event.(engine.Warned); ok && isDecision {
				isDecision = !told[warned.Concern] // the summary has its last word
				told[warned.Concern], seen[warned.Warning] = true, true
			}
			_, begins := entry.Event.(engine.StartBegan)
			_, ends := entry.Event.(engine.StartEnded)
			if begins {
				fmt.Fprintf(out, "start %s\n", decision.Text)
				decisions, step = "", "-"
			} else if ends {
				fmt.Fprintln(out, decision.Text)
			} else if isDecision && decision.Weight == history.Warning {
				fmt.Fprintf(out, "fdlm: %s\n", text.OneLine(decision.Text))
			} else if isDecision && decision.Weight != history.Minor {
				decisions += fmt.Sprintf("  [%s: %s]", decision.Label, decision.Text)
			}
			switch e := entry.Event.(type) {
			case engine.Searched:
				step = text.Number(e.Step, 2)
			case engine.Finished:
				for _, warning := range e.Result.Warnings {
					if !seen[warning] {
						fmt.Fprintf(out, "fdlm: %s\n", text.OneLine(warning))
					}
				}
			case engine.Iterated:
				if !(history.Moment{Iterated: e}).IsFeasible() {
					decisions = "  infeasible" + decisions
				}
				state := fmt.Sprintf("f %-15s  slope %-7s  noise %-7s  step %-6s  %s",
					text.Number(e.F, 9), text.Digits(e.GradientNorm, 2), text.Digits(e.Noise.Level, 2), step, e.Differences.Short())
				if e.Averaging != nil {
					state = logOfMeans(e)
				}
				fmt.Fprintf(out, "iter %3d  evals %5d  %s%s\n", e.Iteration, e.Evaluations, state, text.OneLine(decisions))
				decisions = ""
			}
		}
		out.Flush()
	}
}
