package session

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"fdlm/internal/blackbox"
	"fdlm/internal/feed"
	"fdlm/internal/text"
)

// announce lists an evaluation as running until the returned function is called.
func (s *Session) announce(evaluation feed.Underway, watch *blackbox.Watch) (withdraw func()) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.activity.Running = append(s.activity.Running, evaluation)
	s.watches[evaluation.Index] = watch
	return func() {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		s.activity.Running = slices.DeleteFunc(s.activity.Running, func(u feed.Underway) bool { return u.Index == evaluation.Index })
		delete(s.watches, evaluation.Index)
	}
}

// GiveUp ends the running evaluation with that index, which is then recorded as a failure like any other.
func (s *Session) GiveUp(index int) error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	watch := s.watches[index]
	if watch == nil {
		return fmt.Errorf("call %d has ended by itself", index)
	}
	watch.GiveUp()
	return nil
}

// snapshot has the output of the calls that have run longest, once there has been time to read it.
func (s *Session) snapshot() feed.Activity {
	const shownCalls, shownLines, longestLine, timeToRead = 8, 5, 300, time.Second
	s.mutex.Lock()
	defer s.mutex.Unlock()
	activity := s.activity
	activity.Running = slices.Clone(activity.Running)
	slices.SortStableFunc(activity.Running, func(a, b feed.Underway) int { return a.Since.Compare(b.Since) })
	for k, call := range activity.Running[:min(len(activity.Running), shownCalls)] {
		if time.Since(call.Since) < timeToRead {
			break
		}
		lines := text.LastLines(s.watches[call.Index].Output(), shownLines)
		for i := range lines {
			lines[i] = text.Shorten(lines[i], longestLine)
		}
		activity.Running[k].Output = strings.Join(lines, "\n")
	}
	return activity
}
