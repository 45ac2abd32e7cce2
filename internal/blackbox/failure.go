package blackbox

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"

	"fdlm/engine"
	"fdlm/internal/text"
)

// Failure is an evaluation without a value.
type Failure struct {
	Command []string
	// Reason completes a sentence that starts with the command.
	Reason string
	// Output is the end of what the program printed.
	Output string
	// Folder holds the evaluation's files, if it had any.
	Folder string
	// CutOff is true if the failure says nothing about the point.
	CutOff bool

	// hasRun is true if the program ran to its end.
	hasRun bool
}

// Summary is the failure in one line.
func (f *Failure) Summary() string {
	summary := fmt.Sprintf("%s %s", text.Shorten(text.Command(f.Command...), 200), text.OneLine(f.Reason))
	if f.Folder != "" {
		summary += "; its files are kept in " + text.Command(f.Folder)
	}
	return summary
}

func (f *Failure) Error() string {
	const shownLines = 10
	lines := text.LastLines(f.Output, shownLines)
	if len(lines) == 0 {
		return f.Summary() + "."
	}
	for i, line := range lines {
		lines[i] = "  | " + text.Shorten(line, 300)
	}
	return f.Summary() + ". Its output ended:\n" + strings.Join(lines, "\n")
}

// Is lets the engine retry an evaluation that was cut off.
func (f *Failure) Is(target error) bool { return f.CutOff && target == engine.ErrRetry }

// whyNotStarted names the cause and the fix for the usual ways in which exec fails.
func whyNotStarted(err error, program, dir string) string {
	_, statErr := os.Stat(Within(dir, program))
	exists := statErr == nil
	switch {
	case errors.Is(err, exec.ErrNotFound) && exists, errors.Is(err, exec.ErrDot):
		return fmt.Sprintf("was not found on PATH: write ./%s", program)
	case errors.Is(err, exec.ErrNotFound) && strings.Contains(program, " "):
		return "was not found: give each argument as a word of its own, since no shell splits them"
	case errors.Is(err, exec.ErrNotFound):
		return "was not found on PATH: check its name, or give its path"
	case errors.Is(err, fs.ErrNotExist) && exists:
		return "cannot start, because the interpreter in its #! line was not found: check that line, and that it does not end in CRLF"
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Sprintf("was not found in %s: check its path", dir)
	case errors.Is(err, fs.ErrPermission):
		return fmt.Sprintf("may not be executed: run chmod +x %s", text.Command(program))
	case errors.Is(err, syscall.ENOEXEC):
		return "is no program: start it with a line such as #!/bin/sh"
	case errors.Is(err, syscall.EMFILE):
		return "could not be started within the limit on open files: lower --jobs, or raise ulimit -n"
	case errors.Is(err, syscall.EAGAIN):
		return "could not be started within the limit on processes: lower --jobs, or raise ulimit -u"
	case errors.Is(err, syscall.E2BIG):
		return "has too many arguments: pass {file} instead of {x}, or read stdin"
	}
	return fmt.Sprintf("could not be started: %v", err)
}

// Within resolves a path against dir, unless it is absolute.
func Within(dir, path string) string {
	if filepath.IsAbs(path) {
		return path
	}
	return filepath.Join(dir, path)
}
