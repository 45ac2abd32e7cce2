package feed

import (
	"reflect"
	"time"
)

// FullBatch is the most entries that a monitor is sent at once. A batch of this size says that more are waiting.
const FullBatch = 20_000

// Pulse passes on a run's activity only when it is news, so that an idle monitor draws nothing.
type Pulse struct {
	last Activity
	sent time.Time
}

// Add appends the activity if it has changed, or if the clocks of running evaluations are due to tick.
func (p *Pulse) Add(batch []Entry, activity Activity) []Entry {
	now := time.Now()
	if reflect.DeepEqual(activity, p.last) && (len(activity.Running) == 0 || now.Sub(p.sent) < time.Second) {
		return batch
	}
	p.last, p.sent = activity, now
	return append(batch, Entry{Time: now, Event: activity})
}
