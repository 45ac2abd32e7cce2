package e2e

import (
	"bytes"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/charmbracelet/x/vt"
	"github.com/creack/pty"
	"golang.org/x/sys/unix"
)

// terminal is a program in a pseudo-terminal that answers no query, with an emulator to read its screen.
type terminal struct {
	t      testing.TB
	cmd    *exec.Cmd
	pty    *os.File
	exited chan struct{}

	mutex    sync.Mutex
	emulator *vt.Emulator
	raw      bytes.Buffer
}

func inTerminal(t testing.TB, cmd *exec.Cmd, width, height int, env ...string) *terminal {
	t.Helper()
	cmd.Env = append(append(os.Environ(), "TERM=xterm-256color", "LC_ALL=C.UTF-8", "NO_COLOR="), env...)
	master, err := pty.StartWithSize(cmd, &pty.Winsize{Cols: uint16(width), Rows: uint16(height)})
	if err != nil {
		t.Fatal(err)
	}
	term := &terminal{t: t, cmd: cmd, pty: nonBlocking(t, master), exited: make(chan struct{}), emulator: vt.NewEmulator(width, height)}
	go io.Copy(io.Discard, term.emulator)
	go func() {
		_, _ = io.Copy(term, term.pty) // ends with the terminal
		_ = cmd.Wait()
		close(term.exited)
	}()
	t.Cleanup(func() {
		if t.Failed() {
			t.Logf("the screen:\n%s", term.screen())
		}
		_ = cmd.Process.Kill()
		term.pty.Close()
	})
	return term
}

// nonBlocking returns a file whose Close takes effect during a Read, and so really hangs up.
func nonBlocking(t testing.TB, master *os.File) *os.File {
	defer master.Close()
	fd, err := unix.FcntlInt(master.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil || unix.SetNonblock(fd, true) != nil {
		t.Fatal(err)
	}
	return os.NewFile(uintptr(fd), "pty")
}

func (term *terminal) Write(data []byte) (int, error) {
	term.mutex.Lock()
	defer term.mutex.Unlock()
	term.raw.Write(data)
	return term.emulator.Write(data)
}

func (term *terminal) screen() string {
	term.mutex.Lock()
	defer term.mutex.Unlock()
	return term.emulator.String()
}

func (term *terminal) output() string {
	term.mutex.Lock()
	defer term.mutex.Unlock()
	return term.raw.String()
}

// await waits until the screen shows all parts at once.
func (term *terminal) await(parts ...string) {
	term.t.Helper()
	waitFor(term.t, strings.Join(parts, " and "), func() bool {
		screen := term.screen()
		return !slices.ContainsFunc(parts, func(part string) bool { return !strings.Contains(screen, part) })
	})
}

func (term *terminal) press(keys string, then ...string) {
	term.t.Helper()
	if _, err := term.pty.WriteString(keys); err != nil {
		term.t.Fatal(err)
	}
	term.await(then...)
}

func (term *terminal) resize(width, height int) {
	term.mutex.Lock()
	defer term.mutex.Unlock()
	term.emulator.Resize(width, height)
	connection, _ := term.pty.SyscallConn()
	_ = connection.Control(func(fd uintptr) {
		_ = unix.IoctlSetWinsize(int(fd), unix.TIOCSWINSZ, &unix.Winsize{Col: uint16(width), Row: uint16(height)})
	})
}

// finish waits for the exit code, and checks that the terminal is as it was.
func (term *terminal) finish() int {
	term.t.Helper()
	select {
	case <-term.exited:
	case <-time.After(time.Minute):
		term.t.Fatal("the program did not exit")
	}
	output := term.output()
	if strings.LastIndex(output, "\x1b[?1049l") < strings.LastIndex(output, "\x1b[?1049h") || strings.LastIndex(output, "\x1b[?25h") < strings.LastIndex(output, "\x1b[?25l") {
		term.t.Error("the screen or the cursor was not restored")
	}
	return term.cmd.ProcessState.ExitCode()
}
