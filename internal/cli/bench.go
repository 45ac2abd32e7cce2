package cli

import (
	"cmp"
	"errors"
	"fmt"
	"os"
	"slices"
	"strings"
	"sync"

	"github.com/spf13/cobra"
	"golang.org/x/term"

	"fdlm/internal/bench"
	"fdlm/internal/figure"
	"fdlm/problems"
	"fdlm/tui"
)

func benchCommand() *cobra.Command {
	plan := bench.Plan{Out: os.Stdout, Draw: func(f figure.Figure) string { return tui.Plot(f, min(printedWidth(), 100)-2, 16) }, Progress: progressBar()}
	var names []string
	var seeds, firstSeed int
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Run the paper's experiments, and compare with other solvers",
		Args:  atMost(0),
		RunE: func(*cobra.Command, []string) (err error) {
			for set, isWanted := range map[string]*bool{bench.Residuals: &plan.Fits, bench.HockSchittkowski: &plan.Constrained, bench.SeveralMinima: &plan.Starts} {
				*isWanted = slices.Contains(names, set)
				names = slices.DeleteFunc(names, func(name string) bool { return name == set })
			}
			plan.Simulations, names = chooseSimulations(names)
			plan.Problems, err = chooseProblems(names)
			if err != nil {
				return misuse(err)
			}
			if seeds < 1 || seeds > 100 || firstSeed < 0 {
				return misuse(errors.New("--seeds must be from 1 to 100, and --seed 0 or more"))
			}
			plan.RosenbrockSizes = slices.DeleteFunc(plan.RosenbrockSizes, func(n int) bool { return n == 0 })
			if slices.ContainsFunc(plan.RosenbrockSizes, func(n int) bool { return n < 0 || n%2 != 0 || n > 100_000 }) {
				return misuse(errors.New("--rosenbrock takes even dimensions up to 100000, or 0 for none"))
			}
			if plan.Batch < 0 || plan.Batch > 1000 {
				return misuse(errors.New("--batch takes a size up to 1000, or 0 for none"))
			}
			if plan.Untidy < 0 || plan.Untidy > 1_000_000 {
				return misuse(errors.New("--untidy takes a count up to 1000000, or 0 for none"))
			}
			for i := range seeds {
				plan.Seeds = append(plan.Seeds, uint64(firstSeed+i))
			}
			ctx, release := untilStopped()
			defer release()
			err = bench.Run(ctx, plan)
			return cmp.Or(signalExit(ctx), err)
		},
	}
	cmd.Flags().StringSliceVar(&names, "problems", []string{string(problems.MoreWild), string(problems.Schittkowski), bench.Residuals, bench.HockSchittkowski, bench.SeveralMinima, bench.Simulations}, "the sets or single problems to run")
	cmd.Flags().IntVar(&seeds, "seeds", 3, "how many seeds to run")
	cmd.Flags().IntVar(&firstSeed, "seed", 1, "the first seed")
	cmd.Flags().IntSliceVar(&plan.RosenbrockSizes, "rosenbrock", []int{10, 50, 100, 1000, 2000, 5000}, "the dimensions of the Rosenbrock table; 0 for none")
	cmd.Flags().IntVar(&plan.Untidy, "untidy", 1000, "how many generated objectives with odd units, starts and noise to judge; 0 for none")
	cmd.Flags().IntVar(&plan.Batch, "batch", 32, "count the rounds with and without a batch of this size; 0 for none")
	cmd.Flags().StringVar(&plan.Folder, "out", "fdlm-bench", "write the CSV and SVG files to `DIR`")
	return cmd
}

// chooseSimulations also returns the names that mean something else.
func chooseSimulations(names []string) (chosen []problems.Simulation, others []string) {
	others = slices.Clone(names)
	for _, s := range problems.Simulations() {
		if slices.Contains(names, s.Name) || slices.Contains(names, bench.Simulations) {
			chosen = append(chosen, s)
			others = slices.DeleteFunc(others, func(name string) bool { return name == s.Name || name == bench.Simulations })
		}
	}
	return chosen, others
}

func chooseProblems(names []string) (chosen []problems.Problem, err error) {
	all := slices.DeleteFunc(problems.All(), func(p problems.Problem) bool { return p.Set == problems.Extended })
	for _, name := range names {
		if !slices.ContainsFunc(all, func(p problems.Problem) bool { return name == p.Name || name == string(p.Set) }) {
			return nil, fmt.Errorf("--problems takes more-wild, schittkowski, simulations, the names of their problems, more-wild-residuals, hock-schittkowski or several-minima, not %q", name)
		}
	}
	return slices.DeleteFunc(all, func(p problems.Problem) bool {
		return !slices.Contains(names, p.Name) && !slices.Contains(names, string(p.Set))
	}), nil
}

// printedWidth is the room for tables and graphs on stdout.
func printedWidth() int {
	if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width >= 40 {
		return width
	}
	return 100
}

// progressBar redraws one line on a terminal, and elsewhere writes a line for each tenth.
func progressBar() func(done, total int) {
	const width = 40
	var mutex sync.Mutex
	shown, steps, ending := 0, 10, "\n"
	if term.IsTerminal(int(os.Stderr.Fd())) {
		steps, ending = 200, "\r"
	}
	return func(done, total int) {
		mutex.Lock()
		defer mutex.Unlock()
		step := done * steps / total
		if step > shown {
			shown = step
			if done == total {
				ending = "\n"
			}
			fmt.Fprintf(os.Stderr, "[%-*s] %3d%% of %d runs%s", width, strings.Repeat("#", done*width/total), done*100/total, total, ending)
		}
	}
}
