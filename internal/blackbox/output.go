package blackbox

import (
	"bytes"
	"fmt"
	"strings"
	"sync"

	"github.com/charmbracelet/x/ansi"
)

const (
	longestLine = 1 << 20
	// A pattern is sought in windows that overlap, so a match may span lines up to that length.
	patternWindow  = 256 << 10
	patternOverlap = 16 << 10
	tailSize       = 4 << 10
)

// lineSplitter hands on what is written to it line by line, without colour codes.
// Of an overlong line it keeps the end, marked so that it cannot pass for a number.
type lineSplitter struct {
	take    func(line []byte)
	partial []byte
	afterCR bool
}

func (s *lineSplitter) Write(data []byte) (int, error) {
	for rest := data; len(rest) > 0; {
		if s.afterCR && rest[0] == '\n' {
			s.afterCR, rest = false, rest[1:]
			continue
		}
		end := bytes.IndexAny(rest, "\n\r")
		if s.afterCR = end >= 0 && rest[end] == '\r'; end < 0 {
			if s.partial = append(s.partial, rest...); len(s.partial) > longestLine {
				s.partial = append(append(s.partial[:0], "..."...), s.partial[len(s.partial)-longestLine/2:]...)
			}
			break
		}
		s.partial, rest = append(s.partial, rest[:end]...), rest[end+1:]
		s.endLine()
	}
	return len(data), nil
}

func (s *lineSplitter) endLine() {
	line := bytes.TrimPrefix(s.partial, []byte("\ufeff"))
	if bytes.IndexByte(line, ansi.ESC) >= 0 {
		line = []byte(ansi.Strip(string(line)))
	}
	s.take(line)
	s.partial = s.partial[:0]
}

// flush hands on a last line that has no line break.
func (s *lineSplitter) flush() {
	if len(s.partial) > 0 {
		s.endLine()
	}
}

// readLine looks for the value in one line.
func (spec Spec) readLine(line []byte) (r reading, ok bool) {
	switch line = bytes.TrimSpace(line); {
	case spec.Pattern != nil:
		r, _, ok = readMatch(spec.Pattern, string(line))
		return r, ok
	case spec.Column != 0:
		return readColumn(string(line), spec.Column)
	case bytes.IndexByte(line, ' ') >= 0:
		return reading{}, false
	}
	return readWord(string(line))
}

// valueFinder finds the last value in output of any size, in bounded memory.
type valueFinder struct {
	lineSplitter
	spec   Spec
	window []byte
	last   reading
	found  bool
}

func newValueFinder(spec Spec) *valueFinder {
	f := &valueFinder{spec: spec}
	f.take = func(line []byte) {
		if spec.Pattern != nil {
			if f.window = append(append(f.window, line...), '\n'); len(f.window) > patternWindow {
				f.searchWindow()
			}
		} else if r, ok := spec.readLine(line); ok {
			f.last, f.found = r, true
		}
	}
	return f
}

func (f *valueFinder) searchWindow() {
	r, end, ok := readMatch(f.spec.Pattern, string(f.window))
	if ok {
		f.last, f.found = r, true
	}
	keep := bytes.LastIndexByte(f.window[:max(0, len(f.window)-patternOverlap)], '\n') + 1
	if len(f.window)-keep > patternWindow/2 {
		keep = len(f.window)
	}
	f.window = append(f.window[:0], f.window[max(keep, end):]...)
}

// result is the last value, or says what was missing from the source, such as "printed".
func (f *valueFinder) result(source string) reading {
	if f.flush(); f.spec.Pattern != nil {
		f.searchWindow()
	}
	switch {
	case f.found:
		return f.last
	case f.spec.Pattern != nil:
		return reading{problem: fmt.Sprintf("%s nothing that matches %s", source, strings.TrimPrefix(f.spec.Pattern.String(), "(?m)"))}
	case f.spec.Column != 0:
		return reading{problem: source + " no row of numbers"}
	}
	return reading{problem: source + " no line that holds one number and nothing else: give the value a line of its own, or name it with --pattern"}
}

// tail keeps the end of what is written to it.
type tail struct {
	mutex sync.Mutex
	data  []byte
}

func (t *tail) Write(data []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	if t.data = append(t.data, data[max(0, len(data)-tailSize):]...); len(t.data) > 2*tailSize {
		t.data = append(t.data[:0], t.data[len(t.data)-tailSize:]...)
	}
	return len(data), nil
}

func (t *tail) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	return string(t.data[max(0, len(t.data)-tailSize):])
}
