package cli

import (
	"fmt"

	"github.com/spf13/cobra"
)

// overview fits a screen of 80x24 with the prompt after it.
const overview = `fdlm minimizes a noisy function that it can only evaluate, and shows why, live.

  fdlm                                            watch ./config.toml, or a demo
  fdlm --x0 3,1 -- ./sim.sh {x}                   minimize what a program prints
  fdlm --x0 3,1 --data d.csv -- ./model {x}       fit its predictions to a table

The program gets the point through {x} (all values), {name} (one), {file}, or
stdin. Its value is the last line that holds one number and nothing else.

  --x0 A,B,...      the start               --budget N   at most N calls
  --names a,b,...   the parameters' names   --jobs N     N calls at once
  --lower, --upper  their bounds            --timeout D  fail a call after D
  --constraint C    as in 'stress <= 160'   --json       print only the result

Commands (RUN is any unique part of a run's name; the default is the newest):
  noise, slice             find out what is wrong with a program; plot its f
  init                     write the config.toml that a command line means
  runs, report, compare    list the runs; sum one up; lay some over each other
  attach, stop, resume     watch a run; stop it; go on with it
  problems, bench          the built-in problems; experiments on them
  completion               for your shell's tab key

fdlm run --help has all the flags, and fdlm COMMAND --help those of a command.
`

// keepHelpShort gives the root the overview for its help, and leaves its commands theirs.
func keepHelpShort(root *cobra.Command) {
	inFull := root.HelpFunc()
	root.SetHelpFunc(func(cmd *cobra.Command, args []string) {
		if cmd.HasParent() {
			inFull(cmd, args)
		} else {
			fmt.Fprint(cmd.OutOrStdout(), overview)
		}
	})
}
