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

// notice is how processes are asked to end: how long they have, and how often they are told.
type notice struct{ grace, reminder time.Duration }

var (
	plainNotice = notice{grace: 2 * time.Second, reminder: time.Hour}
	// srun needs time to cancel its job, and overlooks a signal that comes just as the job leaves the queue.
	slurmNotice = notice{grace: 30 * time.Second, reminder: 500 * time.Millisecond}
)

// terminate sends SIGTERM, and SIGKILL to those that outlast the grace.
func (f family) terminate(n notice) {
	const unkillable = 5 * time.Second // a process stuck in the kernel is not waited for
	var told time.Time
	start, pause := time.Now(), time.Millisecond
	for members := f.members(nil); len(members) > 0 && time.Since(start) < n.grace+unkillable; members = f.members(members) {
		if time.Since(start) > n.grace {
			signalAll(members, syscall.SIGKILL)
		} else if time.Since(told) > n.reminder {
			signalAll(members, syscall.SIGTERM)
			signalAll(members, syscall.SIGCONT)
			told = time.Now()
		}
		time.Sleep(pause)
		pause = min(2*pause, 50*time.Millisecond)
	}
}

func signalAll(pids []int, signal syscall.Signal) {
	for _, pid := range pids {
		_ = syscall.Kill(pid, signal) // it may just have exited
	}
}
