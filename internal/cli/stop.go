package cli

import (
	"fmt"
	"time"

	"github.com/spf13/cobra"

	"fdlm/engine"
	"fdlm/internal/history"
	"fdlm/internal/record"
	"fdlm/internal/text"
)

func stopCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "stop [RUN]",
		Short: "Stop a live run cleanly, so that it can be resumed",
		Args:  atMost(1),
		RunE: func(_ *cobra.Command, args []string) error {
			r, folder, err := openRun(args)
			if err != nil {
				return err
			}
			defer r.Close()
			wasLive := r.Live()
			if err := stopRun(r, folder); err != nil {
				return err
			}
			h, err := r.History()
			switch {
			case err != nil:
				return err
			case !wasLive || h.State != history.Finished || h.Result.Status != engine.Stopped:
				fmt.Printf("%s is not running: it is %s.\n", text.OneLine(folder), stateOf(h))
			default:
				fmt.Printf("Stopped after %s. Go on with: %s\n", text.Count(h.Evaluations, "evaluation"), text.Command("fdlm", "resume", folder))
			}
			return nil
		},
	}
}

// stopRun waits until the run has ended. It asks more than once, since one that is just starting or ending has no socket.
func stopRun(r *record.Reader, folder string) error {
	const toAnswer, toEnd = 3 * time.Second, time.Minute
	told := false
	for began := time.Now(); r.Live(); time.Sleep(20 * time.Millisecond) {
		if told && time.Since(began) > toEnd {
			return fmt.Errorf("%s was told to stop, but is still running after %v", folder, toEnd)
		} else if told {
			continue
		}
		_, err := record.Ask(folder, engine.Control{Action: engine.Stop})
		told = err == nil
		if !told && time.Since(began) > toAnswer {
			return err
		}
	}
	return nil
}
