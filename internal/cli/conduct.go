package cli

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"sync"
	"syscall"
	"time"

	"golang.org/x/sys/unix"
	"golang.org/x/term"

	"fdlm/engine"
	"fdlm/internal/config"
	"fdlm/internal/feed"
	"fdlm/internal/history"
	"fdlm/internal/report"
	"fdlm/internal/session"
	"fdlm/internal/text"
	"fdlm/tui"
)

// watchingPace makes a built-in problem slow enough to follow.
const watchingPace = 250 * time.Millisecond

// hasScreen reports whether a monitor could draw here. A background job that tried would be stopped.
func hasScreen() bool {
	out := int(os.Stdout.Fd())
	foreground, err := unix.IoctlGetInt(out, unix.TIOCGPGRP)
	inBackground := err == nil && int32(foreground) != int32(unix.Getpgrp())
	return term.IsTerminal(out) && os.Getenv("TERM") != "dumb" && !inBackground
}

// conduct carries a run through to its summary, under the monitor or the log.
func conduct(s *session.Session, output config.Output, t *tether) error {
	ctx, release := untilSignal(context.Background(), syscall.SIGINT, syscall.SIGTERM)
	defer release()
	// Neither a hang-up nor a closed pipe may end the run. Catching them, rather than
	// ignoring them, leaves the objective's programs their usual behaviour.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP, syscall.SIGPIPE)
	connected, releaseHangUp := untilSignal(ctx, syscall.SIGHUP)
	defer releaseHangUp()

	monitored := hasScreen() && !output.Headless && !output.JSON
	var pace time.Duration
	if output.Pace != nil {
		pace = time.Duration(*output.Pace)
	} else if monitored && s.History.BuiltIn {
		pace = watchingPace
	}
	watch := watchByLog(s)
	if monitored {
		watch = watchByMonitor(connected, s, t)
	}
	var runErr error
	var running sync.WaitGroup
	// The record is released as soon as the run ends, however long the monitor stays open.
	running.Go(func() { runErr = cmp.Or(session.Protect(func() error { return s.Run(ctx, pace) }), s.Close()) })
	watch()
	running.Wait()

	err := conclude(s, output, runErr)
	result := s.History.Result
	if err == nil && result.Status == engine.Stopped {
		return signalExit(ctx)
	}
	return err
}

func watchByLog(s *session.Session) func() {
	return func() {
		batches := make(chan []feed.Entry)
		go func() {
			defer close(batches)
			s.Watch(context.Background(), batches)
		}()
		report.Log(os.Stderr, batches)
	}
}

// watchByMonitor must be called before the run begins. If the terminal goes away, a recorded run goes on without it.
func watchByMonitor(connected context.Context, s *session.Session, t *tether) func() {
	ctx, cancel := context.WithCancel(connected)
	batches := make(chan []feed.Entry)
	past := pastOf(s)
	s.Attend(true)
	return func() {
		defer s.Attend(false)
		defer cancel()
		go func() {
			past(ctx, batches)
			s.Watch(ctx, batches)
		}()
		wish, err := tui.Monitor{Batches: batches, Steer: s.Steer, GiveUp: s.GiveUp, CanLeave: t != nil && s.Folder() != ""}.Show(ctx)
		quit := err == nil && connected.Err() == nil
		switch {
		case wish != tui.Quit:
			tellHowToAttach(s.Folder(), wish)
			if err := t.cut(s.Folder()); err != nil {
				warn("it could not leave this terminal (%v), but it outlives a hang-up", err)
			}
		case quit || s.Folder() == "":
			_ = s.Steer(engine.Control{Action: engine.Stop}) // it may have ended already
		case err != nil:
			warn("the monitor has closed (%v). The run goes on; watch it with: %s", err, text.Command("fdlm", "attach", s.Folder()))
		}
	}
}

func tellHowToAttach(folder string, wish tui.Exit) {
	state := "goes on"
	if wish == tui.LeftPaused {
		state = "stays paused"
	}
	fmt.Printf("The run %s in the background. Watch it again with:\n  %s\n", state, text.Command("fdlm", "attach", folder))
}

// pastOf returns a function that sends what the journal holds now, if the session has resumed a run.
func pastOf(s *session.Session) func(context.Context, chan<- []feed.Entry) {
	length := s.PastEntries()
	if length == 0 {
		return func(context.Context, chan<- []feed.Entry) {}
	}
	r, err := s.Past()
	return func(ctx context.Context, batches chan<- []feed.Entry) {
		if err == nil { // it was read a moment ago
			defer r.Close()
			r.Send(ctx, length, batches)
		}
	}
}

// conclude prints the result, and turns it into the exit code.
func conclude(s *session.Session, output config.Output, err error) error {
	h := s.History
	if h.Result == nil {
		return cmp.Or(err, errors.New("the run ended without a result"))
	}
	printErr := printResult(h, output.JSON)
	status := h.Result.Status
	switch {
	case err != nil && h.Folder != "":
		return fmt.Errorf("%w. Once that is put right, go on with: %s", err, text.Command("fdlm", "resume", h.Folder))
	case err != nil:
		return err
	case status == engine.Failed || status == engine.Flat || status == engine.Infeasible:
		if output.JSON || !term.IsTerminal(int(os.Stdout.Fd())) {
			return errors.New(h.Result.Message)
		}
		return &exit{code: exitFailure}
	case output.JSON && h.Folder != "" && (status == engine.Stopped || status == engine.TimeUp):
		warn("go on with: %s", text.Command("fdlm", "resume", h.Folder))
	}
	return printErr
}

func printResult(h *history.History, asJSON bool) error {
	if asJSON {
		return report.JSON(os.Stdout, h)
	}
	summary := report.Summary(h)
	if width, _, err := term.GetSize(int(os.Stdout.Fd())); err == nil && width > 0 { // a script gets each sentence on one line
		summary = text.Fold(summary, width)
	}
	_, err := fmt.Print(summary)
	return err
}
