package cli

import (
	"errors"
	"fmt"
	"io/fs"
	"os"

	"github.com/spf13/cobra"

	"fdlm/internal/config"
)

func initCommand(demo []byte) *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init [flags] [-- COMMAND ARG...]",
		Short: "Write the config.toml that a command line means, or a commented demo",
		Example: `  fdlm init --x0 3,1 --budget 500 -- ./sim.sh {x}   then fdlm alone does that run
  fdlm init                                         a demo, with the usual keys`,
		Args:                  afterDashes,
		DisableFlagsInUseLine: true,
		RunE: func(cmd *cobra.Command, args []string) error {
			if cmd.Flags().NFlag() == 0 && len(args) == 0 {
				return writeConfig(string(demo), "It runs a demo as it is; edit it for your own program.")
			}
			settings, _, err := config.Load(cmd.Flags(), args, demo)
			if err != nil {
				return misuse(err)
			}
			content, err := config.Transcribe(settings, cmd.Flags())
			if err != nil {
				return misuse(err)
			}
			return writeConfig(content, "In this folder, fdlm alone now does that run.")
		},
	}
	config.AddObjectiveFlags(cmd.Flags())
	config.AddRunFlags(cmd.Flags())
	return cmd
}

func writeConfig(content, remark string) error {
	file, err := os.OpenFile(config.DefaultFile, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return fmt.Errorf("%s exists already, and is left as it is: move it away for a new one", config.DefaultFile)
	} else if err != nil {
		return err
	}
	_, err = file.WriteString(content)
	if err = errors.Join(err, file.Close()); err != nil {
		return errors.Join(err, os.Remove(config.DefaultFile))
	}
	fmt.Printf("Wrote %s. %s\n", config.DefaultFile, remark)
	return nil
}
