package cli

import (
	"errors"
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"fdlm/internal/figure"
	"fdlm/internal/report"
	"fdlm/tui"
)

func compareCommand() *cobra.Command {
	var asJSON bool
	var plot string
	cmd := &cobra.Command{
		Use:     "compare RUN...",
		Short:   "Lay several runs over each other, with their results and the settings that differ",
		Example: "  fdlm compare fdlm-runs/* --plot runs.svg",
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return misuse(errors.New("name the runs to compare, as in: fdlm compare fdlm-runs/*"))
			}
			if err := checkPlot(cmd, plot); err != nil {
				return misuse(err)
			}
			comparison, damage, err := readComparison(args)
			if err != nil {
				return err
			}
			if asJSON {
				err = comparison.JSON(os.Stdout)
			} else {
				_, err = fmt.Print(tui.Plot(comparison.Figure(), min(printedWidth(), 120)-2, 16), "\n", comparison.Tables())
			}
			if plot != "" {
				err = errors.Join(err, figure.Write(plot, 1, comparison.Figure()))
			}
			return errors.Join(err, damage)
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print one JSON object")
	cmd.Flags().StringVar(&plot, "plot", "", "plot the runs into `FILE` (.svg or .png)")
	return cmd
}

func readComparison(names []string) (comparison report.Comparison, damage, err error) {
	for _, name := range names {
		r, _, err := openRun([]string{name})
		if err != nil {
			return nil, nil, err
		}
		h, err := r.History()
		damage = errors.Join(damage, r.Damaged())
		r.Close()
		if err != nil {
			return nil, nil, err
		}
		comparison = append(comparison, report.Compared{History: h, Settings: r.Header.Settings})
	}
	return comparison, damage, nil
}

func checkPlot(cmd *cobra.Command, path string) error {
	if err := figure.CheckPath(path); err != nil && cmd.Flags().Changed("plot") {
		return fmt.Errorf("--plot %w", err)
	}
	return nil
}
