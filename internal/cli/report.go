package cli

import (
	"errors"
	"os"

	"github.com/spf13/cobra"

	"fdlm/internal/history"
	"fdlm/internal/record"
	"fdlm/internal/report"
)

// readRun reads all that it can. The damage, if any, is for the caller to report once the rest has been used.
func readRun(folder string) (h *history.History, damage, err error) {
	r, err := record.Open(folder)
	if err != nil {
		return nil, nil, notARun(err)
	}
	defer r.Close()
	h, err = r.History()
	return h, r.Damaged(), err
}

func summarize(folder string) error {
	h, damage, err := readRun(folder)
	if err != nil {
		return err
	}
	return errors.Join(printResult(h, false), damage)
}

func reportCommand() *cobra.Command {
	var asJSON, asCSV bool
	var plot string
	cmd := &cobra.Command{
		Use:   "report [RUN]",
		Short: "Print a run's summary, or export it as JSON, CSV or a plot",
		Args:  atMost(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if asJSON && asCSV {
				return misuse(errors.New("--json and --csv both print to stdout: choose one"))
			}
			if err := checkPlot(cmd, plot); err != nil {
				return misuse(err)
			}
			r, folder, err := openRun(args)
			if err != nil {
				return err
			}
			defer r.Close()
			if asCSV {
				if plot != "" {
					if err := plotRun(folder, plot); err != nil {
						return err
					}
				}
				return errors.Join(report.CSV(os.Stdout, r.Each), r.Damaged())
			}
			h, err := r.History()
			if err == nil && plot != "" {
				err = report.Plot(plot, h)
			}
			if err != nil {
				return err
			}
			return errors.Join(printResult(h, asJSON), r.Damaged())
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print the result object")
	cmd.Flags().BoolVar(&asCSV, "csv", false, "print every evaluation")
	cmd.Flags().StringVar(&plot, "plot", "", "plot convergence, noise and parameters into `FILE` (.svg or .png)")
	return cmd
}

func plotRun(folder, path string) error {
	h, _, err := readRun(folder)
	if err != nil {
		return err
	}
	return report.Plot(path, h)
}
