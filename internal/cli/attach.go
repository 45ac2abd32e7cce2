package cli

import (
	"cmp"
	"context"
	"fmt"
	"sync"
	"time"

	"github.com/spf13/cobra"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/history"
	"fdlm/internal/record"
	"fdlm/internal/text"
	"fdlm/tui"
)

func openRun(args []string) (*record.Reader, string, error) {
	folder, err := findRun(args)
	if err != nil {
		return nil, "", err
	}
	r, err := record.Open(folder)
	return r, folder, notARun(err)
}

func attachCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "attach [RUN]",
		Short: "Open the monitor on a run: steer it if it is live, browse it if not",
		Args:  atMost(1),
		RunE: func(_ *cobra.Command, args []string) error {
			r, folder, err := openRun(args)
			if err != nil {
				return err
			}
			defer r.Close()
			if !hasScreen() {
				warn("there is no terminal for the monitor (over SSH, use ssh -t), so here is the summary")
				return summarize(folder, false)
			}
			ctx, release := untilStopped()
			defer release()
			if err := monitor(ctx, r, folder); err != nil || ctx.Err() != nil {
				return cmp.Or(signalExit(ctx), err)
			}
			return summarize(folder, false)
		},
	}
}

func monitor(ctx context.Context, r *record.Reader, folder string) error {
	ctx, cancel := context.WithCancel(ctx)
	batches := make(chan []feed.Entry)
	var follower sync.WaitGroup
	follower.Go(func() { r.Follow(ctx, batches) })
	defer follower.Wait()
	defer cancel()
	return tui.Run(ctx, batches, func(control engine.Control) error {
		_, err := record.Ask(folder, control)
		return err
	}, true)
}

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
			if _, err := record.Ask(folder, engine.Control{Action: engine.Stop}); err != nil && r.Live() {
				return err
			}
			for deadline := time.Now().Add(time.Minute); r.Live(); time.Sleep(20 * time.Millisecond) {
				if time.Now().After(deadline) {
					return fmt.Errorf("%s was told to stop, but is still running after a minute", folder)
				}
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
