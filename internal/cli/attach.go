package cli

import (
	"cmp"
	"context"
	"sync"

	"github.com/spf13/cobra"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/record"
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
				return summarize(folder)
			}
			ctx, release := untilStopped()
			defer release()
			wish, err := monitor(ctx, r, folder)
			switch {
			case err != nil || ctx.Err() != nil:
				return cmp.Or(signalExit(ctx), err)
			case wish != tui.Quit:
				tellHowToAttach(folder, wish)
				return nil
			}
			return summarize(folder)
		},
	}
}

func monitor(ctx context.Context, r *record.Reader, folder string) (tui.Exit, error) {
	ctx, cancel := context.WithCancel(ctx)
	batches := make(chan []feed.Entry)
	var follower sync.WaitGroup
	follower.Go(func() { r.Follow(ctx, batches) })
	defer follower.Wait()
	defer cancel()
	steer := func(control engine.Control) error {
		_, err := record.Ask(folder, control)
		return err
	}
	giveUp := func(index int) error { return record.GiveUp(folder, index) }
	return tui.Monitor{Batches: batches, Steer: steer, GiveUp: giveUp, Attached: true}.Show(ctx)
}
