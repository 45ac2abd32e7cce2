package session

import (
	"fmt"
	"path/filepath"
	"reflect"
	"slices"
	"time"

	"fdlm/engine"
	"fdlm/internal/blackbox"
	"fdlm/internal/config"
	"fdlm/internal/feed"
	"fdlm/internal/history"
	"fdlm/internal/identity"
	"fdlm/internal/record"
	"fdlm/internal/table"
	"fdlm/internal/text"
)

// identify records a new run's objective.
func (s *Session) identify() error {
	if s.journal == nil || len(s.Settings.Objective.Command) == 0 {
		return nil
	}
	id := identity.Of(s.Settings.Objective, s.Folder(), s.Settings.Output.Source, filepath.Join(s.Folder(), record.SettingsName))
	return s.open(id)
}

// open records an event that comes before the run begins.
func (s *Session) open(event engine.Event) error {
	entry := feed.Entry{Time: time.Now(), Event: event}
	s.tell(entry)
	if s.journal == nil {
		return nil
	}
	return s.journal.Append(entry)
}

// Recognized is a recorded run's objective as it is now.
type Recognized struct {
	Objective config.Objective
	Data      *table.Data
	// Edited lists its files that have changed, and Notices what else the user should know.
	Edited, Notices []string
}

// Recognize finds the objective again. A journal that does not identify it is taken at its word.
func Recognize(objective config.Objective, h *history.History) (Recognized, error) {
	found, err := locate(objective, h.Identity, h.Folder)
	if err != nil {
		return found, err
	}
	now := config.Run{Objective: found.Objective, Data: h.Data}
	isData := func(file string) bool { return blackbox.Within(now.Objective.Dir, file) == now.Objective.Data }
	if h.Data == nil || slices.ContainsFunc(found.Edited, isData) {
		err = now.ReadData()
	} else if h.Data.Account == "" {
		now.Data = withDoubtOfReading(now)
	}
	found.Data = now.Data
	return found, err
}

// withDoubtOfReading keeps the data that an earlier release has read, and says if the file would now be read otherwise.
func withDoubtOfReading(run config.Run) *table.Data {
	recorded := *run.Data
	err := run.ReadData()
	if err == nil && slices.Equal(run.Data.Observed.Values, recorded.Observed.Values) && slices.Equal(run.Data.Sigma.Values, recorded.Sigma.Values) {
		return &recorded
	}
	verdict := "A new run would read it otherwise. " + run.Data.Account
	if err != nil {
		verdict = fmt.Sprintf("A new run would ask: %v.", err)
	}
	recorded.Doubts = []string{fmt.Sprintf("This run keeps what an earlier release has read from %s: %s of %s. %s", recorded.File, text.Count(recorded.Rows(), "row"), recorded.Observed.Name, verdict)}
	return &recorded
}

func locate(objective config.Objective, id *feed.Identified, folder string) (Recognized, error) {
	if id == nil || len(objective.Command) == 0 {
		return Recognized{Objective: objective}, nil
	}
	located, err := identity.Locate(objective, *id, folder)
	if err != nil {
		return Recognized{}, err
	}
	found := Recognized{Objective: located}
	found.Edited, _ = identity.Changes(id.Files, located.Dir)
	if located.Dir != string(id.Dir) {
		found.Notices = append(found.Notices, fmt.Sprintf("The run has been moved or copied, so its program now runs in %s.", text.Command(located.Dir)))
	}
	if configs, _ := identity.Changes(id.Configs, located.Dir); configs != nil {
		found.Notices = append(found.Notices, fmt.Sprintf("%s changed since the run began, which has no effect: a run keeps its recorded settings. "+
			"Give a new budget as a flag, or start a new run.", text.List(configs)))
	}
	return found, nil
}

// EditedFiles says what has changed in a resumed run's objective, or is empty.
func (s *Session) EditedFiles() string {
	if s.recognized.Edited == nil || s.History.Evaluations == 0 {
		return ""
	}
	return text.List(s.recognized.Edited) + " changed since the recorded values were taken"
}

// Notices lists what a resumed run says before it goes on.
func (s *Session) Notices() []string { return s.recognized.Notices }

// reidentify records the objective as it is now, if that is news.
func (r *recorder) reidentify() {
	old := r.History.Identity
	if old == nil {
		return
	}
	dir := r.Settings.Objective.Dir
	id := identity.Of(config.Objective{Dir: dir}, r.Folder())
	id.Stamp, id.Token, id.Spellings = old.Stamp, old.Token, old.Spellings
	id.Files, id.Configs = identity.Refreshed(old.Files, dir), old.Configs
	if !reflect.DeepEqual(id, *old) {
		r.keep(id)
	}
}

// inputWatch tells the objective's inputs from the files that its command names and writes, such
// as a log: those change while the first evaluation of a process is under way.
type inputWatch struct {
	id        *feed.Identified
	objective config.Objective
}

// afterFirstCall returns a new identity if that has shown any.
func (w inputWatch) afterFirstCall() (id feed.Identified, isNew bool) {
	if w.id == nil {
		return id, false
	}
	id = *w.id
	id.Files = identity.Inputs(id.Files, w.objective)
	return id, len(id.Files) < len(w.id.Files)
}

// owner marks the run's processes, or is empty if the run cannot be resumed with them in mind.
func (s *Session) owner() string {
	if s.History.Identity == nil {
		return ""
	}
	return identity.Owner(*s.History.Identity, s.Folder())
}

// clearLeftovers ends what a killed process has left, and keeps the folders of recorded failures.
func (s *Session) clearLeftovers() {
	program, isProgram := s.objective.(*blackbox.Objective)
	if isProgram && s.pastEntries > 0 && s.History.Identity != nil {
		program.ClearLeftovers(func(index int) bool { return slices.Contains(s.pastFailures, index) })
	}
}

// sizeNotice is false for a journal that cannot grow large enough to surprise anyone.
func (s *Session) sizeNotice(outputs int) (notice feed.Notice, isDue bool) {
	const bytesPerNumber, bytesPerCall, large = 18, 150, 1e8
	numbers := len(s.Settings.Parameters) + outputs
	budget := max(s.Settings.Solver.Budget, s.History.Budget)
	for _, control := range s.extension {
		budget = max(budget, control.Budget)
	}
	size := float64(budget) * float64(bytesPerNumber*numbers+bytesPerCall)
	gigabytes := fmt.Sprintf("%.0f", size/1e9)
	if size < 1e10 {
		gigabytes = fmt.Sprintf("%.1f", size/1e9)
	}
	notice = feed.Notice{Stamp: s.stamp(), Text: fmt.Sprintf("The journal stores every point with its outputs, and may grow to %s GB for the budget of %d evaluations. "+
		"If that is too much, lower --budget, or give --out on a larger disk, or --no-record.", gigabytes, budget)}
	return notice, size >= large && s.journal != nil && !s.History.BuiltIn
}

// announceSize waits for a fit's first list, whose length nothing else need tell.
func (r *recorder) announceSize(event engine.Event) {
	e, isEvaluation := event.(feed.Evaluated)
	if !isEvaluation || e.F == nil || r.knowsSize || !r.Settings.Objective.IsList() {
		return
	}
	r.knowsSize = true
	if notice, isDue := r.sizeNotice(len(e.Responses)); isDue {
		r.keep(notice)
	}
}

func (s *Session) stamp() engine.Stamp {
	return engine.Stamp{Iteration: s.History.Iteration, Evaluations: s.History.Evaluations}
}
