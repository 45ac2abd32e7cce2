//go:build !linux

package blackbox

import (
	"fmt"
	"os/exec"
	"strings"
	"syscall"
)

func ownSession() *syscall.SysProcAttr { return &syscall.SysProcAttr{Setsid: true} }

func listProcesses() map[int]relative {
	all := map[int]relative{}
	listing, _ := exec.Command("ps", "-A", "-o", "pid=,ppid=,pgid=,stat=").Output()
	for line := range strings.Lines(string(listing)) {
		var pid int
		var state string
		var r relative
		if _, err := fmt.Sscan(line, &pid, &r.parent, &r.group, &state); err == nil && state[0] != 'Z' {
			all[pid] = r
		}
	}
	return all
}

// Without /proc, neither a process's environment nor what it waits for can be seen.

func hasMarker(int, string) bool   { return false }
func (family) waitsForInput() bool { return false }
