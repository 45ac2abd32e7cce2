package record

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"

	"fdlm/engine"
	"fdlm/internal/feed"
	"fdlm/internal/history"
	"fdlm/internal/text"
)

// ErrNoRun is why a folder without a journal cannot be opened.
var ErrNoRun = errors.New("is not a run's folder")

// damagedLine is a line of a journal that cannot be read.
type damagedLine struct {
	Path  string
	Line  int
	Cause error
}

func (d *damagedLine) Error() string {
	return fmt.Sprintf("%s:%d: line %d is damaged (%v). Nothing was changed: repair or remove that line, and try again", d.Path, d.Line, d.Line, d.Cause)
}

// Reader reads a journal, also while it grows. It never runs anything that the journal names.
type Reader struct {
	Header Header

	damage *damagedLine
	folder string
	file   *os.File
	lines  *bufio.Reader
	// partial is a line whose end has not been written yet; offset is where it starts.
	partial []byte
	offset  int64
	line    int
	opened  bool

	headerSize int64
}

// Open reads the journal's header.
func Open(folder string) (*Reader, error) {
	file, err := openJournal(folder, os.O_RDONLY)
	if err != nil {
		return nil, err
	}
	r, err := newReader(folder, file)
	if err != nil {
		file.Close()
	}
	return r, err
}

// newReader leaves the file's own position alone, so that a writer can share it.
func newReader(folder string, file *os.File) (*Reader, error) {
	r := &Reader{folder: folder, file: file, lines: bufio.NewReaderSize(nil, 1<<16)}
	r.seek(0)
	if err := r.readHeader(); err != nil {
		return nil, err
	}
	r.headerSize = r.offset
	r.seek(r.offset) // the buffer remembers an end that a live run moves
	return r, nil
}

func (r *Reader) seek(offset int64) {
	r.offset, r.partial = offset, r.partial[:0]
	r.lines.Reset(io.NewSectionReader(r.file, offset, math.MaxInt64-offset))
}

func openJournal(folder string, mode int) (*os.File, error) {
	path := filepath.Join(folder, journalName)
	if info, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) || err == nil && !info.Mode().IsRegular() {
		return nil, fmt.Errorf("%s %w: it has no %s. fdlm runs lists the runs here", text.Command(folder), ErrNoRun, journalName)
	}
	return os.OpenFile(path, mode, 0)
}

func (r *Reader) readHeader() error {
	line, err := r.nextLine()
	if errors.Is(err, io.EOF) {
		return fmt.Errorf("%s is empty: the run ended before it began, so start it anew", r.file.Name())
	} else if err != nil {
		return err
	}
	var version struct{ Format int }
	if json.Unmarshal(line, &version) == nil && version.Format > Format {
		return fmt.Errorf("%s has format %d, and this release reads up to %d: use a newer fdlm", r.file.Name(), version.Format, Format)
	}
	err = json.Unmarshal(line, &r.Header)
	settings := r.Header.Settings
	if err == nil && r.Header.Type != headerType {
		err = errors.New("it is not the run's header")
	} else if err == nil {
		err = settings.Settings().Validate(settings.X0())
		if wrong, _ := errors.AsType[*engine.SettingError](err); wrong != nil && wrong.Setting == "x0" && wrong.Parameter == 0 && settings.Parameters != nil {
			err = nil // an earlier release had no limit on their count, and its runs must open
		}
	}
	if err != nil {
		return &damagedLine{r.file.Name(), 1, err}
	}
	return nil
}

// nextLine returns io.EOF until a whole line is there. The line is valid until the next call.
func (r *Reader) nextLine() ([]byte, error) {
	for {
		chunk, err := r.lines.ReadSlice('\n')
		r.partial = append(r.partial, chunk...)
		if err == nil {
			line := r.partial
			r.partial, r.offset, r.line = r.partial[:0], r.offset+int64(len(line)), r.line+1
			return line, nil
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			return nil, err
		}
	}
}

// Next returns the next entry, or io.EOF at the journal's present end. The first is a [feed.Opened].
func (r *Reader) Next() (feed.Entry, error) {
	if !r.opened {
		r.opened = true
		return feed.Entry{Time: fromUnixSeconds(r.Header.Time), Event: r.Header.Settings.Describe(r.folder)}, nil
	}
	for {
		line, err := r.nextLine()
		if errors.Is(err, io.EOF) {
			r.seek(r.offset) // a resume may cut a torn line off, so it is read anew each time
		}
		if err != nil {
			return feed.Entry{}, err
		}
		if len(bytes.TrimSpace(line)) == 0 {
			continue
		}
		entry, err := decode(line)
		if err == nil {
			err = checkPoint(entry.Event, &r.Header.Settings)
		}
		if err == nil && entry.Event != nil {
			return entry, nil
		}
		if err != nil && r.damage == nil {
			r.damage = &damagedLine{r.file.Name(), r.line, err}
		}
	}
}

// Each visits the entries up to the journal's present end.
func (r *Reader) Each(visit func(feed.Entry)) error {
	for {
		entry, err := r.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		visit(entry)
	}
}

// History reads the rest of the journal, and marks the run as dead if nobody is at work on it.
func (r *Reader) History() (*history.History, error) {
	h := history.New()
	live := r.Live() // asked first, or a run that ends during the reading would seem to have died
	err := r.Each(h.Apply)
	if !live {
		h.Apply(feed.Entry{Event: feed.Abandoned{}})
	}
	return h, err
}

// Damaged returns the first damaged line so far, or nil. Such lines are passed over.
func (r *Reader) Damaged() error {
	if r.damage == nil {
		return nil
	}
	return r.damage
}

// Live reports whether a process holds the journal for writing.
func (r *Reader) Live() bool { return isLocked(r.file) }

// Close releases the file.
func (r *Reader) Close() error { return r.file.Close() }
