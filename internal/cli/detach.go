package cli

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"time"

	"github.com/spf13/pflag"

	"fdlm/internal/record"
	"fdlm/internal/report"
	"fdlm/internal/session"
	"fdlm/internal/text"
)

// detach hands the run to a new process without a terminal, and prints its folder once that has taken over.
func detach(s *session.Session, resumeFlags *pflag.FlagSet, asJSON bool) error {
	folder := s.Folder()
	if err := s.Close(); err != nil {
		return err
	}
	self, err := os.Executable()
	if err != nil {
		return err
	}
	log, err := openLog(folder)
	if err != nil {
		return err
	}
	defer log.Close()
	args := []string{"resume", "--headless"}
	if resumeFlags != nil {
		resumeFlags.Visit(func(flag *pflag.Flag) {
			if flag.Name != "detach" && flag.Name != "json" {
				args = append(args, fmt.Sprintf("--%s=%s", flag.Name, flag.Value))
			}
		})
	}
	child := exec.Command(self, append(args, "--", folder)...)
	child.Stdout, child.Stderr, child.SysProcAttr = log, log, &syscall.SysProcAttr{Setsid: true}
	if err := child.Start(); err != nil {
		return fmt.Errorf("the run could not be started in the background: %w", err)
	}
	if !awaitTakeover(child, folder) {
		output, _ := os.ReadFile(log.Name())
		return fmt.Errorf("the run in %s ended at once:\n%s", folder, strings.Join(text.LastLines(string(output), 15), "\n"))
	}
	warn("running in the background. Watch it with: %s", text.Command("fdlm", "attach", folder))
	if asJSON {
		return report.WriteJSON(os.Stdout, map[string]string{"run": folder})
	}
	_, err = fmt.Println(folder)
	return err
}

// openLog is where a run without a terminal prints.
func openLog(folder string) (*os.File, error) {
	return os.OpenFile(filepath.Join(folder, "output.log"), os.O_WRONLY|os.O_CREATE|os.O_APPEND, 0o666)
}

// awaitTakeover is false if the child failed before it answered. One that cannot have a socket never answers.
func awaitTakeover(child *exec.Cmd, folder string) bool {
	exited := make(chan error, 1)
	go func() { exited <- child.Wait() }()
	for patience := time.After(10 * time.Second); ; {
		select {
		case err := <-exited:
			return err == nil
		case <-patience:
			return true
		case <-time.After(10 * time.Millisecond):
			if _, err := record.Ask(folder); err == nil {
				return true
			}
		}
	}
}
