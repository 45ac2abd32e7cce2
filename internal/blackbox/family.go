package blackbox

import (
	"maps"
	"slices"
	"syscall"
	"time"
)

// family is the processes that descend from one leader, or that carry a marker in their environment.
type family struct {
	leader int // 0 for none
	marker string
}

// relative is a live process, as the system lists it.
type relative struct {
	parent, group, session int
}

// members also follows those known earlier, whose ancestors may have died since.
func (f family) members(known []int) []int {
	all := listProcesses()
	found := map[int]bool{}
	for pid, r := range all {
		if f.leader != 0 && (r.group == f.leader || r.session == f.leader) || slices.Contains(known, pid) || hasMarker(pid, f.marker) {
			found[pid] = true
		}
	}
	for grew := true; grew; {
		grew = false
		for pid, r := range all {
			if found[r.parent] && !found[pid] {
				found[pid], grew = true, true
			}
		}
	}
	return slices.Sorted(maps.Keys(found))
}

// terminate sends SIGTERM, and SIGKILL to those that outlast the grace.
func (f family) terminate(grace time.Duration) {
	members := f.members(nil)
	signalAll(members, syscall.SIGTERM)
	signalAll(members, syscall.SIGCONT)
	const unkillable = 5 * time.Second // a process stuck in the kernel is not waited for
	for start, pause := time.Now(), time.Millisecond; len(members) > 0 && time.Since(start) < grace+unkillable; pause = min(2*pause, 50*time.Millisecond) {
		time.Sleep(pause)
		if members = f.members(members); time.Since(start) > grace {
			signalAll(members, syscall.SIGKILL)
		}
	}
}

func signalAll(pids []int, signal syscall.Signal) {
	for _, pid := range pids {
		_ = syscall.Kill(pid, signal) // it may just have exited
	}
}
