package cli

import (
	"slices"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"fdlm/internal/config"
	"fdlm/internal/history"
	"fdlm/internal/session"
	"fdlm/internal/text"
)

// describingFlag is one that was given and describes an objective, which a recorded run has already. It may be empty.
func describingFlag(cmd *cobra.Command) (name string) {
	cmd.Flags().Visit(func(flag *pflag.Flag) {
		if !slices.Contains([]string{"along", "points", "width", "plot", "json", "jobs", "timeout"}, flag.Name) {
			name = flag.Name
		}
	})
	return name
}

// recordedRun is one whose objective is to be evaluated again.
type recordedRun struct {
	*history.History
	isEdited bool
}

// objectiveOfRun gives the run's settings, with its objective as it is now.
func objectiveOfRun(cmd *cobra.Command, args []string) (config.Run, *recordedRun, error) {
	r, _, err := openRun(args)
	if err != nil {
		return config.Run{}, nil, err
	}
	defer r.Close()
	h, err := r.History()
	if err != nil {
		return config.Run{}, nil, err
	}
	recorded := r.Header.Settings
	recorded.Output.JSON = false // how the run printed its result says nothing about this command
	settings, err := config.Override(recorded, cmd.Flags())
	if err != nil {
		return settings, nil, misuse(err)
	}
	found, err := session.Recognize(settings.Objective, h)
	if err != nil {
		return settings, nil, misuse(err)
	}
	settings.Objective, settings.Data = found.Objective, found.Data
	if err := settings.ReadRounding(); err != nil {
		return settings, nil, misuse(err)
	}
	if found.Edited != nil {
		warn("%s changed since the run, so this shows the objective as it is now", text.List(found.Edited))
	}
	return settings, &recordedRun{h, found.Edited != nil}, nil
}
