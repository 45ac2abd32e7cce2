package cli

import (
	"fmt"
	"os"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"fdlm/internal/config"
	"fdlm/internal/report"
	"fdlm/internal/text"
	"fdlm/problems"
)

// listedProblem is one entry of `fdlm problems --json`.
type listedProblem struct {
	Name  string       `json:"name"`
	Set   problems.Set `json:"set"`
	N     int          `json:"n"`
	X0    []float64    `json:"x0"`
	F0    float64      `json:"f0"`
	FStar float64      `json:"fstar"`
}

func problemsCommand() *cobra.Command {
	var asJSON bool
	cmd := &cobra.Command{
		Use:   "problems",
		Short: "List the built-in problems",
		Args:  atMost(0),
		RunE: func(*cobra.Command, []string) error {
			var listed []listedProblem
			rows := [][]string{{"NAME", "SET", "N", "F(X0)", "MINIMUM"}}
			for _, p := range config.BuiltIns() {
				listed = append(listed, listedProblem{p.Name, p.Set, len(p.X0), p.X0, p.F(p.X0), p.FStar})
				rows = append(rows, []string{p.Name, string(p.Set), strconv.Itoa(len(p.X0)), text.Number(p.F(p.X0), 6), text.Number(p.FStar, 6)})
			}
			if asJSON {
				return report.WriteJSON(os.Stdout, listed)
			}
			_, err := fmt.Printf("%s\n\nrosenbrock takes any even --dim. demo is what config.toml runs.\nA simulation gives one random draw a call, and its figures are exact means.\n", strings.Join(text.Table("llr", rows), "\n"))
			return err
		},
	}
	cmd.Flags().BoolVar(&asJSON, "json", false, "print a JSON array")
	return cmd
}
