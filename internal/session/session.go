// Package session carries out one run in this process: it connects the engine with
// the objective, the journal, the control socket and whoever watches.
package session

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"fdlm/engine"
	"fdlm/internal/blackbox"
	"fdlm/internal/config"
	"fdlm/internal/feed"
	"fdlm/internal/history"
	"fdlm/internal/record"
)

// Session is a run that this process owns.
type Session struct {
	Settings config.Run
	// History may be read before Run and after it, not during.
	History *history.History

	// journal is nil for a run that is not recorded.
	journal     *record.Writer
	objective   Objective
	past        *past
	pastEntries int
	// pastFailures lists the evaluations whose folders were kept.
	pastFailures []int
	// recognized is the objective as it is now, unless lost says why it cannot be found.
	recognized Recognized
	lost       error
	// extension is applied once the past has been repeated.
	extension []engine.Control
	news      newsQueue

	// mutex guards the fields below, which monitors reach from their own goroutines.
	mutex    sync.Mutex
	activity feed.Activity
	// watches has one for each running evaluation, by its index.
	watches map[int]*blackbox.Watch
	// steering lists the controls that the engine has not taken yet; steered signals them.
	steering []engine.Control
	steered  chan struct{}
	// attended is true while a monitor in this process may want to extend the finished run.
	attended, finished bool
}

// Start prepares a new run, and its folder unless it is not to be recorded.
func Start(settings config.Run, release string) (*Session, error) {
	s := newSession()
	s.Settings = settings
	if !settings.Output.NoRecord {
		var err error
		folder := settings.Output.Out
		if folder == "" {
			folder, err = record.NewFolder(settings.Objective)
		}
		if err == nil {
			s.journal, err = record.Create(record.AsArgument(shortest(folder)), settings, release)
		}
		if errors.Is(err, record.ErrExists) {
			return nil, err
		} else if err != nil {
			return nil, fmt.Errorf("the run cannot be recorded (%w): choose another folder with --out, or give --no-record", err)
		}
	}
	s.tell(feed.Entry{Time: time.Now(), Event: settings.Describe(s.Folder())})
	err := s.identify()
	if data, isNew := s.newData(); isNew && err == nil {
		err = s.open(data)
	}
	if err != nil {
		return nil, cmp.Or(s.Close(), err)
	}
	return s, nil
}

// Resume takes over a recorded run.
func Resume(folder string) (*Session, error) {
	s := newSession()
	journal, header, err := record.Reopen(folder, func(entry feed.Entry) {
		s.History.Apply(entry)
		s.past.note(entry.Event)
		s.pastEntries++
		if e, isEvaluation := entry.Event.(feed.Evaluated); isEvaluation && e.F == nil {
			s.pastFailures = append(s.pastFailures, e.Index)
		}
	})
	if err != nil {
		return nil, err
	}
	s.journal, s.Settings = journal, header.Settings
	s.recognized, s.lost = Recognize(s.Settings.Objective, s.History)
	if s.lost == nil {
		s.Settings.Objective, s.Settings.Data = s.recognized.Objective, s.recognized.Data
		s.lost = s.Settings.ReadRounding()
	}
	return s, nil
}

func newSession() *Session {
	return &Session{History: history.New(), past: newPast(), watches: map[int]*blackbox.Watch{}, steered: make(chan struct{}, 1), news: newsQueue{wake: make(chan struct{})}}
}

// shortest writes a path inside the current folder relative to it.
func shortest(path string) string {
	if here, err := filepath.Abs("."); err == nil {
		if relative, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(relative) {
			return relative
		}
	}
	return path
}

// Folder is where the run is recorded, or empty.
func (s *Session) Folder() string {
	if s.journal == nil {
		return ""
	}
	return s.journal.Folder
}

// PastEntries counts the entries that a resumed run had before this session. [Session.Watch] does not send them.
func (s *Session) PastEntries() int { return s.pastEntries }

// Past reads the journal. The reader must be closed.
func (s *Session) Past() (*record.Reader, error) { return s.journal.Past() }

// Lost says why a resumed run's objective cannot be evaluated, or is nil.
func (s *Session) Lost() error { return s.lost }

// Extend gives a resumed run a new total budget, unless that is 0, and lets it go past its floor.
// More budget for a run that had stopped by itself implies the latter.
func (s *Session) Extend(budget int, keepGoing bool) error {
	h := s.History
	if budget != 0 && budget < h.Evaluations {
		return fmt.Errorf("--budget is the new total, and must be at least the %d evaluations already spent, not %d", h.Evaluations, budget)
	}
	if budget != 0 && budget != h.Budget {
		s.extension = append(s.extension, engine.Control{Action: engine.SetBudget, Budget: budget})
	}
	stoppedByItself := h.Result != nil && h.Result.Status.Extendable() && h.Result.Status != engine.BudgetSpent && !h.HasStartsLeft() && !s.addsStarts()
	if keepGoing || budget > h.Budget && stoppedByItself && s.EditedFiles() == "" {
		s.extension = append(s.extension, engine.Control{Action: engine.KeepGoing})
	}
	return nil
}

// AddStarts gives a resumed run a new total of starts. It returns a budget that has grown in proportion.
func (s *Session) AddStarts(starts int) (budget int, err error) {
	h := s.History
	switch planned := cmp.Or(h.Starts.Planned, s.Settings.Solver.Starts, 1); {
	case starts == planned:
		return 0, nil
	case planned == 1:
		return 0, errors.New("this run has one start, and cannot be given more: begin a new run with --starts")
	case starts < planned:
		return 0, fmt.Errorf("--starts is the new total, and must be at least the %d that were planned, not %d", planned, starts)
	default:
		s.extension = append(s.extension, engine.Control{Action: engine.SetStarts, Start: starts})
		return max(h.Budget, s.Settings.Solver.Budget) * starts / planned, nil
	}
}

// Complete reports whether the run has finished and nothing asks it to go on.
func (s *Session) Complete() bool {
	r := s.History.Result
	if s.EditedFiles() != "" {
		return r != nil && r.Evaluations >= s.History.Budget && len(s.extension) == 0
	}
	if s.History.HasStartsLeft() || s.addsStarts() {
		return len(s.extension) == 0
	}
	return r != nil && (r.Status == engine.Converged || r.Status == engine.Infeasible || r.Status.Extendable() && len(s.extension) == 0)
}

func (s *Session) addsStarts() bool {
	return slices.ContainsFunc(s.extension, func(c engine.Control) bool { return c.Action == engine.SetStarts })
}

// Close releases the run. It returns the first error of any write to the journal.
func (s *Session) Close() error {
	if s.journal == nil {
		return nil
	}
	return s.journal.Close()
}

// Steer passes a control to the engine, without waiting. It fails once the engine has ended.
func (s *Session) Steer(control engine.Control) error {
	if s.news.isClosed() {
		return errors.New("the run has ended; fdlm resume goes on with it")
	}
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.steerLocked(control)
	return nil
}

func (s *Session) steerLocked(control engine.Control) {
	s.steering = append(s.steering, control)
	select {
	case s.steered <- struct{}{}:
	default:
	}
}

// Attend says whether a monitor is open. While one is, a finished run waits to be extended.
func (s *Session) Attend(attended bool) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.attended = attended
	if !attended && s.finished {
		s.steerLocked(engine.Control{Action: engine.Stop})
	}
}

// Run goes on until the run ends, and leaves its result in History. When ctx is done, it stops cleanly.
func (s *Session) Run(ctx context.Context, pace time.Duration) (err error) {
	defer s.news.close()
	ctx, abort := context.WithCancelCause(ctx)
	defer abort(nil)
	r := &recorder{Session: s, abort: abort}
	s.objective, err = newObjective(s.Settings, s.Folder(), s.owner(), r.hint)
	if err != nil {
		return err
	}
	defer s.objective.Release()
	s.clearLeftovers()
	if s.journal != nil {
		stop, err := s.journal.Serve(record.Controlled{Steer: s.Steer, GiveUp: s.GiveUp, Activity: s.snapshot})
		if err != nil {
			r.keep(feed.Notice{Text: fmt.Sprintf("This run cannot be steered from outside: %v.", err)})
		} else {
			defer stop()
		}
	}
	if s.past.begun {
		r.keep(feed.Resumed{Stamp: s.stamp(), Jobs: s.Settings.Solver.Jobs})
	}
	for _, notice := range s.Notices() {
		r.keep(feed.Notice{Stamp: s.stamp(), Text: notice})
	}
	if notice, isDue := s.sizeNotice(len(s.Settings.Objective.Responses)); isDue && !s.Settings.Objective.IsList() {
		r.keep(notice)
	}
	reason := s.past.reasonToRestart
	edit := s.EditedFiles()
	if edit != "" {
		if !r.restart(edit+", so they are set aside", true) {
			return nil
		}
		reason = ""
	}
	if data, isNew := s.newData(); isNew {
		r.keep(data)
	}
	r.reidentify()
	r.inputs = inputWatch{s.History.Identity, s.Settings.Objective}
	for reason == "" || r.restart(reason, false) {
		reason, err = r.runEngine(ctx, pace)
		if reason == "" {
			break
		}
	}
	return err
}

// Protect turns a panic into an error, so that the terminal is restored and the record is closed.
func Protect(action func() error) (err error) {
	defer func() {
		cause := recover()
		if cause != nil {
			err = fmt.Errorf("internal error: %v. This is a bug in fdlm; a recorded run is intact, and fdlm resume goes on with it", cause)
		}
	}()
	return action()
}
