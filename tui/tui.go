// Package tui is the terminal monitor of the fdlm command. Its API takes internal
// types, and so serves that command alone.
package tui

import (
	"context"
	"errors"
	"fmt"
	"os"

	tea "github.com/charmbracelet/bubbletea"
	"github.com/charmbracelet/x/ansi"

	"fdlm/engine"
	"fdlm/internal/feed"
	_ "fdlm/tui/internal/quietstart" // for its init
)

// Monitor connects the screen with a run.
type Monitor struct {
	Batches <-chan []feed.Entry
	// Steer passes a control on to the run, and GiveUp ends its evaluation with that index.
	Steer  func(engine.Control) error
	GiveUp func(index int) error
	// Attached is true if the run belongs to another process. Otherwise CanLeave says whether it could go on without the terminal.
	Attached, CanLeave bool
}

// Exit is what the user wants of the run when the monitor closes.
type Exit int

// The exits. After the last two, the run is to go on without the terminal.
const (
	Quit Exit = iota
	Left
	LeftPaused
)

// Show draws the run until the user quits or ctx is done, and restores the terminal.
func (link Monitor) Show(ctx context.Context) (Exit, error) {
	m := newModel(terminalLook(), link)
	m.ctx = ctx
	program := tea.NewProgram(m, tea.WithAltScreen(), tea.WithoutSignalHandler(), tea.WithFPS(30), tea.WithOutput(os.Stdout))
	defer context.AfterFunc(ctx, program.Quit)()
	m.window.out = os.Stdout
	fmt.Print(saveTitle)
	defer fmt.Print(ansi.SetWindowTitle(""), restoreTitle)
	_, err := program.Run()
	return m.exit, errors.Join(err, m.bug)
}

// Run is [Monitor.Show] for a run that can only be steered.
func Run(ctx context.Context, batches <-chan []feed.Entry, steer func(engine.Control) error, attached bool) error {
	giveUp := func(int) error { return errors.ErrUnsupported }
	_, err := Monitor{Batches: batches, Steer: steer, GiveUp: giveUp, Attached: attached}.Show(ctx)
	return err
}
