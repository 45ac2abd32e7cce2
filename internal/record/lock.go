package record

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"golang.org/x/sys/unix"

	"fdlm/internal/text"
)

// The lock is on the journal itself, so that no lock file can be stale or deleted.
// The system releases it when its holder dies.

func lock(journal *os.File) error {
	// A reader holds a shared lock for an instant when it asks whether the run is live.
	const attempts, pause = 25, 20 * time.Millisecond
	for range attempts {
		err := unix.Flock(int(journal.Fd()), unix.LOCK_EX|unix.LOCK_NB)
		if err == nil {
			return nil
		} else if !errors.Is(err, unix.EWOULDBLOCK) {
			return fmt.Errorf("%s cannot be locked (%w): record on another file system with --out", journal.Name(), err)
		}
		time.Sleep(pause)
	}
	folder := AsArgument(filepath.Dir(journal.Name()))
	return fmt.Errorf("another process is already running %s: watch it with %s, or end it with fdlm stop", text.Command(folder), text.Command("fdlm", "attach", folder))
}

func isLocked(journal *os.File) bool {
	err := unix.Flock(int(journal.Fd()), unix.LOCK_SH|unix.LOCK_NB)
	if err == nil {
		_ = unix.Flock(int(journal.Fd()), unix.LOCK_UN)
	}
	return errors.Is(err, unix.EWOULDBLOCK)
}

func isNameless(file *os.File) bool {
	var info unix.Stat_t
	return unix.Fstat(int(file.Fd()), &info) == nil && info.Nlink == 0
}
