package cli

import (
	"errors"
	"fmt"
	"os"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"fdlm/engine"
	"fdlm/internal/history"
	"fdlm/internal/record"
	"fdlm/internal/report"
	"fdlm/internal/text"
)

func stateOf(h *history.History) string {
	if h.Result != nil {
		return fmt.Sprintf("%s (%s)", h.State, h.Result.Status)
	}
	return string(h.State)
}

// listedRun is one entry of `fdlm runs --json`.
type listedRun struct {
	Run         string         `json:"run"`
	State       history.State  `json:"state"`
	Status      *engine.Status `json:"status"`
	Began       time.Time      `json:"began"`
	Evaluations int            `json:"evaluations"`
	Budget      int            `json:"budget"`
	F           *float64       `json:"f"`
	Objective   string         `json:"objective"`
}

func runsCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "runs [DIR]",
		Short: "List the runs under ./fdlm-runs, or DIR, with their state",
		Args:  atMost(1),
		RunE: func(_ *cobra.Command, args []string) error {
			root := append(args, record.Root)[0]
			folders, err := record.List(root)
			if err != nil {
				return err
			}
			listed, rows := listRuns(folders)
			if asJSON {
				return report.WriteJSON(os.Stdout, listed)
			}
			if len(folders) == 0 {
				rows = [][]string{{"There is no run under " + root + "."}}
			}
			_, err = fmt.Println(text.Clean(strings.Join(text.Table("llrrl", rows), "\n")))
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a JSON array")
	return cmd
}

func listRuns(folders []string) (listed []listedRun, rows [][]string) {
	const unreadable history.State = "damaged"
	listed, rows = []listedRun{}, [][]string{{"RUN", "STATE", "EVALS", "F", "OBJECTIVE"}}
	for _, folder := range folders {
		h, damage, err := glanceAt(folder)
		problem := errors.Join(err, damage)
		if problem != nil {
			warn("%v", problem)
			listed, rows = append(listed, listedRun{Run: folder, State: unreadable}), append(rows, []string{folder, string(unreadable)})
			continue
		}
		entry, f := listedRun{Run: folder, State: h.State, Began: h.Began, Evaluations: h.Evaluations, Budget: h.Budget, Objective: h.Title}, "-"
		outcome := h.Outcome()
		if outcome.Draws > 0 {
			entry.F, f = &outcome.F, text.Number(outcome.F, 6)
		}
		if h.Result != nil {
			entry.Status = &h.Result.Status
		}
		listed, rows = append(listed, entry), append(rows, []string{folder, stateOf(h), fmt.Sprintf("%d/%d", h.Evaluations, h.Budget), f, text.Shorten(h.Title, 40)})
	}
	return listed, rows
}

func glanceAt(folder string) (h *history.History, damage, err error) {
	r, err := record.Open(folder)
	if err != nil {
		return nil, nil, err
	}
	defer r.Close()
	h, err = r.Glance()
	return h, r.Damaged(), err
}
