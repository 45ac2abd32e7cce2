package blackbox

import (
	"bytes"
	"fmt"
	"os"
	"strconv"
	"strings"
	"syscall"
)

// ownSession also has the program told if we are killed, which makes srun give up its job.
func ownSession() *syscall.SysProcAttr {
	return &syscall.SysProcAttr{Setsid: true, Pdeathsig: syscall.SIGTERM}
}

// procFile is empty for a process that has gone or is not ours.
func procFile(pid int, name string) []byte {
	data, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, name))
	return data
}

func listProcesses() map[int]relative {
	all := map[int]relative{}
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		pid, err := strconv.Atoi(entry.Name())
		if err != nil {
			continue
		}
		stat := procFile(pid, "stat")
		var state string
		var r relative
		afterName := string(stat[bytes.LastIndexByte(stat, ')')+1:])
		if _, err := fmt.Sscan(afterName, &state, &r.parent, &r.group, &r.session); err == nil && state != "Z" {
			all[pid] = r
		}
	}
	return all
}

func hasMarker(pid int, marker string) bool {
	return bytes.Contains(procFile(pid, "environ"), []byte(marker))
}

// waitsForInput reports whether the leader, without threads or children that could still answer, is blocked reading stdin.
func (f family) waitsForInput() bool {
	pid := f.leader
	threads, _ := os.ReadDir(fmt.Sprintf("/proc/%d/task", pid))
	return len(threads) == 1 && len(f.members(nil)) == 1 &&
		strings.HasPrefix(string(procFile(pid, "syscall")), fmt.Sprintf("%d 0x0 ", syscall.SYS_READ))
}
