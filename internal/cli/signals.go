package cli

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"golang.org/x/sys/unix"
)

// signalled is the cause of a context that a signal has ended.
type signalled syscall.Signal

func (s signalled) Error() string {
	return fmt.Sprintf("received %s", unix.SignalName(syscall.Signal(s)))
}

// signalExit is the exit code that a shell expects, if a signal ended the context, and otherwise nil.
func signalExit(ctx context.Context) error {
	if s, ok := context.Cause(ctx).(signalled); ok {
		return &exit{code: 128 + int(s)}
	}
	return nil
}

// untilSignal returns a context that one of the signals ends. They stay caught until release is called.
func untilSignal(parent context.Context, signals ...os.Signal) (ctx context.Context, release func()) {
	ctx, cancel := context.WithCancelCause(parent)
	caught := make(chan os.Signal, 1)
	signal.Notify(caught, signals...)
	go func() {
		select {
		case s := <-caught:
			cancel(signalled(s.(syscall.Signal)))
		case <-ctx.Done():
		}
	}()
	return ctx, func() {
		signal.Stop(caught)
		cancel(nil)
	}
}

// untilStopped is for the commands that have no reason to outlive their terminal.
func untilStopped() (context.Context, func()) {
	return untilSignal(context.Background(), syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP)
}
