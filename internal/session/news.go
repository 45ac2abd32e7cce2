package session

import (
	"context"
	"sync"
	"time"

	"fdlm/internal/feed"
)

const newsPeriod = 100 * time.Millisecond

// newsQueue holds entries until the watcher takes them, so that a slow terminal never slows the engine.
type newsQueue struct {
	mutex   sync.Mutex
	entries []feed.Entry
	// muted is true once nobody watches any more, and closed once nothing more will come.
	muted, closed bool
	wake          chan struct{}
}

func (s *Session) tell(entry feed.Entry) {
	s.History.Apply(entry)
	s.news.mutex.Lock()
	defer s.news.mutex.Unlock()
	if !s.news.muted {
		s.news.entries = append(s.news.entries, entry)
	}
}

func (q *newsQueue) close() {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.closed = true
	close(q.wake)
}

func (q *newsQueue) isClosed() bool {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	return q.closed
}

func (q *newsQueue) take() (batch []feed.Entry, last bool) {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	count := min(len(q.entries), feed.FullBatch)
	batch, q.entries = q.entries[:count:count], q.entries[count:]
	if len(q.entries) == 0 {
		q.entries = nil
	}
	return batch, q.closed && len(q.entries) == 0
}

func (q *newsQueue) mute() {
	q.mutex.Lock()
	defer q.mutex.Unlock()
	q.muted, q.entries = true, nil
}

// Watch sends what happens in this process, in batches about ten times a second, until
// the run has ended or ctx is done. A session has one watcher.
func (s *Session) Watch(ctx context.Context, batches chan<- []feed.Entry) {
	defer s.news.mute()
	var pulse feed.Pulse
	for {
		batch, last := s.news.take()
		more := len(batch) == feed.FullBatch
		s.mutex.Lock()
		finished := s.finished
		s.mutex.Unlock()
		if !more && !last && !finished {
			batch = pulse.Add(batch, s.snapshot())
		}
		if len(batch) > 0 {
			select {
			case batches <- batch:
			case <-ctx.Done():
				return
			}
		}
		if last {
			return
		}
		if !more {
			select {
			case <-time.After(newsPeriod):
			case <-s.news.wake:
			case <-ctx.Done():
				return
			}
		}
	}
}
