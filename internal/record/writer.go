package record

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
	"time"

	"golang.org/x/sys/unix"

	"fdlm/internal/config"
	"fdlm/internal/feed"
	"fdlm/internal/text"
)

// syncPeriod keeps what a power cut can cost below a second.
const syncPeriod = 500 * time.Millisecond

// ErrExists is why [Create] refuses a folder that holds a run.
var ErrExists = errors.New("already holds a run")

// Writer appends to a journal, which it holds locked against all other writers.
type Writer struct {
	Folder string

	mutex sync.Mutex
	file  *os.File
	dirty bool
	// untallied counts the bytes since the last tally.
	untallied int
	// failure is the first error. Nothing is written after it, so that at worst the last line is torn.
	failure error

	done   chan struct{}
	syncer sync.WaitGroup
}

// Create starts a run's record in the folder.
func Create(folder string, settings config.Run, release string) (*Writer, error) {
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return nil, err
	}
	file, err := createLocked(folder)
	if errors.Is(err, fs.ErrExist) {
		return nil, fmt.Errorf("%s %w: choose another folder, or go on with: %s", text.Command(folder), ErrExists, text.Command("fdlm", "resume", folder))
	} else if err != nil {
		return nil, err
	}
	err = json.NewEncoder(file).Encode(Header{headerType, unixSeconds(time.Now()), Format, release, settings})
	err = errors.Join(err, file.Sync(), writeSettings(folder, settings))
	if err != nil {
		file.Close()
		os.Remove(file.Name())
		return nil, err
	}
	syncFolder(folder)
	syncFolder(filepath.Dir(folder))
	return newWriter(folder, file), nil
}

func createLocked(folder string) (*os.File, error) {
	file, err := os.OpenFile(filepath.Join(folder, journalName), os.O_RDWR|os.O_APPEND|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	if err := lock(file); err != nil {
		file.Close()
		return nil, err
	}
	return file, nil
}

// writeSettings leaves a file of that name alone: it is the user's, and the journal has the settings too.
func writeSettings(folder string, settings config.Run) error {
	file, err := os.OpenFile(filepath.Join(folder, SettingsName), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		return nil
	} else if err != nil {
		return err
	}
	return errors.Join(settings.WriteTOML(file), file.Close())
}

// syncFolder makes new names durable, on the file systems that offer it.
func syncFolder(path string) {
	if folder, err := os.Open(path); err == nil {
		_ = folder.Sync()
		folder.Close()
	}
}

// Reopen takes a run over. It shows every entry to visit, and then cuts off a torn
// last line. A journal with other damage is refused and left as it is.
func Reopen(folder string, visit func(feed.Entry)) (w *Writer, header Header, err error) {
	file, err := openJournal(folder, os.O_RDWR|os.O_APPEND)
	if err != nil {
		return nil, header, err
	}
	defer func() {
		if err != nil {
			file.Close()
		}
	}()
	if err := lock(file); err != nil {
		return nil, header, err
	}
	r, err := newReader(folder, file) // on SMB, the lock bars every other descriptor
	if err != nil {
		return nil, header, err
	}
	if err := r.Each(visit); err != nil {
		return nil, header, err
	}
	if err := r.Damaged(); err != nil {
		return nil, header, err
	}
	last, err := io.ReadAll(r.lines)
	_, torn := decode(last)
	if err == nil && torn == nil { // it lacks only its line break
		_, err = file.WriteString("\n")
		if err == nil {
			r.seek(r.offset)
			err = r.Each(visit)
		}
	} else if err == nil && len(last) > 0 {
		err = file.Truncate(r.offset)
	}
	if err != nil {
		return nil, header, err
	}
	return newWriter(folder, file), r.Header, nil
}

func newWriter(folder string, file *os.File) *Writer {
	w := &Writer{Folder: folder, file: file, done: make(chan struct{})}
	w.syncer.Go(func() {
		ticks := time.NewTicker(syncPeriod)
		defer ticks.Stop()
		for {
			select {
			case <-ticks.C:
				w.sync()
			case <-w.done:
				return
			}
		}
	})
	return w
}

// Append hands the entry to the system at once, so that it survives the death of this process.
func (w *Writer) Append(entry feed.Entry) error {
	line, err := encode(entry)
	w.mutex.Lock()
	defer w.mutex.Unlock()
	if w.failure == nil && err == nil && line != nil {
		_, err = w.file.Write(line)
		w.dirty = true
		w.untallied += len(line)
	}
	if _, isTally := entry.Event.(feed.Tally); isTally {
		w.untallied = 0
	}
	return w.fail(err)
}

// IsTallyDue is true once enough has been written since the last one.
func (w *Writer) IsTallyDue() bool {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	return w.untallied >= TallySpacing
}

// Past reads the journal through a twin of the writer's descriptor, which its lock does not bar. The reader must be closed.
func (w *Writer) Past() (*Reader, error) {
	w.mutex.Lock()
	defer w.mutex.Unlock()
	twin, err := unix.FcntlInt(w.file.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	file := os.NewFile(uintptr(twin), w.file.Name())
	r, err := newReader(w.Folder, file)
	if err != nil {
		file.Close()
	}
	return r, err
}

func (w *Writer) fail(err error) error {
	if w.failure == nil && err != nil {
		w.failure = fmt.Errorf("the journal cannot be written (%w)", err)
	}
	return w.failure
}

func (w *Writer) sync() {
	w.mutex.Lock()
	dirty := w.dirty && w.failure == nil
	w.dirty = false
	if dirty {
		_ = w.fail(w.restoreIfDeleted())
	}
	file := w.file
	w.mutex.Unlock()
	if dirty { // a slow disk must not hold up Append
		err := file.Sync()
		w.mutex.Lock()
		defer w.mutex.Unlock()
		_ = w.fail(err)
	}
}

// restoreIfDeleted writes the journal anew from the open file, which a clean-up has left without a name.
func (w *Writer) restoreIfDeleted() error {
	if !isNameless(w.file) {
		return nil
	}
	if err := os.MkdirAll(w.Folder, 0o777); err != nil {
		return err
	}
	file, err := createLocked(w.Folder)
	if err != nil {
		return err
	}
	_, err = io.Copy(file, io.NewSectionReader(w.file, 0, 1<<62))
	w.file.Close()
	w.file = file
	return err
}

// Close flushes the journal and releases the run. It returns the first error of any write.
func (w *Writer) Close() error {
	close(w.done)
	w.syncer.Wait()
	w.sync()
	return w.fail(w.file.Close())
}
