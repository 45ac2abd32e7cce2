package cli

import (
	"errors"
	"fmt"
	"os"
	"os/exec"
	"os/signal"
	"strconv"
	"syscall"

	"github.com/spf13/cobra"
	"golang.org/x/sys/unix"
)

// A shell gives its prompt back only when the process that it started ends, and a Go program cannot fork. So a run
// under the monitor takes place in a child, for which that process only waits. To leave the terminal, the child sends
// it away, and goes on with the very calls that are under way. A socket between the two tells each of the other's end.

// tetherVariable holds the descriptor of the child's end of that socket.
const tetherVariable = "FDLM_TETHER"

// tether is the child's link to the process that its shell waits for.
type tether struct {
	socket *os.File
	isCut  chan struct{}
}

// leavable lets a command that may open the monitor leave its terminal. The tether is nil where it cannot.
func leavable(run func(cmd *cobra.Command, args []string, t *tether) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if t := inheritedTether(); t != nil {
			return run(cmd, args, t)
		}
		isSet := func(flag string) bool { value, _ := cmd.Flags().GetBool(flag); return value }
		if !hasScreen() || isSet("json") || isSet("headless") || isSet("detach") || isSet("no-record") {
			return run(cmd, args, nil)
		}
		signals := make(chan os.Signal, 8)
		signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT)
		child, socket, err := startTethered()
		if err != nil {
			signal.Stop(signals)
			return run(cmd, args, nil)
		}
		return awaitTethered(child, socket, signals)
	}
}

func startTethered() (child *exec.Cmd, socket *os.File, err error) {
	self, err := os.Executable()
	if err != nil {
		return nil, nil, err
	}
	// The child's end keeps its number, so that the descriptors which the shell has passed keep theirs.
	ends, err := unix.Socketpair(unix.AF_UNIX, unix.SOCK_STREAM, 0)
	if err != nil {
		return nil, nil, err
	}
	defer unix.Close(ends[1])
	unix.CloseOnExec(ends[0])
	socket = os.NewFile(uintptr(ends[0]), "tether")
	child = &exec.Cmd{Path: self, Args: os.Args, Stdin: os.Stdin, Stdout: os.Stdout, Stderr: os.Stderr}
	child.Env = append(os.Environ(), fmt.Sprintf("%s=%d", tetherVariable, ends[1]))
	if err := child.Start(); err != nil {
		return nil, nil, errors.Join(err, socket.Close())
	}
	return child, socket, nil
}

// awaitTethered passes signals on, and ends as the child does, or well once that has left.
func awaitTethered(child *exec.Cmd, socket *os.File, signals <-chan os.Signal) error {
	go func() {
		for s := range signals {
			_ = child.Process.Signal(s) // it may just have ended
		}
	}()
	defer socket.Close()
	if count, _ := socket.Read(make([]byte, 1)); count > 0 {
		return nil
	}
	if err := child.Wait(); child.ProcessState == nil {
		return err
	}
	status, _ := child.ProcessState.Sys().(syscall.WaitStatus)
	if status.Signaled() {
		return &exit{128 + int(status.Signal()), fmt.Errorf("killed by %s", unix.SignalName(status.Signal()))}
	}
	return &exit{code: status.ExitStatus()}
}

// inheritedTether is nil unless this is the child. Whoever kills the waiting process means the run, so that dies with it.
func inheritedTether() *tether {
	descriptor, err := strconv.Atoi(os.Getenv(tetherVariable))
	if err != nil {
		return nil
	}
	_ = os.Unsetenv(tetherVariable) // the objective may itself call fdlm
	unix.CloseOnExec(descriptor)
	t := &tether{os.NewFile(uintptr(descriptor), "tether"), make(chan struct{})}
	go func() {
		_, _ = t.socket.Read(make([]byte, 1)) // nothing comes but its end
		select {
		case <-t.isCut:
		default:
			_ = syscall.Kill(os.Getpid(), syscall.SIGKILL)
		}
	}()
	return t
}

// cut leaves the terminal and its session. What is printed from then on goes to the run's log.
func (t *tether) cut(folder string) error {
	log, err := openLog(folder)
	if err != nil {
		return err
	}
	defer log.Close()
	nothing, err := os.Open(os.DevNull)
	if err != nil {
		return err
	}
	defer nothing.Close()
	if _, err := unix.Setsid(); err != nil {
		return err
	}
	err = errors.Join(unix.Dup2(int(nothing.Fd()), unix.Stdin), unix.Dup2(int(log.Fd()), unix.Stdout), unix.Dup2(int(log.Fd()), unix.Stderr))
	close(t.isCut)
	_, sendErr := t.socket.Write([]byte{0})
	return errors.Join(err, sendErr)
}
