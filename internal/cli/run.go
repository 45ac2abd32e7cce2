package cli

import (
	"github.com/spf13/cobra"

	"fdlm/internal/blackbox"
	"fdlm/internal/config"
	"fdlm/internal/session"
)

func runCommand(demo []byte) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "run [flags] [-- COMMAND ARG...]",
		Short: "Minimize a noisy objective (the default command)",
		Long: `fdlm minimizes a noisy function that it can only evaluate, and shows its reasoning live.

The command gets the point through {x} (all values), {name} (one), {file}, or on stdin.
Its value is the last line of stdout that holds one number and nothing else.`,
		Example: `  fdlm                                  watch ./config.toml, or a demo
  fdlm --x0 3,1 -- ./sim.sh {x}         minimize your own program
  fdlm --x0 3,1 --data d.csv -- ./model {x}
                                        fit its predictions to a table
  fdlm --x0 3,1 --responses mass,stress --constraint 'stress <= 160' -- ./beam {x}
  fdlm noise --x0 3,1 -- ./sim.sh {x}   find out what is wrong with it first
  fdlm --problem s271 --noise stoch-add:1e-3 --json`,
		Args:                  afterDashes,
		DisableFlagsInUseLine: true,
		RunE: leavable(func(cmd *cobra.Command, args []string, t *tether) error {
			settings, err := loadSettings(cmd, args, demo)
			if err != nil {
				return err
			}
			s, err := session.Start(settings, release())
			if err != nil {
				return misuse(err)
			}
			if settings.Output.Detach {
				return detach(s, nil, settings.Output.JSON)
			}
			return conduct(s, settings.Output, t)
		}),
	}
	config.AddObjectiveFlags(cmd.Flags())
	config.AddRunFlags(cmd.Flags())
	return cmd
}

func loadSettings(cmd *cobra.Command, args []string, demo []byte) (config.Run, error) {
	settings, isDemo, err := config.Load(cmd.Flags(), args, demo)
	if isDemo && err == nil {
		warn("there is no %s here, so this is the built-in demo. fdlm init writes one.", config.DefaultFile)
	}
	return settings, misuse(err)
}

func warnOf(hint blackbox.Hint) { warn("%s", hint.Text) }
