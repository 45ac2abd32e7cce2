package report

import (
	"fmt"

	"fdlm/engine"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

// averagingObject has null for what was not measured.
type averagingObject struct {
	engine.Averaging
	Saving       *float64 `json:"saving"`
	CallsToHalve *int     `json:"calls_to_halve"`
}

func describeAveraging(a *engine.Averaging) *averagingObject {
	if a == nil {
		return nil
	}
	return &averagingObject{*a, nullIfZero(a.Saving), nullIfZero(a.CallsToHalve)}
}

// averagingRows follow f in the summary of a run that went by means.
func averagingRows(h *history.History, r engine.Result) (rows [][]string) {
	if gain := r.Improvement; gain != nil {
		rows = append(rows, []string{"gained", history.WithError(gain.Value, gain.Error) + " over the start"})
	}
	a := *r.Averaging
	rows = append(rows, []string{"left to gain", fmt.Sprintf("%s, by the means of %s", history.LeftInWords(a), h.Replications(a))})
	if history.SharesSeeds(a) {
		rows = append(rows, []string{"shared seeds", fmt.Sprintf("%s; the noise within a seed is %s", history.SavingInWords(a), text.Digits(a.Within, 2))})
	}
	return rows
}

func describeMean(h *history.History, r engine.Result) string {
	source := "the model's mean"
	fresh := text.Count(r.Draws, "fresh evaluation")
	if h.Seeded {
		fresh = text.Count(r.Draws, "fresh seed")
	}
	if r.Fresh && h.IsFit && h.Method != engine.Adaptive {
		source = "of the mean residuals, by the model and " + fresh
	} else if r.Fresh {
		source = "the mean of " + fresh
	}
	return fmt.Sprintf("%s (%s)", history.WithError(r.F, *r.FError), source)
}

// logOfMeans is the middle of the log's line for an iteration that went by means.
func logOfMeans(e engine.Iterated) string {
	a := *e.Averaging
	noise, counted := text.Digits(a.Between, 2), "reps"
	if history.SharesSeeds(a) {
		noise, counted = fmt.Sprintf("%-7s  within %s", noise, text.Digits(a.Within, 2)), "seeds"
	}
	return fmt.Sprintf("mean %-17s  noise %-7s  %s %d  left %s", history.WithError(e.F, a.MeanError), noise, counted, a.Seeds, history.LeftInWords(a))
}
