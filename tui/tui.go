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

// Run shows a run until the user quits or ctx is done, and restores the terminal.
// steer passes a control on to the run. An attached monitor does not own the run.
func Run(ctx context.Context, batches <-chan []feed.Entry, steer func(engine.Control) error, attached bool) error {
	m := newModel(terminalLook(), steer, attached)
	m.ctx, m.batches = ctx, batches
	program := tea.NewProgram(m, tea.WithAltScreen(), tea.WithoutSignalHandler(), tea.WithFPS(30), tea.WithOutput(os.Stdout))
	defer context.AfterFunc(ctx, program.Quit)()
	m.window.out = os.Stdout
	fmt.Print(saveTitle)
	defer fmt.Print(ansi.SetWindowTitle(""), restoreTitle)
	_, err := program.Run()
	return errors.Join(err, m.bug)
}
