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
	return &cobra.Command{
		Use:   "init",
		Short: "Write a commented config.toml",
		Args:  atMost(0),
		RunE: func(*cobra.Command, []string) error {
			file, err := os.OpenFile(config.DefaultFile, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
			if errors.Is(err, fs.ErrExist) {
				return fmt.Errorf("%s exists already, and is left as it is: move it away for a new one", config.DefaultFile)
			} else if err != nil {
				return err
			}
			_, err = file.Write(demo)
			err = errors.Join(err, file.Close())
			if err != nil {
				return errors.Join(err, os.Remove(config.DefaultFile))
			}
			fmt.Printf("Wrote %s. It runs a demo as it is; edit it for your own program.\n", config.DefaultFile)
			return nil
		},
	}
}
