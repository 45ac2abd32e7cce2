package record

import (
	"context"
	"time"

	"fdlm/engine"
	"fdlm/internal/feed"
)

const followPeriod = 100 * time.Millisecond

// Follow sends the run's whole history and then its news, until ctx is done. It goes
// on after the run has finished or died, since it may be resumed.
func (r *Reader) Follow(ctx context.Context, batches chan<- []feed.Entry) {
	var (
		over     bool // the feed so far ends in a Finished or Abandoned
		reported *damagedLine
		pulse    feed.Pulse
		wasFull  bool // then a smaller batch must follow, to say that no more is waiting
	)
	for {
		live := r.Live()
		batch, err := r.nextBatch(feed.FullBatch)
		for _, entry := range batch {
			_, over = entry.Event.(engine.Finished)
		}
		if r.damage != reported {
			reported = r.damage
			batch = append(batch, feed.Entry{Event: feed.Notice{Text: r.damage.Error()}})
		}
		caughtUp := err != nil
		switch {
		case !caughtUp || over:
		case !live:
			batch, over = append(batch, feed.Entry{Event: feed.Abandoned{}}), true
		default:
			if activity, err := Ask(r.folder); err == nil {
				batch = pulse.Add(batch, activity)
			}
		}
		if len(batch) > 0 || wasFull {
			wasFull = len(batch) >= feed.FullBatch
			select {
			case batches <- batch:
			case <-ctx.Done():
				return
			}
		}
		if err != nil {
			select {
			case <-time.After(followPeriod):
			case <-ctx.Done():
				return
			}
		}
	}
}

// Send sends the first count entries.
func (r *Reader) Send(ctx context.Context, count int, batches chan<- []feed.Entry) {
	for count > 0 {
		batch, err := r.nextBatch(min(count, feed.FullBatch))
		select {
		case batches <- batch:
		case <-ctx.Done():
			return
		}
		count -= len(batch)
		if err != nil {
			return
		}
	}
}

// nextBatch returns an error, usually io.EOF, if it has read all there is.
func (r *Reader) nextBatch(most int) (batch []feed.Entry, err error) {
	for len(batch) < most {
		entry, err := r.Next()
		if err != nil {
			return batch, err
		}
		batch = append(batch, entry)
	}
	return batch, nil
}
