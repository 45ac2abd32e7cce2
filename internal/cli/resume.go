package cli

import (
	"errors"
	"fmt"

	"github.com/spf13/cobra"

	"fdlm/engine"
	"fdlm/internal/config"
	"fdlm/internal/record"
	"fdlm/internal/session"
)

// findRun resolves the optional RUN argument.
func findRun(args []string) (string, error) {
	folder, err := record.Find(append(args, "")[0])
	return folder, misuse(err)
}

func resumeCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "resume [RUN]",
		Short: "Go on with an interrupted run, or give a finished one more budget",
		Long: `Go on with a recorded run, without repeating a finished evaluation.
RUN is its folder, or a unique part of its name; the default is the newest under ./fdlm-runs.
This runs the command that the journal names, so resume only runs that you trust.`,
		Args: atMost(1),
		RunE: leavable(func(cmd *cobra.Command, args []string, t *tether) error {
			folder, err := findRun(args)
			if err != nil {
				return err
			}
			s, err := session.Resume(folder)
			if err != nil {
				return notARun(err)
			}
			output, err := applyResumeFlags(cmd, s)
			switch {
			case err != nil:
				return misuse(errors.Join(err, s.Close()))
			case s.Complete() && s.EditedFiles() != "":
				outdated := fmt.Sprintf("%s, so this result is outdated. Its budget is spent: a --budget above %d goes on from its best point, with fresh values.", s.EditedFiles(), s.History.Budget)
				warn("%s", outdated)
				s.History.NoteEdit(engine.Stamp{}, outdated)
				return conclude(s, output, s.Close())
			case s.Complete():
				for _, notice := range s.Notices() {
					warn("%s", notice)
				}
				warn("this run has finished, and there is nothing to resume%s", extensionAdvice(s))
				return conclude(s, output, s.Close())
			case s.Lost() != nil:
				return misuse(errors.Join(s.Lost(), s.Close()))
			case output.Detach:
				return detach(s, cmd.Flags(), output.JSON)
			}
			return conduct(s, output, t)
		}),
	}
	config.AddResumeFlags(cmd.Flags())
	return cmd
}

// applyResumeFlags turns a new budget or number of starts into a control, since the record must be repeated under its own.
func applyResumeFlags(cmd *cobra.Command, s *session.Session) (config.Output, error) {
	changed, err := config.Override(s.Settings, cmd.Flags())
	if err != nil {
		return config.Output{}, err
	}
	budget, keepGoing := 0, cmd.Flags().Changed("keep-going") && changed.Solver.KeepGoing
	if cmd.Flags().Changed("starts") {
		if budget, err = s.AddStarts(changed.Solver.Starts); err != nil {
			return config.Output{}, err
		}
	}
	if cmd.Flags().Changed("budget") {
		budget = changed.Solver.Budget
	}
	recorded := s.Settings.Solver
	changed.Solver.Budget, changed.Solver.Starts, changed.Solver.KeepGoing = recorded.Budget, recorded.Starts, recorded.KeepGoing
	s.Settings = changed
	return changed.Output, s.Extend(budget, keepGoing)
}

func extensionAdvice(s *session.Session) string {
	if s.History.HasStarts() && !s.History.HasStartsLeft() {
		return fmt.Sprintf(" without --starts above %d", s.History.Starts.Planned)
	}
	if s.History.Result.Status.Extendable() || s.History.HasStartsLeft() {
		return fmt.Sprintf(" without a --budget above %d", s.History.Budget)
	}
	return ""
}

// notARun blames the caller for naming a folder that holds no run, and nobody for other errors.
func notARun(err error) error {
	if errors.Is(err, record.ErrNoRun) {
		return misuse(err)
	}
	return err
}
